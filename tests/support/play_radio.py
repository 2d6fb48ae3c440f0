# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a radio's flowgraph that Companion made, moves its controls, and tells what it shows.

Usage: play_radio.py MODULE.py OUT.json DEVICE CONTROL=VALUE... OUT gets the pictures that follow
the start, and those that follow each move. The control "click" is a click on that frequency.
"""

import json
import runpy
import sys
import time
from pathlib import Path

from gnuradio import coprime
from PyQt5 import Qt

PICTURES = 5

script, output, device, *moves = sys.argv[1:]
application = Qt.QApplication([])
graph = runpy.run_path(script)[Path(script).stem](device=device)
(window,) = (x.widget() for x in vars(graph).values() if isinstance(x, coprime.qt_sink_c))


def describe(frame):
    return {
        "lowest": frame.frequencies[0],
        "peak": frame.frequencies[frame.levels.argmax()],
        "level": float(frame.levels.max()),
    }


def pictures():
    seen, previous = [], window.shown()
    while len(seen) < PICTURES:
        application.processEvents()
        time.sleep(0.01)
        if (frame := window.shown()) and frame is not previous:
            seen.append(describe(previous := frame))
    return seen


graph.start()
graph.show()
steps = [pictures()]
for control, value in (move.split("=") for move in moves):
    tune_by_click = window._spectrum.view.clicked.emit
    (tune_by_click if control == "click" else getattr(graph, f"set_{control}"))(float(value))
    steps.append(pictures())
graph.stop()
graph.wait()
Path(output).write_text(json.dumps({"rate": graph.samp_rate, "steps": steps}))
