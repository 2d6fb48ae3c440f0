# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded signals, and the outside definitions of a spectrum and a score."""

import numpy as np
import scipy.fft
import scipy.signal
from gnuradio import coprime

PATTERN = coprime.pattern(3, 7)
PRIME = coprime.pattern(3, 7, period="prime")
RULER = coprime.pattern.from_positions(13, [0, 1, 3, 9])
PATTERNS = [
    PATTERN,
    coprime.pattern(7, 3),
    coprime.pattern(2, 3),
    coprime.pattern(3, 5, extended=False),
    coprime.pattern(5, 4, extended=False),
    RULER,
]


def noise(count, seed=0):
    """Of power 1."""
    parts = np.random.default_rng(seed).normal(0, 0.5**0.5, 2 * count)
    return parts.view(complex).astype(np.complex64)


def tone(count, frequency, amplitude=1.0):
    return (amplitude * np.exp(2j * np.pi * frequency * np.arange(count))).astype(np.complex64)


def band(count, centre, width, level_db, seed=0):
    """Noise whose density is `level_db` inside the band."""
    inside = abs(np.fft.fftfreq(count) - centre) < width / 2
    spectrum = noise(count, seed) * inside * 10 ** (level_db / 20)
    return np.fft.ifft(spectrum, norm="ortho").astype(np.complex64)


def scene(count, seed=0):
    return noise(count, seed) + band(count, -0.2, 0.05, 20, seed + 1000) + tone(count, 0.123)


def frequencies(bins):
    return np.fft.fftshift(np.fft.fftfreq(bins))


def welch(x, bins=1344, rate=1.0):
    settings = {"nperseg": bins, "detrend": False, "return_onesided": False}
    density = scipy.signal.welch(np.asarray(x, complex), rate, "blackmanharris", **settings)[1]
    return np.fft.fftshift(density)


def db(power):
    return 10 * np.log10(power)


def score(estimate, truth):
    floor = truth.max() / 1e6
    return np.percentile(abs(db(estimate.clip(floor) / truth.clip(floor))), [50, 95])


def assert_close(actual, expected, tolerance=1e-5):
    """To a fraction of the peak."""
    assert np.shape(actual) == np.shape(expected)
    assert np.size(expected) > 0
    assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max()


def welch_of_segments(x, pattern, bins):
    """Welch's spectrum on the very segments that the estimator takes for this number of bins."""
    if bins < 6 * pattern.period:  # It then imitates segments as short as the window.
        return welch(x, bins)
    length = pattern.fft_size(bins)
    window = scipy.signal.get_window("blackmanharris", bins)
    starts = np.lib.stride_tricks.sliding_window_view(x, length)[:: length // 2]
    pieces = np.array_split(starts[:, :bins], 1 + len(starts) // 2000)
    power = sum((abs(scipy.fft.fft(piece * window)) ** 2).sum(axis=0) for piece in pieces)
    return np.fft.fftshift(power) / len(starts) / (window @ window)
