# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule that turns a spectrum and its lower bound into signals."""

import numpy as np
import pytest
from gnuradio.coprime._signals import find_signals

HZ = 1e6 + 10.0 * np.arange(-50, 50)


def floor_with(levels):
    density = np.ones(100)
    density[list(levels)] = list(levels.values())
    return density


def test_a_signal_has_the_centre_width_and_power_of_its_run():
    density = floor_with({20: 10, 21: 30, 70: 8})
    found = find_signals(HZ, density, density / 1.5, 6)
    np.testing.assert_allclose(found, [(HZ[20] + 7.5, 20, 400), (HZ[70], 10, 80)], rtol=1e-12)
    assert [s.power for s in find_signals(HZ, density, density / 1.5, 10)] == [300]


def test_one_bin_of_the_lower_bound_confirms_a_run_and_no_other():
    density = floor_with({20: 50, 21: 50, 23: 1000})
    (found,) = find_signals(HZ, density, floor_with({21: 5, 22: 5, 23: 3.9}), 6)
    assert found == pytest.approx((HZ[20] + 5, 20, 1000), rel=1e-12)


@pytest.mark.parametrize(
    ("levels", "centre"),
    [({99: 10, 0: 80, 1: 10}, HZ[0]), ({98: 20, 99: 70, 0: 10}, HZ[99] - 1)],
)
def test_a_run_over_the_bands_edge_is_one_signal(levels, centre):
    density = floor_with(levels)
    np.testing.assert_allclose(find_signals(HZ, density, density, 6), [(centre, 30, 1000)], 1e-12)


@pytest.mark.parametrize("density", [np.zeros(100), np.ones(100), np.full(100, np.nan), [5.0]])
def test_a_flat_spectrum_has_no_signals(density):
    assert find_signals(HZ[: len(density)], density, density, 0) == []


def test_a_line_on_a_floor_of_zeros_is_found():
    density = floor_with({40: 3}) - 1
    assert find_signals(HZ, density, density, 6) == [(HZ[40], 10, 20)]


@pytest.mark.parametrize("threshold_db", [-1, np.nan, np.inf])
def test_an_unusable_threshold_is_refused(threshold_db):
    with pytest.raises(ValueError, match=f"threshold_db is {threshold_db}; use"):
        find_signals(HZ, np.ones(100), np.ones(100), threshold_db)
