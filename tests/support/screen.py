# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the display's sinks in real flowgraphs, and reads their windows' pixels."""

import time

import numpy as np
from gnuradio import blocks, gr
from PyQt5 import QtCore, QtGui, QtTest, QtWidgets


def pump(seconds=0.01):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec_()


def until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        pump()
    return result


class Screen:
    """A sink's window, shown, and a flowgraph for it."""

    def __init__(self, sink):
        self.sink, self.graph, self.window = sink, gr.top_block(), sink.widget()
        self.window.resize(1000, 600)
        self.window.show()
        assert QtTest.QTest.qWaitForWindowExposed(self.window, 60_000)
        self.spectrum, self.waterfall = self.window._spectrum, self.window._waterfall

    def close(self):
        self.graph.stop()
        self.graph.wait()
        self.window.deleteLater()
        QtWidgets.QApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)

    def play(self, samples, rate, *chain, tags=()):
        """For ever, at `rate`, through `chain`."""
        real = not np.iscomplexobj(samples)
        kind = blocks.vector_source_f if real else blocks.vector_source_c
        self.chain = chain  # GNU Radio does not keep Python blocks alive.
        self.source = kind(samples, True, 1, list(tags))
        self.graph.connect(self.source, blocks.throttle(4 if real else 8, rate), *chain, self.sink)
        self.graph.start()
        return self

    def frame(self, wanted=lambda frame: True):
        """The next frame drawn that is `wanted`."""
        old = self.window.shown()
        return until(
            lambda: (new := self.window.shown()) is not old and new and wanted(new) and new
        )

    def freeze(self):
        self.frame()
        self.sink.set_paused(True)
        until(lambda: self.control("paused").isChecked())
        pump()
        return self.window.shown()

    def control(self, name):
        return self.window.findChild(QtCore.QObject, name)

    def choose(self, name, text):
        box = self.control(name)
        box.setCurrentText(text)
        assert box.currentText() == text
        box.activated.emit(box.currentIndex())

    def notice(self):
        return self.window._notice.text()

    def band(self):
        return self.spectrum.view.viewRange()[0]

    def point(self, frequency, y=None, plot=None):
        """The pixel of a plot's viewport; halfway up unless `y` is given."""
        plot = plot or self.spectrum
        y = np.mean(plot.view.viewRange()[1]) if y is None else y
        return plot.mapFromScene(plot.view.mapViewToScene(QtCore.QPointF(frequency, y)))

    def pixels(self, plot):
        """As they are on the X server: 0xRRGGBB, by row and column."""
        pump(0.03)
        viewport = plot.viewport()
        corner = viewport.mapTo(self.window, QtCore.QPoint())
        area = corner.x(), corner.y(), viewport.width(), viewport.height()
        shot = self.window.screen().grabWindow(self.window.winId(), *area)
        image = shot.toImage().convertToFormat(QtGui.QImage.Format_RGB32)
        data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32)
        return data.reshape(image.height(), -1) & 0xFFFFFF

    def painted(self, colour):
        """The frequency and the level of each pixel of that colour in the spectrum."""
        rows, columns = np.nonzero(self.pixels(self.spectrum) == int(colour[1:], 16))
        view = self.spectrum.view
        box, (xs, ys) = view.sceneBoundingRect(), view.viewRange()
        return (
            np.interp(columns + 0.5, [box.left(), box.right()], xs),
            np.interp(rows + 0.5, [box.top(), box.bottom()], ys[::-1]),
        )

    def mouse(self, kind, point, button=QtCore.Qt.NoButton, held=QtCore.Qt.NoButton, plot=None):
        viewport = (plot or self.spectrum).viewport()
        event = QtGui.QMouseEvent(
            kind, point, viewport.mapToGlobal(point), button, held, QtCore.Qt.NoModifier
        )
        QtWidgets.QApplication.sendEvent(viewport, event)
        pump(0.02)  # pyqtgraph drops moves that come too fast

    def click(self, point, button=QtCore.Qt.LeftButton, double=False):
        for press in [QtCore.QEvent.MouseButtonPress, QtCore.QEvent.MouseButtonDblClick][
            : 1 + double
        ]:
            self.mouse(press, point, button, button)
            self.mouse(QtCore.QEvent.MouseButtonRelease, point, button)

    def drag(self, start, end):
        left = QtCore.Qt.LeftButton
        self.mouse(QtCore.QEvent.MouseMove, start)
        self.mouse(QtCore.QEvent.MouseButtonPress, start, left, left)
        self.mouse(QtCore.QEvent.MouseMove, end, held=left)
        self.mouse(QtCore.QEvent.MouseButtonRelease, end, left)

    def wheel(self, point, notches):
        viewport, none = self.spectrum.viewport(), QtCore.Qt.NoButton
        turn = QtCore.QPoint(), QtCore.QPoint(0, 120 * notches)
        rest = none, QtCore.Qt.NoModifier, QtCore.Qt.NoScrollPhase, False
        event = QtGui.QWheelEvent(point, viewport.mapToGlobal(point), *turn, *rest)
        QtWidgets.QApplication.sendEvent(viewport, event)


def peak(frame, role=0):
    levels = frame.curves[role].levels
    return frame.frequencies[levels.argmax()], levels.max()
