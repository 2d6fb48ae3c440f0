# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks in real flowgraphs, with a time limit."""

import contextlib
import itertools
import queue
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr

from . import SLOWDOWN

LIMIT = 60 * SLOWDOWN  # seconds


class Output(NamedTuple):
    items: np.ndarray
    tags: list

    def values(self, key):
        """{offset: value} of one key; an rx_time becomes seconds."""
        found = [(offset, value) for offset, name, value in self.tags if name == key]
        assert len(dict(found)) == len(found), f"two {key} tags on one item"
        return {offset: sum(value) if key == "rx_time" else value for offset, value in found}


def radio_tags(offset, seconds, rate=1e6, frequency=100e6):
    """What gr-uhd and gr-soapy put on the first sample after a start, an overflow or a setter."""
    tags = {"rx_time": rx_time(seconds), "rx_rate": rate, "rx_freq": frequency}
    return [(offset, key, value) for key, value in tags.items() if value is not None]


def rx_time(seconds, fraction=0.0):
    return pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1 + fraction))


def as_pmt(value):
    return value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)


def as_tags(tags):
    return [gr.python_to_tag((int(at), pmt.intern(k), as_pmt(v), pmt.PMT_F)) for at, k, v in tags]


def wait_until(condition):
    deadline = time.monotonic() + LIMIT
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph is stuck"
        time.sleep(0.0001)


def source_of(data, tags=()):
    """A row of 2-D data is one item."""
    data = np.asarray(data)
    kind = {"c": blocks.vector_source_c, "f": blocks.vector_source_f, "i": blocks.vector_source_s}
    length = data.shape[1] if data.ndim == 2 else 1
    return kind[data.dtype.kind](data.ravel().tolist(), False, length, as_tags(tags))


class Tap(gr.sync_block):
    """A source that delivers what the test gives it, in those very pieces."""

    def __init__(self, example):
        item = (example.dtype, example.shape[1:]) if example.ndim == 2 else example.dtype
        super().__init__("tap", None, [item])
        self._pieces, self._rest, self.given = queue.Queue(), example[:0], 0
        self._sent, self.waiting = 0, False

    def give(self, data, tags=()):
        """Tag offsets count from the start of the stream."""
        self._pieces.put((data, tags))
        self.given += len(data)

    def close(self):
        self._pieces.put(None)

    def work(self, input_items, output_items):
        while not len(self._rest):
            self.waiting = self._pieces.empty()
            piece = self._pieces.get()
            self.waiting = False
            if piece is None:
                return int(gr.WORK_DONE)
            self._rest, tags = piece
            for offset, key, value in tags:
                at = int(offset) - self._sent + self.nitems_written(0)  # unlock() resets the latter
                self.add_item_tag(0, at, pmt.intern(key), as_pmt(value))
            if not len(self._rest):
                return 0
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count], self._rest = self._rest[:count], self._rest[count:]
        self._sent += count
        return count

    def release(self):
        """Let the thread, which waits for the next piece, see that it should stop."""
        self.give(self._rest[:0])

    def is_idle(self):
        return self.waiting and self._sent == self.given and self._pieces.empty()


def drain(tap, *chain):
    """Wait until every block has read all that it will get."""
    wait_until(tap.is_idle)
    for writer, reader in itertools.pairwise([tap, *chain]):
        wait_until(lambda w=writer, r=reader: r.nitems_read(0) == w.nitems_written(0))
        # A block consumes before it produces, and only sleeps once it has done both.
        wait_until(lambda: all(state == "S" for _, state in _block_threads()))


@contextlib.contextmanager
def locked(graph, *taps):
    """Inside, our blocks have stopped: what a tap is given then, unlock() will discard."""
    for tap in taps:
        wait_until(tap.is_idle)
    given = [tap.given for tap in taps]
    graph.lock()
    wait_until(lambda: not _block_threads())
    try:
        yield
    finally:
        for tap, before in zip(taps, given, strict=True):
            if tap.given == before:
                tap.release()
        graph.unlock()


def _block_threads():
    """The name and the state of each thread that runs one of our blocks."""
    threads = []
    for task in Path("/proc/self/task").iterdir():
        with contextlib.suppress(OSError):  # It has just ended.
            name, rest = (task / "stat").read_text().split("(", 1)[1].rsplit(") ", 1)
            threads += [(name, rest[0])] if name.startswith("coprime_") else []
    return threads


class Sink:
    def __init__(self, upstream):
        size = upstream.output_signature().sizeof_stream_item(0)
        spectra = ("correlogram", "unfolder", "spectrum", "iaa", "music")
        is_real = any(name in upstream.name() for name in spectra)
        self._length = size // (4 if is_real else 8)
        self.block = (blocks.vector_sink_f if is_real else blocks.vector_sink_c)(self._length, 1)

    def output(self):
        tags = [(t.offset, str(t.key), pmt.to_python(t.value)) for t in self.block.tags()]
        return Output(np.reshape(self.block.data(), (-1, self._length)), tags)


def finish(graph):
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(LIMIT)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


@contextlib.contextmanager
def running(example, *chain, most_items=10_000_000, messages=()):
    """Yields the Tap and the Sink around a chain."""
    graph, tap, sink = gr.top_block(), Tap(example), Sink(chain[-1])
    graph.connect(tap, *chain, sink.block)
    for connection in messages:
        graph.msg_connect(*connection)
    graph.start(most_items)
    try:
        yield tap, sink
    finally:
        tap.close()
        for sender, *_ in messages:  # A block with only message ports never ends by itself.
            done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
            sender.to_basic_block()._post(pmt.intern("system"), done)
        finish(graph)


def run(data, *chain, tags=(), chunk=None):
    """With `chunk`, the first block never sees more items at once, nor does any put out more."""
    if chunk is None:
        graph, sink = gr.top_block(), Sink(chain[-1])
        graph.connect(source_of(data, tags), *chain, sink.block)
        graph.start()
        finish(graph)
        return sink.output()
    with running(data, *chain, most_items=chunk) as (tap, sink):
        for start in range(0, len(data), chunk):
            tap.give(data[start : start + chunk], [t for t in tags if 0 <= t[0] - start < chunk])
            wait_until(lambda: chain[0].nitems_read(0) == tap.given)
    return sink.output()
