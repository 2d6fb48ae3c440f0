# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts in seconds and hertz: of a stream, an array or a recording."""

from __future__ import annotations  # or help() spells out every kind of array

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Complexes
from .._estimator import numbers
from .._native import pattern as Pattern
from .._recording import Recording, runs_and_pattern
from .._thinning import Thinner
from ..blocks import finite, sample_rate
from ..files import Run, reporting, run_of_array
from ._search import BurstSearch, Found


class Burst(NamedTuple):
    """One transmission.

    start, duration: in seconds, from the first sample. Gaps in a recording do not count.
    time: of its start, in seconds since 1970 UTC, or None if that is unknown.
    frequency: its power-weighted centre in Hz.
    bandwidth: what holds 99% of its power, in Hz.
    power: the mean over its duration, without the background; 1 at full scale.
    """

    start: float
    duration: float
    time: float | None
    frequency: float
    bandwidth: float
    power: float


class Place(NamedTuple):
    """What holds for the first of some samples with no break between them."""

    rate: float = 1.0
    centre: float = 0.0
    start: float = 0.0
    time: float | None = None

    def burst(self, found: Found) -> Burst:
        since = found.start / self.rate
        return Burst(
            self.start + since,
            found.length / self.rate,
            None if self.time is None else self.time + since,
            self.centre + self.rate * found.frequency,
            self.rate * found.bandwidth,
            found.power,
        )


class Listed(NamedTuple):
    """A burst, and where it lies in a recording."""

    run: Run
    found: Found
    burst: Burst


class BurstFinder:
    """Finds the bursts of a stream as they end. `start` counts all snapshots so far."""

    def __init__(
        self, pattern: Pattern, rate: float, centre: float = 0.0, threshold_db: float = 10
    ) -> None:
        self._pattern, self._threshold_db = pattern, threshold_db
        self._search = BurstSearch(pattern, threshold_db)
        self._place = Place(rate, centre)
        self._seconds = 0.0  # since the last break

    def set_threshold_db(self, threshold_db: float) -> None:
        self._search.set_threshold_db(threshold_db)
        self._threshold_db = threshold_db

    def add(self, snapshots: Complexes, time: float | None = None) -> list[Burst]:
        """The bursts that have ended. The first of `snapshots` was taken at `time`."""
        if time is not None:
            self._place = self._place._replace(time=time - self._seconds)
        found = self._search.add(snapshots)
        self._seconds = self._search.samples / self._place.rate
        return list(map(self._place.burst, found))

    def finish(self, rate: float | None = None, centre: float | None = None) -> list[Burst]:
        """The rest, at a gap, a retune or the end. The next snapshots have this rate and centre."""
        place = self._place
        bursts = list(map(place.burst, self._search.finish()))
        centre = place.centre if centre is None else centre
        self._place = Place(rate or place.rate, centre, place.start + self._seconds)
        self._search, self._seconds = BurstSearch(self._pattern, self._threshold_db), 0.0
        return bursts


def find_bursts(
    x: ArrayLike | Recording,
    fs: float = 1.0,
    pattern: Pattern | None = None,
    center_freq: float = 0.0,
    threshold_db: float = 10,
) -> list[Burst]:
    """Every transmission in `x`, in the order of their starts, from the pattern's samples alone.

    x: full-rate samples, real or complex; snapshots, with a row of `pattern.size` for each period;
        or what `open_recording` returns, thinned or not.
    fs, center_freq: the full rate and the centre in Hz, unless a recording tells its own.
    pattern: None means `pattern(3, 7, period="prime")`, or a thinned recording's own.
    threshold_db: over the background in the burst's own band. What is always on is background.

    Each burst has `start` and `duration` in seconds, `time` in seconds since 1970 or None,
    `frequency` and `bandwidth` in Hz, and a mean `power` that is 1 at full scale.
    """
    place = Place(sample_rate(fs, "fs"), finite("center_freq", center_freq))
    default = Pattern(period="prime")
    if isinstance(x, Recording):
        runs, own = runs_and_pattern(x, pattern, one_band=False)
        with reporting(repr(x)):
            listed = bursts_of(runs, own or default, threshold_db, place)
            return sorted((each.burst for each in listed), key=lambda burst: burst.start)
    pattern = default if pattern is None else pattern
    search, samples = BurstSearch(pattern, threshold_db), np.asarray(x)
    if samples.ndim == 2 and samples.shape[1] == pattern.size:
        pieces: Iterable[Complexes] = [numbers("x", samples, 2)]
    else:
        pieces = _snapshots(run_of_array(numbers("x", samples, 1), fs), pattern)
    return list(map(place.burst, search.through(pieces)))


def bursts_of(
    runs: list[Run],
    pattern: Pattern,
    threshold_db: float,
    default: Place,
    watched: Callable[[Iterator[Complexes]], Iterator[Complexes]] = iter,
) -> Iterator[Listed]:
    """A file's in the order of their starts, and a pipe's as they end.

    `default` has the first sample's start, and the tuning that the runs do not tell. Each run's
    snapshots pass through `watched`.
    """
    start = default.start
    for run in runs:
        first, rate = run.captures[0], run.rate or default.rate
        is_in_hertz = bool(run.rate) or default.rate != 1
        time = float(first.time or 0) if first.is_dated and is_in_hertz else None
        centre = run.frequency if run.frequency is not None and is_in_hertz else default.centre
        place = Place(rate, centre, start, time)
        search, pieces = BurstSearch(pattern, threshold_db), watched(_snapshots(run, pattern))
        for found in search.along(pieces) if first.is_pipe else search.through(pieces):
            yield Listed(run, found, place.burst(found))
        start += (run.length or 0) / rate


def _snapshots(run: Run, pattern: Pattern) -> Iterator[Complexes]:
    thinner = Thinner(pattern)
    for capture in run.captures:
        for stored in filter(len, capture.stored()):
            is_thinned = stored.ndim == 3
            yield capture.datatype.decode(stored if is_thinned else thinner.snapshots(stored))
