# SPDX-License-Identifier: GPL-3.0-or-later
"""Retunes, gaps, tags and NaN, through every block behind a sampler."""

import itertools

import numpy as np
import pmt
import pytest
from gnuradio import blocks, coprime
from gnuradio.coprime import reference
from hypothesis import given
from hypothesis import strategies as st
from support.flowgraphs import (
    radio_tags,
    run,
    running,
    rx_time,
    wait_until,
)
from support.signals import PATTERN, PATTERNS, assert_close, noise

RATE, START = 1e6, 1000.25


class Paper:
    """A chain with 6 snapshots to a spectrum, and what the reference makes of broken runs."""

    terms = 6

    def __init__(self, pattern=PATTERN):
        self.pattern = pattern
        self.span = self.hop = pattern.period

    def blocks(self):
        return (
            coprime.sampler_c(self.pattern),
            coprime.autocorrelator(self.pattern, snapshots=2),
            coprime.correlogram(self.pattern, fft_size=16, averages=3),
        )

    def term_spectrum(self, x):
        return reference.spectrum(self.pattern, x, 16, 1, "correlogram")[0]

    def expect(self, x, gaps=(), retunes=()):
        """Each output's spectrum, first sample and last sample."""
        outputs, starts = [], []
        for begin, end in itertools.pairwise(sorted({0, *gaps, *retunes, len(x)})):
            starts = [] if begin in retunes else starts
            for start in range(begin, end - self.span + 1, self.hop):
                starts.append(start)
                if len(starts) == self.terms:
                    terms = [self.term_spectrum(x[s : s + self.span]) for s in starts]
                    outputs.append((np.mean(terms, axis=0), starts[0], start + self.span - 1))
                    starts = []
        return [np.array(column) for column in zip(*outputs, strict=True)] or [[], [], []]


class Welch(Paper):
    terms = 3

    def __init__(self, pattern=PATTERN):
        self.pattern, self.span, self.hop = pattern, 4 * pattern.period, 2 * pattern.period

    def blocks(self):
        return (
            coprime.sampler_c(self.pattern),
            coprime.cross_spectra(self.pattern, self.span, 3),
            coprime.unfolder(self.pattern, self.span, 3, "linear"),
        )

    def term_spectrum(self, x):
        return reference.spectrum(self.pattern, x, self.span, 1, "linear")[0]


class ReadyMade(Welch):
    def blocks(self):
        return (coprime.spectrum_c(self.pattern, self.span, 3, "linear"),)


@pytest.fixture(params=[Paper, Welch, ReadyMade])
def chain(request):
    return request.param()


@pytest.fixture(params=[None, 1, 41, 500])
def chunk(request):
    return request.param


@pytest.mark.parametrize("change", [{"frequency": 101e6}, {"rate": 2e6}], ids=str)
def test_no_output_mixes_both_sides_of_a_retune(chain, chunk, change):
    x = noise(1500)
    tags = radio_tags(0, START) + radio_tags(700, START + 700 / RATE, **change)
    output = run(x, *chain.blocks(), tags=tags, chunk=chunk)
    spectra, firsts, _ = chain.expect(x, retunes=[700])
    assert_close(output.items, spectra)
    for key, name, old in (("rx_freq", "frequency", 100e6), ("rx_rate", "rate", RATE)):
        in_force = np.where(firsts >= 700, change.get(name, old), old)
        assert output.values(key) == dict(enumerate(in_force))
    seconds = np.minimum(firsts, 700) / RATE + (firsts - 700).clip(0) / change.get("rate", RATE)
    assert output.values("rx_time") == pytest.approx(dict(enumerate(START + seconds)), abs=1e-9)


def test_the_average_goes_on_across_frequent_overflows(chain, chunk):
    x, gaps = noise(1500), range(200, 1500, 200)
    tags = [tag for at in [0, *gaps] for tag in radio_tags(at, START + at)]
    output = run(x, *chain.blocks(), tags=tags, chunk=chunk)
    spectra, firsts, _ = chain.expect(x, gaps=gaps)
    assert len(spectra) >= 2
    assert_close(output.items, spectra)
    seconds = START + firsts // 200 * 200 + firsts % 200 / RATE
    assert output.values("rx_time") == pytest.approx(dict(enumerate(seconds)), abs=1e-9)


@pytest.mark.parametrize("epoch", [0, 1_800_000_000])
@pytest.mark.parametrize(("missing", "gaps"), [(0, []), (1, [333]), (-1, [333]), (333, [333])])
def test_a_repeated_tag_is_a_gap_only_if_its_time_disagrees(chain, epoch, missing, gaps):
    # The last case is SoapyRTLSDR's counter, which runs twice too fast.
    x, rate = noise(1500), 61.44e6
    tags = []
    for at, count in ((0, 0), (333, 333 + missing)):
        tags += [(at, "rx_freq", 1e9), (at, "rx_rate", rate)]
        tags += [(at, "rx_time", rx_time(epoch, 0.5 + count / rate))]
    assert_close(run(x, *chain.blocks(), tags=tags).items, chain.expect(x, gaps=gaps)[0])


def test_any_time_is_a_gap_while_the_rate_is_unknown(chain):
    x = noise(1500)
    output = run(
        x, *chain.blocks(), tags=[(0, "rx_time", rx_time(5)), (333, "rx_time", rx_time(6))]
    )
    assert_close(output.items, chain.expect(x, gaps=[333])[0])
    assert output.values("rx_time")[0] == 5
    assert output.values("rx_rate") == {}


@pytest.mark.parametrize("key", ["rx_freq", "rx_rate"])
@pytest.mark.parametrize("value", ["text", float("nan"), (1, 2, 3), None], ids=str)
def test_a_tag_of_the_wrong_type_is_harmless(chain, key, value):
    x = noise(1000)
    assert_close(run(x, *chain.blocks(), tags=[(333, key, value)]).items, chain.expect(x)[0])


def test_other_tags_land_on_the_output_that_holds_their_sample(chain, chunk):
    x, marks = noise(1500), [0, 1, 251, 252, 335, 336, 900]
    output = run(x, *chain.blocks(), tags=[(at, "mark", at) for at in marks], chunk=chunk)
    lasts = chain.expect(x)[2]
    assert output.tags == [(np.searchsorted(lasts, at), "mark", at) for at in marks]


@given(
    st.sampled_from([Paper, Welch, ReadyMade]),
    st.sampled_from(PATTERNS),
    st.dictionaries(st.integers(1, 1199), st.sampled_from(["gap", "retune", "repeat"]), max_size=6),
    st.none() | st.integers(20, 600),
)
def test_any_sequence_of_breaks(kind, pattern, events, chunk):
    chain, x = kind(pattern), noise(1200)
    tags, lost, frequency = radio_tags(0, START), 0, 100e6
    for at, event in sorted(events.items()):
        lost, frequency = lost + 7 * (event == "gap"), frequency + 1e3 * (event == "retune")
        tags += radio_tags(at, START + (at + lost) / RATE, frequency=frequency)
    output = run(x, *chain.blocks(), tags=tags, chunk=chunk)
    gaps, retunes = ([at for at in events if events[at] == name] for name in ("gap", "retune"))
    spectra, firsts, _ = chain.expect(x, gaps, retunes)
    assert len(output.items) == len(spectra)
    for index, first in enumerate(firsts):
        assert_close(output.items[index], spectra[index])
        seconds = START + (first + 7 * sum(at <= first for at in gaps)) / RATE
        assert output.values("rx_time")[index] == pytest.approx(seconds, abs=1e-9)
        assert output.values("rx_freq")[index] == 100e6 + 1e3 * sum(at <= first for at in retunes)


@pytest.mark.parametrize("by_message", [False, True])
def test_reset_at_the_sampler_restarts_the_whole_chain(chain, by_message):
    x, parts = noise(1500), chain.blocks()
    with running(x, *parts) as (tap, sink):
        tap.give(x[:700])
        wait_until(lambda: parts[0].nitems_read(0) == 700)
        if by_message:
            parts[0].to_basic_block()._post(pmt.intern("reset"), pmt.PMT_T)
        else:
            parts[0].reset()
        wait_until(lambda: parts[0].dropped() > 0)
        tap.give(x[700:])
    assert_close(sink.output().items, chain.expect(x, retunes=[700])[0])


@pytest.mark.parametrize("method", ["linear", "correlogram"])
def test_the_ready_made_block_has_a_reset_port(method):
    x, block = noise(5000), coprime.spectrum_c(PATTERN, 168, 10, method)
    strobe = blocks.var_to_msg_pair("freq")
    with running(x, block, messages=[(strobe, "msgout", block, "reset")]) as (tap, sink):
        tap.give(x[:100])
        wait_until(lambda: block.nitems_read(0) == 100)
        strobe.variable_changed(1.0)
        wait_until(lambda: block.dropped() > 0)
        tap.give(x[100:])
    assert_close(sink.output().items, reference.spectrum(PATTERN, x[100:], 168, 10, method))
    assert block.dropped() == 100


def test_a_retune_also_restarts_the_recursive_average():
    lags = noise(42 * 6).reshape(6, 42)
    block = coprime.correlogram(PATTERN, fft_size=16, alpha=0.1)
    spectra = run(lags, block, tags=[(3, "rx_freq", 1e6)]).items
    halves = [reference.correlogram(half, 16, alpha=0.1) for half in np.split(lags, 2)]
    assert_close(spectra, np.vstack(halves))


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_a_bad_sample_spoils_at_most_its_own_average(chain, chunk, bad):
    x, parts = noise(1500), chain.blocks()
    spectra = chain.expect(x)[0]
    x[42 * 9 + 3] = bad
    output = run(x, *parts, chunk=chunk).items
    assert np.isfinite(output).all()
    assert_close(np.delete(output, 1, axis=0), np.delete(spectra, 1, axis=0))
    samples = parts[0].dropped() + 42 * sum(block.dropped() for block in parts[1:])
    assert samples == chain.span


def test_nan_does_not_kill_a_recursive_average():
    lags = noise(42 * 6).reshape(6, 42)
    lags[2, 5] = np.nan
    block = coprime.correlogram(PATTERN, fft_size=16, alpha=0.1)
    expected = reference.correlogram(np.delete(lags, 2, axis=0), 16, alpha=0.1)
    assert_close(run(lags, block).items, expected)
    assert block.dropped() == 1


def test_what_a_retune_discards_is_counted():
    parts = Paper().blocks()
    run(noise(1000), *parts, tags=[(42 * 11 + 5, "rx_freq", 1e6)])
    assert [block.dropped() for block in parts] == [5, 1, 2]


def test_a_late_receiver_of_snapshots_still_learns_time_and_frequency():
    pattern = coprime.pattern(2, 3, extended=False)
    output = run(noise(6 * 20_000), coprime.sampler_c(pattern), tags=radio_tags(0, START))
    assert output.values("rx_freq") == {0: 100e6, 16384: 100e6}
    assert output.values("rx_time") == pytest.approx({0: START, 16384: START + 16384 * 6 / RATE})
