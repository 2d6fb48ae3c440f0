# SPDX-License-Identifier: GPL-3.0-or-later
"""Welch on all samples, in single precision so that it keeps up with a radio."""

from typing import Any

import numpy as np
import scipy.fft
from gnuradio import fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._arrays import Complexes, Reals

_SAMPLES_AT_ONCE = 1 << 16  # Their segments fit in the cache.
NOISE_BANDWIDTH = 2.00435  # of the Blackman-Harris window, in bins of its own length


class Welch:
    """Segments start every `hop` samples and count once `span` have come, as the estimator's do."""

    def __init__(self, fft_size: int, span: int, hop: int) -> None:
        # Periodic, as SciPy's is.
        self._window = np.array(fft.window.blackmanharris(fft_size + 1)[:-1], np.float32)
        self._span, self._hop = span, hop
        self._sum = np.zeros(fft_size)
        self._segments = 0
        self.gap()

    def gap(self) -> None:
        self._rest: NDArray[np.inexact[Any]] = np.empty(0, np.float32)

    def add(self, samples: Reals | Complexes) -> None:
        for start in range(0, len(samples), _SAMPLES_AT_ONCE):
            self._rest = np.concatenate([self._rest, samples[start : start + _SAMPLES_AT_ONCE]])
            if len(self._rest) >= self._span:
                self._add_segments()

    def take(self) -> Reals | None:
        """The mean since the last take, in which a tone of amplitude 1 reads 1."""
        if not self._segments:
            return None
        mean = np.fft.fftshift(self._sum) / (self._segments * float(self._window.sum()) ** 2)
        self._sum[:], self._segments = 0, 0
        return mean

    def _add_segments(self) -> None:
        segments = sliding_window_view(self._rest, self._span)[:: self._hop, : len(self._window)]
        self._rest = self._rest[len(segments) * self._hop :]
        with np.errstate(invalid="ignore", over="ignore"):
            parts = scipy.fft.fft(segments * self._window, overwrite_x=True).view(np.float32)
            sums = np.einsum("ij,ij->j", parts, parts)
            if not np.isfinite(sums).all():
                parts = parts[np.isfinite(parts**2).all(axis=1)].astype(float)
                sums = np.einsum("ij,ij->j", parts, parts)
        self._sum += sums[::2].astype(float) + sums[1::2]
        self._segments += len(parts)
