# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns pieces of samples or snapshots into one spectrum, or into one for each interval."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

from .._arrays import Complexes
from ._settings import Settings
from ._spectrum import Spectrum

_ENDLESS = 1 << 60  # terms


@dataclass
class Row:
    """One interval's spectrum."""

    start: float  # in seconds since 1970
    samples: int  # at the full rate
    spectrum: Spectrum


class Total:
    """An estimator that also counts what it could not use."""

    def __init__(self, settings: Settings, bounds: bool = True) -> None:
        self._estimator, self._bounds = settings.estimator(), bounds
        self._span, self._hop, self._period = settings.span, settings.hop, settings.pattern.period
        self.run = 0  # full-rate samples since the last gap
        self.terms = 0  # completed since the last take(), finite or not

    def add(self, piece: Complexes) -> None:
        """Samples, or snapshots in the shape (count, K)."""
        before = self.run_terms
        if piece.ndim == 1:
            self._estimator.add(piece)
            self.run += len(piece)
        else:
            self._estimator.add_snapshots(piece)
            self.run += len(piece) * self._period
        self.terms += self.run_terms - before

    def gap(self) -> None:
        self._estimator.gap()
        self.run = 0

    @property
    def run_terms(self) -> int:
        """The terms completed since the last gap."""
        return max(0, (self.run - self._span) // self._hop + 1)

    def take(self) -> tuple[Spectrum | None, int]:
        """The spectrum of the finite terms since the last call, if any, and their number."""
        terms, self.terms = self.terms, 0
        if terms:
            with contextlib.suppress(ValueError):  # none was finite
                result = self._estimator._take(bounds=self._bounds)
                power, lower, upper = (
                    None if levels is None else levels.astype(float)
                    for levels in (result.density, result.lower, result.upper)
                )
                assert power is not None
                return Spectrum(power, lower, upper, bool(result.locked)), result.terms
        return None, 0


def spectrum_of(settings: Settings, samples: Complexes) -> Spectrum:
    """Of one array, which holds a finite term."""
    total = Total(settings)
    total.add(samples)
    spectrum = total.take()[0]
    assert spectrum
    return spectrum


class Intervals:
    """Calls `on_row` with the spectrum of each `interval` seconds, which may be infinite.

    `left_out` counts the terms that were left out as NaN or Inf. `bounds=False` saves their cost.
    """

    def __init__(
        self,
        settings: Settings,
        rate: float,
        interval: float,
        on_row: Callable[[Row], None],
        bounds: bool = True,
    ) -> None:
        self._total, self._rate, self._on_row = Total(settings, bounds), rate, on_row
        self._span, self._hop, self._period = settings.span, settings.hop, settings.pattern.period
        # Rounded up, so that rows of 1 s never share a second.
        self._row_terms = max(self._terms_within(interval), 1)
        self._room = self._row_terms  # the terms that the current row may hold
        self._run_start = self._row_start = 0.0
        self.left_out = 0

    @property
    def row_samples(self) -> int:
        """Full-rate samples in a whole row."""
        return self._row_terms * self._hop

    def add(self, piece: Complexes) -> None:
        """Samples, or snapshots in the shape (count, K)."""
        total, item = self._total, 1 if piece.ndim == 1 else self._period
        while len(piece):
            if total.terms == 0:
                self._row_start = self._run_start + total.run_terms * self._hop / self._rate
            last_term = total.run_terms + self._room - total.terms - 1
            count = min(len(piece), (last_term * self._hop + self._span - total.run) // item)
            total.add(piece[:count])
            piece = piece[count:]
            if total.terms == self._room:
                self.finish()

    def gap(self, start: float | None = None) -> None:
        """No term spans this point. `start` is the time of the next sample.

        A row goes on across a gap of unknown length, and otherwise until its interval is over.
        """
        self._run_start += self._total.run / self._rate
        self._total.gap()
        if start is None:
            return
        self._run_start = start
        if self._total.terms:
            left = self._terms_within(self._row_start - start + self.row_samples / self._rate)
            self._room = self._total.terms + left
            if left <= 0 or start < self._row_start:
                self.finish()

    def finish(self) -> None:
        """Ends the current row, however short it is."""
        terms, self._room = self._total.terms, self._row_terms
        spectrum, finite = self._total.take()
        self.left_out += terms - finite
        if spectrum:
            self._on_row(Row(self._row_start, finite * self._hop, spectrum))

    def _terms_within(self, seconds: float) -> int:
        return math.ceil(min(seconds * self._rate / self._hop - 1e-9, _ENDLESS))
