#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows how time and peak memory follow the input's length, the bins and the averages."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, coprime, gr
from measure import isolated, machine, memory, noise, print_table

Cost = tuple[float, float]  # seconds, and peak MB


def flowgraph(noise_file: Path, samples: int, settings: dict[str, object] | None) -> Cost:
    """Without settings, the source runs into a null sink."""
    pattern = coprime.pattern()
    chain = [] if settings is None else [coprime.spectrum_c(pattern, **settings)]
    graph, source = gr.top_block(), blocks.file_source(8, str(noise_file), True)
    sink = blocks.null_sink(4 * chain[0].fft_size if chain else 8)
    graph.connect(source, *chain, sink)
    # Samples that still wait in a buffer do not count.
    reader = chain[0] if chain else sink
    start = time.perf_counter()
    graph.start()
    while reader.nitems_read(0) < samples:
        time.sleep(0.005)
    graph.stop()
    graph.wait()
    return time.perf_counter() - start, memory()


def command(folder: Path, samples: int) -> Cost:
    recording = folder / "noise_2400k.cu8"
    piece = np.random.default_rng(0).bytes(1 << 20)
    with recording.open("wb") as file:
        file.writelines(piece[: 2 * samples - done] for done in range(0, 2 * samples, len(piece)))
    arguments = ["-m", "gnuradio.coprime", "spectrum", recording, "--rtl-power", os.devnull]
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit("gr_coprime spectrum failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=float, default=5e8, help="the usual length")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    usual = int(options.samples)
    adaptive, paper = {"averages": 10_000}, {"averages": 1000, "method": "correlogram"}
    # In each group, ratios are to the first row.
    groups = [
        [
            ("Source into a null sink", usual // 50, None),
            ("`spectrum_c`, defaults", usual // 50, {}),
        ],
        [
            ("Adaptive, 10,000 averages", usual, adaptive),
            ("10 × the length", 10 * usual, adaptive),
            ("10 × the bins", usual, {"averages": 1000, "fft_size": 13440}),
            ("1000 × the averages", usual, {"averages": 10**7}),
        ],
        [
            ("Correlogram, 1000 averages", usual, paper),
            ("10 × the length", 10 * usual, paper),
            ("10 × the bins", usual, {**paper, "fft_size": 13440}),
            ("1000 × the averages", usual, {**paper, "averages": 1_000_000}),
        ],
        [("`gr_coprime spectrum --rtl-power`", usual // 10), ("10 × the length", usual)],
    ]
    print(machine())
    rows = []
    with tempfile.TemporaryDirectory() as name:
        noise(1 << 18).tofile(noise_file := Path(name, "noise"))
        for group in groups:
            run, place = (command, Path(name)) if group is groups[-1] else (flowgraph, noise_file)
            rounds = [
                [isolated(run, place, *case[1:]) for case in group] for _ in range(options.repeats)
            ]
            costs = np.median(rounds, axis=0)
            rows += [
                [
                    label,
                    f"{samples:.0e}",
                    f"{seconds:.2f}",
                    f"{seconds / costs[0, 0]:.1f}",
                    f"{peak:.0f}",
                    f"{peak - costs[0, 1]:+.0f}",
                ]
                for (label, samples, *_), (seconds, peak) in zip(group, costs, strict=True)
            ]
    print_table(["Work", "Samples", "Seconds", "Ratio", "Peak MB", "Difference"], rows)


if __name__ == "__main__":
    main()
