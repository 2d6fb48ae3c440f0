# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive method against SciPy's Welch, where each of its parts matters.

Each limit lies between what the method scores and what it scores without that part, so agreeing
with a reference that has lost the same part does not pass.
"""

import numpy as np
from gnuradio import coprime
from support.scenes import bursts
from support.signals import db, noise, score, tone, welch


def mean_score(scenes):
    return np.mean([score(coprime.psd(x)[1], welch(x)) for x in scenes], axis=0)


def test_bursts_are_trusted_less_than_their_number_of_segments():
    median, worst = mean_score(bursts(672 * 301, 12, 400, 30, seed) for seed in range(8))
    assert median < 3.15  # 3.5 with full trust
    assert worst < 15  # 19


def test_weak_tones_are_spared_the_smoothing():
    count, bins = 672 * 101, 71 + 157 * np.arange(8)
    # Each stands 4 dB over the noise in Welch's spectrum.
    tones = sum(tone(count, (at - 672) / 1344, 0.047) for at in bins)
    scenes = [noise(count, seed) + tones for seed in range(4)]
    errors = [db(coprime.psd(x)[1] / welch(x))[bins] for x in scenes]
    assert np.mean(errors) > -1.5  # -2.7 when they are smoothed like noise


def test_few_segments_borrow_from_the_neighbouring_bins():
    def scene(seed):
        random = np.random.default_rng(seed)
        amplitudes = 10 ** random.uniform(0, 1, 60)
        return noise(1344, seed) + sum(tone(1344, random.random(), a) for a in amplitudes)

    assert mean_score(map(scene, range(40)))[0] < 7.8  # 8.4 without pooling
