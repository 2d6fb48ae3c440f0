# SPDX-License-Identifier: GPL-3.0-or-later
"""The axis follows setters, tags and messages, and no old spectrum is drawn under a new one."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, coprime, gr
from gnuradio import filter as filters
from support.screen import peak, pump, until
from support.signals import noise, tone

pytestmark = pytest.mark.unsanitized
RATE, COUNT = 256e3, 1 << 16
SAMPLES = tone(COUNT, 1 / 8) + 0.01 * noise(COUNT)
FREQ = pmt.intern("freq")


def tag(key, value, offset=0):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


RADIO_TAGS = [tag("rx_freq", 1e8), tag("rx_rate", RATE)]


def center_of(frame):
    return frame.frequencies[len(frame.frequencies) // 2]


def frames_at(shown, center, count=3):
    return [shown.frame(lambda frame: center_of(frame) == center) for _ in range(count)]


def assert_only_the_new_tone(frames):
    """The old one was at +1/8 of the rate, and the new one is at -1/4."""
    for frame in frames:
        assert frame.levels.argmax() == 256
        assert frame.levels[640] < frame.levels[256] - 40


def queued_source(graph, rate):
    """Full buffers wait before the throttle: over half a second of them at 48 kS/s."""
    source, throttle = (
        analog.sig_source_c(1, analog.GR_COS_WAVE, 1 / 8, 1),
        blocks.throttle(8, rate),
    )
    graph.connect(source, blocks.copy(8), blocks.copy(8), blocks.copy(8), throttle)
    return source, throttle


@pytest.mark.parametrize("how", ["setter", "message"])
def test_samples_queued_at_a_retune_are_not_drawn(screen, how):
    shown = screen(coprime.qt_sink_c(48e3, 1e6))
    source, throttle = queued_source(shown.graph, 48e3)
    shown.graph.connect(throttle, shown.sink)
    shown.graph.start()
    assert shown.frame().levels.argmax() == 640
    source.set_frequency(-1 / 4)
    if how == "setter":
        shown.sink.set_center_freq(2e6)
    else:
        shown.sink.to_basic_block()._post(FREQ, pmt.cons(FREQ, pmt.from_double(2e6)))
    assert_only_the_new_tone(frames_at(shown, 2e6))


def test_a_radio_whose_callback_comes_later_and_takes_long(screen):
    shown = screen(coprime.qt_sink_c(RATE))
    mixer = blocks.rotator_cc(0)
    shown.play(SAMPLES, RATE, mixer).frame()
    shown.sink.set_center_freq(2e6)
    time.sleep(0.4)
    mixer.set_phase_inc(-2 * np.pi * 3 / 8)
    assert_only_the_new_tone(frames_at(shown, 2e6))


def test_spectra_in_the_making_at_a_retune_are_not_drawn(screen):
    shown = screen(coprime.qt_vector_sink(1024, 48e3, 1e6))
    source, throttle = queued_source(shown.graph, 48e3)
    pattern = coprime.pattern(period="prime")
    spectrum = coprime.spectrum_c(pattern, 1024, db=True, samp_rate=48e3, frame_rate=5)
    shown.graph.connect(throttle, spectrum, shown.sink)
    shown.graph.start()
    assert shown.frame().levels.argmax() == 640
    source.set_frequency(-1 / 4)
    shown.sink.set_center_freq(2e6)
    assert_only_the_new_tone(frames_at(shown, 2e6))


def test_tags_set_the_axis_at_their_sample(screen):
    samples = np.concatenate([SAMPLES, tone(COUNT, -1 / 4) + 0.01 * noise(COUNT)])
    tags = [tag("rx_freq", 1e8), tag("rx_rate", 1e6), tag("rx_freq", 2e8, COUNT)]
    shown = screen(coprime.qt_sink_c(32e3))
    shown.play(samples, RATE, tags=[*tags, tag("rx_rate", 2e6, COUNT)])
    for _ in range(2):
        (frame,) = frames_at(shown, 1e8, 1)
        assert peak(frame)[0] == 1e8 + 1e6 / 8 and frame.levels[256] < -40
        assert_only_the_new_tone(frames_at(shown, 2e8, 1))
        assert shown.band() == pytest.approx([2e8 - 1e6, 2e8 + 1e6], abs=1)
    until(lambda: "tags" in shown.notice())
    shown.sink.set_follow_tags(False)
    assert frames_at(shown, 0)[-1].frequencies[0] == -16e3


class TaggingRadio(gr.sync_block):
    """Tags the first sample after `tuning` has changed, and moves its tone there."""

    def __init__(self):
        super().__init__("radio", [np.complex64], [np.complex64])
        self.tuning, self.tagged = (1e6, 1 / 8), None

    def work(self, inputs, outputs):
        center, offset = self.tuning
        first, count = self.nitems_written(0), len(outputs[0])
        if center != self.tagged:
            self.add_item_tag(0, first, pmt.intern("rx_freq"), pmt.from_double(center))
            self.tagged = center
        outputs[0][:] = np.exp(2j * np.pi * offset * np.arange(first, first + count))
        return count


def test_a_source_that_tags_is_waited_for_but_not_for_ever(screen, monkeypatch):
    radio = TaggingRadio()
    shown = screen(coprime.qt_sink_c(RATE, 1e6)).play(SAMPLES, RATE, radio)
    shown.frame()
    with monkeypatch.context() as patch:
        patch.setattr("gnuradio.coprime.qt._tuning._TAG_PATIENCE", 60)
        shown.sink.set_center_freq(2e6)
    pump(0.5)
    assert shown.window.shown() is None
    radio.tuning = 2e6, -1 / 4
    assert_only_the_new_tone(frames_at(shown, 2e6))
    shown.sink.set_center_freq(3e6)
    frames_at(shown, 3e6, 1)


@pytest.mark.parametrize(("typed", "center"), [(0, 1e8), (5e6, 5e6)])
def test_a_radios_tags_behind_a_decimator(screen, typed, center):
    shown = screen(coprime.qt_sink_c(RATE / 4, typed))
    samples = tone(COUNT, 3 / 32) + 0.01 * noise(COUNT)
    shown.play(samples, RATE, filters.fir_filter_ccf(4, np.ones(4) / 4), tags=RADIO_TAGS)
    assert peak(shown.frame())[0] == center + 24e3
    assert shown.notice() == ""


SHIFTERS = {
    "xlating": lambda: filters.freq_xlating_fir_filter_ccf(1, [1], 8e3, RATE),
    "xlating_fft": lambda: filters.freq_xlating_fft_filter_ccc(1, [1], 8e3, RATE),
    "rotator": lambda: blocks.rotator_cc(-2 * np.pi * 8e3 / RATE),
}


@pytest.mark.parametrize("typed", [0, 1e8 + 8e3])
@pytest.mark.parametrize("shifter", SHIFTERS.values(), ids=SHIFTERS)
def test_a_radios_frequency_is_not_that_of_a_shifted_band(screen, shifter, typed):
    shown = screen(coprime.qt_sink_c(RATE, typed)).play(SAMPLES, RATE, shifter(), tags=RADIO_TAGS)
    assert peak(shown.frame())[0] == typed + RATE / 8 - 8e3


def test_demodulated_audio_is_not_drawn_at_the_radios_frequency(screen):
    fm = np.exp(1j * tone(COUNT, 1 / 64).real) + 0.01 * noise(COUNT)
    chain = analog.quadrature_demod_cf(1), filters.fir_filter_fff(4, np.ones(4) / 4)
    shown = screen(coprime.qt_sink_f(RATE / 4)).play(fm, RATE, *chain, tags=RADIO_TAGS)
    assert peak(shown.frame())[0] == RATE / 64


def test_messages_that_name_no_frequency_are_ignored(screen):
    shown = screen(coprime.qt_sink_c(RATE)).play(SAMPLES, RATE)
    post = shown.sink.to_basic_block()._post
    for center, message in ((7e6, {"gain": 1.0, "freq": 7e6}), (8e6, None)):
        post(FREQ, pmt.to_pmt(message) if message else pmt.cons(FREQ, pmt.from_long(8_000_000)))
        frames_at(shown, center, 1)
    odd = [pmt.intern("x"), pmt.from_double(np.nan), pmt.PMT_NIL, pmt.from_complex(1j)]
    for message in [*odd, *(pmt.cons(FREQ, value) for value in odd), pmt.to_pmt({"gain": 3})]:
        post(FREQ, message)
    assert [center_of(shown.frame()) for _ in range(3)] == [8e6] * 3


@pytest.mark.parametrize("double", [False, True])
def test_a_click_publishes_its_frequency_once(screen, double):
    shown, listener = screen(coprime.qt_sink_c(RATE, 1e8)), blocks.message_debug()
    shown.graph.msg_connect(shown.sink, "freq", listener, "store")
    shown.play(SAMPLES, RATE).frame()
    shown.drag(shown.point(1e8), shown.point(1e8 + 50e3))
    shown.click(shown.point(1e8 + 64e3), double=double)
    until(listener.num_messages)
    assert center_of(shown.frame()) == 1e8
    key, value = pmt.to_python(listener.get_message(0))
    assert (key, value) == ("freq", pytest.approx(1e8 + 64e3, abs=400))
    assert listener.num_messages() == 1


class CommandedRadio(gr.sync_block):
    def __init__(self, port):
        super().__init__("radio", None, [np.complex64])
        self.messages = []
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), self.command)

    def command(self, message):
        self.messages.append(pmt.to_python(message))

    def work(self, inputs, outputs):
        outputs[0][:] = SAMPLES[: len(outputs[0])]
        return len(outputs[0])


@pytest.mark.parametrize(("port", "kind"), [("command", tuple), ("cmd", dict)])
def test_a_click_that_tunes_the_source_moves_the_axis(screen, port, kind):
    shown, radio = screen(coprime.qt_sink_c(RATE, 1e8)), CommandedRadio(port)
    shown.chain = radio
    shown.graph.connect(radio, blocks.throttle(8, RATE), shown.sink)
    shown.graph.msg_connect(shown.sink, "freq", radio, port)
    shown.graph.start()
    shown.frame()
    shown.click(shown.point(1e8 + 64e3))
    (message,) = until(lambda: radio.messages)
    assert type(message) is kind
    frames_at(shown, message["freq"] if kind is dict else message[1], 1)


def test_an_input_that_lags_behind_a_retune_is_not_drawn(screen):
    shown = screen(coprime.qt_vector_sink(8, RATE, inputs=2))
    for port, center in enumerate((2e8, 1e8)):
        source = blocks.vector_source_f(np.ones(8), True, 8, [tag("rx_freq", center)])
        shown.graph.connect(source, blocks.throttle(32, 1e5), (shown.sink, port))
    shown.graph.start()
    until(lambda: "input 1 is not drawn" in shown.notice())
    assert list(frames_at(shown, 2e8, 1)[0].curves) == [0]
