# SPDX-License-Identifier: GPL-3.0-or-later
"""Spectra from samples that arrive in pieces, without a flowgraph."""

from __future__ import annotations  # or help() spells out every kind of array

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Reals
from ._signals import Signal, find_signals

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
    """

    _window: Sequence[float] = ()

    def __init__(
        self,
        pattern: _native.pattern | None = None,
        fft_size: int | None = None,
        method: str = "adaptive",
        fs: float = 1.0,
        center_freq: float = 0.0,
    ) -> None:
        if pattern is None:
            pattern = _native.pattern(period="prime" if method in UNFOLDING_METHODS else None)
        self._pattern, self._method = pattern, method
        self._fft_size = chosen_fft_size(pattern, fft_size)
        self._core = _native.estimator(
            pattern, self._fft_size, method, fs, center_freq, self._window
        )
        self._lock = threading.Lock()
        self._span, self._hop = self._core.span(), self._core.hop()
        self._tone_gain = self._core.tone_gain()

    @property
    def pattern(self) -> _native.pattern:
        """The pattern in use."""
        return self._pattern

    @property
    def fft_size(self) -> int:
        """The number of bins in use."""
        return self._fft_size

    @property
    def method(self) -> str:
        """The method in use."""
        return self._method

    def add(self, samples: ArrayLike) -> None:
        """Add full-rate samples, real or complex, in pieces of any length."""
        x = numbers("samples", samples, 1)
        is_complex = x.dtype.kind == "c"
        single = np.complex64 if is_complex else np.float32
        add = self._core.add_complex if is_complex else self._core.add_real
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
                self._core.add_snapshots(piece)

    def gap(self) -> None:
        """Let no snapshot or segment span this point. The next sample is position 0."""
        with self._lock:
            self._core.gap()

    def take(self) -> Spectrum:
        """The spectrum of everything since the last `take()`; ValueError if that is too little.

        It has `frequencies` in Hz, `density` per Hz, `terms`, `lower`, `upper`, `locked` and
        `signals()`. Samples that complete no segment yet are kept for the next spectrum.
        """
        return self._take(bounds=True)

    def _take(self, bounds: bool) -> Spectrum:
        with self._lock:
            return Spectrum(*self._core.take(bounds))

    @property
    def _terms(self) -> int:
        """Since the last take(), including those that will be left out."""
        with self._lock:
            return self._core.terms()


def chosen_fft_size(pattern: _native.pattern, fft_size: int | None) -> int:
    if not isinstance(pattern, _native.pattern):
        raise TypeError(f"pattern is {pattern!r}; use coprime.pattern(m, n)")
    return (
        pattern.fft_size(DEFAULT_BINS) if fft_size is None else _native.checked_fft_size(fft_size)
    )


def numbers(name: str, values: ArrayLike, dimensions: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != dimensions or array.dtype.kind not in "biufc":
        raise ValueError(
            f"{name} has shape {array.shape} and type {array.dtype}; "
            f"use a {dimensions}-D array of numbers"
        )
    return array
