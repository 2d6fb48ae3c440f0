# SPDX-License-Identifier: GPL-3.0-or-later
"""Any number of bins, against the reference and against SciPy."""

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from support.signals import PATTERN, PRIME, assert_close, db, noise, scene, score, tone, welch


@pytest.mark.parametrize("method", ["adaptive", "linear"])
@pytest.mark.parametrize("bins", [1, 2, 16, 85, 128, 257, 258, 1000, 1024, 1343])
def test_agrees_with_the_reference(method, bins):
    x = scene(20_000)
    actual, expected = (psd(x, 48e3, PRIME, method, bins) for psd in (coprime.psd, reference.psd))
    assert_close(actual[1], expected[1])
    assert actual[0] == pytest.approx(expected[0])


@pytest.mark.parametrize("pattern", [PATTERN, PRIME], ids=str)
@pytest.mark.parametrize("bins", [64, 128, 256, 500, 512, 1001, 1024, 4096])
def test_is_as_near_to_welch_as_a_multiple_of_the_period(pattern, bins):
    x = scene(400_000)
    asked, whole = (
        score(coprime.psd(x, 1, pattern, fft_size=size)[1], welch(x, size))
        for size in (bins, pattern.fft_size(bins))
    )
    assert np.all(asked < whole + np.array([0.1, 0.3]))


@pytest.mark.parametrize("bins", [300, 512, 1000, 1024, 2048])
@pytest.mark.parametrize("offset", [0, 0.25, 0.5])
def test_a_tone_keeps_its_bin_and_its_level(bins, offset):
    x = tone(60_000, (bins // 7 + offset - 0.05) / bins) + 0.01 * noise(60_000)
    density, truth = coprime.psd(x, 1, PRIME, fft_size=bins)[1], welch(x, bins)
    assert density.argmax() == truth.argmax()
    assert db(density.max() / truth.max()) == pytest.approx(0, abs=0.05)
