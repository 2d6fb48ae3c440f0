# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws docs/images/display.png from a simulated band. Run it under `xvfb-run -a`."""

from pathlib import Path

import numpy as np
from gnuradio import blocks, coprime, gr
from numpy.typing import NDArray
from PyQt5 import Qt
from scipy import signal

RATE, CENTER = 1e6, 433.92e6
LOOP, SHOWN = 6, 14  # seconds


def band() -> NDArray[np.complex64]:
    """QPSK, FSK bursts, FM, a hopping and a wandering carrier, over noise."""
    random = np.random.default_rng(1)
    t = np.arange(int(LOOP * RATE)) / RATE

    def carrier(level_db: float, hertz: float | NDArray[np.float64]) -> NDArray[np.complex64]:
        phase = 2 * np.pi * np.cumsum(np.broadcast_to(hertz, t.shape)) / RATE
        return np.exp(1j * phase).astype(np.complex64) * 10 ** (level_db / 20)

    def steps(values: list[float], per_second: float) -> NDArray[np.float64]:
        return random.choice(values, int(LOOP * per_second) + 1)[(t * per_second).astype(int)]

    symbols = 1j ** random.integers(4, size=len(t) // 20)
    pulse = 20 * signal.firwin(321, 1 / 20, window=("kaiser", 7))
    audio = signal.resample_poly(random.standard_normal(len(t) // 200), 200, 1)
    bits = signal.oaconvolve(steps([-1, 1], 4800), signal.firwin(201, 3e3, fs=RATE), "same")
    x = 1e-3 * random.standard_normal(2 * len(t), np.float32).view(np.complex64)
    x += carrier(-26, -330e3) * signal.upfirdn(pulse, symbols, 20)[: len(t)]
    x += carrier(-24, -150e3 + 9e3 * bits) * ((t + 1) % 2 < 1.3)
    x += carrier(-12, 30e3 + 4e3 * audio * (1.1 + np.sin(2 * np.pi * t / 3)) / 2)
    x += carrier(-38, 200e3 + 40e3 * np.sin(2 * np.pi * t / LOOP))
    x += carrier(-30, steps([330e3, 355e3, 380e3, 405e3, 430e3], 1.5))
    return x


def main() -> None:
    application = Qt.QApplication(["display"])
    graph, sink = gr.top_block(), coprime.qt_sink_c(RATE, CENTER, compare=True)
    source = blocks.vector_source_c(band(), True)
    graph.connect(source, blocks.throttle(gr.sizeof_gr_complex, RATE), sink)
    sink.set_title("A simulated band")
    window = sink.widget()
    window.resize(1000, 600)
    window.show()
    graph.start()
    Qt.QTimer.singleShot(SHOWN * 1000, Qt.Qt.PreciseTimer, application.quit)
    application.exec_()
    window.grab().save(str(Path(__file__).parents[1] / "docs/images/display.png"))
    graph.stop()
    graph.wait()


if __name__ == "__main__":
    main()
