# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that grcc made, window and all, and saves its spectra.

Usage: play_example.py MODULE.py OUT.npy PARAMETERS_JSON STEPS, where STEPS is Python that uses
`graph` and `collect(count)`. OUT gets the last spectrum of each collect.
"""

import json
import runpy
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks
from PyQt5 import Qt

script, output, parameters, steps = sys.argv[1:]
application = Qt.QApplication([])
graph = runpy.run_path(script)[Path(script).stem](**json.loads(parameters))
last = getattr(graph, "spectrum", None) or getattr(graph, "unfolder", None)
if last:
    sink = blocks.vector_sink_f(graph.bins)
    graph.connect(last, sink)
spectra = []


def pause():
    application.processEvents()
    time.sleep(0.01)


def collect(count):
    wanted = sink.nitems_read(0) + count
    while sink.nitems_read(0) < wanted:
        pause()
    spectra.append(sink.data()[-graph.bins :])


graph.start()
graph.show()
exec(steps)
graph.stop()
graph.wait()
np.save(output, spectra)
