# SPDX-License-Identifier: GPL-3.0-or-later
"""Bias windows: what the correlogram convolves the true spectrum with."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Integers, Reals
from .._checks import check_choice
from .._native import pattern as Pattern
from ._pair import pair
from ._weights import weights


def bias_window(
    pattern: Pattern, omega: ArrayLike, lag_range: str = "full", normalization: str = "biased"
) -> Reals:
    """W(ω) at `omega`, in radians per sample.

    "biased" is the transform of z(l)/K. "unbiased" is the transform of 1 wherever z(l) > 0.
    """
    check_choice("normalization", normalization, ("biased", "unbiased"))
    omega = np.asarray(omega, dtype=float)
    if not pattern.extended:
        lags, z = weights(pattern, lag_range)
        heights = z / pattern.size if normalization == "biased" else np.sign(z)
        return _transform(lags[z > 0], heights[z > 0], omega)
    if normalization == "biased":
        return np.sum(list(bias_window_parts(pattern, omega, lag_range).values()), axis=0)
    if lag_range != "full":
        return dirichlet(2 * pattern.num_lags(lag_range) - 1, omega)
    m, n = pair(pattern)
    return (
        2 * np.cos(omega * m * n / 2) * dirichlet(n - 1, omega * m)
        + 2 * np.cos(omega * m * n) * dirichlet(2 * m - 1, omega * n)
        + (1 + 2 * np.cos(omega * m * n)) * _cross(m, n, omega)
        + 1
    )


def bias_window_parts(
    pattern: Pattern, omega: ArrayLike, lag_range: str = "full"
) -> dict[str, Reals]:
    """The transforms of `weight_parts`, divided by K. Their sum is the biased window."""
    m, n = pair(pattern, extended=True)
    omega = np.asarray(omega, dtype=float)
    last = pattern.num_lags(lag_range) - 1
    reach = last // n  # how many self differences of the second sub-array are in range
    if lag_range == "full":
        once = 2 * np.cos(omega * m * n) * _cross(m, n, omega)
    else:
        once = np.zeros(omega.shape)
        for i in range(1, n):
            top = (last + m * i) // n
            centre = m * i - n * (m + top + 1) / 2
            once = once + 2 * np.cos(omega * centre) * dirichlet(top - m, omega * n)
    parts = {
        "A": dirichlet(n, omega * m) ** 2 + dirichlet(2 * n - 1, omega * m),
        "B": dirichlet(reach + 1, omega * n) ** 2
        + (2 * m - reach - 1) * dirichlet(2 * reach + 1, omega * n),
        "C": 2 * _cross(m, n, omega) - 1,
        "D": once - 1,
    }
    return {name: part / pattern.size for name, part in parts.items()}


def main_lobe_peak(pattern: Pattern, lag_range: str = "full") -> float:
    """The biased window at ω = 0. The paper's three peak formulas are K times this."""
    if not pattern.extended:
        return float(weights(pattern, lag_range)[1].sum() / pattern.size)
    return float(peak_formula(*pair(pattern), lag_range) / pattern.size)


def peak_formula(m: Integers | int, n: Integers | int, lag_range: str) -> Integers:
    """The paper's peaks, for any whole M and N."""
    check_choice("lag_range", lag_range, ("full", "continuous", "prototype"))
    m, n = np.asarray(m), np.asarray(n)
    if lag_range == "full":
        return (2 * m + n - 1) ** 2
    if lag_range == "prototype":
        return 3 * m**2 + n**2 - 3 * m + 2 * m * n - 1 + 2 * floor_sum(m, n)
    k = (m - 1) // n
    closed = (m + k + 1) ** 2 + (m + n) ** 2 + m**2 - 3 * m - 3 * k - 2 * k**2 - 2
    return closed + 2 * (floor_sum(m, n) + m - 1 - k)


def floor_sum(m: Integers | int, n: Integers | int) -> Integers:
    """Σ ⌊(Mi - 1)/N⌋ over 0 < i < N, by counting the lattice points under a diagonal.

    The paper's other sum, of ⌊(M + Mi - 1)/N⌋, is this plus M - 1 - ⌊(M - 1)/N⌋.
    """
    return np.asarray(((m - 1) * (n - 1) - np.gcd(m, n) + 1) // 2)


def dirichlet(count: Integers | int, angle: Reals) -> Reals:
    """sin(count·angle/2) / sin(angle/2), exact also where that is 0/0."""
    turns = np.round(angle / (2 * np.pi))
    rest = angle / (2 * np.pi) - turns
    sign = 1 - 2 * (turns * (count - 1) % 2)
    return np.asarray(sign * count * np.sinc(count * rest) / np.sinc(rest))


def _cross(m: int, n: int, omega: Reals) -> Reals:
    return dirichlet(n - 1, omega * m) * dirichlet(m - 1, omega * n)


def _transform(lags: Integers, heights: Reals, omega: Reals) -> Reals:
    total = np.zeros(omega.shape)
    for start in range(0, len(lags), 256):  # in pieces, to bound the memory
        piece = slice(start, start + 256)
        total = total + np.cos(np.multiply.outer(omega, lags[piece])) @ heights[piece]
    return total
