# SPDX-License-Identifier: GPL-3.0-or-later
"""Sizes as the Python blocks take them: like the C++ blocks, 1024.0 but not 1024.5."""

# As in lib/kernel/checks.h
MAX_FFT_SIZE = 1 << 22


def whole(name: str, value: float, highest: int, why: str = "") -> int:
    """`value` as an int from 1 to `highest`, or a ValueError that ends with `why`."""
    if not 1 <= value <= highest or value != int(value):
        raise ValueError(f"{name} is {value}; use a whole number from 1 to {highest}{why}")
    return int(value)
