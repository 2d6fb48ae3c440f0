# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks a radio's stated rate against the computer's clock."""

_TOLERANCE = 0.05  # far more than any clock is off
_BUFFERED = 0.5  # seconds by which buffers, and a busy computer, make samples early or late
_WINDOW = 30.0  # seconds; a fault after hours should show as soon as one at the start


class Pace:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._first: tuple[float, int] | None = None
        self._samples = 0
        self._was_off = False

    def wrong_rate(self, time: float, samples: int) -> float | None:
        """The rate at which samples arrive, if that is far off. `samples` counts from the start."""
        if samples == self._samples:  # Silence is the watchdog's business.
            return None
        self._samples = samples
        if self._first is None:
            self._first = time, samples
            return None
        elapsed, arrived = time - self._first[0], samples - self._first[1]
        is_off = abs(arrived / self._rate - elapsed) > _BUFFERED + _TOLERANCE * elapsed
        # Twice in a row, since the samples that a stall held up come right after it.
        confirmed, self._was_off = is_off and self._was_off, is_off
        if elapsed > _WINDOW and not is_off:
            self._first = time, samples
        return arrived / elapsed if confirmed else None
