# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the signals in a spectrum that its lower bound confirms."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# The noise floor is the level that this share of the bins lies under. It is low enough to be
# noise in a band that is mostly occupied, and high enough to ignore notches.
_FLOOR_SHARE = 0.2
# Beyond this the ratio of two float32 powers means nothing.
_LARGEST_THRESHOLD_DB = 300


class Signal(NamedTuple):
    """A run of adjacent bins that stand over the noise floor.

    `frequency` is their power-weighted centre and `bandwidth` their width, both in Hz. `power` is
    all the power in them, noise included: linear, and 1 for a complex tone of amplitude 1.
    """

    frequency: float
    bandwidth: float
    power: float


def threshold_ratio(threshold_db: float) -> float:
    """The threshold as a ratio of powers; ValueError if it is unusable."""
    if not 0 <= threshold_db <= _LARGEST_THRESHOLD_DB:
        raise ValueError(
            f"threshold_db is {threshold_db}; use 0 to {_LARGEST_THRESHOLD_DB} dB "
            "over the noise floor, such as 6"
        )
    return math.pow(10, threshold_db / 10)


def find_signals(
    frequencies: ArrayLike, density: ArrayLike, lower: ArrayLike, threshold_db: float
) -> list[Signal]:
    """The runs of bins `threshold_db` over the floor in which `lower` is too, lowest first.

    `frequencies` ascend evenly over the whole sampled band, in Hz. `density` and its lower bound
    are linear and per Hz. The band is a circle: a run over its edge is one signal.
    """
    ratio = threshold_ratio(threshold_db)
    hz, level = np.asarray(frequencies, float), np.asarray(density, float)
    bins = len(level)
    if bins < 2:
        return []
    rank = int(_FLOOR_SHARE * bins)
    threshold = ratio * max(np.partition(level, rank)[rank], 0)

    # Start at a bin under the threshold, as the floor's own is, so that no run wraps.
    first = int(np.argmin(level > threshold))
    level, bound = np.roll(level, -first), np.roll(np.asarray(lower, float), -first)
    above = level > threshold
    edges = np.flatnonzero(np.diff(above, append=False)) + 1
    starts, widths = edges[::2], edges[1::2] - edges[::2]
    if not len(starts):
        return []

    level = np.where(above, level, 0)
    confirmed = np.logical_or.reduceat(above & (bound > threshold), starts)
    sums = np.add.reduceat(level, starts)
    centres = first + np.add.reduceat(level * np.arange(bins), starts) / sums
    # The first bin reaches half a bin below its own frequency.
    centres = (centres + 0.5) % bins - 0.5
    step = (hz[-1] - hz[0]) / (bins - 1)
    rows = np.column_stack([hz[0] + step * centres, step * widths, step * sums])
    return sorted(Signal(*row) for row in rows[confirmed].tolist())
