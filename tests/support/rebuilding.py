# SPDX-License-Identifier: GPL-3.0-or-later
"""What the reconstructor's tests share."""

import numpy as np
from gnuradio import coprime

from .signals import band, db, noise, tone

PRIME = coprime.pattern(3, 7, period="prime")


def sparse(count, seed=0):
    """A band and a tone, 40 dB over the noise. Its end does not join its start."""
    signals = band(2 * count, -0.2, 0.05, 50, seed + 1000)[:count] + tone(count, 0.123, 70)
    return (signals + noise(count, seed)) / 200


def thin(samples, pattern=PRIME):
    periods = samples[: len(samples) // pattern.period * pattern.period]
    return periods.reshape(-1, pattern.period)[:, list(pattern.positions)]


def signal_to_error(rebuilt, original):
    rebuilt, original = np.ravel(rebuilt), np.asarray(original, complex)
    assert rebuilt.shape == original.shape
    return db(np.sum(abs(original) ** 2) / np.sum(abs(rebuilt - original) ** 2))
