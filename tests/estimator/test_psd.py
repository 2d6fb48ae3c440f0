# SPDX-License-Identifier: GPL-3.0-or-later
"""psd(), and through it the accuracy of the methods."""

import numpy as np
import pytest
import scipy.signal
from gnuradio import coprime
from gnuradio.coprime import reference
from support.signals import (
    PATTERN,
    PATTERNS,
    PRIME,
    assert_close,
    band,
    db,
    frequencies,
    noise,
    scene,
    score,
    tone,
    welch,
)

METHODS = ["adaptive", "linear", "correlogram"]


def near(frequency, reach=6):
    return abs((frequencies(1344) - frequency + 0.5) % 1 - 0.5) < reach / 1344


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("pattern", PATTERNS, ids=str)
def test_matches_the_reference(method, pattern):
    x = scene(40_001)
    actual, expected = (psd(x, 2e6, pattern, method) for psd in (coprime.psd, reference.psd))
    assert_close(actual[0], expected[0], 1e-12)
    assert_close(actual[1], expected[1])


@pytest.mark.parametrize("method", ["linear", "correlogram"])
def test_a_long_array_is_summed_in_parts_without_a_seam(method):
    # With every sample kept, "linear" is Welch itself.
    x, everything = noise((1 << 22) + 77), coprime.pattern.from_positions(2, [0, 1])
    x[(1 << 21) - 2000 : (1 << 21) + 2000] *= 100
    density = coprime.psd(x, pattern=everything, method=method)[1]
    if method == "linear":
        assert_close(density, welch(x))
    else:
        assert_close(density, reference.psd(x, 1, everything, method)[1])


@pytest.mark.parametrize("method", METHODS)
def test_the_density_integrates_to_the_power(method):
    x = 2 * noise(1 << 18) + tone(1 << 18, 0.3, 3)
    hertz, density = coprime.psd(x, 48e3, method=method)
    assert density.sum() * (hertz[1] - hertz[0]) == pytest.approx(13, rel=0.01)
    assert hertz[density.argmax()] == pytest.approx(14.4e3, abs=48e3 / 1344)


@pytest.mark.parametrize("kind", [list, np.int16, np.float64, np.complex128, "strided"])
def test_takes_any_array_of_numbers(kind):
    x = np.round(100 * noise(70_000).real)
    given = np.repeat(x.astype("F"), 2)[::2] if kind == "strided" else kind(x)
    assert np.array_equal(coprime.psd(given)[1], coprime.psd(x.astype("F"))[1])


def test_nan_is_left_out_with_a_warning():
    x = noise(672 * 101)
    x[672 * 50] = np.nan
    with pytest.warns(RuntimeWarning, match="2 of 100 segments"):
        assert np.median(coprime.psd(x)[1]) == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("floor", [0, 1e-4])
@pytest.mark.parametrize(
    ("strong", "weak"), [(0.1234, -0.3071), (0.2, 0.21), (-0.41, 0.05), (0.1, 0.1 + 1 / 3 + 0.001)]
)
def test_a_tone_60_db_under_another_reads_within_1_db(strong, weak, floor):
    count = 672 * 201
    x = tone(count, strong) + tone(count, weak, 1e-3) + floor * noise(count)
    density = coprime.psd(x)[1]
    assert db(density[near(weak)].sum() / 1344) == pytest.approx(-60, abs=1)
    assert db(density[near(strong)].sum() / 1344) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_two_unrelated_tones_leave_no_ghost_above_minus_60_dbc(seed):
    first, second = np.random.default_rng(seed).uniform(-0.5, 0.5, 2)
    density = coprime.psd(tone(672 * 201, first) + tone(672 * 201, second))[1]
    assert db(density[~near(first) & ~near(second)].max() / density.max()) < -60


@pytest.mark.parametrize("segments", [20, 200, 2000])
@pytest.mark.parametrize("level", [-15, 0, 30])
def test_a_narrow_tone_in_noise_keeps_its_level(segments, level):
    count = 672 * (segments + 1)
    x = noise(count) + tone(count, 0.1717, 10 ** (level / 20))
    assert db(coprime.psd(x)[1].max() / welch(x).max()) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("seed", range(3))
def test_bands_up_to_50_db_over_the_noise_are_within_half_a_db_of_welch(seed):
    count = 672 * 1001
    layout = [(-0.3, 0.04, 50), (-0.05, 0.08, 10), (0.22, 0.05, 30)]
    x = noise(count, seed) + sum(band(count, *b, seed=10 * seed + b[2]) for b in layout)
    assert np.all(score(coprime.psd(x)[1], welch(x)) < [0.5, 3])


def test_limit_a_pulse_train_between_the_positions_is_invisible():
    x = np.arange(672 * 20) % PATTERN.period == 1
    assert not coprime.psd(x)[1].any()
    assert coprime.psd(x, pattern=PRIME)[1].any()


def test_limit_tones_a_multiple_of_the_snapshot_rate_apart_leave_ghosts():
    pair = (0.1, 0.1 + 12 / 42)
    x = tone(672 * 201, pair[0]) - tone(672 * 201, pair[1])
    elsewhere = ~near(pair[0]) & ~near(pair[1])
    with pytest.warns(UserWarning, match="locked"):
        locked = coprime.psd(x)[1]
    free = coprime.psd(x, pattern=PRIME, fft_size=1344)[1]
    assert db(locked[elsewhere].max() / locked.max()) > -20
    assert db(free[elsewhere].max() / free.max()) < -60


@pytest.mark.parametrize("window", ["blackmanharris", "hann", ("kaiser", 9), np.hamming(256)])
@pytest.mark.parametrize("scaling", ["density", "spectrum"])
@pytest.mark.parametrize("one_sided", [False, True])
def test_scipys_arguments_mean_what_they_do_there(window, scaling, one_sided):
    # With every sample kept, "linear" is Welch itself.
    x, everything = scene(20_000).real, coprime.pattern.from_positions(2, [0, 1])
    shared = {"window": window, "scaling": scaling, "return_onesided": one_sided}
    hertz, expected = scipy.signal.welch(x, 48e3, nperseg=256, detrend=False, **shared)
    actual = coprime.psd(x, 48e3, everything, "linear", 256.0, **shared)
    assert_close(actual[0], np.sort(hertz), 1e-12)
    assert_close(actual[1], expected[np.argsort(hertz)])


@pytest.mark.parametrize("bins", [1000, 1001])
def test_one_side_holds_all_the_power(bins):
    x = 2 + noise(200_000).real + 3 * tone(200_000, 0.11).real
    hertz, density = coprime.psd(x, 10, PRIME, fft_size=bins, return_onesided=True)
    assert_close(hertz, np.fft.rfftfreq(bins, 0.1), 1e-12)
    assert density.sum() * hertz[1] == pytest.approx(4 + 0.5 + 4.5, rel=0.01)


def test_complex_input_keeps_both_sides():
    with pytest.warns(UserWarning, match="two sides"):
        assert len(coprime.psd(noise(5000), return_onesided=True)[1]) == 1344


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("amplitude", [1e-24, 1e-18, 1e16, 1e18])
def test_any_amplitude_whose_square_does_not_overflow(method, amplitude):
    x = noise(672 * 30) + tone(672 * 30, 0.123)
    scaled = coprime.psd(np.float32(amplitude) * x, method=method)[1]
    assert_close(scaled / amplitude**2, coprime.psd(x, method=method)[1], 1e-4)


@pytest.mark.parametrize("method", ["adaptive", "linear"])
@pytest.mark.parametrize("pattern", [*PATTERNS, coprime.pattern(2, 3, extended=False)], ids=str)
def test_white_noise_reads_its_variance_in_the_shortest_segment(pattern, method):
    density = coprime.psd(noise(200_000), 1, pattern, method, 2 * pattern.period)[1]
    assert density.mean() == pytest.approx(1, abs=0.03)
