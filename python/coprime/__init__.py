# SPDX-License-Identifier: GPL-3.0-or-later
"""Autocorrelation and power spectra from a fraction of the samples, by co-prime sampling."""

import importlib
from types import ModuleType

from ._build import VERSION as __version__

try:
    from ._native import (
        autocorrelator,
        combiner,
        correlogram,
        cross_spectra,
        pattern,
        sampler_c,
        sampler_f,
        sampler_sc16,
    )
except ImportError as error:
    if "unknown base type" not in str(error):
        raise
    raise ImportError(
        f"{error}. gr-coprime was built with another compiler or pybind11 than GNU Radio was. "
        "Rebuild it with the distribution's g++ and pybind11-dev, not pybind11 from PyPI or conda."
    ) from error

from ._home import spare_an_unusable_home as _spare_an_unusable_home
from ._psd import psd
from ._spectrum import spectrum_c, spectrum_f, spectrum_sc16
from ._unfolder import unfolder

__all__ = [
    "__version__",
    "autocorrelator",
    "combiner",
    "correlogram",
    "cross_spectra",
    "pattern",
    "psd",
    "sampler_c",
    "sampler_f",
    "sampler_sc16",
    "spectrum_c",
    "spectrum_f",
    "spectrum_sc16",
    "unfolder",
]

_spare_an_unusable_home()


def __getattr__(name: str) -> ModuleType:
    """Load `reference` and `theory` on first use: flowgraphs need neither."""
    if name in ("reference", "theory"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
