# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples for radios, as Companion generates them, on the real drivers."""

import json
import sys

import pytest
from support import ROOT, succeed
from support.companion import Canvas
from support.signals import db

STATION = 100.3e6


@pytest.mark.parametrize(
    ("name", "field", "device"),
    [("rtl_sdr", "dev_args", "serial=00000001"), ("usrp", "dev_addr", "type=virtual")],
)
def test_the_station_stays_in_its_place_through_retunes(radios, tmp_path, name, field, device):
    canvas = Canvas(ROOT / f"examples/{name}.grc")
    # Without the device's type, UHD would search the network.
    assert canvas.graph.get_block("radio").params[field].value == "device"
    script, told = canvas.generate(tmp_path), tmp_path / "told.json"
    environment = radios.environment("uhd" if name == "usrp" else "rtl", station=STATION)
    environment |= {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    player = [sys.executable, ROOT / "tests/support/play_radio.py", script, told, device]
    centres = {"freq=100.9e6": 100.9e6, "click=100.5e6": 100.5e6, "gain=28": 100.5e6}
    centres["freq=433e6"] = 433e6
    succeed(*player, *centres, env=environment, timeout=120)

    rate, steps = json.loads(told.read_text()).values()
    for centre, pictures in zip([100e6, *centres.values()], steps, strict=True):
        for picture in pictures:
            assert picture["lowest"] == pytest.approx(centre - rate / 2, abs=1)
            if abs(STATION - centre) < rate / 2:
                assert picture["peak"] == pytest.approx(STATION, abs=rate / 1024)
                # Between two bins a Blackman-Harris window loses 0.83 dB.
                assert -1 < picture["level"] - db(0.25) < 0.2
            else:
                assert picture["level"] < db(0.25) - 40
    assert radios.notes()["gain"] == 28
