#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs our chains and their peers in turn, from the same noise, and prints medians and ratios."""

import argparse
import functools
import itertools
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.signal
import threadpoolctl
from gnuradio import blocks, coprime, fft, gr
from gnuradio.coprime import _native
from measure import Run, cpu_by_thread, isolated, machine, noise, print_table, steady_state
from scipy.linalg.blas import cherk

NOISE_SAMPLES = 1 << 18
PEER_BUFFERS = tuple(1 << bits for bits in range(15, 21))  # in samples
OUR_BUFFER = 1 << 19  # what the sampler asks of a source
SAMPLES_PER_SPECTRUM = {"adaptive": 50_000 * 672, "adaptive, 10 spectra": 6_144_000}


class Case(NamedTuple):
    name: str
    pair: tuple[int, int] = (3, 7)
    bins: int = 0
    buffer: int = 0  # 0 leaves every buffer at its default


def build(case: Case) -> list[gr.basic_block]:
    pattern = coprime.pattern(*case.pair)
    if case.name == "null sink":
        return [blocks.null_sink(8)]
    if case.name == "paper":
        chain = [
            coprime.sampler_c(pattern),
            coprime.autocorrelator(pattern, snapshots=1000),
            coprime.correlogram(pattern),
        ]
        return [*chain, blocks.null_sink(4 * 1024)]
    if case.name in SAMPLES_PER_SPECTRUM:
        bins = pattern.fft_size(1344)
        averages = round(SAMPLES_PER_SPECTRUM[case.name] / (bins // 2))
        return [coprime.spectrum_c(pattern, averages=averages), blocks.null_sink(4 * bins)]
    if case.name == "masked periodogram":
        mask = np.isin(np.arange(pattern.period), pattern.positions)
        return stock_chain(mask.astype(float), 1000, case.buffer)
    # Without overlap: half the FFTs of true Welch, which favours the peer.
    return stock_chain(scipy.signal.get_window("blackmanharris", case.bins), 25_000, case.buffer)


def stock_chain(window: np.ndarray, averages: int, buffer: int) -> list[gr.basic_block]:
    bins = len(window)
    full_rate = [
        blocks.stream_to_vector(8, bins),
        fft.fft_vcc(bins, True, window.tolist(), False),
        blocks.complex_to_mag_squared(bins),
    ]
    for block in full_rate if buffer else []:
        block.set_min_output_buffer(0, buffer // bins)
    # One Integrate of 25,000 would make GNU Radio buffer 50,000 vectors.
    steps = [50, averages // 50] if averages > 1000 else [averages]
    return [*full_rate, *(blocks.integrate_ff(n, bins) for n in steps), blocks.null_sink(4 * bins)]


def run_case(case: Case, noise_file: str, seconds: float) -> Run:
    gr.logging().set_default_level(gr.log_levels.err)  # The peers warn of buffer alignment.
    source = blocks.file_source(8, noise_file, True)
    if case.buffer:
        source.set_min_output_buffer(0, case.buffer)
    return steady_state([source, *build(case)], seconds)


def flowgraphs(pairs: list[tuple[int, int]], repeats: int, seconds: float, noise_file: str) -> None:
    @functools.cache
    def trial(case: Case) -> Run:
        return isolated(run_case, case, noise_file, seconds / 2)

    def tuned(
        name: str, pair: tuple[int, int], buffers: tuple[int, ...], cpu: bool = False
    ) -> Case:
        sizes = (1024, 1344) if name == "Welch" else (0,)
        choices = [Case(name, pair, *choice) for choice in itertools.product(sizes, buffers)]
        return min(choices, key=lambda case: trial(case).cpu if cpu else -trial(case).rate)

    contests = []
    for pair in pairs:
        paper, adaptive = (Case(name, pair, 0, OUR_BUFFER) for name in ("paper", "adaptive"))
        contests += [
            (paper, tuned("masked periodogram", pair, PEER_BUFFERS)),
            (paper, tuned("null sink", (3, 7), PEER_BUFFERS)),
            (adaptive, tuned("Welch", (3, 7), PEER_BUFFERS)),
            (Case("paper", pair), Case("masked periodogram", pair)),
            (Case("adaptive", pair), tuned("Welch", (3, 7), (0,))),
            (Case("adaptive, 10 spectra", pair), tuned("Welch", (3, 7), PEER_BUFFERS, cpu=True)),
        ]
    runs: dict[Case, list[Run]] = {case: [] for contest in contests for case in contest}
    for _ in range(repeats):
        for case, results in runs.items():
            results.append(isolated(run_case, case, noise_file, seconds))
    rows = []
    for ours, peer in contests:
        a, b = (Run(*np.median(runs[case], axis=0)) for case in (ours, peer))
        rows.append(
            [
                ours.pair,
                ours.name,
                peer.name + (f" {peer.bins}" if peer.bins else ""),
                f"2^{peer.buffer.bit_length() - 1}" if peer.buffer else "default",
                f"{a.rate:.0f} / {b.rate:.0f}",
                f"**{a.rate / b.rate:.2f}**",
                f"{a.cpu:.2f} / {b.cpu:.2f}",
                f"**{a.cpu / b.cpu:.2f}**",
                f"{a.memory:.0f} / {b.memory:.0f}",
            ]
        )
    headings = ["Pair", "Ours", "Peer", "Peer's buffers", "MS/s", "Ratio", "CPU ns/sample"]
    print_table([*headings, "Ratio", "Peak MB"], rows)


def profile(seconds: float, noise_file: str) -> None:
    rows = []
    for name in ("null sink", "paper", "adaptive"):
        source = blocks.file_source(8, noise_file, True)
        source.set_min_output_buffer(0, OUR_BUFFER)
        threads = cpu_by_thread([source, *build(Case(name))], 4 * seconds)
        rows.append([name, ", ".join(f"{thread} {ns:.2f}" for thread, ns in threads.items())])
    print_table(["Chain, at (3, 7)", "CPU ns/sample in each block's thread"], rows)


def in_turn(calls: list[Callable[[], object]], repeats: int) -> np.ndarray:
    """Each call's median time, after a round to warm up."""
    times = np.empty((repeats + 1, len(calls)))
    for index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index[1]]()
        times[index] = time.perf_counter() - start
    return np.median(times[1:], axis=0)


def arrays(pairs: list[tuple[int, int]], repeats: int, samples: int) -> None:
    x, rows = noise(samples), []
    for pair in pairs:
        pattern = coprime.pattern(*pair)
        settings = {"nperseg": pattern.fft_size(1344), "detrend": False, "return_onesided": False}
        ours, peer = in_turn(
            [
                functools.partial(coprime.psd, x, pattern=pattern),
                functools.partial(scipy.signal.welch, x, window="blackmanharris", **settings),
            ],
            repeats,
        )
        rows.append([pair, f"{ours * 1e3:.0f}", f"{peer * 1e3:.0f}", f"**{peer / ours:.1f}**"])
    print_table(["Pair", "`psd()`, ms", "`scipy.signal.welch`, ms", "Ratio"], rows)


def kernels(pairs: list[tuple[int, int]], repeats: int) -> None:
    count, passes, best, rows = 2048, 100, _native.instruction_sets()[0], []
    for pair in pairs:
        pattern = coprime.pattern(*pair)
        vectors = noise(count * pattern.size).reshape(count, -1)
        calls: list[Callable[[], object]] = [
            functools.partial(_native.sum_outer_products, vectors, name, passes)
            for name in (best, "scalar")
        ]
        calls.append(lambda columns=vectors.T: [cherk(1, columns) for _ in range(passes)])
        with threadpoolctl.threadpool_limits(1):
            ours, scalar, blas = count * passes * pattern.period / 1e6 / in_turn(calls, 3 * repeats)
        rates = [f"{rate:.0f}" for rate in (ours, scalar, blas)]
        rows.append([pair, *rates, f"**{ours / scalar:.1f}**", f"**{ours / blas:.1f}**"])
    headings = ["Pair", f"Kernel ({best}), MS/s", "Scalar", "`cherk`"]
    print_table([*headings, "Ratio to scalar", "Ratio to `cherk`"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pair", type=int, nargs=2, action="append", metavar=("M", "N"))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=1.5, help="of each flowgraph run")
    parser.add_argument("--samples", type=int, default=1 << 24, help="for psd()")
    parser.add_argument("--only", choices=["flowgraphs", "profile", "arrays", "kernels"])
    options = parser.parse_args()
    pairs = [tuple(pair) for pair in options.pair or [(3, 7), (7, 13), (14, 13)]]
    print(machine())
    with tempfile.NamedTemporaryFile() as file:
        noise(NOISE_SAMPLES).tofile(file.name)
        if options.only in (None, "flowgraphs"):
            flowgraphs(pairs, options.repeats, options.seconds, file.name)
        if options.only in (None, "profile"):
            profile(options.seconds, file.name)
    if options.only in (None, "arrays"):
        arrays(pairs, options.repeats, options.samples)
    if options.only in (None, "kernels"):
        kernels(pairs, options.repeats)


if __name__ == "__main__":
    main()
