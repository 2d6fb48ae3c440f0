#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The time and memory of writing and reading thinned recordings, short and long."""

import argparse
import contextlib
import io
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import blocks, coprime, gr
from gnuradio.coprime.cli import main as gr_coprime
from measure import isolated, machine, memory, noise, print_table

PATTERN = coprime.pattern(3, 7, period="prime")
LONGER = 20
ORIGINAL, THINNED = "original_100M_2400k.cu8", "thinned.sigmf-meta"


def in_memory(folder: Path) -> None:
    samples = np.fromfile(folder / ORIGINAL, np.uint16)  # I and Q together
    periods = samples[: len(samples) // PATTERN.period * PATTERN.period].reshape(-1, PATTERN.period)
    periods.take(PATTERN.positions, axis=1).tofile(folder / "bare")


def command(*arguments: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        if gr_coprime(list(map(str, arguments))):
            raise RuntimeError(f"gr_coprime {arguments[0]} failed")


def thin(folder: Path) -> None:
    command("thin", folder / ORIGINAL, folder / THINNED)


def spectrum(folder: Path) -> None:
    command("spectrum", folder / THINNED)


def read(folder: Path) -> None:
    for _ in coprime.open_recording(folder / THINNED):
        pass


def play(folder: Path, sink: gr.basic_block | None = None) -> None:
    graph = gr.top_block()
    sink = sink or blocks.null_sink(gr.sizeof_gr_complex * PATTERN.size)
    graph.connect(coprime.snapshot_source(folder / THINNED), sink)
    graph.run()


def copy(folder: Path) -> None:
    play(folder, coprime.snapshot_sink(folder / "copy", PATTERN, 2.4e6, datatype="cu8"))


TASKS = {
    "NumPy, thinning the whole file in memory": in_memory,
    "`thin`": thin,
    "`spectrum`": spectrum,
    "`open_recording()`": read,
    "`snapshot_source`": play,
    "`snapshot_source` into `snapshot_sink`": copy,
}


def cost(task: Callable[[Path], None], folder: Path) -> tuple[float, float]:
    """CPU seconds and peak MB."""
    start = time.process_time()
    task(folder)
    return time.process_time() - start, memory()


def costs(samples: int, repeats: int) -> list[tuple[float, float]]:
    content = (20 * noise(samples).view(np.float32) + 128).clip(0, 255).astype(np.uint8)
    with tempfile.TemporaryDirectory() as name:
        with Path(name, ORIGINAL).open("wb") as file:
            for _ in range(repeats):
                content.tofile(file)
        return [isolated(cost, task, Path(name)) for task in TASKS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=float, default=2e8, help="of the longer file")
    samples = int(parser.parse_args().samples) // LONGER
    print(machine())
    short, long = costs(samples, 1), costs(samples, LONGER)
    rows = [
        [
            name,
            f"{samples * LONGER / seconds / 1e6:.0f}",
            f"{long[0][0] / seconds:.2f}",
            f"{peak:.0f}",
            f"**{peak / short_peak:.2f}**",
        ]
        for name, (_, short_peak), (seconds, peak) in zip(TASKS, short, long, strict=True)
    ]
    headings = [
        "Task",
        "MS/s of CPU time",
        "Ratio to NumPy",
        "Peak MB",
        "Ratio to the short file's",
    ]
    print_table(headings, rows)


if __name__ == "__main__":
    main()
