# SPDX-License-Identifier: GPL-3.0-or-later
"""Sampler, autocorrelator and correlogram."""

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from support.flowgraphs import run, running, wait_until
from support.signals import PATTERN, PATTERNS, assert_close, db, frequencies, noise, scene, tone


def chain(pattern=PATTERN, snapshots=1, **correlogram):
    return (
        coprime.sampler_c(pattern),
        coprime.autocorrelator(pattern, snapshots=snapshots),
        coprime.correlogram(pattern, **correlogram),
    )


def lags_of(x, snapshots=1):
    return reference.autocorrelator(PATTERN, reference.sampler(PATTERN, x), snapshots=snapshots)


@pytest.mark.parametrize("pattern", PATTERNS, ids=str)
@pytest.mark.parametrize("kind", ["c", "f", "sc16"])
def test_sampler(pattern, kind):
    x = noise(5003)
    x = {"c": x, "f": x.real, "sc16": (x.view("f") * 8000).astype(np.int16).reshape(-1, 2)}[kind]
    block = getattr(coprime, f"sampler_{kind}")(pattern)
    assert np.array_equal(run(x, block).items, reference.sampler(pattern, x))


@pytest.mark.parametrize("normalization", ["biased", "unbiased"])
@pytest.mark.parametrize("snapshots", [1, 7, 150])
@pytest.mark.parametrize(
    ("pattern", "lag_range"),
    [
        (pattern, lag_range)
        for pattern in [*PATTERNS, coprime.pattern(14, 13)]
        for lag_range in ("full", "continuous", "prototype")
        if pattern.m or lag_range != "prototype"
    ],
    ids=str,
)
def test_autocorrelator_and_correlogram(pattern, lag_range, normalization, snapshots):
    x = noise(310 * pattern.size).reshape(310, -1)
    arguments = (lag_range, normalization, snapshots)
    lags = reference.autocorrelator(pattern, x, *arguments)
    assert_close(run(x, coprime.autocorrelator(pattern, *arguments)).items, lags)
    spectra = run(lags, coprime.correlogram(pattern, lag_range, 64)).items
    assert_close(spectra, reference.correlogram(lags, 64))


@pytest.mark.parametrize("window", ["rectangular", "bartlett", "hann", "hamming", "parzen"])
@pytest.mark.parametrize("fft_size", [1, 2, 17, 41, 83, 84, 1023, 1024])
def test_correlogram_windows_and_sizes(window, fft_size):
    lags = lags_of(scene(42 * 20))
    arguments = (fft_size, 3, window, 0.3)
    spectra = run(lags, coprime.correlogram(PATTERN, "full", *arguments)).items
    assert_close(spectra, reference.correlogram(lags, *arguments))


@pytest.mark.parametrize("chunk", [1, 5, 41, 42, 43, 1000])
def test_chunk_size_changes_nothing(chunk):
    x = scene(42 * 140 + 17)
    spectra = run(x, *chain(snapshots=70, fft_size=64), chunk=chunk).items
    assert_close(spectra, reference.correlogram(lags_of(x, 70), 64))
    assert np.array_equal(spectra, run(x, *chain(snapshots=70, fft_size=64)).items)


def test_the_published_weights_of_2_3():
    pattern = coprime.pattern(2, 3)
    lags = run(np.ones(12, "F"), *chain(pattern)[:2]).items
    assert_close(6 * lags[0], np.array([6, 2, 3, 3, 2, 1, 2, 1, 0, 1, 0, 0]))


@pytest.mark.parametrize("frequency", [-0.375, -0.125, 0, 0.25])
def test_a_tone_lands_at_its_signed_frequency(frequency):
    (spectrum,) = run(tone(420, frequency), *chain(snapshots=10)).items
    assert frequencies(1024)[spectrum.argmax()] == frequency
    assert spectrum.mean() == pytest.approx(1, rel=1e-5)


def test_white_noise_reads_its_variance_also_in_decibels():
    # 20,000 terms give 0.03 dB of scatter. A mean of dB values would read 2.5 dB low.
    (spectrum,) = run(3 * noise(42 * 20_000), *chain(averages=20_000, db=True)).items
    assert spectrum == pytest.approx(db(9), abs=0.15)


@pytest.mark.parametrize("pattern", PATTERNS, ids=str)
def test_equals_the_periodogram_of_the_zero_filled_snapshot(pattern):
    x = noise(pattern.period)
    filled = x * np.isin(np.arange(pattern.period), pattern.positions)
    periodogram = np.fft.fftshift(abs(np.fft.fft(filled, 255)) ** 2) / pattern.size
    assert_close(run(x, *chain(pattern, fft_size=255)).items[0], periodogram)


def test_linear_output_keeps_negative_bins_and_decibels_stay_finite():
    lags = np.array([np.ones(21), np.zeros(21)], complex)
    linear = run(lags, coprime.correlogram(PATTERN, "prototype")).items
    levels = run(lags, coprime.correlogram(PATTERN, "prototype", db=True)).items
    assert linear.min() < -5
    assert np.all(levels[linear <= 0] == -300)
    assert_close(levels[linear > 0], db(linear[linear > 0]))


def test_a_long_average_loses_no_precision():
    # A running sum in single precision would be off by a percent.
    x = np.full((1_000_000, 2), 0.1, "F")
    pattern = coprime.pattern.from_positions(2, [0, 1])
    lags = run(x, coprime.autocorrelator(pattern, snapshots=len(x)), chunk=len(x)).items
    assert_close(lags, np.array([[0.01, 0.005]]))


@pytest.mark.parametrize(("snapshots", "averages"), [(10, 1), (1, 10)])
def test_a_spectrum_comes_out_with_its_420th_sample(snapshots, averages):
    x = scene(3 * 420)
    blocks = chain(snapshots=snapshots, averages=averages)
    with running(x, *blocks) as (tap, sink):
        for count, piece in enumerate(np.split(x, 3)):
            tap.give(piece[:-1])
            wait_until(lambda: blocks[1].nitems_read(0) == tap.given // 42)
            assert len(sink.output().items) == count
            tap.give(piece[-1:])
            wait_until(lambda: len(sink.output().items) == tap.given // 420)
    assert_close(sink.output().items, reference.correlogram(lags_of(x, 10)))


@pytest.mark.parametrize("samples", [0, 419, 420, 421, 420 * 1300, 420 * 1300 - 1])
def test_a_finite_stream_loses_no_whole_average(samples):
    assert len(run(noise(samples), *chain(snapshots=10, fft_size=4)).items) == samples // 420


def test_setters_take_effect_while_running():
    lags = lags_of(scene(42 * 7)).astype("F")
    block = coprime.correlogram(PATTERN, fft_size=16)
    with running(lags, block) as (tap, sink):
        tap.give(lags[:1])
        wait_until(lambda: block.nitems_read(0) == 1)
        block.set_averages(3)
        block.set_alpha(0.25)
        tap.give(lags[1:4])
    each = reference.correlogram(lags, 16)
    expected = [each[0], 0.75 * each[0] + 0.25 * each[1:4].mean(axis=0)]
    assert_close(sink.output().items, np.array(expected))
