# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people read them."""


def prefix_for(value: float) -> tuple[str, float]:
    """The SI prefix that suits a value, and its size."""
    for prefix, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if abs(value) >= size:
            return prefix, size
    return "", 1.0


def with_unit(value: float, unit: str, digits: int = 10) -> str:
    prefix, size = prefix_for(value)
    return f"{value / size:.{digits}g} {prefix}{unit}"


def duration(value: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{value / size:.4g} {unit}"
    return f"{value * 1e9:.4g} ns"
