#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs this build and another in turn, to show what a change did to speed and memory."""

import argparse
import functools
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from chains import NOISE_SAMPLES, PATTERNS, Case, Numbers, label, make_pattern, run_case
from gnuradio import blocks, coprime, gr
from measure import Run, in_turn, isolated, machine, memory, noise, print_table, steady_state


def solves(numbers: Numbers, seconds: float) -> Run:
    gr.logging().set_default_level(gr.log_levels.err)  # The source warns of buffer alignment.
    pattern = make_pattern(numbers)
    bins = pattern.fft_size(1344)
    snapshots = coprime.reference.sampler(pattern, noise(bins * 151))  # for three items
    matrices = coprime.reference.cross_spectra(pattern, snapshots, bins, 100).ravel()
    source = blocks.vector_source_c(matrices, True, len(matrices) // 3)
    chain = [source, coprime.unfolder(pattern, bins, 100), blocks.null_sink(4 * bins)]
    run = steady_state(chain, seconds)
    return run._replace(rate=run.rate * 1e6)


def array(numbers: Numbers, samples: int) -> Run:
    call = functools.partial(coprime.psd, noise(samples), pattern=make_pattern(numbers))
    return Run(samples / in_turn([call], 5)[0] / 1e6, 0, memory())


def with_build(staged: Path | None, function: Callable[..., Run], *arguments: object) -> Run:
    """A spawned process takes its parent's search path."""
    usual = list(sys.path)
    sys.path[:0] = [str(staged)] if staged else []
    try:
        return isolated(function, *arguments)
    finally:
        sys.path[:] = usual


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder build/staged of another checkout")
    parser.add_argument("--pattern", type=int, nargs=3, action="append", metavar=("M", "N", "P"))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=1, help="of each flowgraph run")
    parser.add_argument("--samples", type=int, default=1 << 24, help="for psd()")
    options = parser.parse_args()
    if not (options.other / "gnuradio/coprime").is_dir():
        parser.error(f"{options.other} holds no gnuradio/coprime; build that checkout first")
    print(machine())
    rows = []
    with tempfile.NamedTemporaryFile() as file:
        noise(NOISE_SAMPLES).tofile(file.name)
        for numbers in map(tuple, options.pattern or PATTERNS):
            work = {
                "unfolder, solves a second": (solves, numbers, options.seconds),
                "`psd()`, MS/s": (array, numbers, options.samples),
            }
            for name in ("adaptive, defaults", "adaptive", "paper", "correlogram"):
                work[f"{name}, MS/s"] = run_case, Case(name, numbers), file.name, options.seconds
            for name, call in work.items():
                rounds = [
                    [with_build(staged, *call) for staged in (None, options.other.resolve())]
                    for _ in range(options.repeats)
                ]
                this, other = (Run(*row) for row in np.median(rounds, axis=0))
                rates, ratio = f"{this.rate:.1f} / {other.rate:.1f}", this.rate / other.rate
                peaks = f"{this.memory:.0f} / {other.memory:.0f}"
                rows.append([label(numbers), name, rates, f"**{ratio:.2f}**", peaks])
    print_table(["Pattern", "Work", "This / the other", "Ratio", "Peak MB"], rows)


if __name__ == "__main__":
    main()
