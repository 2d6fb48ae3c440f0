# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmission's bands, followed from run to run."""

import math
from typing import Any

import numpy as np

from .._arrays import Reals
from ._candidate import Candidate
from ._sections import MARGIN, RUN

# A segment is on if it has this share of the level, and stands so many deviations over the noise.
_ON_SHARE, _ON_DEVIATIONS = 0.03, 2
# A band that is on for fewer segments is mostly the splatter of its own edges.
_SUSTAINED = 4
_THROUGHOUT = 12  # segments of a run, for which a ghost is not on
_BRIEF_REACH = 2  # bins: a Hann window's main lobe
_STRAY = 12  # bins
# A bin with this share of a track's highest belongs to it.
_OWN_SHARE = 0.03
# Two levels this far apart are not one transmitter's.
LEVEL_STEP = 100
# A pause in the keying lasts up to this many times the reciprocal of the bandwidth. It may always
# last a run, and never longer than `LONGEST_PAUSE` segments.
_PAUSE_SYMBOLS, LONGEST_PAUSE = 50, 40
# The threshold applies in the band that holds this share of the power.
_OWN_BAND = 0.9
# The energy of a burst stands this many deviations over that of noise of the same length. The
# noise of few segments has a long tail: divided by the root of their number, the second is added.
_LEAST_DEVIATIONS, _TAIL_DEVIATIONS = 8, 14
_TINY = 1e-100  # in place of the noise, where there is none


class RunBand:
    """The kernel's band, in the run that starts with the segment `first`."""

    def __init__(self, first: int, fields: tuple[Any, ...], is_crowded: bool) -> None:
        self.first = first
        self.peak, below, above, self.powers, self.envelope, self.deviation = fields[:6]
        self.highest, on, start, end = fields[6:]
        self.first_on, self.last_on = first - MARGIN + start, first - MARGIN + end - 1
        self.may_be_ghost = is_crowded and on < _THROUGHOUT
        if on < _SUSTAINED:
            below, above = min(below, _BRIEF_REACH), min(above, _BRIEF_REACH)
        self.low, self.width = self.peak - below, below + above + 1

    def touches(self, other: "RunBand") -> bool:
        bins = len(self.powers)
        return (other.low - self.low) % bins <= self.width or (
            self.low - other.low
        ) % bins <= other.width


class Track:
    def __init__(self, band: RunBand, background: Reals, gain: float) -> None:
        """`background` is the power of each bin, after a rise of the whole by `gain`."""
        self.spectrum = np.zeros(len(band.powers))
        self.highest = 0.0
        self.runs = 0
        self.may_be_ghost = True
        self.first = band.first - MARGIN  # the segment of envelope[0]
        self.envelope: list[float] = []
        self.seen = band.first  # the last segment in which it was on, or hidden
        self.background = background
        self.gain = gain
        self._latest = band
        self._deviations = 0.0
        self._peak = band.peak
        self.add(band, background, gain)

    def claim(self, band: RunBand) -> float:
        """How well `band` continues this track; 0 if it does not."""
        if not 1 / LEVEL_STEP < band.highest / self.highest < LEVEL_STEP:
            return 0
        share = float(self.spectrum[band.peak] / self.spectrum[self._peak])
        if share < _OWN_SHARE and not band.touches(self._latest):
            return 0
        return 0 if self.has_ended_by(band.first_on) else _OWN_SHARE + share

    def add(self, band: RunBand, background: Reals, gain: float) -> None:
        at = band.first - self.first
        self.envelope += [0.0] * (at + RUN + MARGIN - len(self.envelope))
        if self.runs and band.first == self._latest.first:
            for i, power in enumerate(band.envelope[MARGIN:], at):
                self.envelope[i] += power
        else:
            is_new = not self.runs or band.first > self._latest.first + RUN
            lead = max(band.first - band.first_on, 0) * is_new
            self.envelope[at - lead : at + RUN + MARGIN] = band.envelope[MARGIN - lead :]
            self.runs += 1
            self._deviations += band.deviation
            self._latest = band
        if band.highest > self.highest:
            self.highest, self.background, self.gain = band.highest, background, gain
        self.seen = max(self.seen, band.last_on)
        self.may_be_ghost &= band.may_be_ghost
        self.spectrum += band.powers
        self._peak = int(self.spectrum.argmax())

    def absorb(self, other: "Track") -> None:
        first = min(self.first, other.first)
        end = max(track.first + len(track.envelope) for track in (self, other))
        self.envelope = list(map(float, self.between(first, end) + other.between(first, end)))
        self.first, self.seen = first, max(self.seen, other.seen)
        self.highest = max(self.highest, other.highest)
        self.may_be_ghost &= other.may_be_ghost
        self.spectrum += other.spectrum
        self._peak = int(self.spectrum.argmax())

    def pass_run(self, first: int, excess: Reals, background: Reals) -> None:
        """A run in which something stronger covers the track's band is no pause."""
        if self.runs > 2 and self._latest.first < first <= self.seen + MARGIN:
            there = excess[self._peak] + background[self._peak]
            if 2 * there * self.runs > self.spectrum[self._peak]:
                self.seen = first + RUN - 1

    def has_ended_by(self, segment: int) -> bool:
        pause = segment - self.seen
        if not RUN < pause <= LONGEST_PAUSE:
            return pause > RUN
        # A segment's two hops are the reciprocal of a bin.
        return pause > 2 * _PAUSE_SYMBOLS * self.spectrum[self._peak] / self.spectrum.sum()

    def between(self, first: int, end: int) -> Reals:
        """The envelope of these segments, with zeros where the track is not."""
        values = np.zeros(end - first)
        kept = self.envelope[max(first - self.first, 0) : max(end - self.first, 0)]
        values[max(self.first - first, 0) :][: len(kept)] = kept
        return values

    def measure(self) -> Candidate:
        powers = np.array(self.envelope).clip(0)
        level = float(powers @ powers / powers.sum())
        # The edges enclose the segments that together are likeliest to be on.
        cost = min(_ON_DEVIATIONS * self._deviations / self.runs, 0.3 * level)
        gains = np.where(powers > _ON_SHARE * level, np.minimum(powers, level), 0) - cost
        sums, middle = np.concatenate([[0], gains.cumsum()]), int(powers.argmax())
        first = middle - int(sums[middle::-1].argmin())
        last = middle + int(sums[middle + 1 :].argmax())
        # An edge inside a segment leaves it a part of the level.
        start = first + 1.5 - min(powers[first] / level, 1)
        end = max(last + 0.5 + min(powers[last] / level, 1), start + 1)
        power = sum(self.envelope[max(first - 1, 0) : last + 2]) / (end - start)
        edges = float(self.first + start), float(self.first + end)
        return Candidate(*edges, float(power), level, self.spectrum, (self.first, powers))

    def evidence(self, found: Candidate) -> float:
        """Its energy, over the least that noise does not reach."""
        least = _LEAST_DEVIATIONS * math.sqrt(found.duration + 1) + _TAIL_DEVIATIONS
        return found.power * found.duration / max(least * self._deviations / self.runs, _TINY)

    def contrast(self, found: Candidate) -> float:
        """Its level, over the background in its own band."""
        bins = self.spectrum.argsort()[::-1]
        shares = self.spectrum[bins].cumsum() / self.spectrum.sum()
        own = bins[: shares.searchsorted(_OWN_BAND) + 1]
        return found.level / max(float(self.background[own].sum()), _TINY)

    def is_beside_steady_signal(self, found: Candidate) -> bool:
        """A modulated carrier that is always on strays now and then beyond its usual band."""
        floor = self.background.min()
        near = self.background.take(
            range(self._peak - _STRAY, self._peak + _STRAY + 1), mode="wrap"
        )
        touched = near[_STRAY - _BRIEF_REACH : _STRAY + _BRIEF_REACH + 1]
        return bool(touched.max() > 2 * floor and (near - floor).sum() > found.power / 2)
