# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD and Soapy without hardware: the calls, against stand-ins with the real blocks' methods."""

import subprocess
import sys
from unittest import mock

import pytest
from gnuradio import soapy, uhd
from gnuradio.coprime.radio._radios import Tuning, open_radio


@pytest.mark.parametrize(
    ("device", "passed"),
    [("uhd", ""), ("uhd,type=b200,serial=1", "type=b200,serial=1"), ("uhd:type=b200", "type=b200")],
)
def test_uhd(device, passed):
    source = mock.Mock(spec=dir(uhd.uhd_python.usrp_source))
    source.get_antennas.return_value, source.get_samp_rate.return_value = ["RX2"], 9.9e6
    source.get_center_freq.side_effect = lambda channel: source.set_center_freq.call_args[0][0]
    with mock.patch.object(uhd, "usrp_source", return_value=source) as make:
        radio = open_radio(Tuning(device, 1e9, 10e6, 30, 2, "RX2"))
    assert (make.call_args[0][0], make.call_args[0][1].cpu_format) == (passed, "fc32")
    source.set_samp_rate.assert_called_once_with(10e6)
    source.set_center_freq.assert_called_once_with(pytest.approx(1e9 - 2000, abs=0.1), 0)
    source.set_gain.assert_called_once_with(30, 0)
    source.set_antenna.assert_called_once_with("RX2", 0)
    assert (radio.frequency, radio.rate) == (pytest.approx(1e9, abs=0.1), 9.9e6)


@pytest.mark.parametrize("gain", [None, 20])
def test_soapy(gain):
    source = mock.Mock(spec=dir(soapy.source))
    source.list_antennas.return_value, source.get_frequency.return_value = ["RX"], 1e8
    with mock.patch.object(soapy, "source", return_value=source) as make:
        radio = open_radio(Tuning("driver=rtlsdr", 1e8, 2.4e6, gain, 5, "RX"))
    assert make.call_args[0][:3] == ("driver=rtlsdr", "fc32", 1)
    source.set_sample_rate.assert_called_once_with(0, 2.4e6)
    source.set_frequency.assert_called_once_with(0, 1e8)
    source.set_frequency_correction.assert_called_once_with(0, 5)
    source.set_gain_mode.assert_called_once_with(0, gain is None)
    source.set_antenna.assert_called_once_with(0, "RX")
    assert source.set_gain.call_args_list == ([mock.call(0, 20)] if gain else [])
    assert radio.frequency == 1e8


def test_a_block_that_raises_ends_the_command():
    script = """
import sys
import numpy as np
from gnuradio import gr
from gnuradio.coprime.cli import main
from gnuradio.coprime.radio import _radios, _receiver

class Failing(gr.sync_block):
    def work(self, inputs, outputs):
        raise OSError("unplugged")

_receiver.open_radio = lambda tuning: _radios.Radio(Failing("x", None, [np.complex64]), 1e8, 1e6)
sys.exit(main("live --device rtl=0 --freq 100M --rate 1M".split()))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 1
    assert "check its connection" in done.stderr
