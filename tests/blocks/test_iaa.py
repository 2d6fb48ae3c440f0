# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from scipy.signal import find_peaks
from support.flowgraphs import radio_tags, run, running, wait_until
from support.lines import SCENES, judge, summary, tone_snapshots
from support.signals import PATTERN, PATTERNS, db, frequencies, noise, tone

THREE, UNEQUAL, EIGHT = SCENES.values()


def snapshots(seed=0, count=10, pattern=PATTERN):
    return tone_snapshots(pattern, THREE, False, seed, count)[1]


@pytest.mark.parametrize("steady", [True, False], ids=["steady", "new phases"])
@pytest.mark.parametrize(
    ("scene", "share", "false_peak"), [(THREE, 0.99, -23), (UNEQUAL, 0.96, -33), (EIGHT, 0.76, -3)]
)
def test_ten_snapshots_show_the_tones_and_little_else(scene, share, false_peak, steady):
    tones, y = zip(*(tone_snapshots(PATTERN, scene, steady, s) for s in range(1000)), strict=True)
    found, false = summary(run(np.vstack(y), coprime.iaa(PATTERN)).items, tones)
    assert found >= share  # Never all: steady tones a multiple of 1/period apart are coherent.
    assert false <= false_peak


@pytest.mark.parametrize("pattern", [*PATTERNS, coprime.pattern(7, 13, period="prime")], ids=repr)
@pytest.mark.parametrize(("bins", "count"), [(1024.0, 10), (255, 1), (2, 30), (1, 10)])
def test_equals_the_reference(pattern, bins, count):
    # As from a converter, so that the block's float sums are exact.
    y = np.round(64 * snapshots(count=count, pattern=pattern)) / 64
    spectra = run(y, coprime.iaa(pattern, count, bins, db=True)).items
    np.testing.assert_allclose(spectra, reference.iaa(pattern, y, count, int(bins), True), 0, 1e-3)


def test_every_way_in_gives_the_blocks_spectrum():
    x = tone(420, 0.1234) + 0.1 * noise(420)
    (expected,) = run(x, coprime.sampler_c(PATTERN), coprime.iaa(PATTERN, fft_size=500)).items
    estimator = coprime.Estimator(fft_size=500, method="iaa", fs=4)
    estimator.add(x)
    spectrum = estimator.take()
    assert (spectrum.terms, spectrum.lower, spectrum.upper) == (10, None, None)
    for actual in (
        run(x, coprime.spectrum_c(PATTERN, 500, 10, "iaa")).items[0],
        4 * coprime.psd(x, 4, method="iaa", fft_size=500)[1],
        4 * spectrum.density,
    ):
        np.testing.assert_allclose(actual, expected, 1e-2)


def test_a_spectrum_follows_the_tenth_snapshot_with_no_further_input():
    x = noise(840)
    with running(x, coprime.sampler_c(PATTERN), coprime.iaa(PATTERN)) as (tap, sink):
        for spectra in (1, 2):
            tap.give(x[420 * (spectra - 1) : 420 * spectra])
            wait_until(lambda count=spectra: len(sink.output().items) == count)
    assert len(sink.output().items) == 2


@pytest.mark.parametrize("amplitude", [1e-15, 1, 1e15])
@pytest.mark.parametrize("places", [[512], [0], [768], [100, 400, 901]], ids=str)
def test_noiseless_tones_read_the_number_of_positions(places, amplitude):
    x = sum(tone(420, f, amplitude) for f in frequencies(1024)[places])
    (spectrum,) = run(x, coprime.sampler_c(PATTERN), coprime.iaa(PATTERN)).items / amplitude**2
    np.testing.assert_allclose(db(spectrum[places] / 12), 0, atol=1)
    found, false_peak = judge(spectrum, frequencies(1024)[places])
    assert found
    assert false_peak < -40


@pytest.mark.parametrize("bins", [100, 1024, 1344, 16384])
@pytest.mark.parametrize("noise_db", [-20, -40, -200])
def test_a_tone_between_bins_keeps_its_height(bins, noise_db):
    y = np.vstack([tone_snapshots(PATTERN, ([0], noise_db), True, s)[1] for s in range(20)])
    peaks = run(y, coprime.iaa(PATTERN, fft_size=bins)).items.max(axis=1)
    assert len(peaks) == 20
    np.testing.assert_allclose(db(peaks / 12), 0, atol=1.5)


@pytest.mark.parametrize("count", [1, 108, 5000])
@pytest.mark.parametrize("frequency", [0, 0.1, 1 / 6, 1 / 32])
def test_rounding_in_a_long_noiseless_average_leaves_no_holes_or_peaks(frequency, count):
    x = tone(42 * count, frequency, 0.7)
    spectrum = coprime.psd(x, method="iaa", fft_size=1024)[1]
    assert db(spectrum.min() / spectrum.max()) > -75
    found, false_peak = judge(spectrum, [frequency])
    assert found
    assert false_peak < -50


@pytest.mark.parametrize("noise_db", [-35, -45, -55, -200])
def test_strong_tones_have_no_high_peaks_on_their_skirts(noise_db):
    y = np.vstack([tone_snapshots(PATTERN, ([0, 0], noise_db), False, s)[1] for s in range(50)])
    spectra = run(y, coprime.iaa(PATTERN, db=True)).items
    assert len(spectra) == 50
    for spectrum in spectra:
        circle = np.roll(spectrum, -spectrum.argmin())
        assert len(find_peaks(circle, spectrum.max() - 27)[0]) == 2


def test_white_noise_reads_its_power():
    (spectrum,) = run(3 * noise(120_000).reshape(-1, 12), coprime.iaa(PATTERN, 10_000)).items
    np.testing.assert_allclose(spectrum, 9, 0.05)


@pytest.mark.parametrize(("in_db", "level"), [(False, 0), (True, -300)])
def test_zeros_read_zero(in_db, level):
    spectra = run(np.zeros((10, 12), "c8"), coprime.iaa(PATTERN, fft_size=3, db=in_db)).items
    np.testing.assert_allclose(spectra, [[level] * 3])


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_a_snapshot_that_is_not_finite_is_left_out(bad):
    y, block = snapshots(count=30), coprime.iaa(PATTERN, db=True)
    y[3, 5] = y[10:20, 0] = bad
    expected = [
        reference.iaa(PATTERN, s, len(s), db=True) for s in (np.delete(y[:10], 3, 0), y[20:])
    ]
    np.testing.assert_allclose(run(y, block).items, np.vstack(expected), atol=0.01)
    assert block.dropped() == 11


def test_a_retune_drops_the_unfinished_average_and_a_gap_does_not():
    x = noise(2200)
    retune, gap = radio_tags(600, 5.0006, frequency=101e6), radio_tags(1200, 9, frequency=101e6)
    tags = [*radio_tags(0, 5), (700, "mine", 7), *retune, *gap]
    ours = run(x, coprime.sampler_c(PATTERN), coprime.iaa(PATTERN, db=True), tags=tags)
    y = np.vstack([reference.sampler(PATTERN, part) for part in (x[:420], x[600:1200], x[1200:])])
    np.testing.assert_allclose(ours.items, reference.iaa(PATTERN, y, db=True), atol=0.01)
    assert ours.values("rx_time") == pytest.approx(
        {0: 5, 1: 5.0006, 2: 5.00102, 3: 9.000252}, 1e-12
    )
    assert ours.values("rx_freq") == {0: 100e6, 1: 101e6, 2: 101e6, 3: 101e6}
    assert (ours.values("coprime_break"), ours.values("mine")) == ({1: "retune"}, {1: 7})


def test_set_snapshots_holds_for_the_unfinished_average():
    y, block = snapshots(count=12), coprime.iaa(PATTERN, db=True)
    with running(y, block) as (tap, sink):
        tap.give(y[:4])
        wait_until(lambda: block.nitems_read(0) == 4)
        block.set_snapshots(6.2)
        tap.give(y[4:])
    np.testing.assert_allclose(
        sink.output().items, reference.iaa(PATTERN, y, 6, db=True), atol=0.01
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PATTERN, 0), "snapshots is 0"),
        ((PATTERN, 10, 0), "fft_size is 0"),
        ((PATTERN, 10, 10.5), "fft_size is 10.5"),
        (
            (coprime.pattern.from_positions(300, range(257)),),
            "257 positions; iaa takes at most 256",
        ),
        ((coprime.pattern.from_positions(2**19, [0, 2**18]),), "span 262145 samples"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        coprime.iaa(*arguments)
