# SPDX-License-Identifier: GPL-3.0-or-later
"""psd(), and through it the accuracy of the methods."""

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from support.signals import (
    PATTERN,
    PATTERNS,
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
    assert coprime.psd(x, pattern=coprime.pattern(3, 5))[1].any()


def test_limit_tones_a_multiple_of_the_snapshot_rate_apart_leave_ghosts():
    pair = (0.1, 0.1 + 12 / 42)
    x = tone(672 * 201, pair[0]) - tone(672 * 201, pair[1])
    elsewhere = ~near(pair[0]) & ~near(pair[1])
    ghosts = [coprime.psd(x, pattern=p, fft_size=3360)[1] for p in (PATTERN, coprime.pattern(3, 5))]
    here, there = (g.reshape(672, 5).max(1)[elsewhere[::2]].max() / g.max() for g in ghosts)
    assert db(here) > -20
    assert db(there) < -60
