# SPDX-License-Identifier: GPL-3.0-or-later
"""A bad argument raises ValueError at once, naming the value and what would work."""

import re
import sys
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import coprime
from support import succeed
from support.flowgraphs import run
from support.signals import PATTERN, RULER, noise

NAMES = {**vars(coprime), "p": PATTERN, "ruler": RULER, "np": np}

MISTAKES = {
    "pattern(4, 6)": "4 and n = 6 share the factor 2.*(4, 7)",
    "pattern(1, 7)": "m is 1.*from 2",
    "pattern(3, -7)": "n is -7.*from 2",
    "pattern.from_positions(0, [0])": "period is 0.*from 1",
    "pattern.from_positions(5, [])": "positions is 0.*from 1",
    "pattern.from_positions(5, [0, 5])": "is 5.*0 to 4",
    "pattern.from_positions(5, [1, 1])": "1 is given twice",
    "pattern(3, 7, period=35)": "period is 35.*from 36",
    "pattern(3, 7, period='odd')": "'odd'.*prime.*above 35",
    "pattern(3, 7, period=43.5)": "period is 43.5.*whole",
    "pattern(3.5, 7)": "m is 3.5.*whole",
    "sampler_c(p, samp_rate=0)": "samp_rate is 0.*samples a second",
    "sampler_f(p).set_samp_rate(float('inf'))": "samp_rate is inf",
    "combiner(p, samp_rate=float('nan'))": "samp_rate is nan",
    "combiner(pattern(3, 7, period='prime'))": "43.*42.*without a period",
    "correlogram(p, fft_size=100.5)": "fft_size is 100.5.*whole",
    "correlogram(p, fft_size=np.float32('nan'))": "fft_size is nan.*finite",
    "correlogram(p, fft_size=10**30)": f"fft_size is {10**30}.*smaller",
    "correlogram(p, averages=1e300)": "averages is 1e+300.*smaller",
    "correlogram(p, averages=-1e300)": "averages is -1e+300.*positive",
    "autocorrelator(p, snapshots=0.3)": "snapshots is 0.3.*from 1",
    "cross_spectra(p, 84, 1).set_averages(float('inf'))": "averages is inf.*finite",
    "p.fft_size(0)": "is 0.*from 1",
    "p.num_lags('all')": "'all'.*full, continuous, prototype",
    "autocorrelator(ruler, 'prototype')": "custom.*full or continuous",
    "autocorrelator(p, normalization='none')": "'none'.*biased, unbiased",
    "autocorrelator(p, snapshots=0)": "snapshots is 0.*from 1",
    "autocorrelator(p).set_snapshots(-1)": "snapshots is -1",
    "correlogram(p, fft_size=0)": "fft_size is 0.*from 1",
    "correlogram(p, averages=-3)": "averages is -3",
    "correlogram(p, window='kaiser')": "'kaiser'.*parzen",
    "correlogram(p, alpha=0)": "alpha is 0.*at most 1",
    "correlogram(p).set_alpha(float('nan'))": "alpha is nan",
    "cross_spectra(p, 1024, 1)": "1024.*84.*use 1092",
    "cross_spectra(p, 84, 0)": "averages is 0",
    "cross_spectra(p, 84, 1, 'kaiser')": "'kaiser'.*blackmanharris",
    "cross_spectra(pattern.from_positions(8, [0, 1, 2]), 16, 1)": "differ by 3.*correlogram",
    "unfolder(pattern.from_positions(8, [0, 1, 2]), 16, 1)": "differ by 3",
    "unfolder(p, 1000, 1)": "1000.*use 1008",
    "unfolder(p, 84, 1, 'correlogram')": "'correlogram'.*adaptive, linear",
    "unfolder(p, 84, 1).set_averages(0)": "averages is 0",
    "spectrum_c(p, 1024.5)": "fft_size is 1024.5.*whole",
    "spectrum_f(p, method='music')": "'music'.*adaptive",
    "spectrum_sc16(p, averages=0, method='correlogram')": "averages is 0",
    "spectrum_c(p, frame_rate=10)": "frame_rate needs.*samp_rate",
    "spectrum_c(p, samp_rate=1e6, frame_rate=0)": "frame_rate is 0.*such as 10",
    "spectrum_c(p, scaling='density')": "'density'.*samp_rate",
    "spectrum_c(p, scaling='power')": "'power'.*noise, tone, density",
    "Estimator(method='welch')": "'welch'.*adaptive, linear, correlogram, iaa",
    "Estimator(center_freq=float('inf'))": "center_freq is inf.*Hz",
    "Estimator().add('abc')": "samples has shape ().*1-D",
    "Estimator().add_snapshots(np.ones((5, 11)))": "(5, 11).*(count, 12)",
    "psd(np.ones(2000), window='kaiser')": "'kaiser'.*('kaiser', 12)",
    "psd(np.ones(2000), window=np.zeros(84))": "window.*use",
    "psd(np.ones(2000), fft_size=84, window=np.ones(80))": "80.*84",
    "psd(np.ones(2000), method='iaa', window='hann')": "'iaa'.*leave the window out",
    "psd(np.ones(2000), scaling='tone')": "'tone'.*density, spectrum",
    "combiner(ruler)": "custom",
    "combiner(pattern(3, 7, False), gated=True)": "gated.*extended",
    "psd(np.ones(1000))": "1000 samples.*at least 1344.*fft_size 924",
    "psd(np.ones(41), method='correlogram')": "41 samples.*at least 42",
    "psd(np.ones(2000), fft_size=0)": "fft_size is 0.*from 1",
    "psd(np.ones((2000, 2)))": "(2000, 2).*1-D",
    "psd(np.ones(2000), fs=0)": "fs is 0",
    "psd(np.full(2000, np.nan))": "all 1 segments hold NaN",
}

TOO_LARGE = [
    "pattern(10**9, 10**9 + 1)",
    "pattern(1000, 1001)",
    "pattern.from_positions(10**12, [0, 1])",
    "pattern.from_positions(10**5, range(5000))",
    "correlogram(pattern(), fft_size=2**31)",
    "correlogram(pattern(), fft_size=2**22 - 1)",
    "cross_spectra(pattern(), 84 * 10**7, 1)",
    "cross_spectra(pattern(500, 999), 1998000, 1)",
    "unfolder(pattern(), 84 * 10**7, 1)",
    "unfolder(pattern.from_positions(512, range(512)), 1024, 1)",
    "spectrum_c(pattern(), 84 * 10**5)",
    "spectrum_c(pattern(), averages=2**50)",
    "psd([0] * 100, fft_size=84 * 10**9)",
]


@pytest.mark.parametrize(("call", "message"), MISTAKES.items(), ids=list(MISTAKES))
def test_mistake(call, message):
    with pytest.raises(ValueError, match=".*".join(map(re.escape, message.split(".*")))):
        eval(call, NAMES)


@pytest.mark.parametrize(
    "count", [2.6, 3.4, np.float32(3), np.int8(3), np.array(3), Fraction(10, 3)]
)
def test_a_count_is_rounded_and_a_size_may_be_a_float(count):
    chain = (
        coprime.sampler_c(coprime.pattern(3.0, np.float64(7))),
        coprime.autocorrelator(PATTERN, snapshots=count),
        coprime.correlogram(PATTERN, fft_size=np.float32(16), averages=count),
    )
    assert run(noise(42 * 36), *chain).items.shape == (4, 16)


@pytest.mark.parametrize("value", ["3", None, 3j, np.complex64(3), [3], np.ones(2)], ids=repr)
def test_a_count_must_be_a_real_number(value):
    with pytest.raises(TypeError):
        coprime.autocorrelator(PATTERN, snapshots=value)


@pytest.mark.unsanitized
def test_limits_are_refused_before_anything_large_is_allocated():
    script = f"""
import resource
from gnuradio.coprime import *
spectrum_c(pattern())
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (64 << 20),) * 2)
for call in {TOO_LARGE}:
    try:
        eval(call)
    except ValueError as error:
        print(error)
"""
    done = succeed(sys.executable, "-c", script, timeout=60)
    assert [" use " in line for line in done.stdout.splitlines()] == [True] * len(TOO_LARGE)
