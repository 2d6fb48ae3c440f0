# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams the samples of one centre frequency through the blocks."""

import logging
from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr

from .._arrays import Complexes, Reals
from .._errors import Failure
from .._estimator import Estimator
from .._native import sampler_c
from ..analysis import ENDLESS, Average, Intervals, Row
from ._feed import Feed, restart_tags

_log = logging.getLogger(__name__)


class Analysis:
    """A context in which to call begin() for each run of samples, add(), and then finish()."""

    def __init__(
        self,
        estimator: Estimator,
        rate: float = 1.0,
        interval: float | None = None,
        on_row: Callable[[Row], None] = lambda row: None,
    ) -> None:
        self._estimator, self._rate, self._on_row = estimator, rate, on_row
        self._graph, self._feed = gr.top_block(), Feed()
        sampler = sampler_c(estimator.pattern)
        self._whole = Average(estimator, ENDLESS)
        unused = blocks.null_sink(self._whole.block.output_signature().sizeof_stream_item(0))
        self._graph.connect(self._feed, sampler, self._whole.block, unused)
        self._intervals = None
        if interval:
            self._intervals = Intervals(self._graph, sampler, estimator, interval * rate)
        self._tags: dict[str, Any] = {}
        self._runs: list[int] = []  # their lengths
        self._run_start = 0.0
        self._next_row_start: float | None = None

    def __enter__(self) -> "Analysis":
        try:
            self._graph.start()
        except RuntimeError as error:
            raise Failure(f"GNU Radio cannot make its buffers: {error}") from error
        return self

    def __exit__(self, *error: object) -> None:
        self._feed.close()
        if self._intervals:
            self._intervals.abandon()
        self._graph.stop()
        self._graph.wait()

    def begin(self, start: float) -> None:
        self._tags = restart_tags(start, self._rate)
        self._runs.append(0)
        self._run_start = start
        if self._next_row_start is None:
            self._next_row_start = start

    def add(self, samples: Complexes) -> None:
        while len(samples) and not self._feed.offer(samples, self._tags):
            self._pass_rows()
        self._tags = {} if len(samples) else self._tags
        self._runs[-1] += len(samples)
        self._pass_rows()

    @property
    def longest_run(self) -> int:
        return max(self._runs, default=0)

    def finish(self) -> tuple[Reals, int] | None:
        """The spectrum of everything and its number of terms; None if no run held a term."""
        self._feed.close()
        while self._intervals and not self._intervals.ended.wait(0.02):
            self._pass_rows()
        self._graph.wait()
        self._pass_rows()
        if self._intervals and (row := self._intervals.last_row(self._next_row_start or 0.0)):
            unused = self._runs[-1] - row.samples - self._estimator.span
            row.start = max(row.start, self._run_start + unused / self._rate if unused > 0 else 0)
            self._on_row(row)
        if self.longest_run < self._estimator.span:
            return None
        whole = self._whole.finish()
        self._report_losses(whole[1] if whole else 0)
        return whole

    def _pass_rows(self) -> None:
        for row in self._intervals.take() if self._intervals else []:
            self._next_row_start = row.start + row.samples / self._rate
            self._on_row(row)

    def _report_losses(self, used: int) -> None:
        term, terms = self._estimator.term, sum(map(self._estimator.terms_in, self._runs))
        spoiled = f"{term}s hold NaN, Inf or huge values"
        if used == 0:
            raise Failure(f"all {terms} {spoiled}; check that --format is right")
        if used < terms:
            _log.warning("%d of %d %s and are left out", terms - used, terms, spoiled)
        if short := sum(run for run in self._runs if run < self._estimator.span):
            _log.warning(
                "%d samples are left out: their captures are shorter than a %s", short, term
            )
