# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import theory
from support.signals import PATTERNS

# The paper's Tables II and III: full, continuous and prototype range.
PUBLISHED = {
    (4, 3): (0.508, 0.521, 0.565),
    (3, 4): (0.683, 0.712, 0.762),
    (5, 3): (0.436, 0.461, 0.481),
    (3, 5): (0.737, 0.764, 0.774),
    (7, 3): (0.339, 0.349, 0.367),
    (3, 7): (0.701, 0.664, 0.665),
    (8, 3): (0.305, 0.320, 0.328),
    (3, 8): (0.667, 0.626, 0.626),
    (5, 4): (0.516, 0.529, 0.564),
    (4, 5): (0.651, 0.685, 0.714),
    (7, 4): (0.413, 0.430, 0.446),
    (4, 7): (0.735, 0.737, 0.744),
    (14, 13): (0.537, 0.553, 0.566),
    (14, 5): (0.287, 0.297, 0.302),
    (7, 13): (0.734, 0.708, 0.710),
    (13, 14): (0.580, 0.610, 0.614),
    (5, 14): (0.641, 0.597, 0.597),
    (13, 7): (0.387, 0.403, 0.408),
}


@pytest.mark.parametrize("pair", PUBLISHED, ids=str)
def test_the_54_published_relative_amplitudes(pair):
    pattern = coprime.pattern(*pair)
    found = [theory.relative_amplitude(pattern, r) for r in ("full", "continuous", "prototype")]
    assert found == pytest.approx(PUBLISHED[pair], abs=0.001)


@pytest.mark.parametrize("pattern", [*PATTERNS, coprime.pattern(31, 60)], ids=str)
def test_lobes_against_the_patterns_own_periodogram(pattern):
    count = 1 << 21
    window = abs(np.fft.rfft(np.bincount(pattern.positions), count)) ** 2 / pattern.size**2
    side = window[np.argmax(np.diff(window) > 0) :].max()
    assert theory.relative_amplitude(pattern) == pytest.approx(1 - side, abs=1e-4)
    width = 2 * np.argmax(window < 0.5) / count
    assert theory.resolution(pattern) == pytest.approx(width, abs=2 / count)
