# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum of a whole array, in the manner of `scipy.signal.welch`."""

from __future__ import annotations  # or help() spells out every kind of array

import itertools
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Reals
from ._checks import check_choice
from ._estimator import UNFOLDING_METHODS, WINDOW, Estimator, chosen_fft_size, numbers

_SHORTEST_PART = 1 << 21  # samples worth a thread
_FEWEST_TERMS = 64  # in a part
_MOST_PARTS = 4


def psd(
    x: ArrayLike,
    fs: float = 1.0,
    pattern: _native.pattern | None = None,
    method: str = "adaptive",
    fft_size: int | None = None,
    *,
    window: Any = WINDOW,
    scaling: str = "density",
    return_onesided: bool = False,
) -> tuple[Reals, Reals]:
    """Return (frequencies, density) of a whole array, in Hz and ascending.

    x: the full-rate samples, real or complex. Only those that `pattern` keeps matter.
    fs: the rate, in samples a second.
    pattern: None means `pattern(3, 7)`. If you hold all samples, `pattern(3, 7, period="prime")`
        is safer: no round frequency locks to it.
    method: "adaptive", "linear", "correlogram" or "iaa".
    fft_size: any number of bins; None means `pattern.fft_size(1344)`, or the window's length.
    window: of a segment: a name or tuple for `scipy.signal.get_window`, or an array.
    scaling: "density" is power per Hz; with "spectrum" a complex tone reads its power.
    return_onesided: for real `x`, fold the negative frequencies onto the positive ones.

    It warns if it leaves out segments that hold NaN or Inf, and if `x` is locked to the pattern.
    `Estimator` also gives bounds.
    """
    samples = numbers("x", x, 1)
    check_choice("scaling", scaling, ("density", "spectrum"))
    pattern = _native.pattern() if pattern is None else pattern
    size, weights = _size_and_window(pattern, fft_size, window)

    class Windowed(Estimator):
        _window = weights

    estimator = _sum_in_parts(samples, lambda: Windowed(pattern, size, method, fs))
    terms, spectrum = estimator._terms, estimator._take(bounds=False)
    if lost := terms - spectrum.terms:
        warnings.warn(
            f"{lost} of {terms} {_term(estimator)}s hold NaN, Inf or values too large for single "
            "precision and are left out",
            RuntimeWarning,
            stacklevel=2,
        )
    if spectrum.locked:
        warnings.warn(_native.locked_warning(pattern), stacklevel=2)
    levels = spectrum.density * (fs / estimator._tone_gain if scaling == "spectrum" else 1)
    if return_onesided and samples.dtype.kind == "c":
        warnings.warn("x is complex, so its spectrum has two sides; returning both", stacklevel=2)
    elif return_onesided:
        return np.arange(size // 2 + 1) * (fs / size), _one_sided(levels)
    return spectrum.frequencies, levels


def _size_and_window(
    pattern: _native.pattern, fft_size: int | None, window: Any
) -> tuple[int, Sequence[float]]:
    """No weights mean the default window."""
    if not isinstance(window, str | tuple) and np.ndim(window) > 0:
        weights = numbers("window", window, 1)
        if weights.dtype.kind == "c" or len(weights) == 0:
            raise ValueError("window is complex or empty; use real weights, one for each bin")
        size = chosen_fft_size(pattern, len(weights) if fft_size is None else fft_size)
        return size, list(map(float, weights))
    size = chosen_fft_size(pattern, fft_size)
    if window == WINDOW:
        return size, ()
    from scipy.signal import get_window  # SciPy is slow to import.

    try:
        return size, get_window(window, size).tolist()
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"window {window!r} is unknown or lacks a parameter; use one that "
            f"scipy.signal.get_window takes, such as 'hann' or ('kaiser', 12)"
        ) from error


def _sum_in_parts(samples: NDArray[Any], make: Callable[[], Estimator]) -> Estimator:
    first = make()
    span, hop = first._span, first._hop
    if len(samples) < span:
        raise ValueError(_too_short(first, len(samples)))
    terms = (len(samples) - span) // hop + 1
    # The parts depend on the length alone, so the result does not depend on the machine.
    count = min(_MOST_PARTS, len(samples) // _SHORTEST_PART, terms // _FEWEST_TERMS)
    if count <= 1:
        first.add(samples)
        return first
    edges = [terms * i // count * hop for i in range(count + 1)]
    parts = [samples[a : b + span - hop] for a, b in itertools.pairwise(edges)]
    estimators = [first, *(make() for _ in parts[1:])]
    with ThreadPoolExecutor(min(count, os.cpu_count() or 1)) as pool:
        list(pool.map(Estimator.add, estimators, parts))
    for other in estimators[1:]:
        first._core.merge(other._core)
    return first


def _term(estimator: Estimator) -> str:
    return "segment" if estimator.method in UNFOLDING_METHODS else "snapshot"


def _too_short(estimator: Estimator, samples: int) -> str:
    step = 2 * estimator.pattern.period
    if estimator.method in UNFOLDING_METHODS and samples >= step:
        other = f"fft_size {samples // step * step} or less"
    else:
        other = "a pattern with a shorter period"
    return (
        f"{samples} samples are too few for one {_term(estimator)}; "
        f"give at least {estimator._span}, or use {other}"
    )


def _one_sided(levels: Reals) -> Reals:
    centre = len(levels) // 2
    folded = levels[centre::-1].copy()
    folded[1 : len(levels) - centre] += levels[centre + 1 :]
    return folded
