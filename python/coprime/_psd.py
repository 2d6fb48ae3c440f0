# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum of an array, without a flowgraph."""

import functools
import itertools
import math
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Complexes, Reals
from ._estimator import WINDOW, Estimator
from ._unfolding import Unfolding

_CHUNK = 1 << 16  # bounds the copy of an array that is not complex64
_SHORTEST_PART = 1 << 21  # samples worth a thread
_MOST_PARTS = 4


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

    mean, finite = _mean(estimator, samples)
    terms, size = estimator.terms_in(len(samples)), estimator.fft_size
    spoiled = f"{estimator.term}s hold NaN, Inf or values too large for single precision"
    if finite == 0:
        raise ValueError(f"all {terms} {spoiled}; remove or rescale them")
    if lost := terms - finite:
        warnings.warn(f"{lost} of {terms} {spoiled} and are left out", RuntimeWarning, stacklevel=2)
    if estimator.unfolds:
        spectrum = Unfolding(estimator.pattern, size, method).solve(mean, finite)
    else:
        spectrum = _native.transform_lags(mean, size)
    return bin_frequencies(size, fs), spectrum / fs


def _mean(estimator: Estimator, samples: NDArray[Any]) -> tuple[Complexes, int]:
    """The mean of the finite terms, and their number."""
    terms, hop = estimator.terms_in(len(samples)), estimator.hop
    # The parts depend on the length alone, so the result does not depend on the machine.
    count = max(1, min(_MOST_PARTS, len(samples) // _SHORTEST_PART, terms // 64))
    edges = [terms * i // count * hop for i in range(count + 1)]
    parts = [samples[a : b + estimator.span - hop] for a, b in itertools.pairwise(edges)]
    if count == 1:
        return _part_mean(estimator, parts[0])
    with ThreadPoolExecutor(min(count, os.cpu_count() or 1)) as pool:
        results = list(pool.map(functools.partial(_part_mean, estimator), parts))
    finite = sum(weight for _, weight in results)
    total = np.sum([mean.astype(complex) * weight for mean, weight in results], axis=0)
    return total / max(finite, 1), finite


def _part_mean(estimator: Estimator, samples: NDArray[Any]) -> tuple[Complexes, int]:
    averager: _native.Averager = (
        _native.CrossSpectrum(estimator.pattern, estimator.fft_size, WINDOW)
        if estimator.unfolds
        else _native.Autocorrelation(estimator.pattern, "full", "biased")
    )
    sampler = _native.Sampler(estimator.pattern)
    step = len(samples) if samples.dtype == np.complex64 and samples.flags.contiguous else _CHUNK
    with np.errstate(over="ignore"):  # What overflows complex64 is left out and reported.
        for start in range(0, len(samples), step):
            averager.add_samples(sampler, samples[start : start + step])
    return averager.mean()


def bin_frequencies(fft_size: int, rate: float) -> Reals:
    return (np.arange(fft_size) - fft_size // 2) * (rate / fft_size)
