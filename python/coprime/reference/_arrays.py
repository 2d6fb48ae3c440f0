# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def groups(items: Array, size: int) -> Array:
    """Whole groups of `size` items; the rest is left out."""
    count = len(items) // size
    return items[: count * size].reshape(count, size, *items.shape[1:])


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-30))
