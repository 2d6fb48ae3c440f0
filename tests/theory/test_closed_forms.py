# SPDX-License-Identifier: GPL-3.0-or-later
"""Every closed form against enumeration."""

import collections
import math

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import theory
from support.signals import RULER, assert_close

RANGES = ("full", "continuous", "prototype")
PAIRS = [(m, n) for m in range(2, 16) for n in range(2, 16) if math.gcd(m, n) == 1]
PAIRS += [(64, 127), (101, 50), (2, 201)]
EXTENDED = [coprime.pattern(*pair) for pair in PAIRS]
COPRIME = EXTENDED + [coprime.pattern(*pair, extended=False) for pair in PAIRS]
ALL = [*COPRIME, RULER, coprime.pattern.from_positions(20, [2, 3, 4, 5, 9, 13])]


def counted(pattern):
    return collections.Counter(a - b for a in pattern.positions for b in pattern.positions)


def enumerated(pattern):
    """(lag range, lags, z) for each range that the pattern has."""
    z = counted(pattern)
    ends = {"full": pattern.period, "continuous": next(k for k in range(10**6) if not z[k])}
    if pattern.m:
        ends["prototype"] = pattern.m * pattern.n
    for lag_range, end in ends.items():
        lags = np.arange(1 - end, end)
        yield lag_range, lags, np.array([z[lag] for lag in lags])


def awkward_frequencies(pattern):
    """Where a sine in a denominator vanishes, next to that, and anywhere."""
    poles = [2 * np.pi * k / d for d in (pattern.m or 1, pattern.n or 1) for k in (-1, 0, 1, 2, d)]
    offsets = [0, 1e-15, -1e-12, 1e-9, -1e-7, 1e-4]
    return np.r_[np.add.outer(poles, offsets).ravel(), np.pi, np.linspace(-7, 7, 23)]


def transform(lags, heights, omega):
    return np.cos(np.outer(omega, lags)) @ heights


@pytest.mark.parametrize("pattern", COPRIME, ids=str)
def test_difference_sets_and_their_sizes(pattern):
    m, n = pattern.m, pattern.n
    first, second = set(range(0, m * n, m)), set(range(0, pattern.period, n))
    plus = {
        "SM": first,
        "SN": second,
        "S": first | second,
        "C": {a - b for a in first for b in second},
        "A": {a - b for a in first for b in second if b < m * n},
        "B": {a - b for a in first for b in second if b >= m * n},
    }
    expected = {}
    for name, values in plus.items():
        minus = {-value for value in values}
        expected |= {name + "+": values, name + "-": minus, name: values | minus}
    sets = theory.difference_sets(pattern)
    assert {name: list(s) for name, s in sets.items()} == {
        k: sorted(v) for k, v in expected.items()
    }
    assert expected["C"] == set(counted(pattern))
    counts = theory.unique_differences(pattern)
    assert len(counts) == 10
    assert counts == {name: len(expected[name]) for name in counts}


@pytest.mark.parametrize("pattern", ALL, ids=str)
def test_continuous_range_and_first_hole(pattern):
    sets = theory.difference_sets(pattern)
    for name in sets.keys() & {"C", "C+", "C-"}:
        low, high = theory.continuous_range(pattern, name)
        assert set(range(low, high + 1)) <= set(sets[name])
        assert not {low - 1, high + 1} & set(sets[name])
    assert theory.first_hole(pattern) == theory.continuous_range(pattern)[1] + 1
    assert theory.unique_differences(pattern)["C"] == len(counted(pattern))


@pytest.mark.parametrize("pattern", ALL, ids=str)
def test_weights(pattern):
    for lag_range, lags, z in enumerated(pattern):
        assert np.array_equal(theory.weights(pattern, lag_range), [lags, z])


@pytest.mark.parametrize("pattern", ALL, ids=str)
def test_bias_windows_and_peaks(pattern):
    omega = awkward_frequencies(pattern)
    for lag_range, lags, z in enumerated(pattern):
        for normalization, heights in (("biased", z / pattern.size), ("unbiased", np.sign(z))):
            window = theory.bias_window(pattern, omega, lag_range, normalization)
            assert_close(window, transform(lags, heights, omega), 1e-9)
        assert theory.main_lobe_peak(pattern, lag_range) == pytest.approx(z.sum() / pattern.size)


@pytest.mark.parametrize("pattern", EXTENDED, ids=str)
def test_parts(pattern):
    m, n, omega = pattern.m, pattern.n, awkward_frequencies(pattern)
    second = collections.Counter(n * (i - j) for i in range(2 * m) for j in range(2 * m))
    for lag_range, lags, _ in enumerated(pattern):
        parts = theory.weight_parts(pattern, lag_range)
        windows = theory.bias_window_parts(pattern, omega, lag_range)
        assert list(parts) == list(windows) == ["A", "B", "C", "D"]
        assert list(parts["B"]) == [second[lag] for lag in lags]
        assert not parts["A"][lags % m != 0].any()
        assert set(parts["C"][lags != 0]) <= {0, 2}
        assert set(parts["D"][lags != 0]) <= {0, 1}
        for name, z in parts.items():
            assert_close(windows[name], transform(lags, z / pattern.size, omega), 1e-8)


@pytest.mark.parametrize("pattern", ALL, ids=str)
def test_variance_covariance_and_operation_counts(pattern):
    for lag_range, lags, z in enumerated(pattern):
        assert theory.variance_factor(pattern, lag_range) == pytest.approx(
            z.sum() / pattern.size**2
        )
        covariance = theory.covariance(pattern, 0.7, [0.7, 0.6, -2], lag_range)
        assert_close(covariance, transform(lags, z, [0, 0.1, 2.7]) / pattern.size**2, 1e-9)
        z = z[(lags >= 0) & (z > 0)]
        assert theory.operation_counts(pattern, lag_range) == (z.sum(), (z - 1).sum())


def test_the_variance_surface_is_the_papers_sum_also_off_the_coprime_pairs():
    m, n = np.mgrid[1:25, 1:25]
    floors = np.vectorize(lambda m, n: sum((m * i - 1) // n for i in range(1, n)))(m, n)
    peak = 3 * m**2 + n**2 - 3 * m + 2 * m * n - 1 + 2 * floors
    assert_close(theory.variance_surface(m, n, "prototype"), peak / (2 * m + n - 1) ** 2, 1e-12)


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.weights(RULER, "prototype"),
        lambda: theory.weight_parts(RULER),
        lambda: theory.bias_window(EXTENDED[0], 0, "all"),
        lambda: theory.bias_window(EXTENDED[0], 0, "full", "none"),
        lambda: theory.operation_counts(EXTENDED[0], "all"),
        lambda: theory.variance_factor(EXTENDED[0], "all"),
        lambda: theory.variance_surface(0, 3, "full"),
    ],
)
def test_refusals_say_what_to_use(call):
    with pytest.raises(ValueError, match="use "):
        call()
