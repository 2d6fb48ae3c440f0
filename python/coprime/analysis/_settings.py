# SPDX-License-Identifier: GPL-3.0-or-later
"""What a choice of pattern, method and size means, and its estimator."""

import functools
from dataclasses import dataclass

from .._estimator import DEFAULT_BINS, UNFOLDING_METHODS, Averager, term_name, too_few_samples
from .._native import pattern as Pattern

LONGEST_BOUNDED_PERIOD = 1024  # the estimator's limit


@dataclass(frozen=True)
class Settings:
    """An estimate averages *terms*: segments where it unfolds, and otherwise snapshots."""

    pattern: Pattern
    method: str
    fft_size: int

    @classmethod
    def choose(cls, pattern: Pattern, method: str, bins: int | None) -> "Settings":
        """Rounds `bins` up by the pair alone, so that the period does not change their number."""
        if bins is None or method in UNFOLDING_METHODS:
            bins = _papers(pattern).fft_size(DEFAULT_BINS if bins is None else bins)
        return cls(pattern, method, bins)

    def estimator(self) -> Averager:
        return Averager(self.pattern, self.fft_size, self.method)

    @property
    def unfolds(self) -> bool:
        return self.method in UNFOLDING_METHODS

    @property
    def bounds(self) -> bool:
        """Whether its spectra have any."""
        return self.method == "adaptive" and self.pattern.period <= LONGEST_BOUNDED_PERIOD

    @property
    def label(self) -> str:
        pattern = self.pattern
        name = f"({pattern.m}, {pattern.n})" if pattern.m else f"{pattern.size} positions"
        if not pattern.m or pattern.period != _papers(pattern).period:
            name += f", period {pattern.period}"
        return f"{self.method} at {name}, {pattern.size / pattern.period:.0%} of the samples"

    @property
    def term(self) -> str:
        return term_name(self.method)

    @property
    def span(self) -> int:
        """Full-rate samples in one term."""
        return self._span_and_hop[0]

    @property
    def hop(self) -> int:
        """Full-rate samples from one term to the next."""
        return self._span_and_hop[1]

    @functools.cached_property
    def _span_and_hop(self) -> tuple[int, int]:
        estimator = self.estimator()
        return estimator.span, estimator.hop

    def most_bins(self, samples: int) -> int:
        """The largest `bins` for `choose` that makes a segment no longer than this; or 0."""
        step, whole = _papers(self.pattern).fft_size(1), self.pattern.fft_size(1)
        return samples // whole * whole // step * step

    def too_short(self, samples: int) -> str:
        return too_few_samples(self.estimator(), samples, "--bins", self.most_bins(samples))


def _papers(pattern: Pattern) -> Pattern:
    """The same pair with the paper's period."""
    return Pattern(pattern.m, pattern.n, pattern.extended) if pattern.m and pattern.n else pattern
