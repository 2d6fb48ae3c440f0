# SPDX-License-Identifier: GPL-3.0-or-later
"""A source block that plays what the main thread gives it.

Reading in the block's own thread would hide errors, and Ctrl-C could not end a blocked read.
"""

import queue
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._arrays import Complexes

_Piece = tuple[Complexes, dict[str, Any]]


class Feed(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("coprime_feed", None, [np.complex64])
        self._queue: queue.Queue[_Piece] = queue.Queue(2)
        self._rest: Complexes = np.empty(0, np.complex64)
        self._closed = False

    def offer(self, samples: Complexes, tags: dict[str, Any]) -> bool:
        """False if the flowgraph is busy; offer the same again."""
        try:
            self._queue.put((samples, tags), timeout=0.02)
        except queue.Full:
            return False
        return True

    def close(self) -> None:
        self._closed = True

    def work(self, input_items: list[Complexes], output_items: list[Complexes]) -> int:
        while len(self._rest) == 0:
            was_closed = self._closed
            try:
                self._rest, tags = self._queue.get(not was_closed, 0.02)
            except queue.Empty:
                if was_closed:
                    return int(gr.WORK_DONE)
                continue
            for key, value in tags.items():
                self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


def restart_tags(start: float, rate: float) -> dict[str, Any]:
    """For the first sample after a gap."""
    seconds, fraction = divmod(max(start, 0.0), 1)
    return {
        "rx_time": pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction)),
        "rx_rate": pmt.from_double(rate),
        "coprime_break": pmt.intern("gap"),
    }
