# SPDX-License-Identifier: GPL-3.0-or-later
"""Removes a receiver's DC offset."""

import numpy as np

from .._arrays import Complexes

_MEMORY = 1 << 20  # samples; long, so that the notch is far narrower than a bin
_WILD = 1000.0  # times the typical size: one such sample would outweigh a thousand others
_LARGEST = 1e18  # The estimator leaves out what is larger, since its square overflows.
_FEWEST_PROBES, _MOST_PROBES = 16, 1024  # for a median that a few wild values cannot move


class DcRemover:
    """Subtracts the running mean, which NaN, Inf and wild samples do not enter."""

    def __init__(self) -> None:
        self._mean = 0j
        self._count = 0
        self._limit = _LARGEST

    def apply(self, samples: Complexes) -> Complexes:
        """Takes samples or snapshots."""
        with np.errstate(invalid="ignore", over="ignore"):
            usable = self._usable(samples.ravel())
            if count := len(usable):
                total = usable.sum(dtype=complex)
                self._mean = (self._mean * self._count + total) / (self._count + count)
                self._count = min(self._count + count, _MEMORY)
            return samples - np.complex64(self._mean)

    def _usable(self, samples: Complexes) -> Complexes:
        parts = samples.view(samples.real.dtype)
        probes = np.abs(samples[:: len(samples) // _MOST_PROBES + 1])
        probes = probes[(probes > 0) & (probes < _LARGEST)]
        if len(probes) >= _FEWEST_PROBES:
            self._limit = min(_WILD * float(np.median(probes)), _LARGEST)
        if len(parts) and parts.max() <= self._limit and parts.min() >= -self._limit:
            return samples
        return samples[np.abs(samples) <= self._limit]
