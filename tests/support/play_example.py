# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a program that grcc made, takes steps in its window, and closes that as a user does.

Usage: play_example.py PROGRAM.py STEPS [OPTION...]. STEPS is Python that uses `graph` and the
functions below. The spectra that they record go to PROGRAM.pickle.
"""

import pickle
import runpy
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, coprime
from PyQt5 import Qt

program, steps = Path(sys.argv[1]), sys.argv[2]
sys.argv[1:], sys.path[0] = sys.argv[3:], str(program.parent)
generated = runpy.run_path(str(program))
recorded = []


class Graph(generated[program.stem]):
    def start(self):
        global graph
        graph = self
        sinks = (coprime.qt_sink_c, coprime.qt_vector_sink)
        self.ours = [block.widget() for block in vars(self).values() if isinstance(block, sinks)]
        last = getattr(self, "spectrum", None) or getattr(self, "unfolder", None)
        if last and not self.ours:  # The stock sink does not tell what it shows.
            self.copy = blocks.vector_sink_f(self.bins)
            self.connect(last, self.copy)
        super().start()


def until(condition):
    while not (result := condition()):
        Qt.QApplication.processEvents()
        time.sleep(0.01)
    return result


def next_curves():
    """The next picture's frequencies, its levels by label, and its level axis."""
    if not graph.ours:
        count = graph.copy.nitems_read(0)
        until(lambda: graph.copy.nitems_read(0) > count)
        hertz = np.fft.fftshift(np.fft.fftfreq(graph.bins, 1 / graph.samp_rate))
        return hertz, {"adaptive": np.array(graph.copy.data()[-graph.bins :])}, None
    (window,) = graph.ours
    old = window.shown()
    frame = until(lambda: window.shown() is not old and window.shown())
    levels = {curve.label: curve.levels for curve in frame.curves.values()}
    return frame.frequencies, levels, window._spectrum.view.viewRange()[1]


def look(peak, curves=1):
    """Records a picture of that many curves, once all have had their peak there for a while."""
    steady = 0
    while steady < 2 * curves + 1:
        hertz, levels, _ = picture = next_curves()
        peaks = [hertz[curve.argmax()] for curve in list(levels.values())[:curves]]
        there = len(peaks) == curves and np.allclose(peaks, peak, 0, 2 * (hertz[1] - hertz[0]))
        steady = steady + 1 if there else 0
    recorded.append(picture)


def take_steps(_):
    exec(steps, globals())
    graph.close()
    program.with_suffix(".pickle").write_bytes(pickle.dumps(recorded))


Qt.QApplication.exec_ = take_steps
generated["main"](Graph)
