# SPDX-License-Identifier: GPL-3.0-or-later
"""Removes a receiver's DC offset."""

import numpy as np

from .._arrays import Complexes

_MEMORY = 1 << 20  # samples; long, so that the notch is far narrower than a bin


class DcRemover:
    """Subtracts the running mean."""

    def __init__(self) -> None:
        self._mean = 0j
        self._count = 0

    def apply(self, samples: Complexes) -> Complexes:
        with np.errstate(invalid="ignore", over="ignore"):
            count, total = len(samples), samples.sum(dtype=complex)
            if not np.isfinite(total):
                finite = samples[np.isfinite(samples)]
                count, total = len(finite), finite.sum(dtype=complex)
            if count:
                self._mean = (self._mean * self._count + total) / (self._count + count)
                self._count = min(self._count + count, _MEMORY)
            return samples - np.complex64(self._mean)
