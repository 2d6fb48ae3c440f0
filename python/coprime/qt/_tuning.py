# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides the frequency axis from setters, messages and tags, and which input belongs under it."""

import math
import threading
import time
from typing import NamedTuple

from .. import _native

# What a radio may still deliver of the old band once it has been told to retune, in seconds.
_SETTLING = 0.05
# A source that tags is given this long to tag a retune. If it does not, none is awaited again.
_TAG_PATIENCE = 0.5
# A longer pause between deliveries is a stalled source, not the length of a driver's buffer.
_LONGEST_DRIVER_BUFFER = 1.0
# A radio rounds what it is asked for. These are shares of the rate.
_SAME_FREQUENCY, _SAME_RATE = 1e-3, 0.05


class Axis(NamedTuple):
    center: float
    rate: float
    retunes: int = 0  # tells two visits to one frequency apart

    def with_values(self, center: float | None, rate: float | None) -> "Axis":
        """None keeps the present one."""
        return Axis(self.center if center is None else center, rate or self.rate, self.retunes)


class Tuning:
    """All methods may be called from any thread."""

    def __init__(self, tap: _native.Tap, axis: Axis, spectra: bool) -> None:
        self.axis = axis
        self._follows_tags = True
        self._tap, self._spectra = tap, spectra
        self._lock = threading.RLock()
        self._given = self.axis
        self._tagged_center: float | None = None
        self._tagged_rate: float | None = None
        self._rate_ratio = 1.0
        self._blind_until: float | None = None
        self._tag_due: float | None = None
        self._tags_retunes = True
        self._retuned_at: float | None = None

    def set(self, center: float | None = None, rate: float | None = None) -> None:
        """A retune that no tag marks in the stream."""
        with self._lock:
            self._given = self._given.with_values(center, rate)
            if self._move(center, rate) and self._skip_what_is_queued():
                self._retuned_at = time.monotonic()
                self._tag_due = self._retuned_at + _TAG_PATIENCE

    def follow_tags(self, follow: bool) -> None:
        with self._lock:
            if follow != self._follows_tags:
                self._follows_tags = follow
                self._tagged_center = self._tagged_rate = None
                self._move(self._given.center, self._given.rate)

    def finish_retune(self) -> None:
        """Call this from the event loop, which has by then run all of a variable's callbacks.

        Companion may call our setter before the radio's, which can take longer than _SETTLING.
        """
        with self._lock:
            started, self._retuned_at = self._retuned_at, None
            if started and time.monotonic() - started > _SETTLING and self._skip_what_is_queued():
                self._restart()

    def tune_source(self, frequency: float) -> None:
        """Publish a click. Radios do not tag a retune by message, so follow it if it is one."""
        if self._tap.publish_frequency(frequency):
            self.set(center=frequency)

    def overruled(self) -> bool:
        """Whether tags have replaced a value that the user gave."""
        axis, given = self.axis, self._given
        return not _alike(axis, given.center or None, given.rate)

    def read(self, inputs: int, capacity: int) -> tuple[Axis, list[_native.TapBatch] | None]:
        """The axis, and what has arrived; None if that may be of another band."""
        with self._lock:
            if (frequency := self._tap.take_frequency_message()) is not None:
                self.set(center=frequency)
            batches = [self._tap.read(port, capacity, self.axis.rate) for port in range(inputs)]
            moved = self._follows_tags and self._follow(batches[0])
            if batches[0].retuned:
                self._restart()
            unmarked = moved and not batches[0].retuned
            return self.axis, None if self._awaits_new_band() or unmarked else batches

    def _follow(self, batch: _native.TapBatch) -> bool:
        center = rate = None
        if batch.rate is not None and batch.rate != self._tagged_rate:
            self._tagged_rate = batch.rate
            self._notice_resampler(batch.rate)
            rate = batch.rate * self._rate_ratio
        # Our blocks repeat the last tag on every spectrum, also after an untagged retune.
        restated = batch.frequency_stated and not self._spectra
        if restated or batch.frequency != self._tagged_center:
            center = self._tagged_center = batch.frequency
        return self._move(center if self._tags_give_center() else None, rate)

    def _notice_resampler(self, tagged_rate: float) -> None:
        """Decimators and resamplers pass rx_rate on unscaled."""
        upstream = None if self._spectra else self._tap.look_upstream()
        if upstream and _alike(self._given, None, tagged_rate * upstream.rate_ratio):
            self._rate_ratio = upstream.rate_ratio

    def _tags_give_center(self) -> bool:
        """A resampler may also shift the band, which only the user can tell us."""
        return math.isclose(self._rate_ratio, 1) or self._given.center == 0

    def _move(self, center: float | None, rate: float | None) -> bool:
        old = self.axis
        self.axis = old.with_values(center, rate)
        moved = self.axis != old
        if moved:
            self._restart()
        return moved

    def _restart(self) -> None:
        self.axis = self.axis._replace(retunes=self.axis.retunes + 1)

    def _skip_what_is_queued(self) -> bool:
        """False if the flowgraph does not run."""
        upstream = self._tap.look_upstream()
        if upstream is None:
            self._tap.skip(0)
        elif self._spectra:
            wait = max(upstream.unscaled / self.axis.rate, _SETTLING)
            self._blind_until = time.monotonic() + wait
        else:
            # A paced simulation has the old samples in its buffers, and a radio in its driver.
            in_driver = min(upstream.pause, _LONGEST_DRIVER_BUFFER) + _SETTLING
            self._tap.skip(math.ceil(max(upstream.queued, in_driver * self.axis.rate)))
        return upstream is not None

    def _awaits_new_band(self) -> bool:
        now = time.monotonic()
        if self._blind_until is not None:
            if now >= self._blind_until:
                self._blind_until = None
                self._tap.skip(1)  # The average in progress holds both bands.
            return True
        if self._tag_due is None or not (self._follows_tags and self._tags_retunes):
            return False
        center = self._tagged_center if self._tags_give_center() else None
        if _alike(self.axis, center, self._tagged_rate and self._tagged_rate * self._rate_ratio):
            self._tag_due = None
            return False
        self._tags_retunes = now < self._tag_due
        return True


def _alike(axis: Axis, center: float | None, rate: float | None) -> bool:
    """None is like anything."""
    return (center is None or abs(center - axis.center) <= _SAME_FREQUENCY * axis.rate) and (
        rate is None or math.isclose(rate, axis.rate, rel_tol=_SAME_RATE)
    )
