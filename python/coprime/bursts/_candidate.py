# SPDX-License-Identifier: GPL-3.0-or-later
"""What may be a burst. Time counts hops, and segment i spans the hops from i to i + 2."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Reals

# With less between its two sides, a band holds its own mirror image.
_MIRROR_RATIO = 3


@dataclass(eq=False)
class Candidate:
    start: float
    end: float
    power: float  # the mean from start to end
    level: float  # the power while it is keyed on
    spectrum: Reals  # in proportion to each bin's energy, lowest frequency first
    envelope: tuple[int, Reals] | None = None  # a narrow one's first segment, and each one's power
    is_wideband: bool = False
    is_faint: bool = False  # A far stronger burst's ghost or splatter could be as clear.

    @property
    def duration(self) -> float:
        return self.end - self.start

    def level_during(self, other: "Candidate") -> float:
        """The median of its segments that lie within `other`, or `level` if those are few."""
        if self.envelope is None:
            return self.level
        first, powers = self.envelope
        low, high = math.ceil(other.start) - first, int(other.end) - 1 - first
        inside = powers[max(low, 0) : max(high, 0)]
        return float(np.median(inside)) if len(inside) > 1 else self.level


def one_sided(found: Candidate) -> list[Candidate]:
    """Real samples show a burst twice. The one at positive frequencies gets the power of both."""
    half = len(found.spectrum) // 2
    below, above = found.spectrum[:half], found.spectrum[half:]
    if below.sum() > _MIRROR_RATIO * above.sum():
        return []
    spectrum = np.concatenate([np.zeros(half), above[:1], above[1:] + below[:0:-1]])
    spectrum[-1] += below[0]
    sides = 2 if above.sum() > _MIRROR_RATIO * below.sum() else 1
    return [replace(found, spectrum=spectrum, power=sides * found.power)]


def centre(spectrum: Reals) -> float:
    """The power-weighted frequency, as a fraction of the rate. The band is a circle."""
    first, shares = _unwrapped(spectrum)
    position = first + float(shares @ np.arange(len(shares)))
    return (position + 0.5) / len(shares) % 1 - 0.5 / len(shares) - 0.5


def occupied(spectrum: Reals, share: float = 0.99) -> tuple[int, float]:
    """The first bin of the band that holds `share` of the power, and its width in bins."""
    first, shares = _unwrapped(spectrum)
    sums = shares.cumsum()
    limits = np.array([1 - share, 1 + share]) / 2
    bins = sums.searchsorted(limits)
    low, high = bins + 1 - (sums[bins] - limits) / shares[bins]
    return first + int(low), float(high - low)


def _unwrapped(spectrum: Reals) -> tuple[int, Reals]:
    """Each bin's share from `first` on. Only a band with an empty side is taken to wrap."""
    first = 0
    if spectrum[0] and spectrum[-1] and not spectrum.all():
        sums = np.convolve(spectrum, np.ones(len(spectrum) // 4), "valid")
        first = int(sums.argmin()) + len(spectrum) // 8
    shares = np.concatenate([spectrum[first:], spectrum[:first]])
    return first, shares / shares.sum()
