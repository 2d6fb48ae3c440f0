# SPDX-License-Identifier: GPL-3.0-or-later
"""Input that repeats with the pattern is reported, and other input is not."""

import numpy as np
import pytest
from gnuradio import coprime
from support.flowgraphs import run
from support.scenes import am, bands, bursts, qpsk, sine
from support.signals import PATTERN, PRIME, noise, tone

LOCKED = {
    "sine at fs/6": lambda count: sine(count, 1 / 6),
    "sine at fs/3": lambda count: sine(count, 1 / 3),
    "AM": lambda count: am(count, 1 / 6),
    "QPSK": lambda count: qpsk(count, 3),
}


def is_locked(x, pattern, **settings):
    estimator = coprime.Estimator(pattern, **settings)
    estimator.add(x)
    return estimator.take().locked


@pytest.mark.parametrize("name", LOCKED)
@pytest.mark.parametrize("segments", [100, 1000])
@pytest.mark.parametrize("settings", [{}, {"fft_size": 1024}], ids=str)
def test_round_numbers_lock_to_the_papers_period_alone(name, segments, settings):
    x = LOCKED[name](672 * segments)
    assert is_locked(x, PATTERN, **settings)
    assert not is_locked(x, PRIME, **settings)


@pytest.mark.parametrize("name", ["sine at fs/6", "sine at fs/3"])
def test_the_linear_method_notices_locked_tones(name):
    x = LOCKED[name](100_000)
    assert is_locked(x, PATTERN, method="linear")
    assert not is_locked(x, PRIME, method="linear")


@pytest.mark.parametrize("seed", range(5))
def test_a_prime_period_has_its_own_locked_signals(seed):
    x = np.tile(10 * noise(43, seed), 2000) + noise(86_000)
    with pytest.warns(UserWarning, match="period of 43.*period=47"):
        coprime.psd(x, pattern=PRIME)


@pytest.mark.parametrize("method", ["adaptive", "linear"])
@pytest.mark.parametrize("pattern", [PATTERN, PRIME, coprime.pattern(2, 3)], ids=str)
def test_no_false_alarm(pattern, method):
    scenes = [
        *(bands(700 * s, o, s) for s in (7, 12, 30, 200) for o in (0.05, 0.2, 0.5)),
        *(bursts(80_000, n, 300, 40, n, keyed) for n in (1, 2, 3, 5, 20) for keyed in (0, 1)),
        *(tone(30_000, frequency) for frequency in (0, 0.25, 0.1234)),
        np.zeros(10_000),
    ]
    assert [i for i, x in enumerate(scenes) if is_locked(x, pattern, method=method)] == []


def test_psd_names_the_remedy():
    with pytest.warns(UserWarning, match='locked.*period of 42.*period="prime"'):
        coprime.psd(sine(50_000, 1 / 6))


@pytest.mark.parametrize("ready_made", [True, False])
@pytest.mark.parametrize(("pattern", "warnings"), [(PATTERN, 1), (PRIME, 0)], ids=str)
def test_a_block_warns_once(pattern, warnings, ready_made, capfd):
    size = pattern.fft_size(672)
    chain = [
        coprime.sampler_f(pattern),
        coprime.cross_spectra(pattern, size, 50),
        coprime.unfolder(pattern, size, 50),
    ]
    chain = [coprime.spectrum_f(pattern, size, 50)] if ready_made else chain
    assert len(run(sine(size * 130, 1 / 6), *chain).items) == 5
    assert chain[-1].locked() == bool(warnings)
    assert "".join(capfd.readouterr()).count('period="prime"') == warnings
