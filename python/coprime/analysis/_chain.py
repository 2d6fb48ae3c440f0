# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks from snapshots to rows, and the last, unfinished average."""

import math
import queue
import threading

import numpy as np
import pmt
from gnuradio import blocks, gr

from .._arrays import Reals
from .._estimator import Estimator
from ._band import Row

ENDLESS = 1 << 40  # terms


class Average:
    """An averager on a stream of snapshots, whose unfinished average can be had."""

    def __init__(self, estimator: Estimator, terms: int) -> None:
        self._estimator = estimator
        self.block = estimator.averager(terms)

    def finish(self) -> tuple[Reals, int] | None:
        """The spectrum of the terms that made no output, and their number."""
        mean, terms = self.block._take_remainder()
        if terms == 0:
            return None
        graph = gr.top_block()
        sink = blocks.vector_sink_f(self._estimator.fft_size, 1)
        source = blocks.vector_source_c(mean, False, len(mean))
        source.set_min_output_buffer(0, self.block.min_output_buffer(0))
        graph.connect(source, self._estimator.solver(terms), sink)
        graph.run()
        return (np.array(sink.data()), terms) if sink.data() else None


class Intervals:
    """Turns snapshots into a row per interval."""

    def __init__(
        self, graph: gr.top_block, source: gr.basic_block, estimator: Estimator, samples: float
    ) -> None:
        # Rounded up, so that rows of 1 s never share a second.
        terms = min(max(math.ceil(samples / estimator.hop - 1e-9), 1), ENDLESS)
        self.average = Average(estimator, terms)
        self.samples = terms * estimator.hop
        self._hop = estimator.hop
        self._sink = _RowSink(estimator.fft_size, self.samples)
        self.ended = self._sink.ended
        graph.connect(source, self.average.block, estimator.solver(terms), self._sink)

    def take(self) -> list[Row]:
        """The rows that have come since the last call. Call it often: the chain waits."""
        return [self._sink.rows.get() for _ in range(self._sink.rows.qsize())]

    def abandon(self) -> None:
        self._sink.abandoned = True

    def last_row(self, start: float) -> Row | None:
        rest = self.average.finish()
        return rest and Row(start, rest[1] * self._hop, rest[0])


class _RowSink(gr.sync_block):
    def __init__(self, bins: int, samples: int) -> None:
        super().__init__("coprime_rows", [(np.float32, (bins,))], None)
        self.rows: queue.Queue[Row] = queue.Queue(max(2, min(1024, (1 << 22) // bins)))
        self.ended = threading.Event()
        self.abandoned = False
        self._samples = samples

    def work(self, input_items: list[Reals], output_items: list[Reals]) -> int:
        start = 0.0
        for tag in self.get_tags_in_window(0, 0, 1):
            if pmt.symbol_to_string(tag.key) == "rx_time":
                start = sum(pmt.to_python(tag.value))
        row = Row(start, self._samples, input_items[0][0].copy())
        while not self.abandoned:
            try:
                self.rows.put(row, timeout=0.1)
                break
            except queue.Full:
                continue
        return 1

    def stop(self) -> bool:
        self.ended.set()
        return True
