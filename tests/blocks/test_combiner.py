# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import coprime, gr
from gnuradio.coprime import reference
from hypothesis import given
from hypothesis import strategies as st
from support.flowgraphs import Sink, finish, radio_tags, rx_time, source_of
from support.signals import PATTERN, PATTERNS, assert_close, noise, scene

RATE, START = 21e6, 50.0
MISMATCH = 10 ** (3 / 20) * np.exp(1j * np.radians(40))


def combine(block, first, second, tags=((), ()), chunk=10_000_000):
    graph, sink = gr.top_block(), Sink(block)
    for port, data in enumerate((first, second)):
        graph.connect(source_of(data, tags[port]), (block, port))
    graph.connect(block, sink.block)
    graph.start(chunk)
    finish(graph)
    return sink.output()


def converter(count, spacing, losses=(), period=None, retune=None):
    """A converter whose samples are their own instants, and its tags. A loss is (from, to)."""
    ticks = np.arange(0, count, spacing)
    if period:
        ticks = ticks[ticks % period < period // 2]
    kept = np.ones(len(ticks), bool)
    for begin, end in losses:
        kept &= (ticks < begin) | (ticks >= end)
    restarts = (kept & ~np.r_[False, kept[:-1]])[kept]
    ticks = ticks[kept]
    if retune is not None:
        restarts[np.searchsorted(ticks, retune)] = True
    tags = []
    for at in np.flatnonzero(restarts):
        frequency = 2e9 if retune is not None and ticks[at] >= retune else 1e9
        tags += radio_tags(at, START + ticks[at] / RATE, RATE / spacing, frequency)
    return ticks.astype("F"), tags


def periods_of(output, pattern=PATTERN):
    """The start of every snapshot, after checking that each is one whole period."""
    starts = output.items[:, 0].real
    assert np.array_equal(output.items, starts[:, None] + pattern.positions)
    for index, seconds in output.values("rx_time").items():
        assert seconds == pytest.approx(START + starts[index] / RATE, abs=1e-9)
    return starts


@pytest.mark.parametrize("chunk", [1, 13, 10_000_000])
@pytest.mark.parametrize(
    ("pattern", "gated"),
    [(p, gated) for p in PATTERNS for gated in (False, True) if p.m and (p.extended or not gated)],
    ids=str,
)
def test_equals_the_sampler_on_ideal_streams(pattern, gated, chunk):
    x = noise(pattern.period * 50)
    first, second = x[:: pattern.m], x[:: pattern.n]
    if gated:
        first = first.reshape(50, -1)[:, : pattern.n].ravel()
    snapshots = combine(coprime.combiner(pattern, gated), first, second, chunk=chunk).items
    assert np.array_equal(snapshots, reference.sampler(pattern, x))
    assert np.array_equal(snapshots, reference.combiner(pattern, first, second, gated))


def test_calibration_removes_3_db_and_40_degrees():
    x, block = scene(42 * 500), coprime.combiner(PATTERN, calibrate=True)
    assert_close(combine(block, MISMATCH * x[::3], x[::7]).items, reference.sampler(PATTERN, x))
    assert block.gain() == pytest.approx(MISMATCH, rel=1e-5)


def test_calibration_with_converter_noise():
    x, block = noise(42 * 5000), coprime.combiner(PATTERN, calibrate=True)
    first, second = MISMATCH * (x + 0.3 * noise(len(x), 1))[::3], (x + 0.3 * noise(len(x), 2))[::7]
    expected = reference.combiner(PATTERN, first, second, calibrate=True)
    assert_close(combine(block, first, second).items, expected)
    assert block.gain() == pytest.approx(MISMATCH, rel=0.02)


def test_calibration_survives_silence_and_nan():
    x = noise(42 * 20)
    x[:84], x[42 * 5] = 0, np.nan
    snapshots = combine(coprime.combiner(PATTERN, calibrate=True), MISMATCH * x[::3], x[::7]).items
    assert_close(np.delete(snapshots, 5, 0), np.delete(reference.sampler(PATTERN, x), 5, 0))


@given(
    st.booleans(),
    st.lists(st.tuples(st.booleans(), st.integers(42, 1500), st.integers(1, 300)), max_size=4),
    st.sampled_from([1, 7, 10_000_000]),
)
def test_realigns_after_gaps_on_either_input(gated, gaps, chunk):
    losses = [[(at, at + length) for port, at, length in gaps if port == own] for own in (0, 1)]
    first, first_tags = converter(2100, 3, losses[0], 42 if gated else None)
    second, second_tags = converter(2100, 7, losses[1])
    block = coprime.combiner(PATTERN, gated)
    starts = periods_of(output := combine(block, first, second, (first_tags, second_tags), chunk))
    wanted = (np.arange(0, 21 if gated else 42, 3), np.arange(0, 42, 7))
    whole = [
        start
        for start in range(0, 2100, 42)
        if np.isin(start + wanted[0], first).all() and np.isin(start + wanted[1], second).all()
    ]
    assert list(starts) == whole
    assert set(output.values("coprime_break")) == set(1 + np.flatnonzero(np.diff(starts) != 42))
    assert block.dropped() == len(first) + len(second) - len(whole) * sum(map(len, wanted))
    assert block.failure() == ""


def test_a_late_start_is_aligned():
    (first, first_tags), (second, second_tags) = converter(840, 3), converter(840, 7, [(0, 100)])
    starts = periods_of(
        combine(coprime.combiner(PATTERN), first, second, (first_tags, second_tags))
    )
    assert list(starts) == list(range(126, 840, 42))


def test_nothing_comes_out_while_only_one_input_has_retuned():
    inputs = [converter(840, 3, retune=200), converter(840, 7, retune=400)]
    output = combine(coprime.combiner(PATTERN), *(i[0] for i in inputs), [i[1] for i in inputs])
    assert list(periods_of(output)) == [*range(0, 168, 42), *range(420, 840, 42)]
    assert output.values("rx_freq") == {0: 1e9, 4: 2e9}
    assert output.values("rx_rate") == {0: RATE, 4: RATE}
    assert output.values("coprime_break") == {4: "retune"}


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ([(0, "rx_time", rx_time(START)), (100, "rx_time", rx_time(60))], "without an rx_rate"),
        (radio_tags(0, START, 7e6) + radio_tags(100, START + 400.5 / RATE, 7e6), "between"),
        (radio_tags(0, START, 7e6) + radio_tags(100, START - 1, 7e6), "backwards"),
        (radio_tags(0, START, 7e6) + radio_tags(100, START + 1, 1e6), "rate changed"),
        ([(100, "rx_time", "noon")], "not a tuple"),
    ],
)
def test_says_when_it_cannot_realign(tags, reason, capfd):
    block, x = coprime.combiner(PATTERN), np.arange(4200).astype("F")
    output = combine(block, x[::3], x[::7], (tags, [(0, "rx_time", rx_time(START))]))
    assert list(periods_of(output)) == list(range(0, 294, 42))
    assert reason in block.failure()
    assert "cannot realign input 0" in "".join(capfd.readouterr())


def test_swapped_inputs_are_noticed():
    (first, first_tags), (second, second_tags) = converter(840, 7), converter(840, 3)
    block = coprime.combiner(PATTERN)
    assert len(combine(block, first, second, (first_tags, second_tags)).items) == 0
    assert "swapped" in block.failure()


def test_other_tags_land_on_their_snapshot():
    x = noise(420)
    output = combine(coprime.combiner(PATTERN), x[::3], x[::7], ([(29, "a", 1)], [(30, "b", 2)]))
    assert (output.values("a"), output.values("b")) == ({2: 1}, {5: 2})
