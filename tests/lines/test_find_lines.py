# SPDX-License-Identifier: GPL-3.0-or-later
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io
import threadpoolctl
from gnuradio import coprime
from gnuradio.coprime import reference, theory
from support.lines import TOLERANCE, gaussian_lines, misses
from support.signals import noise

PATTERN = coprime.pattern(3, 7)


@pytest.mark.parametrize(
    ("pattern", "levels", "snapshots", "scenes"),
    [
        (PATTERN, [0] * 3, 500, 60),
        (PATTERN, [50, 10], 200, 90),
        (PATTERN, [90, 10], 200, 60),
        (PATTERN, [0] * 15, 2000, 12),
        (coprime.pattern.ruler(6), [10] * 8, 1000, 15),
    ],
)
def test_the_error_is_at_the_bound(pattern, levels, snapshots, scenes):
    ratios = []
    for seed in range(scenes):
        spaced = None if pattern is PATTERN else (np.arange(8) + seed / scenes) / 8.3
        tones, powers, y = gaussian_lines(pattern, levels, snapshots, seed, frequencies=spaced)
        found = coprime.find_lines(y, len(tones), pattern).frequencies
        ratios += list(
            misses(tones, found) / theory.cramer_rao(pattern, tones, powers, 1, snapshots)
        )
    assert 0.8 < np.sqrt(np.mean(np.square(ratios))) < 1.3


def test_powers_and_angles():
    angles = np.array([35.0, -20.0])
    tones = np.sin(np.radians(angles)) / 2
    y = gaussian_lines(PATTERN, [20, 10], 4000, 0, frequencies=tones)[2]
    lines = coprime.find_lines(1e-6 * y)
    assert lines.angles == pytest.approx([-20, 35], abs=0.01)
    assert lines.powers == pytest.approx([10e-12, 100e-12], rel=0.06)


@pytest.mark.parametrize("count", [2, None])
@pytest.mark.parametrize(("level", "snapshots"), [(0, 200), (0, 5000), (20, 20)])
def test_two_coherent_sources(level, snapshots, count):
    for seed in range(6):
        tones, powers, y = gaussian_lines(PATTERN, [level] * 2, snapshots, seed, coherent=True)
        lines = coprime.find_lines(y, count)
        assert len(lines.frequencies) == 2
        # The bound for uncorrelated lines is not theirs, but gives the scale.
        bound = theory.cramer_rao(PATTERN, tones, powers, 1, snapshots)
        assert (misses(tones, lines.frequencies) < 6 * bound).all()
        assert lines.powers == pytest.approx(powers, rel=4 / np.sqrt(snapshots))


@pytest.mark.parametrize("count", [2, None])
def test_one_snapshot_of_a_real_radar(recordings, count):
    elements = scipy.io.loadmat(recordings / "channels/realData_demo.mat")["bv_final"].ravel()
    lines = coprime.find_lines(elements[None, PATTERN.positions], count)
    assert lines.angles == pytest.approx([0.0, 7.0], abs=0.3)


@pytest.mark.parametrize("count", [1, 2, 4, 6, 15])
def test_the_number_of_lines_is_found(count):
    for seed in range(10):
        tones, _, y = gaussian_lines(PATTERN, [0] * count, 200 if count < 12 else 2000, seed)
        found = coprime.find_lines(y).frequencies
        assert len(found) == count
        assert misses(tones, found).max() < TOLERANCE


@pytest.mark.parametrize("snapshots", [1, 10, 200])
def test_noise_has_no_lines(snapshots):
    for y in noise(40 * snapshots * 12).reshape(40, snapshots, 12):
        assert coprime.find_lines(y).frequencies.size == coprime.find_lines(y.real).powers.size == 0


def test_clean_tones_at_round_frequencies():
    x = 2 * np.cos(np.pi / 2 * np.arange(4200)) + 3
    lines = coprime.find_lines(reference.sampler(PATTERN, x).real)
    assert lines.frequencies == pytest.approx([-0.25, 0, 0.25], abs=1e-7)
    assert lines.powers == pytest.approx([1, 9, 1], rel=1e-3)


def test_lines_beyond_those_present_have_little_power():
    tones, _, y = gaussian_lines(PATTERN, [10], 500, 0)
    lines = coprime.find_lines(y, 4)
    assert lines.frequencies[lines.powers > 0.05] == pytest.approx(tones, abs=1e-3)
    assert len(lines.frequencies) == 4


def test_a_dead_sensor_gives_no_huge_lines_that_cancel():
    pattern = coprime.pattern.nested(7, 1)
    for seed in range(8):
        y = gaussian_lines(pattern, [60], 50, seed)[2]
        y[:, 1] = 0
        assert coprime.find_lines(y, 5, pattern).powers.sum() < 100 * np.mean(abs(y) ** 2)


def test_silence_has_no_lines():
    assert coprime.find_lines(np.zeros((5, 12))).angles.size == 0


ROWS = noise(1200).reshape(100, 12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ROWS.T,), r"shape \(12, 100\).*\(snapshots, 12\); transpose"),
        ((ROWS.ravel(),), r"shape \(1200,\)"),
        ((ROWS[:0],), r"shape \(0, 12\)"),
        ((np.where(np.arange(100)[:, None] == 7, np.nan, ROWS),), "NaN.* row 7"),
        ((ROWS, 24), "count is 24.* 23 lines"),
        ((ROWS, -1), "count is -1"),
        ((ROWS, 2.5), "count is 2.5"),
        ((0 * ROWS, 2), "all zero"),
        ((ROWS[:, :3], 1, coprime.pattern.from_positions(7, [0, 2, 6])), "multiples of 2"),
        ((ROWS[:, :1], 1, coprime.pattern.from_positions(7, [0])), "at least 2"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        coprime.find_lines(*arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reference.music(PATTERN, ROWS, 3), r"shape \(100, 12\).* 24 lags"),
        (lambda: reference.music(coprime.pattern.nested(11, 1), ROWS, 3), r"shape \(100, 12\)"),
        (lambda: reference.music(PATTERN, np.ones((1, 42)), 3), r"shape \(1, 42\)"),
        (lambda: reference.music(PATTERN, np.ones((1, 24)), 24), "1 to 23"),
        (lambda: reference.autocorrelator(PATTERN, ROWS.T), r"shape \(12, 100\)"),
        (lambda: reference.iaa(PATTERN, ROWS.T), r"shape \(12, 100\)"),
        (lambda: reference.correlogram(np.ones(42)), r"shape \(42,\)"),
    ],
)
def test_the_reference_names_a_wrong_shape(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_callers_in_several_threads_leave_blas_as_they_found_it():
    y = np.random.default_rng(0).normal(size=(16, 50, 24)).view(complex)
    with threadpoolctl.threadpool_limits(2, "blas"), ThreadPoolExecutor(4) as pool:
        before = threadpoolctl.threadpool_info()
        list(pool.map(lambda rows: coprime.find_lines(rows, 2), y))
        with pytest.raises(ValueError, match="count is -1"):
            coprime.find_lines(y[0], -1)
        assert threadpoolctl.threadpool_info() == before
