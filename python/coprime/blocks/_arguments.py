# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as the Python blocks and the display take them."""

import math
import numbers

# As in lib/kernel/checks.h
FFT_SIZES = (1, 1 << 22)


def finite(name: str, value: float) -> float:
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise ValueError(f"{name} is {value!r}; use a finite number")
    return float(value)


def within(name: str, value: float, limits: tuple[float, float]) -> float:
    low, high = limits
    if not low <= finite(name, value) <= high:
        raise ValueError(f"{name} is {value!r}; use {low:g} to {high:g}")
    return float(value)


def whole(name: str, value: float, limits: tuple[int, int], why: str = "") -> int:
    """Like the C++ blocks, it takes 1024.0 but not 1024.5. The error ends with `why`."""
    low, high = limits
    if not low <= finite(name, value) <= high or value != int(value):
        raise ValueError(f"{name} is {value!r}; use a whole number from {low} to {high}{why}")
    return int(value)


def sample_rate(value: float, name: str = "samp_rate") -> float:
    if finite(name, value) <= 0:
        raise ValueError(f"{name} is {value!r}; use the full rate in Hz, above 0")
    return float(value)
