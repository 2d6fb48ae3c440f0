# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded scenes over noise of power 1, for judging the estimator."""

import numpy as np
import scipy.signal

from .signals import band, noise, tone


def bands(count, occupancy, seed):
    """Three bands 10 to 50 dB over the noise that fill this share of the bins, and a tone."""
    random = np.random.default_rng(seed)
    centres = random.uniform(-0.05, 0.05) + np.array([-0.3, 0, 0.3])
    layout = zip(centres, random.dirichlet([5] * 3), random.uniform(10, 50, 3), strict=True)
    x = noise(count, seed) + tone(count, random.random(), random.uniform(0.1, 3))
    for index, (centre, share, level) in enumerate(layout):
        x += band(count, centre, share * occupancy, level, 1000 * seed + index + 1)
    return x


def bursts(count, number, length, level_db, seed, keyed=False):
    """Of white noise, or `keyed` between two frequencies."""
    random, x = np.random.default_rng(seed), noise(count, seed)
    centre = random.random()
    for start in random.integers(count - length, size=number):
        steps = centre + 0.03 * np.repeat(random.choice([-1, 1], length), 16)[:length]
        burst = np.exp(2j * np.pi * np.cumsum(steps)) if keyed else noise(length, start)
        x[start : start + length] += 10 ** (level_db / 20) * burst
    return x


def sine(count, frequency):
    return 30 * tone(count, frequency).imag + noise(count).real


def am(count, side_tone):
    return 10 * (1 + 0.7 * tone(count, side_tone).imag) * tone(count, 0.2) + noise(count)


def qpsk(count, samples_per_symbol):
    symbols = 1j ** np.random.default_rng(1).integers(4, size=count // samples_per_symbol + 1)
    shaped = scipy.signal.resample_poly(symbols, samples_per_symbol, 1, window="hamming")
    return 30 * shaped[:count] + noise(count)
