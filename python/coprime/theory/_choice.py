# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a pair: those that meet a budget, and those near a pair that does not work."""

import contextlib
import math

import numpy as np

from .._arrays import Integers, Reals
from .._native import pattern as Pattern
from ._bias import dirichlet
from ._lobes import relative_amplitude

_LARGEST = 1024
_FEWEST_CANDIDATES = 40
_EFFORT = 4_000_000  # candidates times their period


def rank_pairs(share: float, resolution: float, converter_rate: float) -> list[Pattern]:
    """The short extended pairs within a budget, lowest side lobes first.

    `resolution` and `converter_rate` are fractions of the full rate. Every budget is easier for a
    longer period, which costs latency and ghosts, so the search stops at twice the shortest.
    """
    m, n = (axis.ravel() for axis in np.mgrid[2:_LARGEST, 2:_LARGEST])
    size, period = 2 * m + n - 1, 2 * m * n
    fits = (np.gcd(m, n) == 1) & (size / period <= share)
    fits &= np.minimum(m, n) * converter_rate >= 1 - 1e-9
    if resolution < 1:
        fits[fits] = _response(m[fits], n[fits], np.pi * resolution) <= size[fits] ** 2 / 2
    found = np.flatnonzero(fits)
    if len(found) == 0:
        return []
    found = found[np.argsort(period[found], kind="stable")]
    shortest = period[found[0]]
    found = found[: max(_FEWEST_CANDIDATES, np.count_nonzero(period[found] <= 2 * shortest))]
    # Where there are too many to try, try some of every shape.
    found = found[np.argsort(n[found] / m[found], kind="stable")]
    found = found[:: math.ceil(len(found) / max(_EFFORT // shortest, 16))]
    return _best_first(list(zip(m[found], n[found], strict=True)))


def nearest_pairs(m: int, n: int) -> list[Pattern]:
    """The co-prime pairs at most one or two steps away, lowest side lobes first."""
    steps = [(a, b) for a in range(-2, 3) for b in range(-2, 3)]
    near = [(max(m, 2) + a, max(n, 2) + b) for a, b in steps if abs(a) + abs(b) <= 2]
    return _best_first(near)


def _best_first(pairs: list[tuple[int, int]]) -> list[Pattern]:
    patterns = []
    for m, n in pairs:
        with contextlib.suppress(ValueError):  # not co-prime, or beyond the limits
            patterns.append(Pattern(int(m), int(n)))
    return sorted(patterns, key=lambda pattern: (-relative_amplitude(pattern), pattern.period))


def _response(m: Integers, n: Integers, omega: float) -> Reals:
    """|Σ exp(jωp)|² over the positions of many pairs at once."""
    first = dirichlet(n, omega * m) * np.exp(0.5j * omega * m * (n - 1))
    second = dirichlet(2 * m, omega * n) * np.exp(0.5j * omega * n * (2 * m - 1))
    return np.abs(first + second - 1) ** 2
