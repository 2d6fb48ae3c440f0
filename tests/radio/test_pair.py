# SPDX-License-Identifier: GPL-3.0-or-later
"""Two virtual HackRFs under the real gr-osmosdr, SoapyHackRF and hackrf_transfer."""

import re
import shutil
import sys

import numpy as np
import pytest
from support import ROOT, succeed
from support.command import gr_coprime, parse_csv, parse_rtl_power, parse_signals
from support.radios import APART, SERIALS, STATIONS, assert_shows_the_stations, side_by_side
from support.signals import db

OSMOSDR = ["hackrf=aaaa", "hackrf=bbbb"]
SOAPY = [f"driver=hackrf,serial={serial}" for serial in SERIALS]
both_drivers = pytest.mark.parametrize("devices", [OSMOSDR, SOAPY], ids=["osmosdr", "soapy"])


def live(radios, devices, *more, **scene):
    """6 MHz from 3 and 2 MS/s."""
    flags = ("--device", devices[1], "-M", 2, "-N", 3, "--rate", "6M", "--gain", 40)
    return radios.live(devices[0], *flags, "--duration", 0.5, *more, **scene)


def calibrations(said):
    """The delay in samples and the gain in dB of each that was reported."""
    return np.array(re.findall(r"b starts ([\d.]+) .* it has (\S+) dB", said), float)


@both_drivers
def test_live_sees_more_than_either_rate(radios, tmp_path, devices):
    done = live(radios, devices, "--signals", tmp_path / "signals.csv")
    expected = {"rate0": 3e6, "rate1": 2e6, "filter0": 6e6, "filter1": 6e6}
    assert radios.notes().items() >= expected.items()
    assert "6 MS/s, gain 40 dB, filter 6 MHz" in done.stderr
    assert done.warnings == []
    assert calibrations(done.stderr) == pytest.approx(np.array([[APART * 6e6, -1.5]]), abs=0.05)
    assert_shows_the_stations(done.hertz, done.density)
    found = [row[1] for row in parse_signals((tmp_path / "signals.csv").read_text())]
    assert found == pytest.approx([97.8e6, 100.4e6, 102.1e6], abs=50e3)


@pytest.mark.parametrize("order", ["rate, width", "width, rate"])
def test_the_virtual_filter_closes_unless_it_is_set_last(radios, tmp_path, order):
    script = f"""
from gnuradio import blocks, gr, soapy
radio = soapy.source("{SOAPY[0]}", "fc32", 1, "", "", [""], [""])
rate, width = lambda: radio.set_sample_rate(0, 3e6), lambda: radio.set_bandwidth(0, 6e6)
for call in {order}:
    call()
radio.set_frequency(0, 100e6)
radio.set_gain(0, "VGA", 24)
radio.set_gain(0, "LNA", 16)
graph = gr.top_block()
graph.connect(radio, blocks.head(8, 100_000), blocks.file_sink(8, "x"))
graph.run()
"""
    succeed(
        sys.executable, "-c", script, env=radios.environment(SOAPY[0]), cwd=tmp_path, timeout=60
    )
    x = np.fromfile(tmp_path / "x", np.complex64)
    at_alias = abs(np.fft.fftfreq(len(x), 1 / 3e6) - (2.1e6 - 3e6)) < 50e3
    level = db(np.sum(abs(np.fft.fft(x, norm="forward")[at_alias]) ** 2) * 3)
    if order == "rate, width":
        assert level == pytest.approx(STATIONS[102.1e6][1], abs=0.5)
    else:
        assert level < STATIONS[102.1e6][1] - 20


def test_live_recovers_from_lost_samples(radios, tmp_path):
    def check(devices, loss, said):
        log = tmp_path / f"{devices[0]}{loss}.csv"
        # Each overflow costs half a second, and on a busy computer the flood may cause several.
        flags = ("--duration", 4, "--interval", 0.2, "--rtl-power", log)
        done = live(radios, devices, *flags, **{loss: 0.5})
        assert said in done.stderr
        assert len(calibrations(done.stderr)) == 2, done.stderr
        assert ", 0 dropped" not in done.last
        rows = parse_rtl_power(log.read_text())
        assert len(rows) > 4  # Only two fit before the loss.
        for *_, levels in rows:
            assert_shows_the_stations(done.hertz, 10 ** (levels / 10))

    side_by_side(
        lambda: check(OSMOSDR, "loses", "no longer match"),
        lambda: check(OSMOSDR, "floods", "overflows"),
        lambda: check(SOAPY, "floods", "overflows"),
    )


def test_radios_without_the_clock_cable_give_no_spectrum(radios):
    done = live(radios, OSMOSDR, status=1, no_cable=200)
    assert "join their clocks" in done.last
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("devices", "more", "scene", "status", "said"),
    [
        ([OSMOSDR[0], "rtl=0"], (), {}, 2, "removed by an RTL-SDR's digital filter"),
        (["driver=rtlsdr", "driver=rtlsdr,serial=2"], (), {}, 2, "an RTL-SDR's digital filter"),
        ([OSMOSDR[0], "uhd,type=virtual"], (), {}, 2, "removed by a USRP's decimating filters"),
        (OSMOSDR, (), {"board": 5}, 1, "removed by a HackRF Pro's"),
        (SOAPY, (), {"board": 5}, 1, "removed by a HackRF Pro's"),
        ([OSMOSDR[0]] * 2, (), {}, 2, "is given twice"),
        ([OSMOSDR[0], "hackrf=cccc"], (), {}, 1, "cannot open 'hackrf=cccc'"),
        (OSMOSDR, ("--device", "hackrf=2"), {}, 2, "3 times"),
        (OSMOSDR, ("--rate", "48M"), {}, 1, "24 MS/s, which is 1/2 of --rate 48 MS/s; use 2 MS/s"),
        (SOAPY, ("--rate", "28M"), {}, 1, "20 MS/s in steps of 1 MS/s"),
        (OSMOSDR, ("-N", 4), {}, 2, "co-prime"),
        (OSMOSDR, ("--period", 43), {}, 2, "drop --period"),
        (OSMOSDR, ("--method", "iaa"), {}, 2, "correlogram"),
        (OSMOSDR, ("--method", "correlogram", "--bounds"), {}, 2, "need bounds"),
    ],
)
def test_what_cannot_be_a_pair_is_refused(radios, devices, more, scene, status, said):
    done = live(radios, devices, *more, status=status, **scene)
    assert said in done.last
    assert done.stdout == ""


def test_other_radios_get_a_warning_and_need_exact_rates(radios):
    devices = ["driver=virtual,serial=1", "driver=virtual,serial=2"]
    assert "but only 3.047619048 MS/s" in live(radios, devices, status=1).last
    done = live(radios, devices, "-M", 2, "-N", 5, "--rate", "1.28M", "--duration", 1e-4, status=1)
    assert "not known to pass aliases" in done.warnings[0]


@pytest.mark.skipif(not shutil.which("hackrf_transfer"), reason="needs hackrf")
@pytest.mark.parametrize("opens_filters", [True, False])
def test_the_tutorials_recordings(radios, tmp_path, opens_filters):
    page = (ROOT / "docs/two-radios.md").read_text()
    clock, record, draw, _ = re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    record = re.sub(r"(-n \d+)0", r"\1", record)  # a tenth as long
    script = clock + (record if opens_filters else record.replace("-b 24000000", ""))
    succeed("sh", "-ec", script, env=radios.environment(OSMOSDR[0]), cwd=tmp_path, timeout=60)
    assert radios.notes()["clock_out0"] == 1
    done = gr_coprime(*draw.split()[1:], "--csv", "-", cwd=tmp_path, status=int(not opens_filters))
    assert (tmp_path / "band.png").exists() == opens_filters
    if opens_filters:
        assert calibrations(done.stderr)[0] == pytest.approx([APART * 24e6, -1.5], abs=0.05)
        assert_shows_the_stations(*parse_csv(done.stdout))
    else:
        assert "filter" in done.stderr.splitlines()[-1]
