#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The reconstructor's speed against its reference, and how much of each scene comes back."""

import argparse
import logging
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import threadpoolctl
from gnuradio import blocks, coprime, gr
from gnuradio.coprime import cli
from measure import isolated, machine, memory, noise, print_table, steady_state

PATTERN = coprime.pattern(3, 7, period="prime")
SCENE_SAMPLES = 5000 * PATTERN.period
RUN_SAMPLES = 33 * 16 * PATTERN.period  # at the defaults
TWO_RTL_SDRS = 4.8  # MS/s


def scene(occupancy: float, level_db: float, seed: int = 0) -> np.ndarray:
    """Four bands that fill a share of the bins, each `level_db` over the noise."""
    quarter = SCENE_SAMPLES // 4
    width = round(occupancy * quarter)
    gain = np.ones(SCENE_SAMPLES)
    for index, offset in enumerate(np.random.default_rng(seed).integers(quarter - width, size=4)):
        gain[index * quarter + offset :][:width] = 10 ** (level_db / 20)
    # From a longer whole, so that the end does not join the start.
    return np.fft.ifft(np.repeat(gain, 2) * noise(2 * SCENE_SAMPLES, seed))[:SCENE_SAMPLES]


def ratios(samples: np.ndarray) -> tuple[float, float]:
    """The true and the expected signal-to-error ratio, in dB."""
    graph, sink, block = gr.top_block(), blocks.vector_sink_c(), coprime.reconstructor(PATTERN)
    graph.connect(blocks.vector_source_c(samples), coprime.sampler_c(PATTERN), block, sink)
    graph.run()
    rebuilt = np.array(sink.data())
    original = samples[: len(rebuilt)]
    true = np.linalg.norm(original) / np.linalg.norm(rebuilt - original)
    return 20 * np.log10(true), block.signal_to_error()


def speed(repeats: int, seconds: float) -> None:
    snapshots = coprime.reference.sampler(PATTERN, scene(0.1, 40))
    ours, theirs = [], []
    for _ in range(repeats):
        source = blocks.vector_source_c(snapshots.ravel(), True, PATTERN.size)
        run = steady_state([source, coprime.reconstructor(PATTERN), blocks.null_sink(8)], seconds)
        ours.append((run.rate * PATTERN.period, 1e3 * PATTERN.period / run.cpu))
        with threadpoolctl.threadpool_limits(1):
            start = time.perf_counter(), time.process_time()
            coprime.reference.reconstructor(PATTERN, snapshots)
            spent = np.subtract((time.perf_counter(), time.process_time()), start)
        theirs.append(SCENE_SAMPLES / 1e6 / spent)
    rows = [
        [clock, f"{a:.1f}", f"{b:.2f}", f"**{a / b:.1f}**", f"**{a / TWO_RTL_SDRS:.1f}**"]
        for clock, a, b in zip(
            ("Elapsed", "CPU"), np.median(ours, axis=0), np.median(theirs, axis=0), strict=True
        )
    ]
    print_table(["Time", "Block, MS/s", "Reference, MS/s", "Ratio", "Ratio to 4.8 MS/s"], rows)


def rebuild_file(path: Path) -> tuple[float, float]:
    """The command's CPU seconds and peak MB."""
    logging.disable()
    start = time.process_time()
    if cli.main(["rebuild", str(path), os.devnull, "--snapshots", "--period", "prime"]):
        raise RuntimeError("gr_coprime rebuild failed")
    return time.process_time() - start, memory()


def command(samples: float) -> None:
    snapshots = coprime.reference.sampler(PATTERN, scene(0.1, 40)).astype(np.complex64).tobytes()
    rows = []
    for copies in np.ceil(np.array([0.1, 1]) * samples / SCENE_SAMPLES).astype(int):
        with tempfile.NamedTemporaryFile(suffix=".cf32") as file:
            file.writelines([snapshots] * copies)
            file.flush()
            seconds, peak = isolated(rebuild_file, Path(file.name))
        millions = copies * SCENE_SAMPLES / 1e6
        rows.append([f"{millions:.1f}", f"{millions / seconds:.1f}", f"{peak:.0f}"])
    print_table(["The command: million samples", "MS/s of CPU time", "Peak memory, MB"], rows)


def cell(true: float, expected: float) -> str:
    return f"{true:.1f} ({expected:.1f})"


def scenes(seeds: int) -> None:
    levels, rows = (20, 40, 60), []
    for occupancy in (0.05, 0.1, 0.2, 0.3, 0.5):
        cells = [
            np.median([ratios(scene(occupancy, level, seed)) for seed in range(seeds)], axis=0)
            for level in levels
        ]
        rows.append([f"{occupancy:.0%}", *(cell(*pair) for pair in cells)])
    print_table(["Occupancy", *(f"Signals {level} dB over the noise" for level in levels)], rows)


def burst(signal: np.ndarray, seed: int) -> np.ndarray:
    """40 dB over the noise, in one run of the reconstructor."""
    samples = noise(RUN_SAMPLES, 1000 + seed) / 100
    samples[10_000 + 100 * seed :][: len(signal)] += signal
    return samples


def bursts(seeds: int) -> None:
    rows = []
    for length in (50, 200, 1000, 3000):
        tone = np.exp(1j * np.arange(length))
        trials = [
            [ratios(burst(signal, seed)) for signal in (tone, noise(length, seed))]
            for seed in range(seeds)
        ]
        rows.append([length, *(cell(*pair) for pair in np.median(trials, axis=0))])
    print_table(["Burst, samples", "A tone", "Filling the band"], rows)


def recordings(paths: list[Path]) -> Iterator[list[str]]:
    for path in paths:
        name, _, format = str(path).partition(":")
        samples = np.concatenate(list(coprime.open_recording(name, format or None, 1.0)))
        yield [Path(name).name, *(f"{ratio:.1f}" for ratio in ratios(samples))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path, nargs="*", metavar="FILE[:FORMAT]")
    parser.add_argument("--repeats", type=int, default=5, help="also the number of seeds")
    parser.add_argument("--seconds", type=float, default=1.5, help="of each flowgraph run")
    parser.add_argument("--samples", type=float, default=1e8, help="for the command")
    parser.add_argument("--only", choices=["speed", "accuracy"])
    options = parser.parse_args()
    print(machine())
    if options.only != "accuracy":
        speed(options.repeats, options.seconds)
        command(options.samples)
    if options.only != "speed":
        scenes(options.repeats)
        bursts(options.repeats)
        if options.recordings:
            rows = list(recordings(options.recordings))
            print_table(["Recording", "Signal to error, dB", "Expected, dB"], rows)


if __name__ == "__main__":
    main()
