# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks a radio's stated rate against the computer's clock."""

_TOLERANCE = 0.05  # far more than any clock is off
_EARLY, _LATE = 0.1, 0.5  # seconds; buffers and a busy computer make samples late, never early
_SETTLING = 1.0  # seconds in which a server may still send at its earlier rate
_WINDOW = 30.0  # seconds; a loss after hours should show as soon as one at the start


class Pace:
    """Times are seconds since the stream was asked to start, and `samples` counts from then."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._samples = 0
        self._settled: tuple[float, float] | None = None
        self._window: tuple[float, int] | None = None
        self._was_late = False

    def wrong_rate(self, time: float, samples: int, is_last: bool = False) -> float | None:
        """The rate at which samples arrive, if that is far off."""
        if samples == self._samples and not is_last:  # Silence is the watchdog's business.
            return None
        fast = self._too_fast(time, samples, is_last) if is_last or time > _SETTLING else None
        slow = self._too_slow(time, samples) if samples > self._samples else None
        self._samples = samples
        return fast or slow

    def _too_fast(self, time: float, samples: int, is_last: bool) -> float | None:
        since, had = self._settled or (0.0, 0.0)
        if self._settled is None and not is_last:
            # What is still to come from before this moment is not early.
            self._settled = time, max(samples, time * self._rate)
            return None
        is_early = (samples - had) / self._rate > (time - since) * (1 + _TOLERANCE) + _EARLY
        return (samples - had) / (time - since) if is_early else None

    def _too_slow(self, time: float, samples: int) -> float | None:
        since, had = self._window = self._window or (time, samples)
        is_late = (samples - had) / self._rate < (time - since) * (1 - _TOLERANCE) - _LATE
        # Twice in a row, since the samples that a stall held up come right after it.
        confirmed, self._was_late = is_late and self._was_late, is_late
        if time - since > _WINDOW and not is_late:
            self._window = time, samples
        return (samples - had) / (time - since) if confirmed else None
