# SPDX-License-Identifier: GPL-3.0-or-later
"""The arithmetic that one snapshot's autocorrelation takes."""

import numpy as np

from .._native import pattern as Pattern
from ._bias import floor_sum
from ._pair import pair
from ._weights import weights


def operation_counts(pattern: Pattern, lag_range: str = "full") -> tuple[int, int]:
    """(multiplications, additions) of complex numbers, for the lags from 0 up."""
    pattern.num_lags(lag_range)  # refuses an unknown range
    if pattern.extended:
        return _extended(*pair(pattern), lag_range)
    if lag_range == "continuous" and (pattern.m or 0) > (pattern.n or 0):
        return _prototype_continuous(*pair(pattern))
    lags, z = weights(pattern, lag_range)
    products = int(z[lags >= 0].sum())
    return products, products - np.count_nonzero(z[lags >= 0])


def _extended(m: int, n: int, lag_range: str) -> tuple[int, int]:
    if lag_range == "full":
        return (2 * m + n) * (2 * m + n - 1) // 2, (4 * m**2 + n**2 + m * n - 3 * m - 1) // 2
    common, floors = n**2 + 3 * m**2 + n, int(floor_sum(m, n))
    if lag_range == "prototype":
        return (common - m + 2 * m * n) // 2 + floors - 1, (common - m) // 2 + floors - 1
    k = (m - 1) // n
    common += k * (2 * m - 1 - k)
    floors += m - 1 - k
    return (common + 2 * m * n + m) // 2 + floors - 1, (common - m) // 2 + floors - 1


def _prototype_continuous(m: int, n: int) -> tuple[int, int]:
    """Holds only for M > N."""
    k = (m + n - 1) // n
    common = (k + 1) * (2 * m - k - 4) // 2
    return 2 * m + 4 * n - 4 + common, m + 3 * n - 4 + common
