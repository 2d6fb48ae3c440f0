# SPDX-License-Identifier: GPL-3.0-or-later
"""Full-rate Welch, its rival on a share of the samples, and an estimate's distance from Welch."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._arrays import Complexes, Reals, decibels
from ._settings import Settings
from ._spectrum import Spectrum

SCORE_RANGE_DB = 60  # The score floors both spectra this far under Welch's peak.
_FEWEST_PERIODS = 6  # With fewer bins, the estimator imitates Welch on segments of that size.
_BATCH = 1 << 18  # samples transformed at once


class Welch:
    """`scipy.signal.welch` at a rate of 1, for samples that arrive in pieces.

    A segment begins every `hop` samples and has `span`, with a Blackman-Harris window on the
    first `bins` of them.
    """

    def __init__(self, bins: int, span: int, hop: Fraction) -> None:
        import scipy.signal  # slow to import

        self._window = scipy.signal.get_window("blackmanharris", bins)
        self._span, self._hop = span, hop
        self._sum = np.zeros(bins)
        self.segments = 0
        self.gap()

    @classmethod
    def like(cls, settings: Settings) -> "Welch":
        """On all samples of the estimate's own segments, or else of half-overlapping ones."""
        bins = settings.fft_size
        if settings.unfolds and bins >= _FEWEST_PERIODS * settings.pattern.period:
            return cls(bins, settings.span, Fraction(settings.hop))
        return cls(bins, bins, Fraction(bins - bins // 2))

    @classmethod
    def rival(cls, settings: Settings) -> "Welch":
        """On one whole frame in P/K, which keeps as many samples as the pattern does."""
        bins, pattern = settings.fft_size, settings.pattern
        return cls(bins, bins, Fraction(bins * pattern.period, pattern.size))

    def gap(self) -> None:
        """No segment spans this point."""
        self._rest: Complexes = np.empty(0, np.complex64)
        self._next = Fraction(0)  # where the next segment begins, from the start of the rest

    def add(self, samples: Complexes) -> None:
        rest = np.concatenate([self._rest, samples])
        count = max(0, math.ceil((len(rest) - self._span + 1 - self._next) / self._hop))
        parts = self._hop.denominator
        starts = (int(self._next * parts) + np.arange(count) * self._hop.numerator) // parts
        step = max(1, _BATCH // self._span)
        for first in range(0, count, step):
            self._add(sliding_window_view(rest, len(self._window))[starts[first : first + step]])
        self._next += count * self._hop
        used = min(math.floor(self._next), len(rest))
        self._rest, self._next = rest[used:], self._next - used

    def spectrum(self) -> Reals:
        return np.fft.fftshift(self._sum) / (self.segments * np.sum(self._window**2))

    def _add(self, frames: Complexes) -> None:
        with np.errstate(invalid="ignore", over="ignore"):
            powers = np.abs(np.fft.fft(frames * self._window)) ** 2
        # The estimator leaves out what overflows single precision.
        powers = powers[powers.max(axis=1) < np.finfo(np.float32).max * np.sum(self._window**2)]
        self._sum += powers.sum(axis=0)
        self.segments += len(powers)


@dataclass(frozen=True)
class Score:
    """Over the bins, in dB."""

    median: float  # of the distance from Welch
    percentile_95: float
    ghost: float  # the most by which the estimate exceeds Welch
    ghost_bin: int
    floored: float  # the share of the bins in which Welch lies under the floor


def score(estimate: Reals, welch: Reals, range_db: float = SCORE_RANGE_DB) -> Score:
    """Both spectra are floored `range_db` under Welch's peak, which may be infinite."""
    floor = welch.max() * 10 ** (-range_db / 10)
    excess = decibels(np.maximum(estimate, floor)) - decibels(np.maximum(welch, floor))
    median, percentile_95 = np.percentile(np.abs(excess), [50, 95]).tolist()
    floored = float(np.mean(welch < floor))
    return Score(median, percentile_95, max(float(excess.max()), 0), int(excess.argmax()), floored)


def share_inside(spectrum: Spectrum, welch: Reals) -> float | None:
    """Of the bins in which Welch lies between the bounds, with no floor; None without bounds."""
    if spectrum.lower is None or spectrum.upper is None:
        return None
    return float(np.mean((spectrum.lower <= welch) & (welch <= spectrum.upper)))
