# SPDX-License-Identifier: GPL-3.0-or-later
"""The unfolder block."""

import math

import numpy as np
from gnuradio import gr

from . import _native
from ._arrays import Complexes, Reals, decibels
from ._lifetime import keep_while_connected
from ._unfolding import Unfolding

_LARGEST = float(np.finfo(np.float32).max)


class unfolder(gr.basic_block):
    """Solves each item of `cross_spectra` for the full-rate spectrum, lowest frequency first.

    `pattern`, `fft_size` and `averages` must be those of the `cross_spectra` block. `method` is
    "adaptive" (maximum likelihood, never negative) or "linear" (least squares, unbiased).
    """

    def __init__(
        self,
        pattern: _native.pattern,
        fft_size: int,
        averages: int,
        method: str = "adaptive",
        db: bool = False,
    ) -> None:
        unfolding = Unfolding(pattern, fft_size, method)
        segments = _native.checked_averages("averages", averages)
        buffer_items = _native.buffer_items(4 * fft_size)
        super().__init__(
            "coprime_unfolder",
            [(np.complex64, math.prod(unfolding.shape))],
            [(np.float32, fft_size)],
        )
        self._unfolding = unfolding
        self._segments = segments
        self._db = db
        self._dropped = 0
        self.set_min_output_buffer(0, buffer_items)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        keep_while_connected(self)

    def set_averages(self, averages: int) -> None:
        self._segments = _native.checked_averages("averages", averages)

    def dropped(self) -> int:
        """Input items discarded because they held NaN or Inf."""
        return self._dropped

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def general_work(self, input_items: list[Complexes], output_items: list[Reals]) -> int:
        # One item a call, so that a spectrum never waits for those behind it.
        spectrum = self._solve(input_items[0][0])
        if spectrum is None:
            self._dropped += 1
        else:
            output_items[0][0] = decibels(spectrum) if self._db else spectrum
            for tag in self.get_tags_in_window(0, 0, 1):
                self.add_item_tag(0, self.nitems_written(0), tag.key, tag.value, tag.srcid)
        self.consume_each(1)
        return 0 if spectrum is None else 1

    def _solve(self, matrices: Complexes) -> Reals | None:
        if not np.isfinite(matrices).all():
            return None
        try:
            spectrum = self._unfolding.solve(matrices, self._segments)
        except np.linalg.LinAlgError:  # An exception here would hang the flowgraph.
            return None
        return np.clip(spectrum, -_LARGEST, _LARGEST) if np.isfinite(spectrum).all() else None
