# SPDX-License-Identifier: GPL-3.0-or-later
"""The window never holds the radio back, and either may end first."""

import ctypes
import gc
import os
import re
import sys
import threading

import pytest
from gnuradio import blocks, coprime, gr
from support import ROOT, succeed
from support.screen import peak, pump, until
from support.signals import noise, tone

pytestmark = pytest.mark.unsanitized
RATE, COUNT = 256e3, 1 << 16
SAMPLES = tone(COUNT, 1 / 8) + 0.01 * noise(COUNT)

SCRIPT = """
from gnuradio import analog, blocks, coprime, gr
from PyQt5 import Qt

def main():
    {before}
    graph, sink = gr.top_block(), coprime.qt_sink_c(1e6, frame_rate=50, compare=True)
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 1), blocks.throttle(8, 1e6), sink)
    window = sink.widget()
    window.show()
    graph.start()
    while not window.shown():
        Qt.QTest.qWait(10)
    {ending}

kept = main()
print("ended")
"""
APPLICATION = "application = Qt.QApplication([])"
ENDINGS = {
    "running": ("", "return graph, sink"),
    "locals": (APPLICATION, "pass"),
    "closed": (APPLICATION, "Qt.QTimer.singleShot(0, window.close); application.exec_()"),
}


@pytest.mark.parametrize(("before", "ending"), ENDINGS.values(), ids=ENDINGS)
def test_a_script_may_end_while_it_runs(x_server, before, ending):
    environment = {**os.environ, "DISPLAY": x_server, "QT_QPA_PLATFORM": "xcb"}
    script = SCRIPT.format(before=before, ending=ending)
    done = succeed(sys.executable, "-c", script, env=environment, timeout=120)
    assert done.stdout.endswith("ended\n") and "Traceback" not in done.stderr


def test_the_script_in_the_docs(x_server):
    (script,) = re.findall(r"```py\n(.*?)```", (ROOT / "docs/display.md").read_text(), re.DOTALL)
    watcher = """
def look():
    if window.shown():
        print(window.shown().frequencies[window.shown().levels.argmax()])
        timer.stop()
        window.close()
from PyQt5 import QtCore
timer = QtCore.QTimer(interval=10, timeout=look)
timer.start()
"""
    script = script.replace("graph.start()", watcher + "graph.start()")
    environment = {**os.environ, "DISPLAY": x_server, "QT_QPA_PLATFORM": "xcb"}
    done = succeed(sys.executable, "-c", script, env=environment, timeout=120)
    assert done.stdout.split()[-1] == "100300000.0"


def test_qt_is_not_loaded_before_a_widget_is_made_and_no_screen_is_an_error():
    script = """
import pydoc, sys
from gnuradio import coprime
for name in ("qt_sink_c", "qt_sink_f", "qt_vector_sink"):
    assert "samp_rate" in pydoc.render_doc(getattr(coprime, name))
sink = coprime.qt_sink_c(1e6)
assert not [name for name in sys.modules if "PyQt" in name or "pyqtgraph" in name]
try:
    sink.widget()
except RuntimeError as error:
    print(error)
"""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    assert "DISPLAY" in succeed(sys.executable, "-c", script, env=environment, timeout=120).stdout


def test_samples_flow_while_the_window_holds_the_interpreter(screen):
    shown = screen(coprime.qt_sink_c(RATE))
    source = blocks.null_source(gr.sizeof_gr_complex)
    shown.graph.connect(source, shown.sink)
    shown.graph.start()
    shown.frame()

    def during_a_frozen_interpreter():
        before = source.nitems_written(0)
        ctypes.PyDLL(None).usleep(100_000)  # PyDLL keeps the lock, as Qt does while it paints.
        return source.nitems_written(0) - before

    until(lambda: during_a_frozen_interpreter() > 2_000_000)


@pytest.mark.parametrize("action", ["hide", "close", "pause", "destroy"])
def test_the_flowgraph_runs_on_without_its_window(screen, action):
    shown = screen(coprime.qt_sink_c(RATE)).play(SAMPLES, 20 * RATE)
    shown.frame()
    if action == "pause":
        shown.freeze()
    elif action == "destroy":
        shown.window.deleteLater()
        until(lambda: not shown.sink._feed._thread.is_alive())
        shown.window = type("Gone", (), {"deleteLater": lambda self: None})()
    else:
        getattr(shown.window, action)()
    goal = shown.source.nitems_written(0) + 2_000_000
    shown.sink.set_center_freq(1e6)
    until(lambda: shown.source.nitems_written(0) > goal)
    if action != "destroy":
        shown.sink.set_paused(False)
        shown.window.show()
        shown.frame(lambda frame: peak(frame)[0] == 1e6 + RATE / 8)


def test_it_follows_a_restart_and_a_change_of_source(screen):
    shown = screen(coprime.qt_sink_c(RATE))
    throttle, first = blocks.throttle(8, RATE), blocks.vector_source_c(SAMPLES, True)
    shown.graph.connect(first, throttle, shown.sink)
    shown.graph.msg_connect(shown.sink, "freq", shown.sink, "freq")
    for _ in range(2):
        shown.graph.stop()
        shown.graph.wait()
        shown.graph.start()
        assert peak(shown.frame())[0] == RATE / 8
    shown.graph.lock()
    shown.sink.set_center_freq(1e6)
    shown.graph.disconnect(first, throttle)
    shown.graph.connect(blocks.vector_source_c(SAMPLES.conj(), True), throttle)
    shown.graph.unlock()
    shown.frame(lambda frame: peak(frame)[0] == 1e6 - RATE / 8)


def test_a_finite_stream_stays_on_screen_and_is_called_old(screen, monkeypatch):
    monkeypatch.setattr("gnuradio.coprime.qt._window._STALL_TIME", 0.1)
    shown = screen(coprime.qt_sink_c(RATE))
    assert "Waiting" in shown.notice()
    shown.graph.connect(blocks.vector_source_c(SAMPLES), shown.sink)
    shown.graph.run()
    until(lambda: "No new spectrum" in shown.notice())
    assert peak(shown.window.shown()) == (RATE / 8, pytest.approx(0, abs=0.1))


def test_a_sink_that_is_dropped_takes_its_thread_along(screen):
    pump(0.05)
    before = set(threading.enumerate())
    coprime.qt_sink_c(RATE).widget()
    (thread,) = set(threading.enumerate()) - before
    gc.collect()
    until(lambda: not thread.is_alive())
