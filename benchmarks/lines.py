#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/lines.md and docs/signals.md: what is found, and how fast."""

import argparse
import itertools
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import threadpoolctl
from gnuradio import blocks, coprime, gr
from gnuradio.coprime import reference
from measure import machine, noise, print_table

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.bands import fm_band, random_band, totals
from support.lines import SCENES, source_snapshots, summary, tone_snapshots

PATTERN, SNAPSHOTS, BINS = coprime.pattern(3, 7), 10, 1024


def spectra(items: np.ndarray, *chain: gr.basic_block) -> np.ndarray:
    graph, sink = gr.top_block(), blocks.vector_sink_f(BINS)
    source = blocks.vector_source_c(items.ravel(), False, items.shape[-1])
    graph.connect(source, *chain, sink)
    graph.run()
    return np.reshape(sink.data(), (-1, BINS))


def correlogram(snapshots: int) -> list[gr.basic_block]:
    return [coprime.autocorrelator(PATTERN, snapshots=snapshots), coprime.correlogram(PATTERN)]


def music(snapshots: int, sources: int) -> list[gr.basic_block]:
    lags = coprime.autocorrelator(PATTERN, "continuous", "unbiased", snapshots)
    return [lags, coprime.music(PATTERN, sources)]


def tones(trials: int) -> None:
    rows = []
    for name, scene in SCENES.items():
        for phases, steady in (("steady", True), ("new", False)):
            made = [tone_snapshots(PATTERN, scene, steady, seed) for seed in range(trials)]
            truth, y = map(np.array, zip(*made, strict=True))
            chains = correlogram(SNAPSHOTS), [coprime.iaa(PATTERN)]
            results = [summary(spectra(y, *chain), truth) for chain in chains]
            rows.append([name, phases, *(f"{found:.1%}; {top:.0f} dB" for found, top in results)])
    print_table(["All found; highest false peak", "Phases", "Correlogram", "iaa"], rows)


def sources(trials: int) -> None:
    rows = []
    for count, snapshots in ((17, 50), (17, 500), (20, 2000)):
        made = [source_snapshots(PATTERN, count, snapshots, seed) for seed in range(trials)]
        truth, y = map(np.array, zip(*made, strict=True))
        chains = correlogram(snapshots), [coprime.iaa(PATTERN, snapshots)], music(snapshots, count)
        found = [summary(spectra(y, *chain), truth)[0] for chain in chains]
        rows.append([count, snapshots, *(f"{share:.0%}" for share in found)])
    print_table(["Sources", "Snapshots", "Correlogram", "iaa", "music"], rows)


def signals(trials: int) -> None:
    def row(scene: str, segments: int, scenes: Iterable[object]) -> list[object]:
        total = totals(scenes)
        return [scene, segments, total.reported, total.false, f"{total.found / total.strong:.1%}"]

    # Seeds that neither the tests nor the choice of the rule's constants have seen
    seeds, rows = range(200_000, 200_000 + trials), []
    for low, high in ((0.02, 0.2), (0.2, 0.5)):
        for segments in (10, 100):
            shares = np.linspace(low, high, trials)
            scenes = map(random_band, shares, itertools.repeat(segments), seeds)
            rows.append(row(f"{low:.0%} to {high:.0%} occupied", segments, scenes))
    rows.append(row("Five FM stations", 100, (fm_band(100, seed) for seed in seeds)))
    print_table(["Scene", "Segments", "Listed", "False", "Found of those 10 dB high"], rows)


def cpu_ms(function: Callable[..., np.ndarray], *arguments: object) -> float:
    """For each spectrum, all threads together."""
    start = time.process_time()
    count = len(function(*arguments))
    return 1e3 * (time.process_time() - start) / count


def speed(trials: int) -> None:
    rows = []
    for pair in ((2, 3), (3, 7), (7, 13)):
        pattern = coprime.pattern(*pair)
        y = noise(trials * SNAPSHOTS * pattern.size).reshape(-1, pattern.size)
        plain = cpu_ms(reference.iaa, pattern, y[: SNAPSHOTS * -(-trials // 10)])
        block = cpu_ms(spectra, y, coprime.iaa(pattern))
        lags = reference.autocorrelator(pattern, y, "continuous", "unbiased", SNAPSHOTS)
        subspace = cpu_ms(spectra, lags, coprime.music(pattern, 3))
        rows.append(
            [pair, f"{block:.2f}", f"{plain:.1f}", f"{plain / block:.0f}×", f"{subspace:.2f}"]
        )
    print_table(["CPU ms a spectrum", "iaa", "Its reference", "Ratio", "music"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400, help="scenes for each row")
    trials = parser.parse_args().trials
    print(machine())
    gr.logging().set_default_level(gr.log_levels.err)  # The stock source warns of odd item sizes.
    with threadpoolctl.threadpool_limits(1):  # Idle BLAS threads would count against the reference.
        for table in (tones, sources, signals, speed):
            table(trials)


if __name__ == "__main__":
    main()
