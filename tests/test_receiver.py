# SPDX-License-Identifier: GPL-3.0-or-later
"""examples/receiver.grc: GNU Radio's own FM demodulator behind two slow converters."""

import os
import sys

import numpy as np
import pytest
from support import ROOT, succeed
from support.companion import Canvas
from support.signals import db

RATE = 48000

# Runs the compiled flowgraph, window and all, and saves a quarter second of each station.
LISTENER = """
import sys, time
import numpy as np
from gnuradio import blocks
from PyQt5 import Qt
from coprime_receiver import coprime_receiver

application = Qt.QApplication([])
graph, sink, heard = coprime_receiver(), blocks.vector_sink_f(), []
graph.connect(graph.demodulator, sink)
if "bypass" in sys.argv:  # The faster converter alone, with zeros between its samples.
    from gnuradio import filter
    graph.disconnect(graph.reconstructor, graph.tuner)
    graph.connect(graph.converter_m, filter.interp_fir_filter_ccf(3, [3, 0, 0]), graph.tuner)
graph.start()
graph.show()
for station in (-500e3, 310e3):
    graph.set_station(station)
    wanted = sink.nitems_read(0) + 36000
    while sink.nitems_read(0) < wanted:
        application.processEvents()
        time.sleep(0.02)
    heard.append(sink.data()[-12000:])
graph.stop()
graph.wait()
np.save("audio.npy", heard)
"""


def listen(folder, *arguments):
    Canvas(ROOT / "examples/receiver.grc").generate(folder)
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    command = sys.executable, "-c", LISTENER, *arguments
    done = succeed(*command, cwd=folder, env=environment, timeout=300)
    assert ":warning:" not in done.stdout + done.stderr
    return np.load(folder / "audio.npy")


def amplitude_and_sinad(audio, hertz):
    """Of the tone that fits best; SINAD is its ratio to everything else, in dB."""
    phase = 2 * np.pi * hertz / RATE * np.arange(len(audio))
    basis = np.c_[np.cos(phase), np.sin(phase)]
    weights = np.linalg.lstsq(basis, audio, rcond=None)[0]
    tone = basis @ weights
    return np.hypot(*weights), db(np.sum(tone**2) / np.sum((audio - tone) ** 2))


def test_each_station_is_heard(tmp_path):
    for audio, hertz in zip(listen(tmp_path), (440, 1250), strict=True):
        amplitude, sinad = amplitude_and_sinad(audio, hertz)
        # A deviation of 50 kHz, where 75 kHz reads 1, and a de-emphasis of 75 us.
        sent = 50 / 75 / abs(1 + 2j * np.pi * hertz * 75e-6)
        assert amplitude == pytest.approx(sent, rel=0.01)
        assert sinad > 60


def test_the_faster_converter_alone_hears_the_wrong_station(tmp_path):
    _, weaker = listen(tmp_path, "bypass")
    assert amplitude_and_sinad(weaker, 440)[1] > 0 > amplitude_and_sinad(weaker, 1250)[1]
