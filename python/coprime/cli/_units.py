# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people type and read them."""

import math
import re
from argparse import ArgumentTypeError
from decimal import Decimal

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?) ?([kmg]?)(?:hz|sps|s/s)?")
_EXPONENTS = {"g": 9, "m": 6, "k": 3, "": 0}


def frequency(text: str) -> float:
    if match := _QUANTITY.fullmatch(text.strip().lower()):
        value = float(Decimal(match[1]).scaleb(_EXPONENTS[match[2]]))
        if abs(value) <= 1e15:
            return value
    raise ArgumentTypeError(f"{text!r} is no frequency; write it like 250k, 433.92M or 2.4e9")


def rate(text: str) -> float:
    if (value := frequency(text)) < 1e-9:
        raise ArgumentTypeError(f"{text!r} is too low; use a value above 0, like 2.4M")
    return value


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is no number; write it like 20 or 0.5")


def seconds(text: str) -> float:
    if not 0 < (value := number(text)) <= 1e9:
        raise ArgumentTypeError(f"{text!r} is out of range; use seconds above 0 and up to 1e9")
    return value


def whole(text: str) -> int:
    if not re.fullmatch(r"[+-]?\d{1,18}", text.strip()):
        raise ArgumentTypeError(f"{text!r} is no whole number of at most 18 digits")
    return int(text)


def share(text: str) -> float:
    value = number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 < value <= 1:
        raise ArgumentTypeError(f"{text!r} is no share; write it like 0.2 or 20%")
    return value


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
