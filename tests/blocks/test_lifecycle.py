# SPDX-License-Identifier: GPL-3.0-or-later
"""Every C++ block across lock() and unlock(), replacement, restart and the interpreter's exit."""

import contextlib
import sys

import numpy as np
import pytest
from gnuradio import blocks, coprime, gr
from gnuradio.coprime import reference
from support import succeed
from support.flowgraphs import (
    Sink,
    Tap,
    drain,
    finish,
    locked,
    radio_tags,
    run,
    source_of,
    wait_until,
)
from support.signals import PATTERN, assert_close, noise, scene

RATE, START = 1e6, 1000.25

# Each chain ends in the block that it is here for.
CHAINS = {
    "sampler": "sampler_c(p),",
    "autocorrelator": "sampler_c(p), autocorrelator(p, snapshots=7)",
    "correlogram": "sampler_c(p), autocorrelator(p), correlogram(p, fft_size=16, averages=7)",
    "cross_spectra": "sampler_c(p), cross_spectra(p, 168, 7)",
    "unfolder": "sampler_c(p), cross_spectra(p, 168, 7), unfolder(p, 168, 7)",
    "spectrum": "spectrum_c(p, 168, 7),",
    "spectrum by correlogram": "spectrum_c(p, 100, 7, 'correlogram'),",
    "spectrum by iaa": "spectrum_c(p, 100, 7, 'iaa'),",
    "iaa": "sampler_c(p), iaa(p, 7, 100)",
    "reconstructor": "sampler_c(p), reconstructor(p, 168, 4)",
}


@pytest.fixture(params=CHAINS.values(), ids=list(CHAINS))
def make(request):
    return lambda: eval(request.param, {}, _Public())


class _Public(dict):
    def __missing__(self, name):
        return PATTERN if name == "p" else getattr(coprime, name)


@contextlib.contextmanager
def started(*chain, messages=()):
    graph, tap, sink = gr.top_block(), Tap(noise(1)), Sink(chain[-1])
    graph.connect(tap, *chain, sink.block)
    for connection in messages:
        graph.msg_connect(*connection)
    graph.start()
    try:
        yield graph, tap, sink
    finally:
        tap.close()
        if messages:  # A block with only message ports never ends by itself.
            graph.stop()
        finish(graph)


def in_order(output, key):
    """unlock() starts the offsets anew, so they cannot serve as keys."""
    values = [value for _, name, value in output.tags if name == key]
    return [sum(value) for value in values] if key == "rx_time" else values


def test_an_empty_lock_and_unlock_changes_nothing(make):
    x, chain, tags = scene(6000), make(), radio_tags(0, START)
    expected = run(x, *make(), tags=tags)
    with started(*chain) as (graph, tap, sink):
        tap.give(x[:2345], tags)
        drain(tap, *chain, sink.block)
        with locked(graph, tap):
            pass
        tap.give(x[2345:])
    assert np.array_equal(sink.output().items, expected.items)
    assert in_order(sink.output(), "coprime_break") == []
    assert set(np.round(in_order(sink.output(), "rx_time"), 9)) >= set(
        np.round(in_order(expected, "rx_time"), 9)
    )
    assert [block.dropped() for block in chain] == [0] * len(chain)


def test_what_unlock_discards_is_a_gap_of_known_length(make):
    x, chain = scene(6000), make()
    tags = radio_tags(0, START) + radio_tags(2345, START + 2845 / RATE)
    expected = run(np.r_[x[:2345], x[2845:]], *make(), tags=tags)
    with started(*chain) as (graph, tap, sink):
        tap.give(x[:2345], tags[:3])
        drain(tap, *chain, sink.block)
        with locked(graph, tap):
            tap.give(x[2345:2845])
        tap.give(x[2845:])
    assert np.array_equal(sink.output().items, expected.items)
    assert in_order(sink.output(), "rx_time") == pytest.approx(
        in_order(expected, "rx_time"), abs=1e-9
    )
    assert chain[0].dropped() >= 500 + 2345 % 42


@pytest.mark.parametrize("countable", [True, False])
def test_unlock_also_discards_before_the_block_before(countable):
    x, sampler = noise(2000), coprime.sampler_c(PATTERN)
    between = blocks.multiply_const_cc(1) if countable else blocks.copy(8)
    with started(between, sampler) as (graph, tap, sink):
        tap.give(x[:500], radio_tags(0, START))
        drain(tap, between, sampler, sink.block)
        with locked(graph, tap):
            tap.give(x[500:600])
        tap.give(x[600:])
    expected = np.vstack([reference.sampler(PATTERN, part) for part in (x[:500], x[600:])])
    assert np.array_equal(sink.output().items, expected)
    times = [START, START + 600 / RATE][: 1 + countable]
    assert in_order(sink.output(), "rx_time") == pytest.approx(times, abs=1e-9)


def test_a_retune_that_unlock_discards_is_not_lost():
    x, sampler = noise(2000), coprime.sampler_c(PATTERN)
    with started(sampler) as (graph, tap, sink):
        tap.give(x[:500], radio_tags(0, START))
        drain(tap, sampler, sink.block)
        with locked(graph, tap):
            tap.give(x[500:600], radio_tags(550, START + 5, frequency=7e6))
        tap.give(x[600:])
    assert in_order(sink.output(), "rx_freq") == [100e6, 7e6]
    assert in_order(sink.output(), "coprime_break") == ["retune"]
    assert in_order(sink.output(), "rx_time") == [START]


def test_replacement_under_lock_with_the_reset_port_wired(make):
    x, old, new = scene(6000), make(), make()
    strobe = blocks.var_to_msg_pair("freq")
    expected = run(x[3000:], *make()).items
    with started(*old, messages=[(strobe, "msgout", block, "reset") for block in old]) as parts:
        graph, tap, sink = parts
        tap.give(x[:2345])
        drain(tap, *old, sink.block)
        replaced = Sink(new[-1])
        with locked(graph, tap):
            graph.disconnect(tap, *old, sink.block)
            graph.connect(tap, *new, replaced.block)
            for before, after in zip(old, new, strict=True):
                graph.msg_disconnect(strobe, "msgout", before, "reset")
                graph.msg_connect(strobe, "msgout", after, "reset")
        tap.give(x[2345:2350])
        drain(tap, *new)
        strobe.variable_changed(1.0)
        wait_until(lambda: new[0].dropped() == 5)
        drain(tap, *new)
        tap.give(x[3000:])
        drain(tap, *new, replaced.block)
        tap.close()
        wait_until(lambda: len(replaced.output().items) == len(expected))
    assert np.array_equal(replaced.output().items, expected)


def test_another_source_under_lock_is_a_new_stream_of_unknown_frequency():
    x, chain = (
        noise(3000),
        (coprime.sampler_c(PATTERN), coprime.autocorrelator(PATTERN, snapshots=4)),
    )
    with started(*chain) as (graph, tap, sink):
        tap.give(x[:300], radio_tags(0, START))
        drain(tap, *chain, sink.block)
        with locked(graph, tap):
            graph.disconnect(tap, chain[0])
            graph.connect(source_of(x[300:]), chain[0])
    parts = [reference.sampler(PATTERN, part) for part in (x[:300], x[300:])]
    expected = [reference.autocorrelator(PATTERN, part, snapshots=4) for part in parts]
    assert_close(sink.output().items, np.vstack(expected))
    assert in_order(sink.output(), "rx_freq") == [100e6]
    assert in_order(sink.output(), "rx_time") == [START]


def test_a_restart_begins_afresh_and_logs_nothing(make, capfd):
    x, chain, graph = scene(3000), make(), gr.top_block()
    source, sink = source_of(x), Sink(chain[-1])
    graph.connect(source, *chain, sink.block)
    for _ in range(3):
        source.rewind()
        graph.start()
        finish(graph)
    assert np.array_equal(sink.output().items, np.vstack([run(x, *make()).items] * 3))
    assert capfd.readouterr() == ("", "")


ENDINGS = {
    "the end of the script": "graph = start()",
    "the end of a function": "start()",
    "a thread that still holds it": "threading.Thread(target=start().wait, daemon=True).start()",
}


@pytest.mark.parametrize("ending", ENDINGS.values(), ids=list(ENDINGS))
def test_a_script_may_end_while_every_block_runs(ending):
    script = f"""
import threading, time
import numpy as np
from gnuradio import blocks, gr
from gnuradio.coprime import *

def start():
    p, graph, sinks = pattern(), gr.top_block(), []
    x = np.random.default_rng(0).normal(size=9999) + 0j
    source, merged = blocks.vector_source_c(x, True), combiner(p, calibrate=True)
    for port in (0, 1):
        graph.connect(blocks.vector_source_c(x, True), (merged, port))
    for chain in [(merged,), *((source, *chain) for chain in [({"), (".join(CHAINS.values())})])]:
        sinks.append(blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0)))
        graph.connect(*chain, sinks[-1])
    graph.start(64)
    while min(sink.nitems_read(0) for sink in sinks) == 0:
        time.sleep(0.01)
    return graph

{ending}
"""
    assert succeed(sys.executable, "-c", script, timeout=120).stderr == ""


@pytest.mark.parametrize("name", ["spectrum", "unfolder"])
def test_bounds_may_be_connected_and_disconnected_under_lock(name):
    x, chain = scene(3 * 672), eval(CHAINS[name], {}, _Public())
    bounds = [Sink(chain[-1]), Sink(chain[-1])]
    with started(*chain) as (graph, tap, sink):
        for piece, change in enumerate([graph.connect, graph.disconnect]):
            tap.give(x[672 * piece : 672 * (piece + 1)], [(672 * piece, "rx_freq", 1e6 + piece)])
            drain(tap, *chain, sink.block)
            wait_until(lambda: piece == 0 or all(b.block.nitems_read(0) for b in bounds))  # noqa: B023
            with locked(graph, tap):
                for port, bound in enumerate(bounds, 1):
                    change((chain[-1], port), bound.block)
        tap.give(x[2 * 672 :], [(2 * 672, "rx_freq", 1e6 + 2)])
    spectra, (lower, upper) = sink.output(), (bound.output() for bound in bounds)
    assert in_order(spectra, "rx_freq") == [1e6, 1e6 + 1, 1e6 + 2]
    assert in_order(lower, "rx_freq") == in_order(upper, "rx_freq") == [1e6 + 1]
    assert np.all((lower.items <= spectra.items[1]) & (spectra.items[1] < upper.items))


def test_500_segments_make_5_timed_spectra_across_an_empty_lock():
    x, block = noise(672 * 501), coprime.spectrum_c(PATTERN, method="linear")
    with started(block) as (graph, tap, sink):
        tap.give(x[: 672 * 191], radio_tags(0, START))
        drain(tap, block, sink.block)
        with locked(graph, tap):
            pass
        tap.give(x[672 * 191 :])
    times = START + np.arange(5) * 67_200 / RATE
    assert in_order(sink.output(), "rx_time") == pytest.approx(times, abs=1e-9)
