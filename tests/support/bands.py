# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded bands of known signals, and how well a list matches them. Frequencies are in cycles.

benchmarks/lines.py uses them too.
"""

import itertools
from typing import NamedTuple

import numpy as np
import scipy.signal
from gnuradio import coprime

from .signals import db, frequencies, noise, tone, welch

BINS = 1024
# Half the main lobe of a Blackman-Harris window: that far a signal reaches beyond its edges.
SKIRT = 4 / BINS


class Emitter(NamedTuple):
    centre: float
    width: float


class Tally(NamedTuple):
    reported: int
    false: int
    strong: int  # emitters that Welch shows 10 dB over the noise
    found: int  # of the strong ones


def random_band(occupancy, segments, seed):
    """Samples and emitters: 4 bands of 0 to 50 dB and 3 tones of 0 to 60 dB over a noise of 1."""
    random, count = np.random.default_rng(seed), (segments + 2) * BINS // 2
    widths = random.permutation([*occupancy * random.dirichlet([2] * 4), 0, 0, 0])
    gaps = 3 * SKIRT + (1 - occupancy - 21 * SKIRT) * random.dirichlet([1] * 7)
    centres = (random.random() + np.cumsum(widths + gaps) - widths / 2) % 1 - 0.5
    emitters = list(itertools.starmap(Emitter, zip(centres, widths, strict=True)))
    density, tones = np.ones(count), 0
    for centre, width in emitters:
        if width:
            inside = distance(np.fft.fftfreq(count), centre) < width / 2
            density[inside] += 10 ** random.uniform(0, 5)
        else:  # The window's noise bandwidth is 2 bins.
            tones += tone(count, centre, (10 ** random.uniform(0, 6) * 2 / BINS) ** 0.5)
    return np.fft.ifft(noise(count, random) * density**0.5, norm="ortho") + tones, emitters


def fm_band(segments, seed, rate=2.4e6):
    """Samples and emitters: five stations 400 kHz apart, with 5 to 40 dB over the band's noise."""
    random, count = np.random.default_rng(seed), (segments + 2) * BINS // 2
    lowpass = scipy.signal.butter(4, 15e3, fs=rate, output="sos")
    audio = scipy.signal.sosfilt(lowpass, random.normal(size=(5, count)))
    centres = (random.choice([-900e3, -800e3, -700e3]) + 400e3 * np.arange(5)) / rate
    cycles = centres[:, None] + 25e3 / rate * audio / audio.std(axis=1, keepdims=True)
    stations = 10 ** (random.uniform(5, 40, 5) / 20) @ np.exp(2j * np.pi * cycles.cumsum(axis=1))
    return stations + noise(count, random), [Emitter(c, 200e3 / rate) for c in centres]


def distance(a, b):
    return abs((a - b + 0.5) % 1 - 0.5)


def estimate(x):
    estimator = coprime.Estimator(fft_size=BINS)
    estimator.add(x)
    return estimator.take()


def tally(signals, x, emitters):
    """A signal is false if it touches no emitter, or Welch finds under a quarter of its power."""
    level, cycles = welch(x, BINS), frequencies(BINS)

    def bins_of(centre, width):
        return level[distance(cycles, centre) <= (width + 1 / BINS) / 2]

    def touches(signal, emitter):
        return distance(signal.frequency, emitter.centre) <= (signal.bandwidth + emitter.width) / 2

    def is_false(signal):
        power = bins_of(signal.frequency, signal.bandwidth + SKIRT).sum() / BINS
        return power < signal.power / 4 or not any(touches(signal, e) for e in emitters)

    strong = [e for e in emitters if db(np.median(bins_of(*e))) >= 10]
    found = [e for e in strong if any(touches(signal, e) for signal in signals)]
    return Tally(len(signals), sum(map(is_false, signals)), len(strong), len(found))


def totals(scenes):
    return Tally(*np.sum([tally(estimate(x).signals(), x, truth) for x, truth in scenes], axis=0))
