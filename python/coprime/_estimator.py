# SPDX-License-Identifier: GPL-3.0-or-later
"""What a choice of pattern, method and size means: its lengths and its two blocks."""

from dataclasses import dataclass

from . import _native
from ._checks import check_choice
from ._unfolder import unfolder

METHODS = ("adaptive", "linear", "correlogram")
DEFAULT_BINS = 1344
WINDOW = "blackmanharris"


@dataclass(frozen=True)
class Estimator:
    """Averages *terms*: snapshots for the correlogram, segments for the other methods."""

    pattern: _native.pattern
    method: str
    fft_size: int

    @classmethod
    def choose(cls, pattern: _native.pattern, method: str, fft_size: int | None) -> "Estimator":
        if not isinstance(pattern, _native.pattern):
            raise TypeError(f"pattern is {pattern!r}; use coprime.pattern(m, n)")
        check_choice("method", method, METHODS)
        size = pattern.fft_size(DEFAULT_BINS) if fft_size is None else fft_size
        if method == "correlogram":
            _native.checked_fft_size(size)
        else:
            _native.checked_segment_snapshots(pattern, size)
        return cls(pattern, method, int(size))

    @property
    def unfolds(self) -> bool:
        return self.method != "correlogram"

    @property
    def label(self) -> str:
        pattern = self.pattern
        share = pattern.size / pattern.period
        return f"{self.method} at ({pattern.m}, {pattern.n}), {share:.0%} of the samples"

    @property
    def term(self) -> str:
        return "segment" if self.unfolds else "snapshot"

    @property
    def span(self) -> int:
        """Full-rate samples in one term."""
        return self.fft_size if self.unfolds else self.pattern.period

    @property
    def hop(self) -> int:
        """Full-rate samples from one term to the next."""
        return self.fft_size // 2 if self.unfolds else self.pattern.period

    def terms_in(self, samples: int) -> int:
        return max(0, (samples - self.span) // self.hop + 1)

    def averager(self, terms: int) -> _native.cross_spectra | _native.autocorrelator:
        if self.unfolds:
            return _native.cross_spectra(self.pattern, self.fft_size, terms, WINDOW)
        return _native.autocorrelator(
            self.pattern, snapshots=_native.checked_averages("averages", terms)
        )

    def solver(self, terms: int, db: bool = False) -> unfolder | _native.correlogram:
        if self.unfolds:
            return unfolder(self.pattern, self.fft_size, terms, self.method, db)
        return _native.correlogram(self.pattern, fft_size=self.fft_size, db=db)

    def too_short(self, samples: int, size_option: str) -> str:
        """Say that `samples` make no term, and what would."""
        step = 2 * self.pattern.period
        if self.unfolds and samples >= step:
            other = f"{size_option} {samples // step * step} or less"
        else:
            other = "a pattern with a shorter period"
        return (
            f"{samples} samples are too few for one {self.term}; "
            f"give at least {self.span}, or use {other}"
        )
