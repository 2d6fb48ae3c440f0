# SPDX-License-Identifier: GPL-3.0-or-later
"""Full-rate Welch, and an estimate's distance from it."""

import numpy as np
import scipy.signal

from ._arrays import Complexes, Reals, decibels
from ._estimator import WINDOW

_RANGE = 1e-6  # Both spectra are floored 60 dB under Welch's peak.


class Welch:
    """`scipy.signal.welch` at a rate of 1, for samples that arrive in pieces."""

    def __init__(self, fft_size: int) -> None:
        self._size = fft_size
        self._sum = np.zeros(fft_size)
        self.segments = 0
        self.interrupt()

    def interrupt(self) -> None:
        """Let no segment span this point."""
        self._rest: Complexes = np.empty(0, np.complex128)

    def add(self, samples: Complexes) -> None:
        self._rest = np.concatenate([self._rest, samples])
        if len(self._rest) < self._size:
            return
        overlap = self._size // 2
        with np.errstate(invalid="ignore", over="ignore"):
            powers = scipy.signal.spectrogram(
                self._rest, 1.0, WINDOW, self._size, overlap, detrend=False, return_onesided=False
            )[2]
        self._rest = self._rest[powers.shape[1] * (self._size - overlap) :]
        finite = np.isfinite(powers).all(axis=0)
        self._sum += powers[:, finite].sum(axis=1)
        self.segments += int(finite.sum())

    def spectrum(self) -> Reals:
        return np.fft.fftshift(self._sum) / self.segments


def score(estimate: Reals, welch: Reals) -> tuple[float, float]:
    """The median and the 95th percentile of the absolute difference in dB."""
    floor = welch.max() * _RANGE
    error = np.abs(decibels(np.maximum(estimate, floor)) - decibels(np.maximum(welch, floor)))
    return float(np.median(error)), float(np.percentile(error, 95))
