# SPDX-License-Identifier: GPL-3.0-or-later
"""What is drawn, and what the mouse and the controls do."""

import csv
import re

import numpy as np
import pytest
from gnuradio import blocks, coprime
from gnuradio.coprime.qt._frame import LOWER, MAX_HOLD, UPPER, WELCH
from gnuradio.coprime.qt._spectrum_plot import COLOURS, GHOST_COLOUR, SIGNAL_COLOUR
from gnuradio.coprime.qt._view import BACKGROUND
from PyQt5 import QtCore, QtGui, QtWidgets, sip
from support.screen import peak, pump, until
from support.signals import noise, tone

pytestmark = pytest.mark.unsanitized
RATE, CENTER, COUNT = 256e3, 100e6, 1 << 16
TONE = CENTER + RATE * 129 / 1024
SAMPLES = tone(COUNT, 129 / 1024, 0.1) + 0.003 * noise(COUNT)


@pytest.fixture
def live(screen):
    return screen(coprime.qt_sink_c(RATE, CENTER)).play(SAMPLES, RATE)


def test_the_peak_is_painted_at_its_frequency_and_level(live):
    live.freeze()
    assert live.band() == pytest.approx([CENTER - RATE / 2, CENTER + RATE / 2], abs=1e-3)
    frequencies, levels = live.painted(COLOURS[0])
    assert frequencies[levels.argmax()] == pytest.approx(TONE, abs=RATE / 500)
    assert levels.max() == pytest.approx(-20, abs=0.7)
    floor = 10 * np.log10(0.003**2 * 2.004 / 1024)
    assert np.median(levels) == pytest.approx(floor, abs=1)
    low, high = live.spectrum.view.viewRange()[1]
    assert floor - 25 < low < floor and -20 < high < 5

    row = live.pixels(live.waterfall)[live.point(TONE, 0, live.waterfall).y() + 1]
    inside = slice(live.point(CENTER - RATE / 2).x() + 2, live.point(CENTER + RATE / 2).x() - 2)
    brightest = inside.start + ((row[inside] >> 8) & 0xFF).argmax()
    assert abs(brightest - live.point(TONE).x()) <= 2


def test_bounds_are_shaded_and_signals_marked(live):
    frame = live.freeze()
    frequencies, levels = live.painted(COLOURS[UPPER])
    assert len(levels) > 2000
    nearest = np.searchsorted(frame.frequencies, frequencies)[:, None] + np.arange(-3, 3)
    nearest = nearest.clip(0, 1023)
    assert (levels < frame.curves[UPPER].levels[nearest].max(axis=1) + 0.6).all()
    assert (levels > frame.curves[LOWER].levels[nearest].min(axis=1) - 0.6).all()
    (signal,) = frame.signals
    assert (signal.frequency, signal.power) == (
        pytest.approx(TONE, abs=50),
        pytest.approx(0.01, 0.03),
    )
    frequencies, levels = live.painted(SIGNAL_COLOUR)
    assert np.median(frequencies) == pytest.approx(TONE, abs=RATE / 30)
    assert levels.min() > -20


@pytest.mark.parametrize(("frequency", "amplitude"), [(1 / 32, 1), (0.1234, 0.5), (-0.3, 0.02)])
def test_the_fitted_range_leaves_out_the_ghosts_of_a_clean_tone(screen, frequency, amplitude):
    frequency = round(frequency * COUNT) / COUNT  # so that the loop has no seam
    shown = screen(coprime.qt_sink_c(RATE)).play(tone(COUNT, frequency, amplitude), RATE)
    shown.freeze()
    frequencies, levels = shown.painted(COLOURS[0])
    assert np.abs(frequencies / RATE - frequency).max() < 10 / 1024
    assert np.ptp(levels) > 55


def test_a_line_is_drawn_over_the_ghosts_of_a_clean_tone(screen):
    sink = coprime.qt_sink_c(RATE)
    sink.set_level_range((-120, 20))
    shown = screen(sink).play(tone(COUNT, 1 / 32), RATE)
    frame = shown.freeze()
    away = np.abs(frame.frequencies - RATE / 32) > 8 * RATE / 1024
    frequencies, levels = shown.painted(GHOST_COLOUR)
    assert levels[frequencies > 0] == pytest.approx(frame.levels[away].max(), abs=2)
    assert np.ptp(frequencies) > 0.95 * RATE


def test_a_narrow_line_among_many_bins_is_not_lost(screen):
    size = 20_000
    shown = screen(coprime.qt_vector_sink(size, RATE))
    levels = np.full(size, -90.0)
    levels[12_347] = -10
    shown.graph.connect(blocks.vector_source_f(levels, False, size), shown.sink)
    shown.graph.run()
    shown.freeze()
    frequency = (12_347 / size - 0.5) * RATE
    frequencies, painted = shown.painted(COLOURS[0])
    assert painted.max() == pytest.approx(-10, abs=0.7)
    assert frequencies[painted.argmax()] == pytest.approx(frequency, abs=RATE / 400)
    row = shown.pixels(shown.waterfall)[shown.point(0, 0, shown.waterfall).y() + 1]
    x = shown.point(frequency).x()
    assert len(set(row[x - 2 : x + 3])) == 2


def test_a_retune_clears_both_plots(live):
    live.frame()
    live.graph.stop()
    live.graph.wait()
    live.sink.set_center_freq(433e6)
    until(lambda: live.band()[0] > 400e6)
    assert live.window.shown() is None
    assert not len(live.painted(COLOURS[0])[0]) and not len(live.painted(COLOURS[UPPER])[0])
    assert (live.pixels(live.waterfall)[12:-40, 80:-20] == int(BACKGROUND[1:], 16)).all()


def test_the_method_and_the_size_change_while_it_runs(live):
    live.control("compare").trigger()
    for method in ("correlogram", "iaa", "linear", "adaptive"):
        live.choose("method", method)
        frame = live.frame(lambda frame, method=method: frame.curves[0].label == method)
        assert peak(frame) == (TONE, pytest.approx(-20, abs=0.2))
        assert (LOWER in frame.curves) == (method == "adaptive")
    live.frame(lambda frame: WELCH in frame.curves)
    assert len(live.painted(COLOURS[WELCH])[0]) > 300
    live.sink.set_fft_size(1000)
    live.frame(lambda frame: len(frame.levels) == 1000)
    assert live.control("fft_size").currentText() == "1000 bins"


def test_a_method_that_the_pattern_cannot_serve_is_refused_in_the_window(screen):
    sparse = coprime.pattern.from_positions(16, [0, 1])
    shown = screen(coprime.qt_sink_c(RATE, 0, sparse, method="correlogram")).play(SAMPLES, RATE)
    with pytest.raises(ValueError) as refusal:
        shown.sink.set_method("adaptive")
    shown.choose("method", "adaptive")
    until(lambda: str(refusal.value) in shown.notice())
    assert shown.control("method").currentText() == shown.frame().curves[0].label == "correlogram"


def test_units_and_offset_also_change_a_paused_picture(live):
    before = live.freeze()
    live.control("level_offset").setValue(-30)
    assert live.frame().levels == pytest.approx(before.levels - 30)
    assert live.painted(COLOURS[0])[1].max() == pytest.approx(-50, abs=0.7)
    live.choose("units", "dBFS/Hz")
    assert np.median(live.frame().levels) == pytest.approx(10 * np.log10(9e-6 / RATE) - 30, abs=0.5)


def test_pause_keeps_the_picture_and_its_axis(live):
    frame, band = live.freeze(), live.band()
    picture = live.pixels(live.spectrum)
    live.sink.set_center_freq(0)
    pump(0.3)
    assert live.window.shown() is frame and live.band() == band
    assert (live.pixels(live.spectrum) == picture).all()
    live.control("paused").trigger()
    assert peak(live.frame(lambda frame: frame.frequencies[0] < 0))[0] == TONE - CENTER


def test_max_hold_keeps_a_burst_that_no_one_saw_until_a_retune(screen):
    gain = blocks.multiply_const_cc(1)
    shown = screen(coprime.qt_sink_c(RATE, CENTER)).play(SAMPLES, RATE, gain)
    shown.control("max_hold").trigger()
    shown.frame(lambda frame: MAX_HOLD in frame.curves)
    shown.window.hide()
    gain.set_k(10)
    until(lambda: shown.sink._feed.frame.levels.max() > -0.1)
    gain.set_k(1)
    shown.window.show()
    frame = shown.frame(lambda frame: frame.levels.max() < -19)
    assert peak(frame, MAX_HOLD) == (TONE, pytest.approx(0, abs=0.2))
    shown.sink.set_center_freq(0)
    frame = shown.frame(lambda frame: frame.frequencies[0] < 0)
    assert peak(frame, MAX_HOLD)[1] == pytest.approx(-20, abs=0.2)


def test_max_hold_sees_the_spectra_that_come_too_fast_to_be_drawn(screen):
    spectra = np.full((100, 8), -50.0)
    spectra[40, 2], spectra[50, 5] = -10, np.inf
    shown = screen(coprime.qt_vector_sink(8, RATE))
    shown.sink.set_max_hold(True)
    shown.graph.connect(blocks.vector_source_f(spectra.ravel(), False, 8), shown.sink)
    shown.graph.run()
    frame = shown.frame(lambda frame: frame.levels.max() == -50)
    assert frame.curves[MAX_HOLD].levels.tolist() == spectra[40].tolist()


def test_zoom_pan_and_fit(live):
    live.freeze()
    whole, levels = live.band(), live.spectrum.view.viewRange()[1]
    live.wheel(live.point(TONE), 5)
    low, high = live.band()
    assert low < TONE < high and high - low < RATE / 3
    live.drag(live.point(TONE), live.point(TONE) + QtCore.QPoint(-100, 40))
    moved = 100 * (high - low) / live.spectrum.view.width()
    assert live.band() == pytest.approx([low + moved, high + moved], abs=moved / 20)
    assert live.waterfall.view.viewRange()[0] == pytest.approx(live.band(), abs=1e-3)
    assert live.spectrum.view.viewRange()[1] == levels
    frequencies, painted = live.painted(COLOURS[0])
    assert frequencies[painted.argmax()] == pytest.approx(TONE, abs=200)

    live.wheel(QtCore.QPoint(40, 150), 3)
    zoomed = live.spectrum.view.viewRange()[1]
    assert np.ptp(zoomed) < 0.6 * np.ptp(levels)
    live.sink.set_paused(False)
    live.frame(), live.frame()
    assert live.spectrum.view.viewRange()[1] == zoomed
    live.click(live.point(TONE), QtCore.Qt.RightButton)
    live.frame()
    assert live.band() == pytest.approx(whole, abs=1e-3)
    assert np.ptp(live.spectrum.view.viewRange()[1]) > 60


def test_a_zoom_survives_a_retune(live):
    live.frame()
    live.wheel(live.point(TONE), 5)
    before = np.array(live.band())
    live.sink.set_center_freq(5.8e9)
    live.frame(lambda frame: frame.frequencies[0] > 5e9)
    assert live.band() == pytest.approx(before - CENTER + 5.8e9, abs=0.01)


def test_the_cursor_reads_the_bin_under_it(live):
    live.freeze()
    live.wheel(live.point(TONE), 8)
    live.mouse(QtCore.QEvent.MouseMove, live.point(TONE))
    text = live.window._status.texts["right"]
    assert re.match(r"100\.032[23] MHz +-20\.0 dBFS +\(-20\.\d to -19\.\d\)", text)
    point = live.point(TONE, 0.05, live.waterfall)
    live.mouse(QtCore.QEvent.MouseMove, point, plot=live.waterfall)
    assert "-20.0 dBFS" in live.window._status.texts["right"]


def test_it_warns_of_a_locked_input_only(screen):
    sine = np.sin(2 * np.pi * np.arange(60_000) / 6) + 1e-3 * noise(60_000).real
    locked = screen(coprime.qt_sink_f(RATE, pattern=coprime.pattern(3, 7))).play(sine, RATE)
    until(lambda: 'period="prime"' in locked.notice())
    prime = screen(coprime.qt_sink_f(RATE)).play(sine, RATE)
    assert peak(prime.frame())[0] == pytest.approx(RATE / 6, abs=RATE / 1024)
    assert prime.notice() == ""
    assert prime.band() == pytest.approx([0, RATE / 2])


@pytest.mark.parametrize(("value", "word"), [(0, "zero"), (np.nan, "NaN"), (1e30, "too large")])
def test_useless_input_is_named_and_leaves_no_old_curve(screen, value, word):
    gain = blocks.multiply_const_cc(1)
    shown = screen(coprime.qt_sink_c(RATE, CENTER, compare=True)).play(SAMPLES, RATE, gain)
    shown.frame()
    gain.set_k(value)
    until(lambda: word in shown.notice())
    assert not (shown.painted(COLOURS[0])[1] > -100).any()
    gain.set_k(1)
    shown.frame(lambda frame: abs(frame.levels.max() + 20) < 0.2)


def test_saving(live, tmp_path):
    live.sink.set_compare(True)
    live.frame(lambda frame: WELCH in frame.curves)
    save = next(a for a in live.window.findChildren(QtWidgets.QAction) if "Save" in a.text())
    save.trigger()
    dialog = live.window.findChild(QtWidgets.QFileDialog)
    pump(0.05)
    frame = live.window.shown()
    dialog.findChild(QtWidgets.QLineEdit).setText(str(tmp_path / "levels.csv"))
    dialog.accept()
    until(lambda: "Saved" in live.notice())
    heading, *rows = csv.reader((tmp_path / "levels.csv").read_text().splitlines())
    names = ["adaptive", "lower bound", "upper bound", "full-rate Welch"]
    assert heading == ["frequency_hz", *(f"{name} (dBFS)" for name in names)]
    table = np.array(rows, float)
    assert table[:, 0] == pytest.approx(CENTER + np.arange(-512, 512) * RATE / 1024, abs=1e-6)
    assert table[:, 1] == pytest.approx(frame.levels, abs=1e-3)
    live.frame(), live.frame()  # It runs again.

    live.window.save_png(tmp_path / "picture.png")
    image = QtGui.QImage(str(tmp_path / "picture.png"))
    colours = {image.pixelColor(500, y).name() for y in range(image.height())}
    assert image.width() == 1000 and COLOURS[0] in colours
    with pytest.raises(OSError, match="missing"):
        live.window.save_png(tmp_path / "missing" / "picture.png")


def test_titles_and_labels_stay_text(screen, tmp_path):
    shown = screen(coprime.qt_vector_sink(8, RATE))
    shown.graph.connect(blocks.vector_source_f(np.ones(8), False, 8), shown.sink)
    shown.sink.set_labels(['=1+1, "<b>'])
    shown.graph.run()
    shown.frame()
    shown.window.save_csv(tmp_path / "levels.csv")
    heading = next(csv.reader((tmp_path / "levels.csv").read_text().splitlines()))
    assert heading == ["frequency_hz", "'=1+1, \"<b> (dB)"]

    def picture(title):
        shown.sink.set_title(title)
        until(lambda: shown.window._heading.title == title)
        return shown.window._heading.grab().toImage()

    assert picture("<span>a</span>") != picture("a")
    assert picture("&a") != picture("a")
    picture("long\n" * 1000)
    assert shown.window.size() == QtCore.QSize(1000, 600)
    for label in shown.window._canvas.findChildren(QtWidgets.QLabel):
        assert label.textFormat() == QtCore.Qt.PlainText


@pytest.mark.parametrize("chosen", [None, QtCore.QSize(700, 500)])
def test_companions_window_grows_to_hold_the_controls_unless_it_has_a_size(screen, chosen):
    top, area, contents = QtWidgets.QWidget(), QtWidgets.QScrollArea(), QtWidgets.QWidget()
    QtWidgets.QVBoxLayout(top).addWidget(area)
    area.setWidgetResizable(True)
    area.setWidget(contents)
    sink = coprime.qt_sink_c(RATE)
    QtWidgets.QVBoxLayout(contents).addWidget(sink.widget())
    if chosen:
        top.resize(chosen)
    top.show()
    pump(0.05)
    if chosen:
        assert top.size() == chosen
    else:
        assert sink.widget().width() >= sink.widget()._toolbar.sizeHint().width()
        assert sink.widget().height() >= 600
    sip.delete(top)
