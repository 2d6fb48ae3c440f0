# SPDX-License-Identifier: GPL-3.0-or-later
"""Variance and covariance of one snapshot's biased correlogram of circular white noise."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Reals
from .._native import pattern as Pattern
from ._bias import bias_window, main_lobe_peak, peak_formula


def variance_factor(pattern: Pattern, lag_range: str = "full") -> float:
    """The variance of a bin over σ⁴: 1 for the full range, the paper's f_c or f_p otherwise."""
    return main_lobe_peak(pattern, lag_range) / pattern.size


def covariance(
    pattern: Pattern, omega1: ArrayLike, omega2: ArrayLike, lag_range: str = "full"
) -> Reals:
    """The covariance of the estimates at two frequencies, over σ⁴."""
    return bias_window(pattern, np.subtract(omega1, omega2), lag_range) / pattern.size


def variance_surface(m: ArrayLike, n: ArrayLike, lag_range: str) -> Reals:
    """The formula of `variance_factor` over arrays of M and N, co-prime or not."""
    m, n = np.asarray(m), np.asarray(n)
    for name, values in (("m", m), ("n", n)):
        if values.dtype.kind not in "iu" or (values < 1).any():
            raise ValueError(f"{name} is {values}; use whole numbers from 1 up")
    m, n = m.astype(np.int64), n.astype(np.int64)
    return np.asarray(peak_formula(m, n, lag_range) / (2 * m + n - 1) ** 2)
