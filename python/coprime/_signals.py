# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the signals in a spectrum that its lower bound confirms."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Integers, Reals

# The noise floor is the level that this share of the bins lies under. That is noise even in a
# band that is mostly occupied, and ignores notches.
_FLOOR_SHARE = 0.2
# The estimate's range: under this share of its peak lie the window's side lobes and their ghosts.
_RANGE = 1e-7
# An unconfirmed bin joins a signal only over this share of the peak beside it. Weaker ones are as
# often ghosts, which would shift the signal or merge it with the next.
_SHOULDER_SHARE = 0.1
# The rare ghost that passes its bound is a line, or stands beside a crowd, or both. For each of the
# two that holds, a signal needs a bound of this share of its estimate, in some bin.
_SHARE_FOR_EACH_DOUBT = 0.45
# A line's power would fit in this many bins of its peak's height.
_LINE_BINS = 10
# A crowd is this share of the band at over that share of the signal's peak. It takes up most of the
# kept samples, and what is left fits several of the signal's aliases about as well.
_CROWD_SHARE, _CROWD_LEVEL = 0.22, 0.03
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
    """The runs of bins `threshold_db` over the floor that `lower` confirms, lowest first.

    `frequencies` ascend evenly over the whole sampled band, in Hz. `density` and its lower bound
    are linear and per Hz. The band is a circle: a run over its edge is one signal.
    """
    ratio = threshold_ratio(threshold_db)
    hz, level, bound = (np.asarray(values, float) for values in (frequencies, density, lower))
    bins = len(level)
    if bins < 2 or not np.isfinite(level).all():
        return []
    # Start at the lowest bin, which is in no signal, so that none wraps.
    first = int(level.argmin())
    level, bound = np.roll(level, -first), np.roll(bound, -first)
    bound = np.fmin(np.nan_to_num(bound), level)

    threshold = max(ratio * float(np.quantile(level, _FLOOR_SHARE)), _RANGE * level.max(), 0.0)
    confirmed = bound > threshold
    if not confirmed.any():
        return []
    inside = _with_shoulders(confirmed, level, threshold)
    starts, widths = _runs(inside)
    within = np.where(inside, level, 0)
    sums, peaks = np.add.reduceat(within, starts), np.maximum.reduceat(within, starts)
    shares = np.divide(bound, level, out=np.zeros(bins), where=confirmed)
    is_line = sums <= _LINE_BINS * peaks
    is_crowded = np.quantile(level, 1 - _CROWD_SHARE) > np.maximum(_CROWD_LEVEL * peaks, threshold)
    doubts = is_line.astype(int) + is_crowded
    is_sure = np.maximum.reduceat(shares, starts) >= _SHARE_FOR_EACH_DOUBT * doubts

    centres = first + np.add.reduceat(within * np.arange(bins), starts) / sums
    # The first bin reaches half a bin below its own frequency.
    centres = (centres + 0.5) % bins - 0.5
    step = (hz[-1] - hz[0]) / (bins - 1)
    rows = np.column_stack([hz[0] + step * centres, step * widths, step * sums])
    return sorted(Signal(*row) for row in rows[is_sure].tolist())


def _runs(chosen: NDArray[np.bool_]) -> tuple[Integers, Integers]:
    """Where each run of chosen bins starts, and its width."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def _with_shoulders(
    confirmed: NDArray[np.bool_], level: Reals, threshold: float
) -> NDArray[np.bool_]:
    """Each run of confirmed bins, widened on both sides for as long as the estimate stays high."""
    starts, widths = _runs(confirmed)
    peaks = np.maximum.reduceat(np.where(confirmed, level, 0), starts)
    limits = np.full(len(level), np.inf)
    limits[confirmed] = np.repeat(np.maximum(_SHOULDER_SHARE * peaks, threshold), widths)
    index, inside = np.arange(len(level)), confirmed.copy()
    for way in (slice(None), slice(None, None, -1)):
        last_confirmed = np.maximum.accumulate(index * confirmed[way])
        too_low = ~confirmed[way] & (level[way] <= limits[way][last_confirmed])
        inside[way] |= last_confirmed > np.maximum.accumulate(index * too_low)
    return inside
