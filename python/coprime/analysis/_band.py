# SPDX-License-Identifier: GPL-3.0-or-later
"""A spectrum together with what places it in frequency and time."""

from dataclasses import dataclass, field

import numpy as np

from .._arrays import Reals, decibels
from .._psd import bin_frequencies
from .._units import with_unit

_WATERFALL_ROWS, _WATERFALL_COLUMNS = 1024, 2048


@dataclass
class Row:
    """One interval's spectrum, in the blocks' scaling."""

    start: float  # in seconds since 1970
    samples: int
    power: Reals


class Waterfall:
    """Keeps rows for a picture, and merges them so that memory stays bounded."""

    def __init__(self) -> None:
        self.starts: list[float] = []
        self.last_samples = 0
        self.last_start = 0.0
        self._sums: list[Reals] = []
        self._counts: list[int] = []
        self._rows_per_line = 1

    def add(self, row: Row) -> None:
        edges = np.linspace(0, len(row.power), min(len(row.power), _WATERFALL_COLUMNS), False)
        line = np.maximum.reduceat(row.power.astype(float), edges.astype(int))
        self.last_start, self.last_samples = row.start, row.samples
        if self._counts and self._counts[-1] < self._rows_per_line:
            self._sums[-1] += line
            self._counts[-1] += 1
            return
        if len(self._sums) == _WATERFALL_ROWS:
            self._sums = [a + b for a, b in zip(self._sums[::2], self._sums[1::2], strict=True)]
            self._rows_per_line *= 2
            self._counts = [self._rows_per_line] * len(self._sums)
            self.starts = self.starts[::2]
        self.starts.append(row.start)
        self._sums.append(line)
        self._counts.append(1)

    def power(self) -> Reals:
        return np.array(self._sums) / np.array(self._counts)[:, None]


@dataclass
class Band:
    rate: float | None
    centre: float | None
    power: Reals = field(default_factory=lambda: np.empty(0))  # in the blocks' scaling
    welch: Reals | None = None
    waterfall: Waterfall = field(default_factory=Waterfall)

    def frequencies(self, bins: int) -> Reals:
        """In Hz, or in cycles per sample while the rate is unknown."""
        if self.rate is None:
            return bin_frequencies(bins, 1.0)
        return bin_frequencies(bins, self.rate) + (self.centre or 0.0)

    def density_db(self, power: Reals) -> Reals:
        return decibels(power.astype(float) / (self.rate or 1.0))

    @property
    def density_unit(self) -> str:
        return "dBFS/Hz" if self.rate else "dBFS per cycle/sample"

    def summary(self, power: Reals) -> str:
        density = self.density_db(power)
        peak = int(density.argmax())
        place = self.frequencies(len(power))[peak]
        where = with_unit(place, "Hz", 8) if self.rate else f"{place:.5f} cycles/sample"
        return (
            f"peak {density[peak]:.1f} {self.density_unit} at {where}, "
            f"median {np.median(density):.1f}, power {decibels(power.mean(dtype=float)):.1f} dBFS"
        )
