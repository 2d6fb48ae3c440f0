# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum of an array, without a flowgraph."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Reals
from ._estimator import WINDOW, Estimator
from ._unfolding import Unfolding

_CHUNK = 1 << 16  # bounds the copy of an array that is not complex64


def psd(
    x: ArrayLike,
    fs: float = 1.0,
    pattern: _native.pattern | None = None,
    method: str = "adaptive",
    fft_size: int | None = None,
) -> tuple[Reals, Reals]:
    """Return (frequencies, density) of the whole array, two-sided and ascending.

    Only the samples that `pattern` keeps matter; the default is (3, 7). `method` is "adaptive",
    "linear" or "correlogram". `fft_size=None` means `pattern.fft_size(1344)`. Segments that
    hold NaN or Inf are left out, with a warning.
    """
    samples = np.asarray(x)
    if samples.ndim != 1 or samples.dtype.kind not in "biufc":
        raise ValueError(
            f"x has shape {samples.shape} and type {samples.dtype}; use a 1-D array of numbers"
        )
    if not (math.isfinite(fs) and fs > 0):
        raise ValueError(f"fs is {fs}; use a sample rate above 0")
    estimator = Estimator.choose(
        _native.pattern() if pattern is None else pattern, method, fft_size
    )
    if len(samples) < estimator.span:
        raise ValueError(estimator.too_short(len(samples), "fft_size"))

    pattern, size = estimator.pattern, estimator.fft_size
    averager: _native.Averager = (
        _native.CrossSpectrum(pattern, size, WINDOW)
        if estimator.unfolds
        else _native.Autocorrelation(pattern, "full", "biased")
    )
    sampler = _native.Sampler(pattern)
    with np.errstate(over="ignore"):  # What overflows complex64 is reported below.
        for start in range(0, len(samples), _CHUNK):
            averager.add_samples(sampler, samples[start : start + _CHUNK])
    mean, finite = averager.mean()

    spoiled = f"{estimator.term}s hold NaN, Inf or values too large for single precision"
    if finite == 0:
        raise ValueError(f"all {averager.terms()} {spoiled}; remove or rescale them")
    if lost := averager.terms() - finite:
        warnings.warn(
            f"{lost} of {averager.terms()} {spoiled} and are left out", RuntimeWarning, stacklevel=2
        )
    if estimator.unfolds:
        spectrum = Unfolding(pattern, size, method).solve(mean, finite)
    else:
        spectrum = _native.transform_lags(mean, size)
    return bin_frequencies(size, fs), spectrum / fs


def bin_frequencies(fft_size: int, rate: float) -> Reals:
    return (np.arange(fft_size) - fft_size // 2) * (rate / fft_size)
