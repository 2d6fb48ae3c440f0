#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores the three methods against full-rate Welch, on recordings and on seeded scenes."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import coprime
from gnuradio.coprime.analysis import Welch, score
from gnuradio.coprime.files import ChoiceError, RecordingError, open_recording
from measure import noise, print_table

METHODS = ("correlogram", "linear", "adaptive")
MOST_SAMPLES = 1 << 25  # of one recording, which is held in memory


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


def scores(x: np.ndarray, pattern: coprime.pattern) -> np.ndarray:
    welch = Welch(pattern.fft_size(1344))
    welch.add(x)
    spectra = (coprime.psd(x, pattern=pattern, method=method)[1] for method in METHODS)
    return np.array([score(spectrum, welch.spectrum()) for spectrum in spectra])


def cells(table: np.ndarray) -> list[str]:
    return [f"{median:.2f} / {worst:.2f}" for median, worst in table]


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
            capture = open_recording(str(folder / entry["file"]), entry.get("format")).captures[0]
            pieces, count = [], 0
            for piece in capture.read():
                pieces.append(piece)
                if (count := count + len(piece)) >= MOST_SAMPLES:
                    print(f"{entry['file']}: using the first {count} samples", file=sys.stderr)
                    break
            yield entry["file"], np.concatenate([np.empty(0, np.complex64), *pieces])
        except (ChoiceError, RecordingError, OSError) as error:
            print(f"skipping {entry['file']}: {error}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of recordings")
    parser.add_argument("--pair", type=int, nargs=2, action="append", metavar=("M", "N"))
    parser.add_argument("--seeds", type=int, default=10, help="scenes for each row")
    options = parser.parse_args()
    patterns = [coprime.pattern(*pair) for pair in options.pair or [(3, 7), (2, 3), (7, 13)]]
    print("Median / 95th percentile over the bins of the distance from Welch, in dB.")

    for pattern in patterns if options.folder else []:
        bins = pattern.fft_size(1344)
        rows = [
            [name, len(x) // (bins // 2) - 1, *cells(scores(x, pattern))]
            for name, x in recordings(options.folder)
            if len(x) >= bins
        ]
        print_table([f"Recording, at ({pattern.m}, {pattern.n})", "Segments", *METHODS], rows)

    rows = []
    for pattern in patterns:
        for occupancy in (0.05, 0.2, 0.5):
            for segments in (10, 100, 1000):
                samples = (segments + 1) * pattern.fft_size(1344) // 2
                scenes = (scene(seed, samples, occupancy) for seed in range(options.seeds))
                table = np.median([scores(x, pattern) for x in scenes], axis=0)
                rows.append([(pattern.m, pattern.n), f"{occupancy:.0%}", segments, *cells(table)])
    print_table(["Pair", "Occupancy", "Segments", *METHODS], rows)


if __name__ == "__main__":
    main()
