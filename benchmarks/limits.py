#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws six scenes that mislead the adaptive method, and what another pattern makes of each."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import coprime
from gnuradio.coprime._arrays import decibels
from gnuradio.coprime.analysis import Settings, Welch, percent, score, share_inside, spectrum_of
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from measure import noise

SAMPLES = 1 << 19
TIMES = np.arange(SAMPLES)
DEFAULT, SMALL = coprime.pattern(period="prime"), coprime.pattern(2, 3, period="prime")


def band(width: float, level: float) -> np.ndarray:
    inside = abs(np.fft.fftfreq(SAMPLES)) < width / 2
    return np.fft.ifft(noise(SAMPLES) * np.where(inside, 10 ** (level / 20), 1), norm="ortho")


def keyed_carrier() -> np.ndarray:
    """Switched on and off at once, so that its skirts fill the band."""
    is_on = np.repeat(np.random.default_rng(0).random(SAMPLES // 256) < 0.5, 256)
    return 100 * is_on * np.exp(0.2j * np.pi * TIMES) + noise(SAMPLES)


def scenes() -> Iterator[tuple[str, np.ndarray, list[coprime.pattern]]]:
    """A title, the samples, the pattern that is misled, and one that does better."""
    yield "40% of the band is occupied", band(0.4, 40), [DEFAULT, SMALL]
    large = coprime.pattern(7, 13, period="prime")
    yield "A large pair beside a 50 dB signal", band(0.15, 50), [large, DEFAULT]
    yield "The skirts of a keyed carrier", keyed_carrier(), [DEFAULT, SMALL]
    yield "A signal 90 dB over the noise", band(0.1, 90), [DEFAULT]
    sine = 30 * np.sin(2 * np.pi * TIMES / 6) + noise(SAMPLES).real
    yield "A sine at fs/6", sine, [coprime.pattern(), DEFAULT]
    pulses = 30 * (TIMES % 43 == 1) + noise(SAMPLES)
    yield (
        "Pulses of period 43, between the positions",
        pulses,
        [DEFAULT, coprime.pattern(period=47)],
    )


def draw(axes: Axes, title: str, x: np.ndarray, patterns: list[coprime.pattern]) -> None:
    levels = []
    for pattern, colour in zip(patterns, ("C3", "C0"), strict=False):
        settings = Settings.choose(pattern, "adaptive", None)
        welch = Welch.like(settings)
        welch.add(x)
        spectrum, truth = spectrum_of(settings, x), welch.spectrum()
        frequencies = np.fft.fftshift(np.fft.fftfreq(len(truth)))
        if not levels:
            axes.plot(frequencies, decibels(truth), "0.65", linewidth=3, label="Welch")
            bounds = decibels([spectrum.lower, spectrum.upper])
            axes.fill_between(frequencies, *bounds, color=colour, alpha=0.15, linewidth=0)
        result = score(spectrum.power, truth, np.inf)
        label = (
            f"({pattern.m}, {pattern.n}), P = {pattern.period}: "
            f"{result.median:.1f} / {result.percentile_95:.1f} dB, "
            f"{percent(share_inside(spectrum, truth))} inside{', locked' * spectrum.locked}"
        )
        print(f"| {title} | {label} | worst ghost {result.ghost:.1f} dB |")
        axes.plot(frequencies, decibels(spectrum.power), colour, linewidth=0.8, label=label)
        levels += [*decibels(spectrum.power), *decibels(truth)]
    low, high = min(levels) - 3, max(levels)
    axes.set(title=title, xlim=(-0.5, 0.5), ylim=(low, high + 0.4 * (high - low)))
    axes.legend(loc="upper left", fontsize="small")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, nargs="?", default=Path("limits.png"))
    picture = parser.parse_args().picture
    figure = Figure(figsize=(12, 10), layout="constrained")
    for axes, scene in zip(figure.subplots(3, 2).flat, scenes(), strict=True):
        draw(axes, *scene)
    figure.supxlabel("Cycles per sample")
    figure.supylabel("dB over the noise")
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
