#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws four scenes that mislead the adaptive method, and what another pair makes of each."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import coprime
from gnuradio.coprime._arrays import decibels
from gnuradio.coprime.analysis import Welch, score
from matplotlib.figure import Figure
from measure import noise

SAMPLES = 1 << 19
TIMES = np.arange(SAMPLES)
Pair = tuple[int, int]


def band(width: float, level: float) -> np.ndarray:
    inside = abs(np.fft.fftfreq(SAMPLES)) < width / 2
    return np.fft.ifft(noise(SAMPLES) * np.where(inside, 10 ** (level / 20), 1), norm="ortho")


def scenes() -> Iterator[tuple[str, np.ndarray, Pair, Pair]]:
    """A title, the samples, the pair that is misled, and the other."""
    yield "45% of the band is occupied", band(0.45, 40), (3, 7), (2, 3)
    yield "A large pair beside a 50 dB signal", band(0.15, 50), (7, 13), (3, 7)
    tones = np.exp(2j * np.pi * np.outer(TIMES, [-0.1, -0.1 + 10 / 42])).sum(axis=1)
    yield "Two steady tones 10·fs/42 apart, in phase", 10 * tones + noise(SAMPLES), (3, 7), (3, 8)
    pulses = 30 * (TIMES % 42 == 1)
    yield "Pulses of period 42, between the positions", pulses + noise(SAMPLES), (3, 7), (4, 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, nargs="?", default=Path("limits.png"))
    picture = parser.parse_args().picture
    figure = Figure(figsize=(11, 10), layout="constrained")
    for part, (title, x, *pairs) in zip(figure.subfigures(4), scenes(), strict=True):
        part.suptitle(title)
        panels = part.subplots(1, 2, sharey=True)
        panels[0].set(ylabel="dB over the noise")
        for axes, pair, colour in zip(panels, pairs, ("C3", "C0"), strict=True):
            frequencies, estimate = coprime.psd(x, pattern=coprime.pattern(*pair))
            welch = Welch(len(estimate))
            welch.add(x)
            label = "{}: {:.2f} / {:.2f} dB".format(pair, *score(estimate, welch.spectrum()))
            print(f"| {title} | {label} |")
            axes.plot(frequencies, decibels(welch.spectrum()), "0.72", linewidth=3, label="Welch")
            axes.plot(frequencies, decibels(estimate), colour, linewidth=0.8, label=label)
            axes.set(xlabel="Cycles per sample")
            axes.legend(loc="upper left", fontsize="small")
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
