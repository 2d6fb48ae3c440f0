#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Power against angle, from a simulated extended co-prime antenna array.

Twelve antennas stand at the pattern's positions, in half wavelengths. What they receive at
one instant is a snapshot, so there is no sampler.
"""

import argparse

import numpy as np
from gnuradio import blocks, coprime, gr
from matplotlib.figure import Figure

SOURCES, SNAPSHOTS, BINS = (-20.0, 12.0), 500, 1024  # degrees from broadside


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", default="antenna_array.png")
    picture = parser.parse_args().picture

    pattern, random = coprime.pattern(3, 7), np.random.default_rng(0)
    steering = np.exp(1j * np.pi * np.outer(np.sin(np.radians(SOURCES)), pattern.positions))
    signals = random.normal(size=(SNAPSHOTS, 2 * len(SOURCES))).view(complex)
    noise = random.normal(size=(SNAPSHOTS, 2 * pattern.size)).view(complex)

    graph, sink = gr.top_block(), blocks.vector_sink_f(BINS)
    graph.connect(
        blocks.vector_source_c((signals @ steering + noise).ravel(), False, pattern.size),
        coprime.autocorrelator(pattern, snapshots=SNAPSHOTS),
        coprime.correlogram(pattern, fft_size=BINS, db=True),
        sink,
    )
    graph.run()
    power = np.array(sink.data())
    angles = np.degrees(np.arcsin(2 * np.fft.fftshift(np.fft.fftfreq(BINS))))

    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] > power[2:]))
    for peak in sorted(peaks[np.argsort(power[peaks])[-len(SOURCES) :]]):
        print(f"source at {angles[peak]:.1f} degrees")

    axes = Figure(figsize=(8, 4), layout="constrained").subplots()
    axes.plot(angles, power, label="estimate")
    axes.vlines(SOURCES, power.min(), power.max(), "0.4", "dotted", label="sources")
    axes.set(xlabel="Angle from broadside (degrees)", ylabel="Power (dB)", xlim=(-90, 90))
    axes.legend()
    axes.figure.savefig(picture)
    print(f"wrote {picture}")


if __name__ == "__main__":
    main()
