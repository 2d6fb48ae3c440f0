# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the runs of a recording into estimators, for `spectrum`."""

import collections
import itertools
import logging
import math
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arrays import Complexes
from .._errors import Failure
from ..analysis import (
    Band,
    Comparison,
    DcRemover,
    Intervals,
    Row,
    Run,
    Settings,
    Total,
    plan_sweeps,
)
from ._outputs import Outputs
from ._progress import progress, until_signal
from ._recording import frequency_text, reading, recording_name

_ROWS_A_STEP = 4  # of the progress bar: with short intervals the work is in solving, not reading

_log = logging.getLogger(__name__)


class Measurement:
    """One frequency is read once. Several are read by frequency for their spectra, and again by
    time for their rows, so that memory does not grow with their number."""

    def __init__(
        self, options: Namespace, settings: Settings, outputs: Outputs, interval: float | None
    ) -> None:
        self._options, self._settings, self._outputs = options, settings, outputs
        self._name, self._interval = recording_name(options), interval
        self._total = Total(settings)
        self._removers: dict[float | None, DcRemover] = collections.defaultdict(DcRemover)
        self._bar: Any = None

    def run(self, bands: list[Band], runs: list[Run]) -> list[Band]:
        """Fills in the bands and prints their figures. Returns those that have a spectrum."""
        by_centre: dict[float | None, list[Run]] = {band.centre: [] for band in bands}
        for run in runs:
            by_centre[run.frequency].append(run)
        again = self._interval is not None and len(bands) > 1
        lengths = [run.length for run in runs]
        total = None if None in lengths else sum(filter(None, lengths)) * (1 + again)
        measured = []
        with progress(total) as self._bar:
            for band in bands:
                if not (problem := self._measure(band, by_centre[band.centre], not again)):
                    measured.append(band)
                elif len(bands) == 1:
                    raise Failure(f"{self._name}: {problem}")
                else:
                    _log.warning("leaving out %s: %s", frequency_text(band.centre), problem)
            if again and measured:
                self._write_sweeps(measured, runs)
        return measured

    def _measure(self, band: Band, runs: list[Run], with_rows: bool) -> str | None:
        """Returns why the band has no spectrum, if so."""
        settings, total = self._settings, self._total
        comparison = Comparison(settings) if self._options.compare else None
        rows = None
        if with_rows and self._interval:
            rows = Intervals(
                settings,
                band.rate or 1.0,
                self._interval,
                lambda row: self._outputs.add_row(band, row),
                self._outputs.uses_row_bounds,
            )
        lengths = []
        for run in runs:
            for piece in self._pieces(run, rows):
                for consumer in (total, comparison, rows):
                    if consumer:
                        consumer.add(piece)
            lengths.append(total.run)
            total.gap()
            if comparison:
                comparison.gap()
        if rows:
            rows.finish()
        if (terms := total.terms) == 0:
            return settings.too_short(max(lengths, default=0))

        spectrum, finite = total.take()
        not_finite = f"{settings.term}s hold NaN, Inf or huge values"
        if spectrum is None:
            raise Failure(f"all {terms} {not_finite}; check that --format is right")
        if finite < terms:
            _log.warning("%d of %d %s and are left out", terms - finite, terms, not_finite)
        if short := sum(length for length in lengths if length < settings.span):
            _log.warning(
                "%d samples are left out: their captures are shorter than a %s",
                short,
                settings.term,
            )
        band.spectrum, band.start = spectrum, runs[0].start
        self._print(band, finite, comparison)
        return None

    def _print(self, band: Band, terms: int, comparison: Comparison | None) -> None:
        settings = self._settings
        self._bar.clear()
        print(f"{settings.label}: {settings.fft_size} bins, {terms} {settings.term}s")
        print(band.summary(band.spectrum.power))
        if negative := np.count_nonzero(band.spectrum.power < 0):
            _log.warning("%d bins are negative and read -300 dB; adaptive has none", negative)
        if comparison and comparison.welch.segments:
            band.welch = comparison.welch.spectrum()
            print(*comparison.lines(band), sep="\n")
        elif comparison:
            _log.warning(
                "no score: Welch needs %d finite samples; use fewer --bins", settings.fft_size
            )

    def _write_sweeps(self, bands: list[Band], runs: list[Run]) -> None:
        assert self._interval
        rate, by_centre = bands[0].rate or 1.0, {band.centre: band for band in bands}
        self._removers.clear()

        def on_row(row: Row) -> None:
            row.start = row.start if sweep.long else sweep.start
            self._outputs.add_row(by_centre[centre], row)

        per_interval, per_sweep = (
            Intervals(self._settings, rate, length, on_row, self._outputs.uses_row_bounds)
            for length in (self._interval, math.inf)
        )
        for sweep in plan_sweeps(runs, rate, self._interval, self._options.interval is not None):
            rows = per_interval if sweep.long else per_sweep
            usable = (run for run in sweep.runs if run.frequency in by_centre)
            ascending = sorted(
                usable, key=lambda run: (run.frequency or 0.0, run.frequency is None)
            )
            for centre, stay in itertools.groupby(ascending, lambda run: run.frequency):  # noqa: B007
                for run in stay:
                    for piece in self._pieces(run, rows):
                        rows.add(piece)
                rows.finish()

    def _pieces(self, run: Run, rows: Intervals | None) -> Iterator[Complexes]:
        """Also tells `rows` when the run begins, and moves the bar."""
        if rows:
            rows.gap(run.start)
        pieces = self._read(run)
        for piece in until_signal(pieces) if run.length is None else pieces:
            if self._options.remove_dc:
                piece = self._removers[run.frequency].apply(piece)
            item = 1 if piece.ndim == 1 else self._settings.pattern.period
            step = _ROWS_A_STEP * rows.row_samples // item if rows else len(piece)
            for first in range(0, len(piece), max(step, 1)):
                yield (part := piece[first : first + step])
                self._bar.update(len(part) * item)

    def _read(self, run: Run) -> Iterator[Complexes]:
        with reading(self._name):
            for capture in run.captures:
                yield from capture.read()
