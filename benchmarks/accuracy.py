#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges the methods and their rival by full-rate Welch, on recordings and on seeded scenes."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import coprime
from gnuradio.coprime._arrays import decibels
from gnuradio.coprime.analysis import (
    Score,
    Settings,
    Welch,
    percent,
    score,
    share_inside,
    spectrum_of,
)
from gnuradio.coprime.theory._choice import rank_for_unfolding
from measure import noise, print_table

Inputs = Callable[[Settings], list[np.ndarray]]

DEFAULT = Settings.choose(coprime.pattern(period="prime"), "adaptive", None)
OTHERS = {
    name: Settings.choose(coprime.pattern(*pair), method, None)
    for name, pair, method in [
        ("Correlogram", (3, 7), "correlogram"),
        ("Linear", (3, 7), "linear"),
        ("Adaptive", (3, 7), "adaptive"),
        ("Adaptive, (2, 3)", (2, 3), "adaptive"),
        ("Adaptive, (7, 13)", (7, 13), "adaptive"),
    ]
}
MOST_SAMPLES = 1 << 25  # of one recording, which is held in memory
BURST_DB, SEEN_DB = 30, 6  # over the noise


def scene(seed: int, samples: int, occupancy: float) -> np.ndarray:
    """Two tones, and four bands 10 to 50 dB over the noise that fill `occupancy` of the bins."""
    random = np.random.default_rng(seed)
    widths = random.dirichlet(np.full(4, 3)) * occupancy
    gaps = random.dirichlet(np.full(4, 3)) * (1 - occupancy)
    ends = np.cumsum(widths + gaps)
    frequencies, shape = np.arange(samples) / samples, np.ones(samples)
    for end, width, level in zip(ends, widths, random.uniform(10, 50, 4), strict=True):
        shape[(frequencies >= end - width) & (frequencies < end)] += 10 ** (level / 10)
    x = np.fft.ifft(noise(samples, seed) * np.sqrt(shape), norm="ortho")
    for frequency, level in zip(random.random(2), random.uniform(-20, 10, 2), strict=True):
        x += 10 ** (level / 20) * np.exp(2j * np.pi * frequency * np.arange(samples))
    return x


def scenes(seeds: int, occupancy: float, segments: int, settings: Settings) -> list[np.ndarray]:
    samples = (segments + 1) * settings.pattern.fft_size(settings.fft_size) // 2
    return [scene(seed, samples, occupancy) for seed in range(seeds)]


def recordings(folder: Path) -> Iterator[tuple[str, np.ndarray]]:
    """An index.json, a list of {"file": ..., "format": ...}, may give the formats."""
    index = folder / "index.json"
    if index.exists():
        entries = json.loads(index.read_text())
    else:
        files = (path for path in sorted(folder.iterdir()) if path.suffix != ".sigmf-meta")
        entries = [{"file": path.name} for path in files]
    for entry in entries:
        try:
            yield entry["file"], first_samples(folder / entry["file"], entry.get("format"))
        except (ValueError, OSError) as error:
            print(f"skipping {error}", file=sys.stderr)


def first_samples(path: Path, file_format: str | None) -> np.ndarray:
    recording = coprime.open_recording(path, file_format)
    if recording.pattern:
        raise ValueError(f"{path}: it is thinned, and Welch needs all samples")
    pieces, count = [], 0
    for piece in recording.captures[0] if recording.captures else []:
        pieces.append(piece)
        if (count := count + len(piece)) >= MOST_SAMPLES:
            print(f"{path}: using the first {count} samples", file=sys.stderr)
            break
    if count < max(settings.span for settings in (DEFAULT, *OTHERS.values())):
        raise ValueError(f"{path}: {count} samples are too few")
    return np.concatenate(pieces)


def averaged(welch: Welch, x: np.ndarray) -> np.ndarray:
    welch.add(x)
    return welch.spectrum()


def pair_of(settings: Settings, inputs: list[np.ndarray]) -> str:
    spectra = ((spectrum_of(settings, x).power, averaged(Welch.like(settings), x)) for x in inputs)
    return typical([score(*pair) for pair in spectra])


def typical(scores: list[Score]) -> str:
    figures = [(each.median, each.percentile_95) for each in scores]
    return "{:.2f} / {:.2f}".format(*np.median(figures, axis=0))


def default_cells(inputs: list[np.ndarray]) -> list[str]:
    """The median over the inputs, but the lowest share inside the bounds."""
    ours, rivals, shares, margins = [], [], [], []
    for x in inputs:
        spectrum, truth = spectrum_of(DEFAULT, x), averaged(Welch.like(DEFAULT), x)
        ours.append(score(spectrum.power, truth))
        rivals.append(score(averaged(Welch.rival(DEFAULT), x), truth))
        shares.append(share_inside(spectrum, truth))
        margins.append(np.median(decibels(spectrum.upper / spectrum.power)))
    first, last = (
        [
            typical(scores),
            f"{np.median([each.ghost for each in scores]):.1f}",
        ]
        for scores in (ours, rivals)
    )
    return [*first, percent(min(shares)), f"{np.median(margins):.1f}", *last]


def print_scores(headings: list[str], cases: Iterator[tuple[list[object], Inputs]]) -> None:
    default, others = [], []
    for name, inputs in cases:
        default.append([*name, *default_cells(inputs(DEFAULT))])
        others.append([*name, *(pair_of(each, inputs(each)) for each in OTHERS.values())])
    columns = ["Score", "Worst ghost", "Inside the bounds", "Upper bound", "Rival's score"]
    print_table([*headings, *columns, "Rival's ghost"], default)
    print_table([*headings, *OTHERS], others)


def print_bursts(trials: int) -> None:
    """One burst of a tone in three of the rival's cycles, anywhere in the second."""
    bins, pattern = DEFAULT.fft_size, DEFAULT.pattern
    cycle, rows = bins * pattern.period // pattern.size, []
    for length in (20, 50, 200, 1000, 4000):
        seen = np.zeros(3)
        for trial in range(trials):
            random, x = np.random.default_rng([length, trial]), noise(3 * cycle, trial)
            start, place = cycle + random.integers(cycle), random.integers(bins)
            turns = (place / bins - 0.5) * np.arange(length)
            x[start : start + length] += 10 ** (BURST_DB / 20) * np.exp(2j * np.pi * turns)
            welches = (averaged(make(DEFAULT), x) for make in (Welch.like, Welch.rival))
            spectra = (spectrum_of(DEFAULT, x).power, *welches)
            seen += [decibels(spectrum[place]) > SEEN_DB for spectrum in spectra]
        rows.append([length, *(percent(count / trials) for count in seen)])
    print_table(["Samples in the burst", "Adaptive", "Welch on all samples", "Rival"], rows)


def print_range() -> None:
    """A band over noise; the error is the median over the bins of noise."""
    samples, rows = 101 * DEFAULT.hop, []
    in_band = np.abs(np.fft.fftfreq(samples) - 0.1) < 0.05
    for level in (40, 60, 70, 80, 100):
        x = np.fft.ifft(noise(samples) * np.where(in_band, 10 ** (level / 20), 1), norm="ortho")
        spectrum, truth = spectrum_of(DEFAULT, x), averaged(Welch.like(DEFAULT), x)
        error = np.median(decibels(spectrum.power / truth)[truth < 2 * np.median(truth)])
        rows.append([level, f"{error:+.1f}", percent(share_inside(spectrum, truth))])
    print_table(["Band over the noise, dB", "Error of the noise, dB", "Inside the bounds"], rows)


def print_ranking(seeds: int) -> None:
    """The pairs that `gr_coprime design` puts first for some shares, on the same scenes."""
    inputs, rows = scenes(seeds, 0.2, 100, DEFAULT), []
    for share in (1, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05):
        pattern = rank_for_unfolding(share, 1.0, "prime", 10)[0]
        settings = Settings.choose(pattern, "adaptive", None)
        kept = percent(pattern.size / pattern.period)
        rows.append([(pattern.m, pattern.n), pattern.period, kept, pair_of(settings, inputs)])
    print_table(["Pair", "Period", "Kept", "Score"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of recordings")
    parser.add_argument("--seeds", type=int, default=10, help="scenes for each row")
    options = parser.parse_args()
    print(
        "Scores are the median / 95th percentile over the bins of the distance from Welch, in dB,"
    )
    print("with both spectra floored 60 dB under the peak. The first table of each two is for")
    print(f"{DEFAULT.label}; the second is at the paper's period.")

    if options.folder:
        named = recordings(options.folder)
        cases = (([name, len(x) // DEFAULT.hop - 1], lambda _, x=x: [x]) for name, x in named)
        print_scores(["Recording", "Segments"], cases)
    cases = (
        ([f"{occupancy:.0%}", count], partial(scenes, options.seeds, occupancy, count))
        for occupancy in (0.05, 0.2, 0.5)
        for count in (10, 100, 1000)
    )
    print_scores(["Occupancy", "Segments"], cases)
    print_bursts(20 * options.seeds)
    print_range()
    print_ranking(options.seeds)


if __name__ == "__main__":
    main()
