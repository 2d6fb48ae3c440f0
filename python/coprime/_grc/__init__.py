# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions in grc/ call inside Companion. Generated programs never use it."""

import importlib
from types import ModuleType

from ._cpp import cpp
from ._refusals import accepts, builds, input_is_linear, or_none

__all__ = ["accepts", "builds", "cpp", "input_is_linear", "module", "or_none"]


def module(name: str) -> ModuleType:
    """A part of gnuradio.coprime, which a definition's `imports` would write into programs."""
    return importlib.import_module(f"..{name}", __name__)
