# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_coprime live"""

import contextlib
import logging
import math
import multiprocessing
import shutil
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Generator

import numpy as np

from .._errors import Failure
from .._units import with_unit
from ..analysis import Band, Row
from ..radio import Job, Progress, Tuning, receive
from . import _values as values
from ._options import add_estimate, add_outputs, chosen_estimator
from ._outputs import Outputs

_SILENCE = 10.0  # seconds
_OPENING = 90.0  # A USRP may have to load its FPGA first.
_STOPPING = 10.0
_STATUS_IN_A_FILE = 60.0  # seconds between status lines where there is no terminal

_log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the radio").add_argument
    add(
        "--device",
        required=True,
        metavar="ARGS",
        help="uhd[,type=b200], driver=rtlsdr (Soapy), rtl=0 or rtl_tcp=HOST:PORT (gr-osmosdr)",
    )
    add("--freq", required=True, type=values.rate, help="centre frequency")
    add("--rate", required=True, type=values.rate, help="sample rate")
    add("--gain", type=values.number, metavar="DB", help="default: automatic, where there is that")
    add("--ppm", type=values.number, default=0.0, help="the error of the radio's clock")
    add("--antenna", metavar="NAME")
    add("--duration", type=values.seconds, metavar="SECONDS", help="default: until Ctrl-C")
    add_estimate(parser, "time per spectrum; default: 1")
    add_outputs(parser)


def run(options: Namespace) -> None:
    tuning = Tuning(
        options.device, options.freq, options.rate, options.gain, options.ppm, options.antenna
    )
    estimator = chosen_estimator(options)
    outputs = Outputs(options)
    job = Job(tuning, estimator, options.interval or 1.0, options.duration, options.remove_dc)
    logger = _Logger(job, outputs)
    try:
        with contextlib.closing(_supervise(job)) as messages:
            for message in messages:
                logger.hear(message)
    finally:
        logger.finish()
    if logger.rows == 0 and logger.samples:
        too_short = logger.samples < estimator.span or (
            job.duration is not None and job.duration * tuning.rate < estimator.span
        )
        raise Failure(
            f"the run was shorter than one {estimator.term}; use a longer --duration"
            if too_short
            else "all samples were dropped as NaN, Inf or between overflows; try a lower --rate"
        )


def _supervise(job: Job) -> Generator[Band | Progress | Row, None, None]:
    """The receiver's messages, until it ends, fails or falls silent."""
    context = multiprocessing.get_context("fork")
    link, far_end = context.Pipe()
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: signals.append(number))
    sys.stdout.flush()
    receiver = context.Process(target=receive, args=(job, far_end), daemon=True)
    receiver.start()
    far_end.close()

    device = job.tuning.device
    patience = _SILENCE if "rtl_tcp" in job.tuning.keys else _OPENING
    deadline = time.monotonic() + patience
    samples, is_open, stopping, ended = 0, False, False, False
    failure = None
    try:
        while not ended:
            if link.poll(0.1):
                message = link.recv()
                if ended := (message is None or isinstance(message, Exception)):
                    failure = failure or message
                    break
                yield message
                is_open = True
                stalled = isinstance(message, Progress) and message.samples == samples
                samples = message.samples if isinstance(message, Progress) else samples
                if not stalled and not stopping:
                    deadline = time.monotonic() + _SILENCE
            overdue = time.monotonic() > deadline
            if stopping:
                ended = overdue
            elif overdue and not is_open:
                raise Failure(f"{device!r} did not open in {patience:g} s; check that it is there")
            elif overdue or signals:
                if overdue:
                    failure = Failure(
                        f"no samples from {device!r} for {_SILENCE:g} s; check its connection"
                    )
                stopping, ended, deadline = True, not is_open, time.monotonic() + _STOPPING
                link.send(None)
    except (EOFError, ConnectionError) as error:
        receiver.join(1)
        raise Failure(
            f"the driver or a block crashed (status {receiver.exitcode}); see the lines above"
        ) from error
    finally:
        with contextlib.suppress(OSError):
            link.send(None)
        receiver.join(2 if is_open else 0)
        receiver.kill()
        receiver.join()
    if failure:
        raise failure


class _Logger:
    """Dates and writes the rows, and shows the status."""

    def __init__(self, job: Job, outputs: Outputs) -> None:
        self._job, self._outputs = job, outputs
        self._band = Band(None, None)
        self._sum = np.zeros(job.estimator.fft_size)
        self._summed = self.rows = self.samples = self._dropped = 0
        self._earliest_start = 0.0
        self._latest = "waiting for the first spectrum"
        self._shown_at = -math.inf
        self._on_terminal = sys.stderr.isatty()

    def hear(self, message: Band | Progress | Row) -> None:
        if isinstance(message, Band):
            self._band = message
            _log.info(
                "%s at %s, %s; %s",
                self._job.tuning.device,
                with_unit(message.centre or 0, "Hz"),
                with_unit(message.rate or 0, "S/s"),
                self._job.estimator.label,
            )
        elif isinstance(message, Progress):
            self.samples, self._dropped = message.samples, message.dropped
        else:
            self._add(message)
        if self._on_terminal or (
            self.rows and time.monotonic() > self._shown_at + _STATUS_IN_A_FILE
        ):
            self._show_status()

    def _add(self, row: Row) -> None:
        # By the computer's clock: a radio's own starts at 0 or runs at the wrong speed.
        length = row.samples / (self._band.rate or 1.0)
        row.start = max(time.time() - length, self._earliest_start)
        self._earliest_start = math.floor(row.start) + 1 if self._job.interval >= 1 else row.start
        self._outputs.add_row(self._band, row)
        self._sum += row.power.astype(float) * row.samples
        self._summed += row.samples
        self.rows += 1
        self._latest = self._band.summary(row.power)

    def _show_status(self) -> None:
        seconds = self.samples / (self._band.rate or 1.0)
        line = f"{seconds:.1f} s, {self.rows} spectra, {self._dropped} dropped; {self._latest}"
        if self._on_terminal:
            sys.stderr.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
            sys.stderr.flush()
        else:
            _log.info("%s", line)
        self._shown_at = time.monotonic()

    def finish(self) -> None:
        """Also after a failure: what was measured until then is written."""
        if self.samples or self.rows:
            self._show_status()
        if self._on_terminal:
            sys.stderr.write("\n")
        if self.rows:
            self._band.power = self._sum / self._summed
            self._outputs.finish([self._band], self._job.tuning.device, self._job.estimator.label)
