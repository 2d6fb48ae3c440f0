# SPDX-License-Identifier: GPL-3.0-or-later
"""From cross-spectral matrices to a spectrum, without a scheduler."""

import numpy as np

from . import _native
from ._arrays import Complexes, Reals
from ._blas import single_threaded_blas
from ._checks import check_choice


class Unfolding:
    def __init__(self, pattern: _native.pattern, fft_size: int, method: str) -> None:
        check_choice("method", method, ("adaptive", "linear"))
        count = _native.checked_segment_snapshots(pattern, fft_size)
        self.shape = (count, pattern.size, pattern.size)
        # SciPy is slow to import, and GNU Radio Companion imports this module at every edit.
        from ._adaptive import adaptive
        from ._aliasing import Aliasing

        self._aliasing = Aliasing(pattern)
        self._adaptive = adaptive if method == "adaptive" else None

    def solve(self, matrices: Complexes, segments: int) -> Reals:
        measured = matrices.astype(np.complex128).reshape(self.shape)
        if self._adaptive is None:
            return self._aliasing.least_squares(measured)
        with single_threaded_blas():
            return self._adaptive(self._aliasing, measured, segments)
