# SPDX-License-Identifier: GPL-3.0-or-later
"""M and N of a pattern, for the results that need them."""

from .._native import pattern as Pattern


def pair(pattern: Pattern, *, extended: bool = False) -> tuple[int, int]:
    if pattern.m is None or pattern.n is None or (extended and not pattern.extended):
        kind = "an extended co-prime" if extended else "a co-prime"
        raise ValueError(f"{pattern} is not {kind} pattern, which this needs; use pattern(m, n)")
    return pattern.m, pattern.n
