#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs both chains through retunes, gaps, NaN bursts and restarts, watching memory and level."""

import argparse
import collections
import time

import numpy as np
import pmt
from gnuradio import coprime, gr
from measure import machine, memory, noise, print_table

RATE = 61.44e6
SAMPLES_PER_EVENT = 5_000_000  # on average


class UnrulyRadio(gr.sync_block):
    """A steady tone 40 dB over the noise, with everything that can befall a stream."""

    def __init__(self) -> None:
        super().__init__("radio", None, [np.complex64])
        times = np.arange(1 << 20)
        tone = np.exp(2j * np.pi * 123_457 * times / len(times))
        self._signal = (tone + 0.01 * noise(len(times))).astype(np.complex64)
        self._random = np.random.default_rng(0)
        self._calm = self._nan_left = 0
        self._seconds, self._frequency = 0.0, 100e6
        self.samples = 0
        self.events: collections.Counter[str] = collections.Counter()

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if self._calm == 0:
            self._upset()
        start = self.samples % len(self._signal)
        piece = self._signal[start : start + min(len(output_items[0]), self._calm)]
        out = output_items[0][: len(piece)]
        out[:] = piece
        out[: self._nan_left] = np.nan
        self._nan_left = max(self._nan_left - len(out), 0)
        self._calm -= len(out)
        self._seconds += len(out) / RATE
        self.samples += len(out)
        return len(out)

    def _upset(self) -> None:
        self._calm = 1 + int(self._random.exponential(SAMPLES_PER_EVENT))
        event = ("retunes", "gaps", "NaN bursts")[self._random.integers(3)]
        self.events[event] += 1
        if event == "NaN bursts":
            self._nan_left = int(self._random.integers(1, 100_000))
            return
        if event == "retunes":
            self._frequency = self._random.uniform(50e6, 2e9)
        self._seconds += self._random.uniform(1e-6, 0.1)
        whole, fraction = divmod(self._seconds, 1)
        tags = {
            "rx_time": pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(fraction)),
            "rx_rate": pmt.from_double(RATE),
            "rx_freq": pmt.from_double(self._frequency),
        }
        for key, value in tags.items():
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)


class Meter(gr.sync_block):
    """The power of the first spectrum, of the last, and the farthest from the first, in dB."""

    def __init__(self, bins: int) -> None:
        super().__init__("meter", [(np.float32, bins)], None)
        self.first = self.last = np.nan
        self.farthest = 0.0
        self.spectra = 0

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        levels = 10 * np.log10(input_items[0].mean(axis=1, dtype=float))
        self.first, self.last = self.first if self.spectra else levels[0], levels[-1]
        self.farthest = np.max(np.abs(levels - self.first), initial=self.farthest)
        self.spectra += len(levels)
        return len(levels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=float, default=1e10)
    total = parser.parse_args().samples
    pattern, graph, radio = coprime.pattern(), gr.top_block(), UnrulyRadio()
    meters = {"adaptive": Meter(1344), "correlogram, alpha 0.1": Meter(1024)}
    graph.connect(radio, coprime.spectrum_c(pattern, averages=5000), meters["adaptive"])
    graph.connect(
        radio,
        coprime.sampler_c(pattern),
        coprime.autocorrelator(pattern, snapshots=10_000),
        coprime.correlogram(pattern, alpha=0.1),
        meters["correlogram, alpha 0.1"],
    )

    random, resident, start = np.random.default_rng(1), [], time.perf_counter()
    while radio.samples < total:
        until = min(radio.samples + random.uniform(0, total / 50), total)
        graph.start()
        while radio.samples < until:
            time.sleep(0.01)
        resident.append(memory("VmRSS"))
        graph.stop()
        graph.wait()
    events = ", ".join(f"{count} {name}" for name, count in sorted(radio.events.items()))
    print(machine())
    print(f"{radio.samples:.2e} samples in {time.perf_counter() - start:.0f} s: ", end="")
    print(f"{events}, {len(resident)} restarts")
    tenths = [max(part) for part in np.array_split(resident, 10) if len(part)]
    print("Resident MB in each tenth:", " ".join(f"{value:.1f}" for value in tenths))
    print_table(
        ["Chain", "Spectra", "First level, dB", "Last level, dB", "Farthest from the first, dB"],
        [
            [name, m.spectra, f"{m.first:.4f}", f"{m.last:.4f}", f"{m.farthest:.4f}"]
            for name, m in meters.items()
        ],
    )


if __name__ == "__main__":
    main()
