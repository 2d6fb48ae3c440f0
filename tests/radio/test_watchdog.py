# SPDX-License-Identifier: GPL-3.0-or-later
"""The check of a radio's pace, and the reading of what its driver prints."""

import os

import pytest
from gnuradio.coprime.radio._chatter import Chatter
from gnuradio.coprime.radio._pace import Pace

RATE = 1e6


def first_report(seconds_of_samples, length):
    pace = Pace(RATE)
    for tick in range(1, 10 * length):
        if rate := pace.wrong_rate(tick / 10, round(seconds_of_samples(tick / 10) * RATE)):
            return tick / 10, rate / RATE
    return None


@pytest.mark.parametrize(
    "arrivals",
    [
        lambda t: t * 1.001,
        lambda t: t // 0.52 * 0.52,  # an RTL-SDR's transfers at 250 kS/s
        lambda t: t + 7 * min(t, 0.3),  # rtl_tcp begins at 8 times the rate.
        lambda t: 0.1 if t < 1.5 else t,
        lambda t: 29 if 29 < t < 30.5 else t,
        lambda t: 20 if 20 < t < 23 else t,  # The computer stalls, and catches up.
    ],
)
def test_a_sound_radio_is_not_reported(arrivals):
    assert first_report(arrivals, 600) is None


@pytest.mark.parametrize("ratio", [0.5, 0.85, 1.2, 4.096])
def test_another_rate_is_reported_soon(ratio):
    when, measured = first_report(lambda t: t * ratio, 60)
    assert when < 6
    assert measured == pytest.approx(ratio, rel=1e-3)


def test_a_run_that_ends_too_soon_is_reported():
    assert Pace(RATE).wrong_rate(0.1, 400_000, is_last=True) == pytest.approx(4 * RATE)


def test_a_late_fault_is_reported_soon():
    assert 3000 < first_report(lambda t: min(t, 1500 + t / 2), 3600)[0] < 3010


def test_chatter():
    reader, writer = os.pipe()
    chatter, lines = Chatter(reader), []
    for piece in (
        b"Opening it\nO",
        b"OO",
        b"sOsO[INFO] ha",
        b"lf\n",
        b"gone\n" * 99,
        b"",
        b"\xffend",
    ):
        os.write(writer, piece)
        lines += chatter.lines()
    os.close(writer)
    lines += chatter.lines(last_call=True)
    os.close(reader)
    assert lines == ["Opening it", "[INFO] half", "gone", "\ufffdend"]
    assert (chatter.overflows, chatter.exception) == (5, None)
