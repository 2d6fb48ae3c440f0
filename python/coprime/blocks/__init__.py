# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks, and what they share. `gnuradio.coprime` loads each block on first use."""

from ._python_block import PythonBlock
from ._tags import BreakKind, Run, TagReader, Timestamp, write_tags

__all__ = ["BreakKind", "PythonBlock", "Run", "TagReader", "Timestamp", "write_tags"]
