# SPDX-License-Identifier: GPL-3.0-or-later
"""The music block."""

import numpy as np

from .. import _native
from .._arrays import Complexes, Reals, decibels
from .._blas import one_blas_thread
from ._arguments import FFT_SIZES, whole
from ._python_block import BreakKind, ResettableBlock, TagReader

# The work grows with the cube of the lags, and is seconds for each spectrum here.
_MAX_LAGS = 1024
# An eigenvalue under this share of their sum is the rounding of float input, and no source.
_WEAKEST_SOURCE = 1e-6
# Noiseless input would divide by zero.
_HIGHEST_PEAK = 1e10


class music(ResettableBlock):
    """Finds up to `pattern.num_lags("continuous") - 1` lines: more than there are positions.

    Takes the lags of `autocorrelator(pattern, "continuous", "unbiased", snapshots)`, and puts out
    coarray MUSIC's pseudo-spectrum of each: `fft_size` floats, lowest frequency first, or
    10·log10 of them with `db`. It is at least 1, and its `sources` highest peaks are the lines.
    Their heights are not powers. The sources must be uncorrelated over the snapshots.
    """

    def __init__(
        self, pattern: _native.pattern, sources: int, fft_size: int = 1024, db: bool = False
    ) -> None:
        lags = _checked_lags(pattern)
        most = f", the most that this pattern's {lags} continuous lags can resolve"
        count = whole("sources", sources, (1, lags - 1), most)
        bins = whole("fft_size", fft_size, FFT_SIZES)
        super().__init__("coprime_music", [(np.complex64, (lags,))], [(np.float32, (bins,))])
        self._sources, self._bins, self._db = count, bins, db
        self._tags = TagReader(self, pattern)
        self._retuned = False
        self._not_finite = 0

    def reset(self) -> None:
        """Mark the next output as following a retune, as any message on the port 'reset' does.

        To drop the unfinished average too, reset the autocorrelator or the sampler instead.
        """
        self._retuned = True

    def dropped(self) -> int:
        """How many input items were discarded, for NaN or Inf or for their pattern."""
        return self._not_finite + self._tags.dropped

    def general_work(self, input_items: list[Complexes], output_items: list[Reals]) -> int:
        # One item a call, so that a spectrum never waits for those behind it.
        lags, produced = input_items[0][0], 0
        for run in self._tags.runs(1):
            if run.break_kind == "retune":
                self._retuned = True
            if not np.isfinite(lags).all():
                self._not_finite += 1
                continue
            spectrum = _pseudo_spectrum(lags, self._sources, self._bins)
            output_items[0][0] = decibels(spectrum) if self._db else spectrum
            kind: BreakKind = "retune" if self._retuned else None
            self._retuned, produced = False, 1
            offset = self.nitems_written(0)
            self.write_tags(offset, run.time, run.frequency, run.rate, kind, run.others)
        self.consume_each(1)
        return produced


def _checked_lags(pattern: _native.pattern) -> int:
    lags = pattern.num_lags("continuous")
    if not 2 <= lags <= _MAX_LAGS:
        raise ValueError(
            f"the pattern has {lags} continuous lags; music takes 2 to {_MAX_LAGS}, "
            "so use another pattern, or iaa"
        )
    return lags


def _pseudo_spectrum(lags: Complexes, sources: int, bins: int) -> Reals:
    """The reciprocal of the share of each steering vector that lies in the noise subspace."""
    size = len(lags)
    differences = np.subtract.outer(np.arange(size), np.arange(size))
    with one_blas_thread():
        # Only the lower triangle is read.
        values, vectors = np.linalg.eigh(lags.astype(complex)[differences], "L")
        is_source = values > max(values[-sources - 1], _WEAKEST_SOURCE * abs(values).sum())
        projector = vectors[:, is_source] @ vectors[:, is_source].conj().T
    # A quadratic form in the steering vector is the transform of the sums along the diagonals.
    sums = np.zeros(bins, complex)
    np.add.at(sums, differences % bins, projector)
    share = 1 - np.fft.fftshift(np.fft.fft(sums).real) / size
    return 1 / np.clip(share, 1 / _HIGHEST_PEAK, 1)
