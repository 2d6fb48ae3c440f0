# SPDX-License-Identifier: GPL-3.0-or-later
"""The reconstructor in a flowgraph: chunks, breaks, tags, and the flowgraph's own life."""

import sys

import numpy as np
import pytest
from gnuradio import blocks, coprime, gr
from support import succeed
from support.flowgraphs import Sink, finish, radio_tags, run, running, source_of, wait_until
from support.rebuilding import PRIME, signal_to_error, sparse, thin
from support.signals import noise, tone

P, K = PRIME.period, PRIME.size
RATE = 1e6
SMALL = {"fft_size": 8 * P, "averages": 4}  # a run is 20 snapshots, and the next takes 16 more


def alone(snapshots, **settings):
    return run(snapshots, coprime.reconstructor(PRIME, **settings)).items.ravel()


@pytest.mark.parametrize("chunk", [7, 100, 1000])
def test_the_same_bits_and_tags_for_any_chunking(chunk):
    snapshots = thin(sparse(150 * P))
    snapshots[90, 0] = np.nan
    tags = [*radio_tags(0, 5), *radio_tags(41, 6), *radio_tags(42, 7), (77, "note", 1)]
    whole = run(snapshots, coprime.reconstructor(PRIME, **SMALL), tags=tags)
    pieces = run(snapshots, coprime.reconstructor(PRIME, **SMALL), tags=tags, chunk=chunk)
    assert len(whole.items) == 150 * P
    assert np.array_equal(pieces.items, whole.items)
    assert pieces.tags == whole.tags


def test_a_run_comes_out_without_waiting_for_more_input():
    snapshots = thin(sparse(20 * P))
    with running(snapshots, coprime.reconstructor(PRIME, **SMALL)) as (tap, sink):
        tap.give(snapshots)
        wait_until(lambda: sink.block.nitems_read(0) == 16 * P)
    assert len(sink.output().items) == 20 * P


def test_an_empty_stream_ends():
    with running(np.zeros((0, K), np.complex64), coprime.reconstructor(PRIME)) as (_, sink):
        pass
    assert len(sink.output().items) == 0


@pytest.mark.parametrize(("frequency", "kind"), [(100e6, "gap"), (101e6, "retune")])
def test_a_break_loses_nothing_and_mixes_nothing(frequency, kind):
    first, second = sparse(701 * P), sparse(90 * P, seed=1).conj()
    tags = [*radio_tags(0, 5), *radio_tags(len(first), 9, frequency=frequency)]
    block = coprime.reconstructor(PRIME)
    output = run(np.r_[first, second], coprime.sampler_c(PRIME), block, tags=tags)
    assert np.array_equal(output.items.ravel(), np.r_[alone(thin(first)), alone(thin(second))])
    assert output.values("rx_time") == {0: 5, len(first): 9}
    assert output.values("rx_freq") == {0: 100e6, len(first): frequency}
    assert output.values("rx_rate") == {0: RATE, len(first): RATE}
    assert output.values("coprime_break") == {len(first): kind}
    assert block.dropped() == 0


def test_times_hold_after_a_break_within_a_period():
    x, at = sparse(200 * P), 100 * P + 17
    tags = [*radio_tags(0, 5), *radio_tags(at, 9)]
    output = run(x, coprime.sampler_c(PRIME), coprime.reconstructor(PRIME), tags=tags)
    # The sampler made no snapshot of the last 17 samples before the break.
    assert output.values("rx_time") == {0: 5, 100 * P: 9}
    assert signal_to_error(output.items[100 * P :], x[at:][: 99 * P]) > 33


def test_the_samplers_repeated_tags_are_no_break():
    count = 17_000  # more than the sampler puts between two sets of tags
    x = tone(count * P, 0.123) + noise(count * P) / 100
    chain = coprime.sampler_c(PRIME), coprime.reconstructor(PRIME, averages=1000)
    output = run(x, *chain, tags=radio_tags(0, 5))
    assert sorted(output.tags) == [
        (0, "rx_freq", 100e6),
        (0, "rx_rate", RATE),
        (0, "rx_time", (5, 0.0)),
    ]
    assert signal_to_error(output.items, x) > 39


def test_other_tags_stand_at_the_start_of_their_period():
    offsets = [0, 5 * P, 5 * P + 9, 599 * P + 42, 700 * P]
    tags = [(offset, "note", offset) for offset in offsets]
    chain = coprime.sampler_c(PRIME), coprime.reconstructor(PRIME)
    output = run(sparse(701 * P), *chain, tags=tags)
    assert output.tags == [(offset // P * P, "note", offset) for offset in offsets]


def test_reset_is_a_retune_and_starts_the_ratio_anew():
    first, second = thin(100 * noise(50 * P)), thin(sparse(50 * P))
    block = coprime.reconstructor(PRIME)
    with running(first, block) as (tap, sink):
        tap.give(first)
        wait_until(lambda: block.nitems_read(0) == 50)
        block.reset()
        tap.give(second)
    assert np.array_equal(sink.output().items.ravel(), np.r_[alone(first), alone(second)])
    assert sink.output().values("coprime_break") == {50 * P: "retune"}
    assert block.signal_to_error() > 30


def test_snapshots_of_another_pattern_are_dropped():
    block = coprime.reconstructor(PRIME)
    output = run(noise(100 * 42), coprime.sampler_c(coprime.pattern(3, 7)), block)
    assert (len(output.items), block.dropped()) == (0, 100)


class Gate(gr.sync_block):
    """Delivers `allowed` snapshots, and does not block, so that the flowgraph can be stopped."""

    def __init__(self, snapshots, allowed, tags=()):
        super().__init__("gate", None, [(np.complex64, K)])
        self._snapshots, self.allowed, self._given = snapshots, allowed, 0

    def work(self, input_items, output_items):
        if self._given == len(self._snapshots):
            return int(gr.WORK_DONE)
        piece = self._snapshots[self._given : self.allowed][: len(output_items[0])]
        output_items[0][: len(piece)] = piece
        self._given += len(piece)
        return len(piece)


def paused_after_30(snapshots):
    """The block has put out 16 snapshots' samples, and holds 14."""
    graph, gate, block = gr.top_block(), Gate(snapshots, 30), coprime.reconstructor(PRIME, **SMALL)
    sink = Sink(block)
    graph.connect(gate, block, sink.block)
    graph.start()
    wait_until(lambda: block.nitems_read(0) == 30 and sink.block.nitems_read(0) == 16 * P)
    return graph, gate, block, sink


def test_lock_and_unlock_change_nothing():
    snapshots = thin(sparse(70 * P))
    graph, gate, block, sink = paused_after_30(snapshots)
    graph.lock()
    graph.unlock()
    gate.allowed = 70
    finish(graph)
    assert np.array_equal(sink.output().items.ravel(), alone(snapshots, **SMALL))
    assert block.dropped() == 0


def test_a_restart_begins_a_new_stream():
    snapshots = thin(sparse(70 * P))
    graph, gate, block, sink = paused_after_30(snapshots)
    graph.stop()
    finish(graph)
    sink.block.reset()
    gate.allowed = 70
    graph.start()
    finish(graph)
    assert np.array_equal(sink.output().items.ravel(), alone(snapshots[30:], **SMALL))
    assert block.dropped() == 14


def test_a_finished_flowgraph_runs_again():
    snapshots = thin(sparse(70 * P))
    graph, source, block = gr.top_block(), source_of(snapshots), coprime.reconstructor(PRIME)
    sink = Sink(block)
    graph.connect(source, block, sink.block)
    for _ in range(2):
        source.rewind()
        graph.start()
        finish(graph)
    assert np.array_equal(sink.output().items.ravel(), np.tile(alone(snapshots), 2))


def test_a_head_behind_it_ends_the_flowgraph():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    endless = blocks.vector_source_c(noise(100 * K), True, K)
    graph.connect(endless, coprime.reconstructor(PRIME), blocks.head(8, 1000), sink)
    graph.start()
    finish(graph)
    assert len(sink.data()) == 1000


def test_a_script_may_end_while_it_runs():
    script = """
import time
from gnuradio import analog, blocks, coprime, gr
pattern = coprime.pattern(3, 7, period="prime")
graph, block = gr.top_block(), coprime.reconstructor(pattern)
source = analog.fastnoise_source_c(analog.GR_GAUSSIAN, 1)
graph.connect(source, coprime.sampler_c(pattern), block, blocks.null_sink(8))
graph.start()
while not block.signal_to_error() > 0:
    time.sleep(0.01)
"""
    succeed(sys.executable, "-c", script, timeout=120)
