# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst_detector block."""

import numpy as np
import pmt

from .._arrays import Complexes
from .._native import pattern as Pattern
from ..blocks import ResettableBlock, TagReader, finite, sample_rate
from ._finder import Burst, BurstFinder

_SNAPSHOTS_AT_ONCE = 4096  # whose sums stay in the cache


class burst_detector(ResettableBlock):
    """Publishes each transmission when it has ended, on the port 'bursts'.

    The input is snapshots of `pattern`. `samp_rate` is the full rate, and `center_freq` holds
    until an rx_freq tag, both in Hz. `threshold_db` is over the background in a burst's own band.

    Each message is a PMT dictionary with the fields of `find_bursts()`: "start" and "duration" in
    seconds of input, "frequency" and "bandwidth" in Hz, linear "power", and "time" in seconds if
    the stream has an rx_time. Any message to the port 'reset' announces a retune.
    """

    def __init__(
        self, pattern: Pattern, samp_rate: float, center_freq: float = 0.0, threshold_db: float = 10
    ) -> None:
        self._finder = BurstFinder(pattern, samp_rate, center_freq, threshold_db)
        super().__init__("coprime_burst_detector", [(np.complex64, (pattern.size,))], None)
        self._tags = TagReader(self, pattern, pattern.period)
        self.set_samp_rate(samp_rate)
        self.set_center_freq(center_freq)
        self.message_port_register_out(pmt.intern("bursts"))

    def set_samp_rate(self, samp_rate: float) -> None:
        """The full rate in Hz. If rx_rate tags change, it changes in proportion."""
        self._tags.set_samp_rate(sample_rate(samp_rate))

    def set_center_freq(self, center_freq: float) -> None:
        """In Hz, for a radio that does not tag its retunes. It holds until rx_freq changes."""
        self._tags.set_center_freq(finite("center_freq", center_freq))

    def set_threshold_db(self, threshold_db: float) -> None:
        """How far over the background a burst stands, in dB."""
        self._finder.set_threshold_db(threshold_db)

    def dropped(self) -> int:
        """How many snapshots were left out for being of another pattern."""
        return self._tags.dropped

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # GNU Radio does not call a sink whose input has run out. So one snapshot stays in the
        # buffer until the end of the stream, when the last bursts can still be sent.
        return [1 if self._tags.has_ended else 2]

    def general_work(self, input_items: list[Complexes], output_items: list[Complexes]) -> int:
        (items,) = input_items
        is_last = len(items) == 1
        count = min(max(len(items) - 1, 1), _SNAPSHOTS_AT_ONCE)
        for run in self._tags.runs(count):
            if run.break_kind:
                self._publish(self._finder.finish(run.rate, run.frequency or 0.0))
            time = None if run.time is None else run.time.seconds + run.time.fraction
            self._publish(self._finder.add(items[run.start : run.stop], time))
        if is_last:
            self._publish(self._finder.finish())
        self.consume_each(count)
        return 0

    def _publish(self, bursts: list[Burst]) -> None:
        for burst in bursts:
            fields = {name: value for name, value in burst._asdict().items() if value is not None}
            self.message_port_pub(pmt.intern("bursts"), pmt.to_pmt(fields))
