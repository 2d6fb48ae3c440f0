# SPDX-License-Identifier: GPL-3.0-or-later
"""The pair_spectrum block."""

import collections
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._arrays import Complexes, Reals, decibels
from ..blocks import BreakKind, ResettableBlock, TaggedRun, TagReader, Timestamp, sample_rate
from ._alignment import Alignment, Block
from ._faults import LOCKED
from ._settings import Average, PairSettings

_ITEMS_A_CALL = 1 << 18  # Input is released only when a call returns.
# The sources' buffers bridge the time that calibrating takes.
_BUFFER_SECONDS, _MOST_BUFFER_ITEMS = 0.25, 1 << 22
_LEAD_BEYOND_REACH = 1 << 20  # samples by which one input is read further than the delay explains
_MOST_TAGS = 1 << 16  # that wait for one output


@dataclass
class _Input:
    reader: TagReader
    # Runs that wait behind a break until the other input has come as far.
    waiting: collections.deque[tuple[BreakKind, TaggedRun, Complexes]] = field(
        default_factory=collections.deque
    )
    run: TaggedRun | None = None  # the latest that was passed on, and its first sample's index
    index: int = 0
    others: collections.deque[tuple[int, gr.tag_t]] = field(
        default_factory=lambda: collections.deque(maxlen=_MOST_TAGS)
    )


@dataclass
class _Frame:
    rows: Reals
    time: Timestamp | None
    frequency: float | None
    rate: float | None
    break_kind: BreakKind
    others: list[gr.tag_t]


class pair_spectrum(ResettableBlock):
    """The spectrum of a band from two radios, at `samp_rate / m` and `samp_rate / n`.

    It is `PairEstimator` in a flowgraph. Outputs and tags are as `spectrum_c`'s: `fft_size` floats
    `frame_rate` times a second, in which white noise reads its variance, or 10·log10 of them with
    `db`. With the method "adaptive", the optional outputs 1 and 2 are bounds. Nothing is put out
    while the two inputs do not match.

    The port 'calibration' publishes a dictionary. When the radios are calibrated it has "delay" in
    seconds, "frequency_offset" in Hz, and "response" at each bin. When they are not, it has
    "reason". `max_delay` is in seconds; None means 2**22 full-rate samples. A retune, or `reset()`,
    drops the unfinished average and calibrates anew.
    """

    def __init__(
        self,
        m: int,
        n: int,
        samp_rate: float,
        fft_size: int = 1024,
        frame_rate: float = 10,
        method: str = "adaptive",
        db: bool = False,
        max_delay: float | None = None,
    ) -> None:
        samp_rate = sample_rate(samp_rate)
        if not 0 < frame_rate < math.inf:
            raise ValueError(
                f"frame_rate is {frame_rate}; use a number of spectra a second above 0, such as 10"
            )
        settings = PairSettings(m, n, fft_size, method, samp_rate, max_delay)
        layout = settings.layout
        vector = np.dtype((np.float32, (layout.fft_size,)))
        ports = 3 if method == "adaptive" else 1
        outputs = gr.py_io_signature(1, ports, [vector] * ports)
        super().__init__("coprime_pair_spectrum", [np.complex64] * 2, outputs)
        self._settings, self._db = settings, db
        self._frame = settings.segments_in(1 / frame_rate)
        self._pairing = settings.pairing(self._on_block, self._on_loss, self._frame, is_live=True)
        self._inputs = [_Input(TagReader(self, None, 1, port)) for port in (0, 1)]
        for source, step in zip(self._inputs, (layout.m, layout.n), strict=True):
            source.reader.set_samp_rate(samp_rate / step)
        self._logger = gr.logger(self.alias())
        self._average = Average()
        self._frames: collections.deque[_Frame] = collections.deque()
        self._break: BreakKind = None
        self._announced: Alignment | str | None = None
        self._locked = self._said_locked = False

        # Not the true rate: GNU Radio gives the sources buffers of twice this decimation.
        items = min(_BUFFER_SECONDS * samp_rate / min(layout.m, layout.n), _MOST_BUFFER_ITEMS)
        self.set_relative_rate(1, math.ceil(items / 2))
        self.message_port_register_out(pmt.intern("calibration"))

    def to_basic_block(self) -> Any:
        """connect() calls this. Only then are the radios sure to have been made."""
        _native.protect_fragile_sources()
        return super().to_basic_block()

    def locked(self) -> bool:
        """Whether the latest spectrum's input repeats with the sampling, and so may mislead."""
        return self._locked

    def check_topology(self, ninputs: int, noutputs: int) -> bool:
        """Companion asks this. A running flowgraph goes by the signature."""
        if noutputs > 1 and self._settings.method != "adaptive":
            raise ValueError(
                "outputs 1 and 2 are bounds, which only the adaptive method has; use that, or "
                "leave them unconnected"
            )
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        if self._frames:
            return [0, 0]
        return [0, 1] if self._pairing.lead() > 0 else [1, 0]

    def general_work(self, input_items: list[Complexes], output_items: list[Reals]) -> int:
        if not self._frames:
            self._read(input_items)
        count = min(len(self._frames), *map(len, output_items))
        for index in range(count):
            frame = self._frames.popleft()
            for items, row in zip(output_items, frame.rows, strict=False):
                items[index] = decibels(row) if self._db else row
            offset = self.nitems_written(0) + index
            self.write_tags(
                offset, frame.time, frame.frequency, frame.rate, frame.break_kind, frame.others
            )
        return count

    def _read(self, input_items: list[Complexes]) -> None:
        layout, lead = self._settings.layout, self._pairing.lead()
        most_lead = self._settings.reach + _LEAD_BEYOND_REACH
        steps = layout.m, layout.n
        # While both have plenty, read both up to one time. What is read ahead must be copied.
        span = _ITEMS_A_CALL * min(steps)
        is_busy = all(
            len(items) * step >= span for items, step in zip(input_items, steps, strict=True)
        )
        counts = []
        for source, items, step, ahead in zip(
            self._inputs, input_items, steps, (lead, -lead), strict=True
        ):
            wanted = max(span - max(ahead, 0) * is_busy, 0) // step
            if source.waiting or ahead > most_lead:
                wanted = 0
            counts.append(min(len(items), wanted))
            for run in source.reader.runs(counts[-1]) if counts[-1] else ():
                is_first = source.run is None and not source.waiting
                kind = None if is_first else run.break_kind
                source.waiting.append((kind, run, items[run.start : run.stop]))
        while self._pass_on() or self._take_break():
            pass
        for port, source in enumerate(self._inputs):
            source.waiting = collections.deque(
                (kind, run, samples.copy()) for kind, run, samples in source.waiting
            )
            self.consume(port, counts[port])

    def _pass_on(self) -> bool:
        """Adds each input's next run, unless a break comes before it."""
        pieces: list[Complexes] = [np.empty(0, np.complex64)] * 2
        for side, source in enumerate(self._inputs):
            if source.waiting and source.waiting[0][0] is None:
                _, source.run, pieces[side] = source.waiting.popleft()
                source.index = self._pairing.queues[side].end
                source.others.extend((source.index, tag) for tag in source.run.others)
        if not any(map(len, pieces)):
            return False
        a, b = (source.run.frequency if source.run else None for source in self._inputs)
        if reason := self._settings.centres_differ(a, b):
            self._on_loss(reason)
        self._pairing.add(pieces[0], pieces[1], usable=reason is None)
        return True

    def _take_break(self) -> bool:
        """Only that of the input which has come less far: the other's lies later."""
        lead = self._pairing.lead()
        for source, ahead in zip(self._inputs, (lead, -lead), strict=True):
            if source.waiting and ahead <= 0:
                kind, run, samples = source.waiting[0]
                source.waiting[0] = None, run, samples
                was_calibrated = self._pairing.alignment is not None
                self._pairing.skip()
                self._break = "retune" if kind == "retune" else self._break
                if was_calibrated:
                    self._announce(f"a {kind} broke a stream; calibrating anew")
                self._average = Average()
                return True
        return False

    def _on_block(self, block: Block) -> None:
        alignment, layout = self._pairing.alignment, self._settings.layout
        assert alignment
        self._announce(alignment)
        self._average.add(block)
        if not self._pairing.ends_frame:
            return
        average, self._average = self._average, Average()
        self._locked = average.locked
        if average.locked and not self._said_locked:
            self._said_locked = True
            self._logger.warn(LOCKED)

        others = []
        ends = block.corrections.firsts(layout, block.halves - 1)
        for source, end in zip(self._inputs, ends, strict=True):
            while source.others and source.others[0][0] < end:
                others.append(source.others.popleft()[1])
        a = self._inputs[0]
        assert a.run and a.run.rate
        time = a.run.time and a.run.time.plus((average.first_a - a.index) / a.run.rate)
        rate = a.run.rate * layout.m
        self._frames.append(
            _Frame(average.rows(), time, a.run.frequency, rate, self._break, others)
        )
        self._break = None

    def _on_loss(self, reason: str) -> None:
        self._average = Average()
        if reason != self._announced:
            self._logger.warn(reason)
        self._announce(reason)

    def _announce(self, news: Alignment | str) -> None:
        if news == self._announced:
            return
        self._announced = news
        if isinstance(news, str):
            self._publish({"reason": news})
        elif calibration := self._settings.calibration(news):
            bins = self._settings.layout.fft_size
            hertz = np.fft.fftshift(np.fft.fftfreq(bins, 1 / self._settings.fs))
            self._publish(
                {
                    "delay": calibration.delay,
                    "frequency_offset": calibration.frequency_offset,
                    "response": calibration.response(hertz).astype(np.complex64),
                }
            )

    def _publish(self, values: dict[str, Any]) -> None:
        self.message_port_pub(pmt.intern("calibration"), pmt.to_pmt(values))
