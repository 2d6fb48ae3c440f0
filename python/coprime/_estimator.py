# SPDX-License-Identifier: GPL-3.0-or-later
"""Spectra from samples that arrive in pieces, without a flowgraph."""

from __future__ import annotations  # or help() spells out every kind of array

import functools
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Reals
from ._build import VERSION
from ._signals import Signal, find_signals
from ._window_faults import misread_tones

METHODS = ("adaptive", "linear", "correlogram", "iaa")
UNFOLDING_METHODS = ("adaptive", "linear")
DEFAULT_BINS = _native.DEFAULT_BINS
WINDOW = "blackmanharris"

_CONVERTED_AT_ONCE = 1 << 16  # bounds the copy of an array that is not in single precision
_ADDED_AT_ONCE = 1 << 24  # Ctrl-C is seen between pieces.


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What `Estimator.take()` returns. The arrays are two-sided, lowest frequency first.

    frequencies: in Hz, with the centre frequency added.
    density: power per Hz, as in `scipy.signal.welch`.
    terms: the segments or snapshots that were really averaged.
    lower, upper: Welch's method reads between these on all samples of the same segments. They are
        None unless the method is "adaptive" and the period at most 1024.
    locked: the input repeats with the pattern, so neither the density nor its bounds can be
        trusted; use another period. Only "adaptive" and "linear" can tell.
    """

    frequencies: Reals
    density: Reals
    terms: int
    lower: Reals | None
    upper: Reals | None
    locked: bool

    def signals(self, threshold_db: float = 6) -> list[Signal]:
        """The signals that are surely `threshold_db` over the noise floor, lowest first.

        Each has a `frequency` and a `bandwidth` in Hz, and a `power` that is 1 at full scale.
        """
        if self.lower is None:
            raise ValueError(
                "this spectrum has no lower bound to confirm a signal; "
                'use method="adaptive", with a period of at most 1024'
            )
        return find_signals(self.frequencies, self.density, self.lower, threshold_db)


class Estimator:
    """Turns samples into spectra, without a flowgraph: `add()` some, then `take()`.

    pattern: which samples are used. None means `pattern(3, 7, period="prime")` for "adaptive" and
        "linear", and `pattern(3, 7)` for the rest.
    fft_size: any number of bins; None means `pattern.fft_size(1344)`.
    method: "adaptive" or "linear", which average half-overlapping segments, or "correlogram" or
        "iaa", which average snapshots. Those that hold NaN or Inf are left out.
    fs: the full rate, in samples a second.
    center_freq: in Hz; it is added to the frequencies.
    window: of a segment: a name or tuple for `scipy.signal.get_window`, or an array, whose length
        is then the default `fft_size`.
    warm_start: start each adaptive solve from the last one, which is faster. Without it, a
        spectrum depends on its own samples alone.

    It can be copied, and pickled for another process with the same release. A copy goes on exactly
    as the original would, except that its first solve starts cold.
    """

    def __init__(
        self,
        pattern: _native.pattern | None = None,
        fft_size: int | None = None,
        method: str = "adaptive",
        fs: float = 1.0,
        center_freq: float = 0.0,
        window: Any = WINDOW,
        warm_start: bool = False,
    ) -> None:
        if pattern is None:
            pattern = _native.pattern(period="prime" if method in UNFOLDING_METHODS else None)
        size, weights = _size_and_window(pattern, fft_size, window)
        self._set_up((pattern, size, method, fs, center_freq, weights), bool(warm_start))
        _ = self._solver  # Its limits show now, not after the samples.
        if method in UNFOLDING_METHODS and (fault := misread_tones(window, weights, pattern)):
            warnings.warn(fault, stacklevel=2)

    def _set_up(self, arguments: tuple[Any, ...], warm_start: bool) -> None:
        self._arguments, self._warm_start = arguments, warm_start
        self._pattern: _native.pattern = arguments[0]
        self._settings = _native.EstimateSettings(*arguments)
        self._sums = _native.Accumulator(self._settings)
        self._lock = threading.Lock()

    @functools.cached_property
    def _solver(self) -> _native.Solver:
        """A copy that is only merged needs none."""
        return _native.Solver(self._settings, self._warm_start)

    def __getstate__(self) -> tuple[Any, ...]:
        with self._lock:
            return VERSION, self._arguments, self._warm_start, self._sums.save()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_release("Estimator", state[0])
        _, arguments, warm_start, sums = state
        self._set_up(arguments, warm_start)
        self._sums.load(sums)

    @property
    def pattern(self) -> _native.pattern:
        """The pattern in use."""
        return self._pattern

    @property
    def fft_size(self) -> int:
        """The number of bins in use."""
        return self._arguments[1]

    @property
    def method(self) -> str:
        """The method in use."""
        return self._arguments[2]

    @property
    def terms(self) -> int:
        """The segments or snapshots since the last `take()`, with those that hold NaN or Inf."""
        with self._lock:
            return self._sums.terms()

    @property
    def span(self) -> int:
        """Full-rate samples in one term."""
        return self._sums.span()

    @property
    def hop(self) -> int:
        """Full-rate samples from one term's start to the next one's."""
        return self._sums.hop()

    def add(self, samples: ArrayLike) -> None:
        """Add full-rate samples, real or complex, in pieces of any length."""
        x = numbers("samples", samples, 1)
        is_complex = x.dtype.kind == "c"
        single = np.complex64 if is_complex else np.float32
        add = self._sums.add_complex if is_complex else self._sums.add_real
        step = _ADDED_AT_ONCE if x.dtype == single and x.flags.contiguous else _CONVERTED_AT_ONCE
        # What overflows single precision is left out and counted.
        with self._lock, np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(x), step):
                add(np.require(x[start : start + step], single, ("C", "A")))

    def add_snapshots(self, snapshots: ArrayLike) -> None:
        """Add samples that are already thinned: a row of `pattern.size` for each period."""
        rows, size = numbers("snapshots", snapshots, 2), self._pattern.size
        if rows.shape[1] != size:
            raise ValueError(
                f"snapshots has shape {rows.shape}, but {self._pattern} keeps {size} samples of "
                f"each period; use the shape (count, {size}), or the pattern that made them"
            )
        step = _CONVERTED_AT_ONCE // size
        with self._lock, np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(rows), step):
                piece = np.require(rows[start : start + step], np.complex64, ("C", "A"))
                self._sums.add_snapshots(piece)

    def gap(self) -> None:
        """Let no snapshot or segment span this point. The next sample is position 0."""
        with self._lock:
            self._sums.gap()

    def merge(self, other: Estimator) -> None:
        """Add the terms of `other`, which stays as it is. ValueError names a setting that differs.

        To lose no segment, let each part of a stream overlap the next by `span - hop` samples.
        """
        if not isinstance(other, Estimator):
            raise TypeError(f"other is a {type(other).__name__}; give an Estimator, before take()")
        if other is self:
            raise ValueError("an estimator cannot be merged with itself; give it another")
        self._settings.check_same(other._settings)
        sums = _native.Accumulator(other._settings)
        with other._lock:
            sums.load(other._sums.save())
        with self._lock:
            self._sums.take_over(sums, self._settings)

    def take(self) -> Spectrum:
        """The spectrum of everything since the last `take()`; ValueError if that is too little.

        It has `frequencies` in Hz, `density` per Hz, `terms`, `lower`, `upper`, `locked` and
        `signals()`. Samples that complete no segment yet are kept for the next spectrum.
        """
        with self._lock:
            return Spectrum(*self._solver.take_from(self._sums, True))


class Averager(Estimator):
    """An Estimator with what the module's own callers need beyond the public members."""

    @property
    def tone_gain(self) -> float:
        """What density * fs reads for a tone of amplitude 1 on a bin."""
        return self._settings.tone_gain()

    @property
    def weights(self) -> list[float]:
        """The window's; none for the default."""
        return self._arguments[-1]

    def add_piece(self, piece: NDArray[Any]) -> None:
        """Samples, or snapshots in the shape (count, K)."""
        (self.add if piece.ndim == 1 else self.add_snapshots)(piece)

    def take(self, bounds: bool = True) -> Spectrum:
        with self._lock:
            return Spectrum(*self._solver.take_from(self._sums, bounds))


def merged(parts: Iterable[Averager]) -> Averager:
    """The first, with the others merged into it."""
    rest = iter(parts)
    total = next(rest)
    for part in rest:
        total.merge(part)
    return total


def terms_in(samples: int, span: int, hop: int) -> int:
    """How many terms lie in so many consecutive samples."""
    return max(0, (samples - span) // hop + 1)


def too_short(estimator: Estimator, samples: int) -> ValueError:
    step = 2 * estimator.pattern.period
    return ValueError(too_few_samples(estimator, samples, "fft_size", samples // step * step))


def too_few_samples(estimator: Estimator, samples: int, option: str, most_bins: int) -> str:
    """Says that `samples` make no term, and what would. `option` sets the bins."""
    can_shorten = estimator.method in UNFOLDING_METHODS and most_bins
    other = f"{option} {most_bins} or less" if can_shorten else "a pattern with a shorter period"
    return (
        f"{samples} samples are too few for one {term_name(estimator.method)}; "
        f"give at least {estimator.span}, or use {other}"
    )


def term_name(method: str) -> str:
    return "segment" if method in UNFOLDING_METHODS else "snapshot"


def warn_of_left_out(lost: int, terms: int, method: str) -> None:
    """For a public function to call."""
    if lost:
        warnings.warn(
            f"{lost} of {terms} {term_name(method)}s hold NaN, Inf or values too large for single "
            "precision and are left out",
            RuntimeWarning,
            stacklevel=3,
        )


def check_release(name: str, version: str) -> None:
    if version != VERSION:
        raise ValueError(
            f"this {name} was pickled by gr-coprime {version}, and this is {VERSION}; "
            "install the same release on every machine. A pickle is for transport, not storage"
        )


def _size_and_window(
    pattern: _native.pattern, fft_size: int | None, window: Any
) -> tuple[int, list[float]]:
    """No weights mean the default window."""
    if not isinstance(pattern, _native.pattern):
        raise TypeError(f"pattern is {pattern!r}; use coprime.pattern(m, n)")
    size = pattern.fft_size(DEFAULT_BINS)
    if fft_size is not None:
        size = _native.checked_fft_size(fft_size)
    if not isinstance(window, str | tuple) and np.ndim(window) > 0:
        weights = numbers("window", window, 1)
        if weights.dtype.kind == "c" or len(weights) == 0:
            raise ValueError("window is complex or empty; use real weights, one for each bin")
        return len(weights) if fft_size is None else size, list(map(float, weights))
    if window == WINDOW:
        return size, []
    from scipy.signal import get_window  # SciPy is slow to import.

    try:
        return size, get_window(window, size).tolist()
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"window {window!r} is unknown or lacks a parameter; use one that "
            f"scipy.signal.get_window takes, such as 'hann' or ('kaiser', 12)"
        ) from error


def numbers(name: str, values: ArrayLike, dimensions: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != dimensions or array.dtype.kind not in "biufc":
        raise ValueError(
            f"{name} has shape {array.shape} and type {array.dtype}; "
            f"use a {dimensions}-D array of numbers"
        )
    return array
