# SPDX-License-Identifier: GPL-3.0-or-later
"""The display's CPU time beside the stock sinks', its latency and its memory.

It needs a screen: run it under `xvfb-run -a` where there is none.
"""

import argparse
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, coprime, fft, gr
from measure import isolated, machine, memory, noise, print_table
from PyQt5 import Qt, sip

FULL_RATE = 20e6
RATES = (48e3, 250e3, 2.4e6, FULL_RATE)
BUFFERED = 0.01  # seconds, at least. With less, handing 20 MS/s over costs more than any sink.
BINS = 1024
SIZE = (960, 600)
TONE_BIN = 640
STOCK = "Stock Frequency and Waterfall sinks"
PARTS = ("Blocks", "Other threads", "Main thread")
# GNU Radio names each block's thread after it.
UPSTREAM_THREADS = ("vector_source", "throttle", "multiply_const")
SINK_THREADS = ("coprime_qt", "freq_sink", "waterfall_sink")
OURS: dict[str, dict[str, Any]] = {
    "Co-prime sink": {},
    "With compare": {"compare": True},
    "Correlogram": {"method": "correlogram"},
    "Hidden": {},
}


class Bench:
    """Noise and a tone through a throttle and a gain, into sinks in one window."""

    def __init__(self, rate: float, sink: str = "Co-prime sink", queued: bool = False) -> None:
        self.application = Qt.QApplication(["benchmark"])
        self.graph, self.window = gr.top_block(), Qt.QWidget()
        samples = 0.01 * noise(1 << 18)
        samples += 0.5 * np.exp(2j * np.pi * (TONE_BIN / BINS - 0.5) * np.arange(len(samples)))
        self.source = blocks.vector_source_c(samples, True)
        self.gain = blocks.multiply_const_cc(1)
        throttle = blocks.throttle(gr.sizeof_gr_complex, rate)
        # Old samples wait behind a simulation's gain, but not behind a radio's.
        chain = (self.gain, throttle) if queued else (throttle, self.gain)
        self.graph.connect(self.source, *chain)
        for block in (self.source, *chain):
            block.set_log_level("warn")  # It would log the next line into the table.
            block.set_min_output_buffer(int(BUFFERED * rate))
        layout = Qt.QVBoxLayout(self.window)
        if sink == STOCK:
            from gnuradio import qtgui

            kinds = (qtgui.freq_sink_c, qtgui.waterfall_sink_c)
            window = fft.window.WIN_BLACKMAN_hARRIS
            self.sinks = [kind(BINS, window, 0, rate, "", 1, None) for kind in kinds]
            for stock in self.sinks:
                stock.set_update_time(0.1)
                layout.addWidget(sip.wrapinstance(stock.qwidget(), Qt.QWidget))
        else:
            self.sinks = [coprime.qt_sink_c(rate, fft_size=BINS, **OURS[sink])]
            layout.addWidget(self.sinks[0].widget())
        for block in self.sinks:
            self.graph.connect(chain[-1], block)
        self.window.resize(*SIZE)
        self.window.setVisible(sink != "Hidden")
        self.graph.start()

    def run(self, seconds: float) -> None:
        loop = Qt.QEventLoop()
        Qt.QTimer.singleShot(round(seconds * 1000), Qt.Qt.PreciseTimer, loop.quit)
        loop.exec_()

    def seconds_until(self, wanted: Callable[[Any], bool]) -> float:
        """Up to the end of the painting of a frame that is `wanted`."""
        start = time.perf_counter()
        while not ((frame := self.sinks[0].widget().shown()) and wanted(frame)):
            if time.perf_counter() - start > 30:
                raise TimeoutError("the change never reached the screen")
            self.run(0.002)
        for _ in range(2):  # The scene asks for a paint, and then it is painted.
            self.application.processEvents()
        return time.perf_counter() - start

    def stop(self) -> None:
        self.graph.stop()
        self.graph.wait()


def cpu(sink: str, seconds: float) -> list[float]:
    """Per cent of one core for each of PARTS, and the MS/s that the source delivered."""
    bench = Bench(FULL_RATE, sink)
    marks = []
    for pause in (min(seconds, 2), seconds):
        bench.run(pause)
        marks.append((time.perf_counter(), bench.source.nitems_written(0), *cpu_seconds()))
    bench.stop()
    wall, samples, *spent = np.subtract(marks[1], marks[0])
    return [*(100 * part / wall for part in spent), samples / wall / 1e6]


def cpu_seconds() -> list[float]:
    """Of each of PARTS. The blocks before the sinks would drown the difference, so they are out."""
    spent = dict.fromkeys(PARTS, 0.0)
    for task in Path("/proc/self/task").iterdir():
        name = (task / "comm").read_text()
        if not name.startswith(UPSTREAM_THREADS):
            part = "Blocks" if name.startswith(SINK_THREADS) else "Other threads"
            part = "Main thread" if task.name == str(os.getpid()) else part
            spent[part] += int((task / "schedstat").read_text().split()[0]) / 1e9
    return list(spent.values())


def latencies(rate: float, trials: int, queued: bool) -> list[list[float]]:
    """Until a level 20 dB up is within 3 dB, one 20 dB down is too, and a retune is drawn."""
    bench, random = Bench(rate, queued=queued), np.random.default_rng(0)
    bench.seconds_until(lambda frame: True)
    found: list[list[float]] = [[], [], []]
    for trial in range(trials):
        for times, gain in zip(found, (10, 1, None), strict=True):
            bench.run(random.uniform(0.2, 0.3))
            if gain is None:
                center = (trial + 1) * rate
                bench.sinks[0].set_center_freq(center)
                times.append(bench.seconds_until(lambda f, c=center: f.frequencies[BINS // 2] == c))
            else:
                bench.gain.set_k(gain)
                level = 20 * np.log10(0.5 * gain)
                times.append(
                    bench.seconds_until(lambda f, x=level: abs(f.levels[TONE_BIN] - x) < 3)
                )
    bench.stop()
    return found


def resident(seconds: float) -> list[float]:
    """The most MB in each quarter of a run with retunes, and changes of method and visibility."""
    bench = Bench(FULL_RATE, "With compare")
    sink, start, step = bench.sinks[0], time.perf_counter(), 0
    quarters = [0.0] * 4
    while (elapsed := time.perf_counter() - start) < seconds:
        step += 1
        sink.set_center_freq(step // 3 * 1e6)
        sink.set_method(("adaptive", "correlogram", "linear", "iaa")[step % 4])
        bench.window.setVisible(step % 5 > 0)
        bench.run(min(0.5, seconds / 8))
        quarter = int(4 * elapsed / seconds)
        quarters[quarter] = max(quarters[quarter], memory("VmRSS"))
    bench.stop()
    return quarters


def report_cpu(options: argparse.Namespace) -> None:
    names = [STOCK, *OURS]
    rounds = [[isolated(cpu, n, options.seconds) for n in names] for _ in range(options.repeats)]
    medians = np.median(rounds, axis=0)
    totals = medians[:, :-1].sum(axis=1)
    print_table(
        ["CPU at 20 MS/s, % of a core", *PARTS, "All", "Ratio to stock", "MS/s"],
        [
            [name, *(f"{x:.1f}" for x in (*parts, total, total / totals[0], rate))]
            for name, (*parts, rate), total in zip(names, medians, totals, strict=True)
        ],
    )


def report_latency(options: argparse.Namespace) -> None:
    print_table(
        ["Seconds, median / worst", "20 dB up", "20 dB down", "Retune"],
        [
            [f"{rate / 1e6:g} MS/s" + ", changed before a Throttle" * queued]
            + [
                f"{statistics.median(times):.2f} / {max(times):.2f}"
                for times in isolated(latencies, rate, options.trials, queued)
            ]
            for rate, queued in [*((rate, False) for rate in RATES), (RATES[0], True)]
        ],
    )


def report_memory(options: argparse.Namespace) -> None:
    quarters = isolated(resident, options.soak)
    print_table(
        [f"Quarter of {options.soak:g} s", "1", "2", "3", "4"],
        [["Most resident MB", *(f"{size:.1f}" for size in quarters)]],
    )


def main() -> None:
    reports = {"cpu": report_cpu, "latency": report_latency, "memory": report_memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=reports)
    parser.add_argument("--seconds", type=float, default=4, help="of each CPU run")
    parser.add_argument("--repeats", type=int, default=3, help="of each CPU run")
    parser.add_argument("--trials", type=int, default=10, help="of each latency")
    parser.add_argument("--soak", type=float, default=60, help="seconds of the memory run")
    options = parser.parse_args()
    print(machine())
    for name, report in reports.items():
        if options.only in (None, name):
            report(options)


if __name__ == "__main__":
    main()
