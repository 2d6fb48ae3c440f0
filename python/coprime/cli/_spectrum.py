# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_coprime spectrum"""

import contextlib
import itertools
import logging
import signal
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from .._arrays import Complexes
from .._errors import Failure, UsageError
from .._estimator import Estimator
from .._units import with_unit
from ..analysis import Band, DcRemover
from ..files import Capture, Recording
from ._analysis import Analysis
from ._options import (
    add_estimate,
    add_outputs,
    add_recording,
    chosen_estimator,
    chosen_recording,
    reading,
    recording_name,
)
from ._outputs import Outputs

_log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    add_recording(parser)
    add_estimate(parser, "a spectrum per interval too; 1 with --rtl-power")
    add_outputs(parser)
    parser.add_argument("--compare", action="store_true", help="add full-rate Welch and the score")


def run(options: Namespace) -> None:
    estimator = chosen_estimator(options)
    name, recording = recording_name(options), chosen_recording(options)
    outputs = Outputs(options, recording.files)
    groups = _by_frequency(recording)
    _describe(recording, list(groups))
    _check_options(options, recording, list(groups))
    _assign_times(recording)

    lengths = [capture.length for capture in recording.captures]
    total = None if None in lengths else sum(filter(None, lengths))
    bands = []
    with tqdm(total=total, unit="S", unit_scale=True, disable=None, delay=0.5, leave=False) as bar:
        reader = _Reader(name, bar)
        for centre, captures in groups.items():
            band = Band(recording.rate, centre)
            if problem := _measure(band, captures, reader, estimator, options, outputs):
                if len(groups) == 1:
                    raise Failure(f"{name}: {problem}")
                _log.warning("leaving out %s: %s", _frequency_text(centre), problem)
            else:
                bands.append(band)
    if not bands:
        raise Failure(f"{name}: no capture is long enough; use fewer --bins")
    outputs.finish(bands, Path(name).name, estimator.label)


class _Reader:
    def __init__(self, name: str, bar: tqdm) -> None:
        self._name, self.bar = name, bar

    def pieces(self, capture: Capture) -> Iterator[Complexes]:
        with reading(self._name):
            for samples in capture.read():
                self.bar.update(len(samples))
                yield samples


def _measure(
    band: Band,
    captures: list[Capture],
    reader: _Reader,
    estimator: Estimator,
    options: Namespace,
    outputs: Outputs,
) -> str | None:
    """Fills in the band and prints its figures, or returns why it cannot."""
    interval = options.interval or (1.0 if options.rtl_power else None)
    dc = DcRemover() if options.remove_dc else None
    welch = None
    if options.compare:
        from .._score import Welch, score  # SciPy is slow to import.

        welch = Welch(estimator.fft_size)
    with Analysis(
        estimator, band.rate or 1.0, interval, lambda row: outputs.add_row(band, row)
    ) as analysis:
        for capture in captures:
            if capture is captures[0] or not capture.continues:
                analysis.begin(capture.start or 0.0)
                if welch:
                    welch.interrupt()
            with _ending_on_signal() if capture.length is None else contextlib.nullcontext():
                for piece in reader.pieces(capture):
                    samples = dc.apply(piece) if dc else piece
                    analysis.add(samples)
                    if welch:
                        welch.add(samples)
        result = analysis.finish()
    reader.bar.clear()
    if result is None:
        return estimator.too_short(analysis.longest_run, "--bins")

    band.power, terms = result
    print(f"{estimator.label}: {estimator.fft_size} bins, {terms} {estimator.term}s")
    print(band.summary(band.power))
    if negative := np.count_nonzero(band.power < 0):
        _log.warning("%d bins are negative and read -300 dB; adaptive has none", negative)
    if welch and welch.segments:
        band.welch = welch.spectrum()
        median, worst = score(band.power, band.welch)
        print(f"score against Welch: median {median:.2f} dB, 95th percentile {worst:.2f} dB")
    elif welch:
        _log.warning("no score: Welch needs %d finite samples; use fewer --bins", len(band.power))
    return None


@contextlib.contextmanager
def _ending_on_signal() -> Iterator[None]:
    """A pipe from a radio has no end but Ctrl-C or SIGTERM, and its spectrum is still wanted."""
    # SIGINT too: a script's background job starts with it ignored.
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    except KeyboardInterrupt:
        _log.warning("interrupted; using the samples read so far")
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _by_frequency(recording: Recording) -> dict[float | None, list[Capture]]:
    groups: dict[float | None, list[Capture]] = {}
    for capture in recording.captures:
        groups.setdefault(capture.frequency, []).append(capture)
    filled = [group for group in groups.items() if any(c.length != 0 for c in group[1])]
    return dict(sorted(filled, key=lambda group: group[0] or 0.0)) or {None: []}


def _frequency_text(centre: float | None) -> str:
    return "unknown" if centre is None else with_unit(centre, "Hz")


def _describe(recording: Recording, centres: list[float | None]) -> None:
    listed = ", ".join(map(_frequency_text, centres[:8])) + (", ..." if len(centres) > 8 else "")
    values = {
        "format": recording.format,
        "rate": with_unit(recording.rate, "S/s") if recording.rate else "unknown",
        "frequency": listed,
    }
    origins = {key: f" (from {origin})" for key, origin in recording.origins.items()}
    _log.info(
        "%s", "; ".join(f"{key} {text}{origins.get(key, '')}" for key, text in values.items())
    )
    if recording.rate is None:
        _log.info("frequencies are in cycles/sample from the centre; --rate gives Hz")
    if len(centres) > 1:
        _log.info("%d centre frequencies get a spectrum each; --capture picks one", len(centres))


def _check_options(options: Namespace, recording: Recording, centres: list[float | None]) -> None:
    if recording.rate is None and (options.interval or options.rtl_power):
        raise UsageError("--interval and --rtl-power need the sample rate; give --rate")
    steps = [(b or 0) - (a or 0) for a, b in itertools.pairwise(centres)]
    if options.csv and any(recording.rate is None or step < recording.rate for step in steps):
        raise UsageError(
            "the captures' frequency ranges overlap, and --csv holds one ascending spectrum; "
            f"pick one with --capture 0 to {len(recording.captures) - 1}, or use --rtl-power"
        )


def _assign_times(recording: Recording) -> None:
    """Where the recording does not say, a file ends when it was last written."""
    lengths = [(capture.length or 0) / (recording.rate or np.inf) for capture in recording.captures]
    is_stream = any(capture.length is None for capture in recording.captures)
    start = time.time() if is_stream else recording.files[-1].stat().st_mtime - sum(lengths)
    for capture, length in zip(recording.captures, lengths, strict=True):
        capture.start = start if capture.start is None else capture.start
        start = capture.start + length
