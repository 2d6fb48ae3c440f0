# SPDX-License-Identifier: GPL-3.0-or-later
"""The checked arguments that the estimator, the block and the command share."""

import math
from collections.abc import Callable

import numpy as np

from .. import _native
from .._arrays import Reals
from .._checks import check_choice
from .._estimator import DEFAULT_BINS, Spectrum
from .._units import duration, with_unit
from ..analysis import Levels
from ..blocks import sample_rate
from ._alignment import Alignment, Block
from ._calibration import Calibration
from ._layout import Layout
from ._pairing import Pairing

METHODS = ("adaptive", "correlogram")
_DEFAULT_REACH, LONGEST_REACH = 1 << 22, 1 << 32  # samples of delay
# Each f takes a matrix of period x period, and in Python 17 of the lines' size.
_LONGEST_PERIOD, _MOST_BINS = 256, 1 << 16
# With fewer periods in a segment, the window's main lobe reaches from one alias to the next. With
# fewer bins, the band's edges leave too little of it to calibrate on.
_FEWEST_PERIODS, _FEWEST_BINS = 6, 64
_MOST_SEGMENTS = 1 << 40
_LARGEST_OFFSET = 1e-5  # of the full rate, that the search bears


class PairSettings:
    """The arguments are `PairEstimator`'s."""

    def __init__(
        self, m: int, n: int, fft_size: int | None, method: str, fs: float, max_delay: float | None
    ) -> None:
        pattern = _native.pattern(m, n)
        m, n = int(m), int(n)
        if m * n > _LONGEST_PERIOD:
            raise ValueError(
                f"m·n is {m * n}; use a pair whose product is at most {_LONGEST_PERIOD}"
            )
        check_choice("method", method, METHODS)
        fs = sample_rate(fs, "fs")
        if max_delay is not None and not 0 <= max_delay * fs <= LONGEST_REACH:
            raise ValueError(f"max_delay is {max_delay}; use 0 to {LONGEST_REACH / fs:g} seconds")
        self.method, self.fs = method, fs
        self.reach = _DEFAULT_REACH if max_delay is None else math.ceil(max_delay * fs)

        fewest = max(_FEWEST_PERIODS * m * n, _FEWEST_BINS)
        if fft_size is None:
            fft_size = pattern.fft_size(max(DEFAULT_BINS, fewest))
        bins = _native.checked_fft_size(fft_size)
        if not fewest <= bins <= _MOST_BINS:
            raise ValueError(f"fft_size is {bins}; for ({m}, {n}) use {fewest} to {_MOST_BINS}")
        self.layout = Layout(m, n, bins, row_step=2 if method == "adaptive" else 4)
        self._picks = [] if method == "adaptive" else [self._place(t) for t in pattern.positions]

    def pairing(
        self,
        on_block: Callable[[Block], None],
        on_loss: Callable[[str], None],
        frame: int | None = None,
        is_live: bool = False,
    ) -> Pairing:
        text = f"{self.reach} samples" if self.fs == 1 else duration(self.reach / self.fs)
        return Pairing(
            self.layout, self._picks, self.reach, text, on_block, on_loss, frame, is_live
        )

    @property
    def label(self) -> str:
        layout = self.layout
        share = (len(self._picks) / 2 or layout.size) / layout.period
        return (
            f"{self.method} from two radios at ({layout.m}, {layout.n}), {share:.0%} of the samples"
        )

    def segments_in(self, seconds: float) -> int:
        """Rounded up, so that rows of 1 s never share a second."""
        segments = min(seconds * self.fs / self.layout.hop, _MOST_SEGMENTS)
        return max(math.ceil(segments - 1e-9), 1)

    def centres_differ(self, a: float | None, b: float | None) -> str | None:
        """The message, if both radios' centre frequencies are known and too far apart."""
        if a is None or b is None or abs(a - b) <= _LARGEST_OFFSET * self.fs:
            return None
        return (
            f"the centre frequencies differ: {with_unit(a, 'Hz')} and {with_unit(b, 'Hz')}; "
            "tune both radios alike"
        )

    def calibration(self, alignment: Alignment | None) -> Calibration | None:
        if alignment is None or not alignment.has_delay:
            return None
        corrections, fs = alignment.corrections, self.fs
        return Calibration(
            alignment.delay / fs,
            corrections.offset * fs,
            alignment.model.response,
            corrections.gain,
            fs,
        )

    def _place(self, time: int) -> int:
        """Where the pattern's sample lies in two snapshots. Position 0 is a's."""
        layout = self.layout
        row, time = divmod(time, layout.period)
        is_a = row == 0 and time % layout.m == 0
        return row * layout.size + (time // layout.m if is_a else layout.n + time // layout.n)


class Average:
    """The mean of some blocks' spectra and bounds."""

    def __init__(self) -> None:
        self._sum: Reals = np.zeros(())
        self.terms = self.segments = 0
        self.locked = False
        self.first_a = 0  # the index of radio a's first sample in it

    def add(self, block: Block) -> None:
        if not self.terms:
            self.first_a = block.corrections.first_a
        self._sum = self._sum + block.terms * block.rows
        self.terms += block.terms
        self.segments += block.halves - 1
        self.locked |= block.locked

    def rows(self) -> Reals:
        """White noise reads its variance."""
        return self._sum / self.terms

    def levels(self) -> Levels:
        power, *bounds = self.rows()
        lower, upper = bounds or (None, None)
        return Levels(power, lower, upper, self.locked)

    def spectrum(self, fs: float, center_freq: float) -> Spectrum:
        density, *bounds = self.rows() / fs
        lower, upper = bounds or (None, None)
        frequencies = np.fft.fftshift(np.fft.fftfreq(len(density), 1 / fs)) + center_freq
        return Spectrum(frequencies, density, self.terms, lower, upper, self.locked)
