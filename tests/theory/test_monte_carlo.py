# SPDX-License-Identifier: GPL-3.0-or-later
"""The running blocks do what the theory predicts."""

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import theory
from support.flowgraphs import run
from support.signals import assert_close, frequencies, noise, tone

pytestmark = [
    pytest.mark.parametrize("lag_range", ["full", "continuous", "prototype"]),
    pytest.mark.parametrize("pattern", [coprime.pattern(3, 7), coprime.pattern(4, 3)], ids=str),
]


def correlograms(x, pattern, lag_range, bins, normalization="biased", snapshots=1):
    lags = coprime.autocorrelator(pattern, lag_range, normalization, snapshots)
    correlogram = coprime.correlogram(pattern, lag_range, bins)
    return run(x, coprime.sampler_c(pattern), lags, correlogram).items


@pytest.mark.parametrize("normalization", ["biased", "unbiased"])
def test_a_tones_mean_correlogram_is_the_shifted_bias_window(pattern, lag_range, normalization):
    count = 4000 * pattern.period
    x = tone(count, 0.137) + 0.5 * noise(count)
    (mean,) = correlograms(x, pattern, lag_range, 256, normalization, 4000)
    omega = 2 * np.pi * (frequencies(256) - 0.137)
    assert_close(mean, theory.bias_window(pattern, omega, lag_range, normalization) + 0.25, 0.015)


def test_white_noise_has_the_predicted_variance_and_covariance(pattern, lag_range):
    spectra = correlograms(2 * noise(20_000 * pattern.period), pattern, lag_range, 32) / 4
    covariance, omega = np.cov(spectra.T), 2 * np.pi * frequencies(32)
    assert np.diag(covariance).mean() == pytest.approx(
        theory.variance_factor(pattern, lag_range), rel=0.02
    )
    # The standard error of an entry is at most √(8 / 20000) = 0.02.
    assert_close(covariance, theory.covariance(pattern, omega[:, None], omega, lag_range), 0.08)
