# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
import threadpoolctl
from gnuradio import coprime
from gnuradio.coprime import reference
from support.flowgraphs import radio_tags, run, running, wait_until
from support.lines import judge, source_snapshots
from support.signals import PATTERN, PATTERNS, frequencies, noise

LAGS = np.arange(24)


def lags_block(snapshots, pattern=PATTERN):
    return coprime.autocorrelator(pattern, "continuous", "unbiased", snapshots)


def exact_lags(*tones):
    return np.exp(2j * np.pi * np.outer(tones, LAGS)).sum(axis=0, keepdims=True).astype("c8")


@pytest.mark.parametrize(("sources", "snapshots"), [(17, 500), (20, 2000)])
def test_12_positions_resolve_more_sources(sources, snapshots):
    tones, y = zip(
        *(source_snapshots(PATTERN, sources, snapshots, s) for s in range(20)), strict=True
    )
    spectra = run(np.vstack(y), lags_block(snapshots), coprime.music(PATTERN, sources)).items
    assert PATTERN.size == 12
    assert all(judge(*trial)[0] for trial in zip(spectra, tones, strict=True))


@pytest.mark.parametrize("pattern", PATTERNS, ids=repr)
@pytest.mark.parametrize(("bins", "db"), [(1024.0, False), (255, True), (3, False), (1, False)])
def test_equals_the_reference(pattern, bins, db):
    y = source_snapshots(pattern, 2, 150, 0)[1]
    lags = reference.autocorrelator(pattern, y, "continuous", "unbiased", 50).astype("c8")
    spectra = run(lags, coprime.music(pattern, 2, bins, db)).items
    np.testing.assert_allclose(spectra, reference.music(pattern, lags, 2, int(bins), db), 1e-5)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e36])
def test_the_largest_number_of_noiseless_sources_lands_on_its_bins(scale):
    bins = 20 + 44 * np.arange(23) + np.arange(23) % 3
    lags = exact_lags(*frequencies(1024)[bins]) * np.float32(scale)
    (spectrum,) = run(lags, coprime.music(PATTERN, 23)).items
    assert np.flatnonzero(spectrum > 1e8).tolist() == bins.tolist()


def test_rounding_makes_no_sources_of_noiseless_input():
    (spectrum,) = run(exact_lags(0.1234), coprime.music(PATTERN, 20)).items
    # With one source, the noise subspace holds all but Dirichlet's kernel.
    kernel = abs(np.exp(2j * np.pi * np.outer(frequencies(1024) - 0.1234, LAGS)).mean(axis=1)) ** 2
    np.testing.assert_allclose(spectrum, 1 / (1 - kernel), 1e-3)


def test_zeros_are_flat_and_nan_is_dropped():
    lags = np.vstack([exact_lags(0.25)] * 4)
    lags[0], lags[1, 5], lags[2, 0] = 0, np.nan, np.inf
    block = coprime.music(PATTERN, 1, db=True)
    flat, line = run(lags, block).items
    assert not flat.any()
    assert (line.argmax(), block.dropped()) == (768, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PATTERN, 24), "sources is 24; use a whole number from 1 to 23, the most"),
        ((PATTERN, 0), "sources is 0"),
        ((PATTERN, 2.5), "sources is 2.5"),
        ((PATTERN, np.nan), "sources is nan"),
        ((PATTERN, 2, 0), "fft_size is 0"),
        ((PATTERN, 2, 2**22 + 1), "fft_size is 4194305"),
        ((coprime.pattern.from_positions(5, [0, 2]), 1), "1 continuous lags"),
        ((coprime.pattern(32, 33), 1), "1088 continuous lags"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        coprime.music(*arguments)


@pytest.mark.parametrize("spoiled", [False, True])
def test_tags_and_breaks_come_out_as_from_the_correlogram(spoiled):
    x = noise(4200)
    x[1300:1720] *= np.nan if spoiled else 1
    retune, gap = radio_tags(1300, 5.0013, frequency=101e6), radio_tags(3000, 9, frequency=101e6)
    tags = [*radio_tags(0, 5), (500, "mine", 7), *retune, *gap]
    ours, theirs = (
        run(x, coprime.sampler_c(PATTERN), lags_block(10), block, tags=tags)
        for block in (coprime.music(PATTERN, 2), coprime.correlogram(PATTERN, "continuous"))
    )
    assert sorted(ours.tags) == sorted(theirs.tags)
    assert ours.values("mine") == {1: 7}
    assert ours.values("coprime_break")[3] == "retune"


@pytest.mark.parametrize("by_message", [False, True])
def test_reset_marks_the_next_output(by_message):
    block, lags = coprime.music(PATTERN, 1), exact_lags(0.1)
    with running(lags, block) as (tap, sink):
        tap.give(lags)
        wait_until(lambda: len(sink.output().items) == 1)
        if by_message:
            block.to_basic_block()._post(pmt.intern("reset"), pmt.PMT_T)
            wait_until(lambda: block._retuned)
        else:
            block.reset()
        tap.give(np.vstack([lags, lags]))
    assert sink.output().values("coprime_break") == {1: "retune"}


def test_blas_runs_on_one_thread_and_is_then_given_back(monkeypatch):
    def threads():
        return {
            p["num_threads"] for p in threadpoolctl.threadpool_info() if p["user_api"] == "blas"
        }

    seen, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda *a: seen.append(threads()) or eigh(*a))
    with threadpoolctl.threadpool_limits(2, "blas"):
        before = threads()
        run(exact_lags(0.1), coprime.music(PATTERN, 1))
        assert threads() == before
    assert seen == [{1} if before else set()]
