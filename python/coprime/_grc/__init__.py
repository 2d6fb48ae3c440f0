# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions in grc/ call inside Companion. Generated programs never use it."""

import importlib
from types import ModuleType

from ._cpp import cpp
from ._refusals import accepts, builds, or_none, upstream_has

__all__ = ["accepts", "builds", "cpp", "module", "or_none", "upstream_has"]


def module(name: str) -> ModuleType:
    """A part of gnuradio.coprime, which a definition's `imports` would write into programs."""
    return importlib.import_module(f"..{name}", __name__)
