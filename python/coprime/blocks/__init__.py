# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks, and what they share. `gnuradio.coprime` loads each block on first use."""

from .._native import TaggedRun, Timestamp
from ._arguments import finite, sample_rate, whole, within
from ._findings import signals_in, signals_message
from ._python_block import BreakKind, PythonBlock, ResettableBlock, TagReader

__all__ = [
    "BreakKind",
    "PythonBlock",
    "ResettableBlock",
    "TagReader",
    "TaggedRun",
    "Timestamp",
    "finite",
    "sample_rate",
    "signals_in",
    "signals_message",
    "whole",
    "within",
]
