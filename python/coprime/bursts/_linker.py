# SPDX-License-Identifier: GPL-3.0-or-later
"""From the bands of each run to finished bursts."""

import collections
import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Reals
from .._native import Section
from .._native import pattern as Pattern
from ._background import STEADY_SECTIONS, Judged
from ._candidate import Candidate, one_sided
from ._relations import are_one, extended, is_ghost_in, is_product
from ._sections import MARGIN, RUN, SECTION_RUNS
from ._track import LEVEL_STEP, RunBand, Track
from ._wideband import REACH, WidebandTrack

# What stays on for longer is about to join the background. In hops.
_LONGEST = (STEADY_SECTIONS - 2) * SECTION_RUNS * RUN
_REMEMBERED = 64  # finished bursts, whose products may end later than they do
# A run is wideband if it can unfold less than this share of its excess. Once it is, it stays.
_WIDE_SHARE, _STILL_WIDE_SHARE = 0.85, 0.97
_SETTLED_RUNS = 4  # after which the parts of one transmission can be told
# Beside a far stronger burst it takes this much evidence, and one of these contrasts.
_FAINT, _CLEAR, _CLEAR_IN_SPLATTER = 2.5, 20, 100
# A burst of up to this many hops may be the splatter of anything else that changes. It counts if
# it has these shares of all the power over the background, and of the steady signals' power.
_CLICK, _CLICK_EXCESS_SHARE, _CLICK_STEADY_SHARE = 3, 0.3, 0.1
# Where this many of so many runs hold wideband pulses, their ghosts last from run to run.
_PULSED_RUNS, _PULSED_WITHIN = 16, 64
_SHORT_PAUSE = 0.4  # hops; where wideband bursts show such a pause, shorter ones go unseen
_FADING_SHARE = 0.75  # Steady signals with more of the background's power fade as if pulsed.

_log = logging.getLogger(__name__)


class Linker:
    def __init__(self, pattern: Pattern, hop: int, threshold: float) -> None:
        self.threshold = threshold
        self._hop = hop
        self._is_real = True
        self._segment = 0  # the first of the next section
        self._tracks: list[Track] = []
        self._wideband = WidebandTrack(hop, pattern.size)
        self._pulsed: collections.deque[int] = collections.deque(maxlen=_PULSED_RUNS)
        self._train: Candidate | None = None  # the latest wideband bursts, as one
        self._has_warned = False
        self._finished: collections.deque[Candidate] = collections.deque(maxlen=_REMEMBERED)
        self._listed: list[Candidate] = []
        self._sections: collections.deque[Section] = collections.deque(maxlen=2)  # the latest
        self._powers: Reals | None = None  # of their snapshots, once they are needed
        self._total = self._steady = 0.0  # the background's power, and that of its signals

    @property
    def settled(self) -> float:
        """No burst that is still to come starts before this."""
        starts = (track.first for track in self._tracks)
        return min(self._segment - RUN, self._wideband.start, *starts)

    def add(self, judged: Judged, runs: list[Any]) -> list[Candidate]:
        """Takes the next section and its active runs, and returns the bursts that have ended."""
        section, first = judged.section, self._segment
        self._segment += SECTION_RUNS * RUN
        self._is_real &= section.is_real
        self._sections.append(section)
        self._powers = None
        if runs:
            levels = np.maximum(judged.levels, section.quantisation)
            floor, self._total = float(levels.min()), float(levels.sum()) / len(levels)
            self._steady = self._total - floor
            self._wideband.set_background(floor, self._total)
        for index, gain, *found in runs:
            self._close_by(first + index * RUN)
            self._add_run(first + index * RUN, levels * (gain / len(levels)), gain, *found)
        self._close_by(first + section.runs * RUN)
        listed, self._listed = self._listed, []
        return listed

    def finish(self, end: float) -> list[Candidate]:
        """The bursts that are left where the stream ends, after `end` hops."""
        self._close(list(self._tracks), self._wideband.take(int(end), is_last=True), end)
        return self._listed

    def _add_run(
        self,
        first: int,
        background: Reals,
        gain: float,
        excess: Reals,
        total: float,
        unfolded: float,
        found: list[Any],
    ) -> None:
        """`total` is the sum of `excess`, and `unfolded` the part that the run can account for."""
        share = _STILL_WIDE_SHARE if self._wideband.is_open else _WIDE_SHARE
        if (found or gain > 2) and unfolded < share * (total + (gain - 1) * self._total):
            own = self._snapshot_powers(first + 0.5, first + RUN + 0.5)
            power = float(own.mean())
            if own.std() > power and self._steady < _FADING_SHARE * self._total:
                self._note_pulses(first)
            self._wideband.note_rise(first, power, gain, total)
            start = max(first - REACH, 0)
            powers = self._snapshot_powers(start, first + RUN + REACH)
            spectrum = background * (1 - 1 / gain) + excess
            self._wideband.add(start * self._hop, powers, self.threshold, spectrum)
        bands = [RunBand(first, fields, unfolded < _WIDE_SHARE * total) for fields in found]
        for band in bands:
            claims = [track.claim(band) for track in self._tracks]
            if any(claims):
                self._tracks[claims.index(max(claims))].add(band, background, gain)
            else:
                self._tracks.append(Track(band, background, gain))
        for track in list(self._tracks):
            track.pass_run(first, excess, background)
            if track.runs == _SETTLED_RUNS and track.seen >= first:
                self._merge(track, track.measure(), Track.measure)

    def _note_pulses(self, first: int) -> None:
        self._pulsed.append(first)
        if self._is_pulsed(first):
            self._warn_of_short_pauses()

    def _note_wideband(self, found: Candidate) -> None:
        if self._train and found.start - self._train.end < _SHORT_PAUSE:
            self._warn_of_short_pauses()
        self._train = extended(self._train, found)

    def _warn_of_short_pauses(self) -> None:
        if not self._has_warned:
            self._has_warned = True
            _log.warning(
                "wideband bursts follow each other too closely to be told apart; there, "
                "rows may be merged or missing, and weak narrow bursts are left out"
            )

    def _is_pulsed(self, hop: float) -> bool:
        return len(self._pulsed) == _PULSED_RUNS and hop - self._pulsed[0] < _PULSED_WITHIN * RUN

    def _snapshot_powers(self, start: float, end: float) -> Reals:
        length = SECTION_RUNS * RUN
        if self._powers is None:
            *earlier, latest = (section.powers for section in self._sections)
            self._powers = np.concatenate(
                [*(each[: length * self._hop] for each in earlier), latest]
            )
        origin = self._segment - length * len(self._sections)
        first, last = (max(round((t - origin) * self._hop), 0) for t in (start, end))
        return self._powers[first:last]

    def _merge(
        self, track: Track, found: Candidate, measure: Callable[[Track], Candidate]
    ) -> Track | None:
        """The track that has taken this one in, if there is one."""
        for other in self._tracks:
            if other is not track and are_one(track, found, other, measure(other)):
                other.absorb(track)
                self._tracks.remove(track)
                return other
        return None

    def _close_by(self, segment: int) -> None:
        """Every run before `segment` has been added."""
        ended = [track for track in self._tracks if track.has_ended_by(segment - MARGIN)]
        if (wideband := self._wideband.take(segment)) or ended:
            self._close(ended, wideband)

    def _close(self, ended: list[Track], wideband: list[Candidate], end: float = np.inf) -> None:
        measured: dict[Track, Candidate] = {}

        def measure(track: Track) -> Candidate:
            if track not in measured:
                measured[track] = track.measure()
            return measured[track]

        candidates = list(wideband)
        for track in sorted(ended, key=lambda track: track.highest):
            found = measure(track)
            evidence = track.evidence(found)
            if evidence >= 1 and (other := self._merge(track, found, measure)):
                del measured[other]
                continue
            self._tracks.remove(track)
            if evidence < 1 or track.may_be_ghost or track.is_beside_steady_signal(found):
                continue
            contrast = track.contrast(found)
            if contrast < _CLEAR_IN_SPLATTER and self._is_pulsed(found.start):
                continue
            if contrast >= self.threshold and not (
                self._is_click(found) or self._is_at_step(found, track.gain)
            ):
                clear = _CLEAR_IN_SPLATTER if track.gain > 2 else _CLEAR
                found.is_faint = evidence < _FAINT or contrast < clear
                candidates.append(found)
        if not candidates:
            return
        others = [*map(measure, self._tracks), *self._finished, *candidates]
        others += self._wideband.untaken()
        for found in sorted(candidates, key=lambda found: found.start):
            if self._is_spurious(found, others):
                continue
            if found.is_wideband:
                self._note_wideband(found)
            self._finished.append(found)
            # An edge within the first or the last segment cannot be told from the stream's own.
            found.start = 0.0 if found.start < 1 and not found.is_wideband else found.start
            found.end = end if found.end > np.floor(end) - 1 else found.end
            if found.duration < _LONGEST and (found.start > RUN or found.end < end - RUN):
                self._listed += one_sided(found) if self._is_real else [found]

    def _is_spurious(self, found: Candidate, others: list[Candidate]) -> bool:
        """A ghost, or the product of another that is no ghost itself."""
        return is_ghost_in(found, self._train) or any(
            other is not found and is_product(found, other) and not is_ghost_in(other, self._train)
            for other in others
        )

    def _is_click(self, found: Candidate) -> bool:
        if found.duration > _CLICK:
            return False
        around = self._snapshot_powers(found.start - 1, found.end + 1)
        excess = float(around.mean()) - self._total if len(around) else 0
        return found.power < max(_CLICK_EXCESS_SHARE * excess, _CLICK_STEADY_SHARE * self._steady)

    def _is_at_step(self, found: Candidate, gain: float) -> bool:
        """A step of the gain spreads the strong signals, and in its run noise leaves ghosts."""
        before = self._snapshot_powers(found.start - RUN, found.start)
        after = self._snapshot_powers(found.end, found.end + RUN)
        if found.duration > RUN or not len(before) or not len(after):
            return False
        low, high = sorted([before.mean(), after.mean()])
        return bool(high > max(2 * low, (2 if gain > 2 else LEVEL_STEP) * found.level))
