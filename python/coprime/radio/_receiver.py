# SPDX-License-Identifier: GPL-3.0-or-later
"""The process that runs the radio for `live`.

A driver can spin for ever while it holds Python's lock, refuse to stop, or crash. Only
another process can outlast that.
"""

import contextlib
import ctypes
import math
import os
import signal
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection

import numpy as np
from gnuradio import blocks, gr

from .._arrays import Complexes
from .._errors import Failure, UsageError
from .._estimator import Estimator
from .._native import sampler_c
from ..analysis import Band, DcRemover, Intervals
from ._radios import Radio, Tuning, open_radio

_PR_SET_PDEATHSIG = 1
_TICK = 0.1  # seconds
_DRAIN = 2.0  # how long the blocks get to finish after a request to stop


@dataclass
class Job:
    tuning: Tuning
    estimator: Estimator
    interval: float
    duration: float | None
    remove_dc: bool


@dataclass
class Progress:
    samples: int
    dropped: int


def receive(job: Job, link: Connection) -> None:
    """Sends a Band, then Progress and Row objects, and last None or an exception.

    Anything that arrives on the link asks it to stop.
    """
    for number in (signal.SIGINT, signal.SIGTERM):  # These may reach the whole process group.
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(AttributeError):  # Linux only
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    os.dup2(2, 1)  # Drivers print.
    try:
        radio = _open(job.tuning)
        link.send(Band(radio.rate, radio.frequency))
        _stream(job, radio, link)
    except (UsageError, Failure) as error:
        link.send(error)
    except Exception as error:
        link.send(Failure(f"the flowgraph failed: {type(error).__name__}: {error}"))


def _open(tuning: Tuning) -> Radio:
    try:
        radio = open_radio(tuning)
    except (RuntimeError, ValueError, LookupError) as error:
        raise Failure(
            f"cannot open {tuning.device!r}: {' '.join(str(error).split())}; check that the radio "
            "is connected and free, and that it supports these settings"
        ) from error
    if not radio.rate > 0:
        raise Failure(f"{tuning.device!r} did not take --rate {tuning.rate:g}; try another rate")
    return radio


def _stream(job: Job, radio: Radio, link: Connection) -> None:
    pattern = job.estimator.pattern
    wanted = 1 << 62
    if job.duration is not None:
        wanted = min(wanted, math.floor(job.duration * radio.rate / pattern.period))
    graph, sampler = gr.top_block(), sampler_c(pattern)
    head = blocks.head(8 * pattern.size, wanted)
    head.set_min_output_buffer(0, sampler.min_output_buffer(0))
    front = [_DcBlock()] if job.remove_dc else []
    graph.connect(radio.source, *front, sampler, head)
    intervals = Intervals(graph, head, job.estimator, job.interval * radio.rate)
    graph.start()

    deadline, ended = math.inf, False
    while not ended and time.monotonic() < deadline:
        ended = intervals.ended.wait(_TICK)
        for row in intervals.take():
            link.send(row)
        dropped = sampler.dropped() + intervals.average.block.dropped() * pattern.period
        link.send(Progress(sampler.nitems_read(0), dropped))
        if deadline == math.inf and link.poll():
            head.set_length(0)
            deadline = time.monotonic() + _DRAIN
    if last := intervals.last_row(0.0):
        link.send(last)
    early = deadline == math.inf and head.nitems_written(0) < wanted
    link.send(Failure("the radio's stream ended; check its connection") if early else None)
    intervals.abandon()
    graph.stop()
    graph.wait()


class _DcBlock(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("coprime_remove_dc", [np.complex64], [np.complex64])
        self._remover = DcRemover()

    def work(self, input_items: list[Complexes], output_items: list[Complexes]) -> int:
        output_items[0][:] = self._remover.apply(input_items[0])
        return len(output_items[0])
