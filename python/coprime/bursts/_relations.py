# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether two candidates are one transmission, or one is a product of the other."""

import math
from dataclasses import replace

from ._candidate import Candidate, centre, occupied
from ._sections import RUN
from ._track import LEVEL_STEP, LONGEST_PAUSE, Track

_SAME_TIME = 3  # hops between two edges that count as one
_ABUTTING = 1.5 * RUN  # A weak signal is not seen in a run that a strong one shares with it.
# The mean power over the level: of a keyed carrier, and of the splashes at each of its edges.
_KEYED_SHARE, _SPIKY_SHARE = 0.7, 0.4
_SPREAD = 0.1  # of the rate: what is wider and weak is splatter
_SHORT = 2 * RUN
_THROUGHOUT = 0.75  # of the source's duration; a faint product's edges are unsure
_NEAR = 4  # bins
_COVERED = 0.4  # of a product's duration, by its source
# The tones of FSK take turns: their envelopes correlate at most this well, beyond chance.
_TAKING_TURNS, _CHANCE_DEVIATIONS = -0.25, 4
# Multiples of a frequency at which IQ imbalance and clipping put copies of it.
_HARMONICS = (-1, -3, 3, 5, -7)
# How many times weaker a product is, at least.
_HARMONIC_RATIO = 4
_SPLATTER_RATIO = 10
_GHOST_RATIO = 20


def are_one(track: Track, found: Candidate, other: Track, beside: Candidate) -> bool:
    first, end = math.ceil(max(found.start, beside.start)), int(min(found.end, beside.end)) - 1
    ratio = max(found.level, beside.level) / min(found.level, beside.level)
    if end < first - _SAME_TIME or ratio > LEVEL_STEP:
        return False
    if _lies_within(found, beside) or _lies_within(beside, found):
        return True
    if _common_edges(found, beside) == 2 and _are_adjacent(found, beside):
        return True
    if end - first < max(RUN, min(found.duration, beside.duration) - 2 * LONGEST_PAUSE):
        return False
    a, b = track.between(first, end), other.between(first, end)
    a, b = a - a.mean(), b - b.mean()
    limit = min(_TAKING_TURNS, -_CHANCE_DEVIATIONS / math.sqrt(end - first))
    return bool(a @ b < limit * math.sqrt((a @ a) * (b @ b)))


def is_product(found: Candidate, source: Candidate) -> bool:
    """A skirt, a copy or the splatter of `source`, or its carrier before or after it."""
    ratio = source.level / found.level
    overlap = _overlap(found, source)
    if overlap < -_ABUTTING or (found.is_wideband and source.is_wideband):
        return False
    is_covered = overlap >= _COVERED * found.duration
    if source.is_wideband:
        is_part = found.duration < _SHORT or _lies_within(found, source)
        is_weaker = ratio > (1 / 2 if is_part else _SPLATTER_RATIO)
        return is_covered and is_weaker and not _explains(found, source)
    if is_covered and found.is_faint and source.level > _GHOST_RATIO * found.power:
        return True
    abuts = min(abs(found.start - source.end), abs(found.end - source.start)) < _ABUTTING
    if abuts and ratio > LEVEL_STEP and _lies_under(found, source):
        return True
    if found.is_wideband:
        return is_covered and _explains(source, found)
    is_inside = found.start > source.start - _SAME_TIME and found.end < source.end + _SAME_TIME
    return is_inside and (_is_splatter(found, source) or _is_copy(found, source))


def extended(train: Candidate | None, found: Candidate) -> Candidate:
    """Wideband bursts that follow each other closely, as one, with the next of them."""
    if train is None or found.start - train.end > _ABUTTING:
        return found
    energy = train.power * train.duration + found.power * found.duration
    power = energy / (found.end - train.start)
    return replace(train, end=found.end, power=power, level=power)


def is_ghost_in(found: Candidate, train: Candidate | None) -> bool:
    """Ghosts last from one wideband packet to the next, so that no single one covers them."""
    if train is None or found.is_wideband or _explains(found, train):
        return False
    return train.power > found.level and _overlap(found, train) >= _COVERED * found.duration


def _overlap(a: Candidate, b: Candidate) -> float:
    return min(a.end, b.end) - max(a.start, b.start)


def _is_splatter(found: Candidate, source: Candidate) -> bool:
    ratio, is_short = source.level / found.level, found.duration < _SHORT
    if _common_edges(found, source) and ratio > (_SPLATTER_RATIO if is_short else LEVEL_STEP):
        return True
    if source.level > LEVEL_STEP * found.power:
        is_keyed = source.power < _KEYED_SHARE * source.level
        is_spiky = found.power < _SPIKY_SHARE * found.level
        is_throughout = found.duration > _THROUGHOUT * source.duration
        if found.duration < RUN / 2 or is_throughout or (is_keyed and (is_short or is_spiky)):
            return True
    return ratio > _SPLATTER_RATIO and (
        _lies_under(found, source)
        or _lies_within(found, source, 2)
        or occupied(found.spectrum)[1] > _SPREAD * len(found.spectrum)
    )


def _is_copy(found: Candidate, source: Candidate) -> bool:
    is_coincident = _common_edges(found, source) == 2
    if source.level < (_HARMONIC_RATIO if is_coincident else LEVEL_STEP) * found.level:
        return False
    frequency, origin = centre(found.spectrum), centre(source.spectrum)
    reach = (occupied(source.spectrum, 0.9)[1] / 2 + 1) / len(source.spectrum)
    # Each tone of FSK has copies of its own, k times as far apart.
    is_wide = is_coincident and source.level > _SPLATTER_RATIO * found.level
    return any(
        _distance(frequency, k * origin) < reach * (abs(k) if is_wide else 1) for k in _HARMONICS
    )


def _explains(narrow: Candidate, wide: Candidate) -> bool:
    """Where a narrow burst's edge is all that a run holds, it looks wide."""
    is_as_long = narrow.duration > wide.duration - _SAME_TIME
    return is_as_long and 2 * narrow.level_during(wide) > wide.level


def _lies_within(a: Candidate, b: Candidate, widths: float = 1) -> bool:
    """Whether most of `a`'s power is in `b`'s band, or in one that is `widths` times as wide."""
    low, width = occupied(b.spectrum)
    more = round((widths - 1) * width / 2)
    inside = a.spectrum.take(range(low - more, low + math.ceil(width) + more), mode="wrap")
    return bool(2 * inside.sum() > a.spectrum.sum())


def _common_edges(a: Candidate, b: Candidate) -> int:
    return (abs(a.start - b.start) < _SAME_TIME) + (abs(a.end - b.end) < _SAME_TIME)


def _are_adjacent(a: Candidate, b: Candidate) -> bool:
    distance = _distance(centre(a.spectrum), centre(b.spectrum)) * len(a.spectrum)
    return distance < (occupied(a.spectrum)[1] + occupied(b.spectrum)[1]) / 2 + _NEAR


def _lies_under(found: Candidate, source: Candidate) -> bool:
    """Whether `source` or its skirt is about as strong as `found`, near the latter's peak."""
    peak = int(found.spectrum.argmax())
    near = range(peak - _NEAR, peak + _NEAR + 1)
    own, others = (
        c.level * c.spectrum.take(near, mode="wrap").max() / c.spectrum.sum()
        for c in (found, source)
    )
    return bool(_SPLATTER_RATIO * others > own)


def _distance(a: float, b: float) -> float:
    """Between two fractions of the rate, round the circle."""
    return abs((a - b + 0.5) % 1 - 0.5)
