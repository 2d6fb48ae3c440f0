# SPDX-License-Identifier: GPL-3.0-or-later
"""An estimate and its bounds, before they are placed in frequency."""

from collections.abc import Callable
from dataclasses import dataclass

from .._arrays import Reals


@dataclass(frozen=True)
class Spectrum:
    """In the blocks' scaling: white noise reads its variance."""

    power: Reals
    lower: Reals | None = None
    upper: Reals | None = None
    locked: bool = False

    def combined(self, other: "Spectrum", combine: Callable[[Reals, Reals], Reals]) -> "Spectrum":
        """Bin by bin. The bounds still hold where `combine` rises with both its arguments."""

        def bound(own: Reals | None, others: Reals | None) -> Reals | None:
            return None if own is None or others is None else combine(own, others)

        return Spectrum(
            combine(self.power, other.power),
            bound(self.lower, other.lower),
            bound(self.upper, other.upper),
            self.locked or other.locked,
        )

    def mixed(self, other: "Spectrum", share: float) -> "Spectrum":
        """The mean of the two, in which `other` has the given share."""
        return self.combined(other, lambda own, others: (1 - share) * own + share * others)
