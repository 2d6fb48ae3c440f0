# SPDX-License-Identifier: GPL-3.0-or-later
"""The definition of the reconstructor. docs/rebuilding.md explains the method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import get_window

from ._arrays import Array
from ._unfolding import cross_spectra, unfolder

_DEFAULT_SIZE = 1344
_LARGEST = 2.0**64  # its square overflows a float
_LOADING = 1e-6  # the solver's
_LEAST_KEPT = 0.01  # of a bin that holds only loading
_WHITE = 1e-10  # of the mean level, added to every bin so that each covariance has an inverse
_PREDICTOR_SAMPLES = 96  # kept samples from which those beyond an edge are predicted


def reconstructor(
    pattern: Any, x: ArrayLike, fft_size: int | None = None, averages: int = 32
) -> Array:
    """The full-rate samples of the snapshots `x`, which have no break between them."""
    return rebuild(pattern, x, fft_size, averages)[0]


def rebuild(
    pattern: Any, x: ArrayLike, fft_size: int | None = None, averages: int = 32
) -> tuple[Array, Array]:
    """Also gives each snapshot's expected share of error, where nothing locks to the pattern."""
    x = np.asarray(x, complex).reshape(-1, len(pattern.positions))
    hop = -(-(fft_size or _DEFAULT_SIZE) // (2 * pattern.period))
    samples, errors = np.zeros((len(x), pattern.period), complex), np.zeros(len(x))
    usable = (np.maximum(abs(x.real), abs(x.imag)) < _LARGEST).all(axis=1)
    for first, end in np.flatnonzero(np.diff(np.r_[0, usable, 0])).reshape(-1, 2):
        samples[first:end], errors[first:end] = _stretch(pattern, x[first:end], hop, averages)
    return samples.ravel(), errors


def _stretch(pattern: Any, x: Array, hop: int, averages: int) -> tuple[Array, Array]:
    """Segment i covers the snapshots from (i - 1)·hop to (i + 1)·hop."""
    count, last = len(x), -(-len(x) // hop)
    padded = np.zeros(((last + 2) * hop, x.shape[1]), complex)
    padded[hop : hop + count] = x
    total = np.zeros((len(padded), pattern.period), complex)
    errors = np.zeros(len(padded))

    # A run ends after every `averages` whole segments; the final one has what is left.
    ends = [*range(averages + 1, count // hop + 1, averages), last + 1]
    for first, end in zip([0, *ends], ends, strict=False):
        spectrum = _spectrum(pattern, x[: end * hop][-(averages + 1) * hop :], hop)
        if first == 0:
            padded[:hop] = _predict(pattern, spectrum, x[:hop][::-1], hop, -1)[::-1]
        if end > last:
            beyond = padded[hop + count :]
            beyond[:] = _predict(pattern, spectrum, x[-hop:], len(beyond), 1)
        segments, errors[first * hop :] = _filter(
            pattern, spectrum, padded[first * hop : (end + 1) * hop]
        )
        for i, segment in enumerate(segments, first):
            total[i * hop : (i + 2) * hop] += segment
    if count < 2 * hop:  # So few samples fit a wrong spectrum as well: promise what noise gets.
        errors[:] = 1 - x.shape[1] / pattern.period
    return total[hop : hop + count], errors[hop : hop + count]


def _spectrum(pattern: Any, x: Array, hop: int) -> Array:
    """The adaptive spectrum of the segments that end with `x`, in the order of the FFT."""
    size = 2 * hop * pattern.period
    evidence = _effective_snapshots(x)
    if len(x) < 2 * hop:  # One segment, under a window as short as x.
        taper = np.sin(np.pi * _times(pattern, len(x)) / (len(x) * pattern.period)) ** 2
        x, window = np.pad(x * taper, [(0, 2 * hop - len(x)), (0, 0)]), "boxcar"
    else:
        x, window = x[len(x) % hop :], "hann"
    segments = len(x) // hop - 1
    matrices = cross_spectra(pattern, x, size, segments, window)
    spectrum = unfolder(pattern, matrices, int(np.clip(evidence / hop, 1, segments)))[0]
    if not spectrum.any():
        return np.ones(size)
    # The solver's loading reads as noise, which would hold the filter back in a cleaner band.
    s = np.fft.ifftshift(spectrum).reshape(pattern.period, -1) / spectrum.mean()
    return np.maximum(s - _LOADING * s.mean(axis=0), _LEAST_KEPT * s).ravel() + _WHITE


def _effective_snapshots(x: Array) -> float:
    """How many snapshots of equal weight `x` is worth: few, where a burst dominates."""
    if not x.any():
        return len(x)
    gram = x.T @ x.conj()
    gram += _LOADING * gram.diagonal().mean() * np.eye(len(gram))
    leverages = (x.T.conj() * np.linalg.solve(gram, x.T)).sum(axis=0).real
    return leverages.sum() ** 2 / (leverages**2).sum()


def _filter(pattern: Any, spectrum: Array, x: Array) -> tuple[Array, float]:
    """The Wiener estimate of each segment of `x`, ready to be added, and its share of error."""
    size, period = len(spectrum), pattern.period
    count = size // period
    a = np.exp(2j * np.pi * np.outer(pattern.positions, np.arange(period)) / period)
    s = spectrum.reshape(period, count).T
    weights = s[:, :, None] * (a.conj().T @ np.linalg.inv((a * s[:, None]) @ a.conj().T))
    error = (s * (1 - np.einsum("fjk,kj->fj", weights, a).real)).sum() / s.sum()

    window, times = get_window("hann", size), _times(pattern, count)
    segments = np.arange(0, len(x) - count + 1, count // 2)[:, None] + np.arange(count)
    y = np.fft.fft(x[segments] * window[times], axis=1)
    y *= np.exp(-2j * np.pi * np.outer(np.arange(count), pattern.positions) / size)
    bins = period * (weights @ y.transpose(1, 2, 0)).transpose(2, 1, 0).reshape(-1, size)
    dual = window / (window**2 + np.roll(window, size // 2) ** 2)
    return (np.fft.ifft(bins) * dual).reshape(-1, count, period), error


def _predict(pattern: Any, spectrum: Array, x: Array, count: int, direction: int) -> Array:
    """The `count` snapshots that are likeliest to follow `x`, forwards or backwards in time."""
    size = x.shape[1]
    order = min(len(x), max(1, _PREDICTOR_SAMPLES // size))
    starts = direction * pattern.period * np.arange(order + 1)
    times = np.add.outer(starts, pattern.positions).ravel()
    covariance = np.fft.ifft(spectrum)[times[:, None] - times]
    known = order * size
    predictor = np.linalg.solve(covariance[:known, :known], covariance[:known, known:]).conj().T
    series = np.concatenate([x[len(x) - order :], np.zeros((count, size))])
    for i in range(count):
        series[order + i] = predictor @ series[i : order + i].ravel()
    return series[order:]


def _times(pattern: Any, count: int) -> Array:
    return np.arange(count)[:, None] * pattern.period + np.array(pattern.positions)
