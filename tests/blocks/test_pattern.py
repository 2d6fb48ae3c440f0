# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle

import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from support.flowgraphs import run
from support.signals import assert_close, noise


def test_the_published_positions_of_2_3():
    pattern = coprime.pattern(2, 3)
    assert (pattern.positions, pattern.period, pattern.size) == ([0, 2, 3, 4, 6, 9], 12, 6)


@pytest.mark.parametrize("extended", [True, False])
@pytest.mark.parametrize(("m", "n"), [(3, 7), (7, 3), (2, 15), (14, 13), (101, 200)])
def test_follows_the_definition(m, n, extended):
    pattern, expected = coprime.pattern(m, n, extended), reference.pattern(m, n, extended)
    assert (pattern.m, pattern.n, pattern.extended) == (m, n, extended)
    assert (pattern.period, pattern.positions) == (expected.period, expected.positions)
    assert pattern.size == (2 * m if extended else m) + n - 1


def test_lengths():
    pattern = coprime.pattern()
    assert [pattern.num_lags(r) for r in ("full", "continuous", "prototype")] == [42, 24, 21]
    assert [pattern.fft_size(size) for size in (1, 84, 85, 1024, 1344)] == [84, 84, 168, 1092, 1344]


@pytest.mark.parametrize(
    ("arguments", "period"),
    [((3, 7), 43), ((2, 3), 13), ((7, 13), 191), ((3, 4, False), 13), ((4, 15), 127), ((2, 5), 23)],
)
def test_a_prime_period_is_the_first_from_the_papers_up(arguments, period):
    paper, prime = coprime.pattern(*arguments), coprime.pattern(*arguments, period="prime")
    assert prime.period == period
    assert prime == coprime.pattern(*arguments, period=period) != paper
    assert paper == coprime.pattern(*arguments, period=paper.period)
    for name in ("positions", "size", "m", "n", "extended"):
        assert getattr(prime, name) == getattr(paper, name)
    assert prime.fft_size(1) == 2 * period


def test_a_prototype_with_twice_its_period_is_not_extended():
    assert not coprime.pattern(3, 7, False, period=42).extended


@pytest.mark.parametrize("period", [36, 43, 100])
@pytest.mark.parametrize("normalization", ["biased", "unbiased"])
@pytest.mark.parametrize("lag_range", ["full", "continuous", "prototype"])
def test_the_period_changes_neither_a_snapshot_nor_its_correlogram(
    period, normalization, lag_range
):
    def correlograms(pattern, x):
        lags = coprime.autocorrelator(pattern, lag_range, normalization)
        spectra = coprime.correlogram(pattern, lag_range, 64, window="bartlett")
        return run(x.ravel(), coprime.sampler_c(pattern), lags, spectra).items

    x = noise(500).reshape(5, 100)
    expected = correlograms(coprime.pattern(3, 7), x[:, :42])
    assert len(expected) == 5
    assert_close(correlograms(coprime.pattern(3, 7, period=period), x[:, :period]), expected)


@pytest.mark.parametrize(
    "pattern",
    [
        coprime.pattern(3, 7, False),
        coprime.pattern(3, 7, period="prime"),
        coprime.pattern(3, 7, False, 42),
        coprime.pattern.from_positions(7, [3, 0, 1]),
    ],
    ids=str,
)
def test_is_an_immutable_value(pattern):
    protocols = range(pickle.HIGHEST_PROTOCOL + 1)
    clones = [copy.deepcopy(pattern), *(pickle.loads(pickle.dumps(pattern, p)) for p in protocols)]
    assert {*clones, eval(f"coprime.{pattern!r}")} == {pattern}
    assert pattern != coprime.pattern()
    pattern.positions.clear()
    assert pattern.positions == sorted(clones[0].positions) != []
    with pytest.raises(AttributeError):
        pattern.period = 5


def test_pickles_of_the_first_release_load():
    stored = (
        b"\x80\x02]q\x00(cgnuradio.coprime._native\npattern\nq\x01)\x81q\x02(K\x03K\x07\x88K*]q\x03"
        b"(K\x00K\x03K\x06K\x07K\tK\x0cK\x0eK\x0fK\x12K\x15K\x1cK#etq\x04bh\x01)\x81q\x05(K\x02K"
        b"\x03\x89K\x06]q\x06(K\x00K\x02K\x03K\x04etq\x07bh\x01)\x81q\x08(K\x00K\x00\x89K\x07]q\t"
        b"(K\x00K\x01K\x03etq\nbe."
    )
    ruler = coprime.pattern.from_positions(7, [0, 1, 3])
    assert pickle.loads(stored) == [coprime.pattern(3, 7), coprime.pattern(2, 3, False), ruler]


@pytest.mark.parametrize("protocol", [0, 1, 2])
def test_a_block_refuses_to_be_pickled(protocol):
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(coprime.sampler_c(coprime.pattern()), protocol)
