# SPDX-License-Identifier: GPL-3.0-or-later
"""Difference sets: Table I, Property I and Proposition I."""

import numpy as np

from .._arrays import Integers
from .._checks import check_choice
from .._native import pattern as Pattern
from ._pair import pair


def difference_sets(pattern: Pattern) -> dict[str, Integers]:
    """The paper's sets by name, each sorted.

    "SM+" is {Mn}, "SN+" is {Nm}, and "S+" is their union. "C+" is {Mn - Nm}; "A+" is its part
    with m < M and "B+" the rest. "X-" mirrors "X+", and "X" is their union. A custom pattern has
    no sub-arrays, so it has only "C": all its differences.
    """
    if pattern.m is None:
        return {"C": np.unique(np.subtract.outer(pattern.positions, pattern.positions))}
    m, n = pair(pattern)
    first, second = np.arange(0, m * n, m), np.arange(0, pattern.num_lags("full"), n)
    cross = np.subtract.outer(first, second)
    positive = {
        "SM": first,
        "SN": second,
        "S": np.concatenate([first, second]),
        "C": cross,
        "A": cross[:, :m],
        "B": cross[:, m:],
    }
    sets = {}
    for name, values in positive.items():
        sets[name + "+"] = np.unique(values)
        sets[name + "-"] = np.unique(-values)
        sets[name] = np.union1d(values, -values)
    return sets


def unique_differences(pattern: Pattern) -> dict[str, int]:
    """Table I: how many different values each set holds."""
    if pattern.m is None:
        return {"C": len(difference_sets(pattern)["C"])}
    m, n = pair(pattern)
    slow = 2 * m if pattern.extended else m
    one_sided = {"SM": n, "SN": slow, "S": slow + n - 1, "C": slow * n}
    counts = {name + sign: count for name, count in one_sided.items() for sign in "+-"}
    counts["S"] = 2 * (slow + n - 1) - 1
    counts["C"] = 3 * m * n + m - n if pattern.extended else m * n + m + n - 2
    return counts


def first_hole(pattern: Pattern) -> int:
    """The smallest lag that no two positions give: MN + M for the extended array."""
    if not pattern.extended:
        return pattern.num_lags("continuous")
    m, n = pair(pattern)
    return m * n + m


def continuous_range(pattern: Pattern, name: str = "C") -> tuple[int, int]:
    """Proposition I: the ends of the run of consecutive lags around 0 in "C", "C+" or "C-"."""
    check_choice("name", name, ("C", "C+", "C-"))
    if name == "C":
        return 1 - first_hole(pattern), first_hole(pattern) - 1
    m, n = pair(pattern)
    if pattern.extended:
        low, high = -(m * n + m - 1), n - 1
    else:
        holes = np.setdiff1d(np.arange(-m * n, m * n + 1), difference_sets(pattern)["C+"])
        low, high = int(holes[holes < 0].max()) + 1, int(holes[holes > 0].min()) - 1
    return (low, high) if name == "C+" else (-high, -low)
