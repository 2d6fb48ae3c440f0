# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's files through the command: a tone at +fs/8 and -6 dBFS is where it should be."""

import os
import struct
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from gnuradio import blocks
from support.command import gr_coprime, parse_rtl_power, spectrum_of
from support.files import (
    NOON,
    chunk,
    edit_metadata,
    encode,
    sdriq,
    wav,
    write_file_meta,
    write_sigmf,
)
from support.flowgraphs import radio_tags
from support.signals import db, noise, tone, welch

FLOOR = 0.003 * noise(30_000)
X = tone(len(FLOOR), 0.125, 0.5) + FLOOR
TWO_HOURS_EAST = {"env": {**os.environ, "TZ": "EET-2"}}


def check_tone(path, centre, rate, *options):
    """Returns what the command said."""
    hertz, density, said = spectrum_of(path, *options)
    step = rate / len(hertz)
    assert hertz[1] - hertz[0] == pytest.approx(step, rel=1e-4)
    at_tone = abs(hertz - centre - rate / 8) < 5 * step
    assert db(density[at_tone].sum() * step) == pytest.approx(-6.02, abs=0.1)
    return said


def rows_of(path, *options):
    done = gr_coprime("spectrum", path, "--rtl-power", "-", *options, **TWO_HOURS_EAST)
    return parse_rtl_power(done.stdout)


@pytest.mark.parametrize(
    ("name", "datatype", "options", "centre", "rate", "message"),
    [
        ("2024-01-31_12-00-00_2400000SPS_100000000Hz.s16", "cs16", [], 1e8, 2.4e6, ""),
        ("2024-01-31_12-00-00_2400000SPS_100000000Hz.f32", "cf32", [], 1e8, 2.4e6, ""),
        ("name-f4.339200e+08-s2.000000e+06-t20240131120000.cfile", "cf32", [], 433.92e6, 2e6, ""),
        ("sigdigger_20240131_120000Z_250000_7100000_float32_iq.raw", "cf32", [], 7.1e6, 250e3, ""),
        ("x_433,92M_250k.cf32", "cf32", [], 433.92e6, 250e3, ""),
        ("x_433_92M_250k.cf32", "cf32", [], 0, 250e3, "433920000 or 92000000; --freq settles it"),
        ("remote_315M_2MHz.cf32", "cf32", ["--rate", "2M"], 315e6, 2e6, ""),
        ("remote_315M_2MHz.cf32", "cf32", [], 0, 1, "2MHz may be the rate"),
        ("lora_125kHz_868.1MHz_1Msps.cf32", "cf32", [], 868.1e6, 1e6, ""),
        ("gps_4MHz.cf32", "cf32", ["--rate", "4M"], 0, 4e6, "4MHz may be the centre frequency"),
    ],
)
def test_names(tmp_path, name, datatype, options, centre, rate, message):
    (tmp_path / name).write_bytes(encode(X, datatype))
    assert message in check_tone(tmp_path / name, centre, rate, *options)


@pytest.mark.parametrize(("datatype", "detached"), [("cs16", False), ("cf32", True)])
def test_file_meta_sink(tmp_path, datatype, detached):
    content, tags = encode(X, datatype), radio_tags(0, NOON, 2e6, 915e6)
    kind = blocks.GR_FILE_SHORT if datatype == "cs16" else blocks.GR_FILE_FLOAT
    path = tmp_path / f"x.{datatype}"
    write_file_meta(path, content, len(content) // len(X), tags, detached, kind, segment=7000)
    check_tone(path, 915e6, 2e6)
    assert rows_of(path)[0][0] == "2024-01-31 14:00:00"


def test_flac_and_sdriq_under_wrong_names(tmp_path):
    soundfile.write(tmp_path / "x.cu8", np.c_[X.real, X.imag], 96000, "PCM_24", format="FLAC")
    check_tone(tmp_path / "x.cu8", 0, 96000)
    (tmp_path / "x.bin").write_bytes(sdriq((X.view("f") * 2**23).astype("<i4").tobytes(), 24))
    check_tone(tmp_path / "x.bin", 10.489e9, 2e6)


def test_audio_in_both_channels_is_real(tmp_path):
    path = tmp_path / "audio_145800000Hz_12-00-00_31-01-2024.wav"
    soundfile.write(path, np.c_[X.real, X.real], 48000)
    said = gr_coprime("spectrum", path).stdout
    assert "at 6 kHz" in said
    assert "power -9.0 dBFS (one-sided)" in said
    assert rows_of(path)[0][0] == "2024-01-31 12:00:00"  # SDR++ names files by local time.


def test_what_sigmf_convert_makes_of_an_iq_wav(tmp_path):
    pytest.importorskip("sigmf")
    soundfile.write(tmp_path / "x.wav", np.c_[X.real, X.imag], 48000)
    convert = [sys.executable, "-m", "sigmf.convert", tmp_path / "x.wav", tmp_path / "y"]
    subprocess.run(convert, check=True, timeout=120)
    check_tone(tmp_path / "y.sigmf-meta", 0, 48000, "--format", "cs16")
    assert "--format ci16_le reads them as I/Q" in spectrum_of(tmp_path / "y.sigmf-meta")[2]


def test_sdrangels_sigmf(tmp_path):
    captures = [{"sample_start": 0, "frequency": 1e8}, {"sample_start": 9000, "frequency": 1e8}]
    data = (X.view("f") * 2**23).astype("<i4").tobytes()
    meta = write_sigmf(tmp_path, data, captures, datatype="ci32_le")
    edit_metadata(meta, {"sdrangel:rx_bits": 24}, [{}, {"sdrangel:sample_rate": 4e6}])
    assert "--capture" in gr_coprime("spectrum", meta, status=2).stderr
    check_tone(meta, 1e8, 4e6, "--capture", 1)


def test_a_wav_above_32_bits_of_frequency_with_a_start_time(tmp_path):
    auxi = struct.pack("<8H16xI", 2024, 1, 3, 31, 12, 0, 0, 0, 10_489_750_000 % 2**32)
    path = tmp_path / "sat_10489750000Hz.wav"
    path.write_bytes(wav(chunk(b"auxi", auxi), chunk(b"data", encode(X, "ci16"))))
    check_tone(path, 10_489_750_000, 48000)
    assert rows_of(path)[0][0] == "2024-01-31 14:00:00"


@pytest.mark.parametrize("is_thinned", [False, True])
@pytest.mark.parametrize(
    ("x", "captures", "expected"),
    [
        (
            np.r_[FLOOR[:9000], FLOOR[:9000], X[:9000]],
            [{"datetime": f"2024-01-31T{hour}:00:00Z"} for hour in (10, 11, 12)],
            [("12:00:00", 0, False), ("13:00:00", 0, False), ("14:00:00", 0, True)],
        ),
        (
            np.r_[FLOOR, X],
            [{"datetime": "2024-01-31T10:00:00Z"}, {"global_index": 61 * 30_000}],
            [("12:00:00", 0, False), ("12:01:01", 0, True)],
        ),
        (
            np.tile(np.r_[FLOOR, X, FLOOR], 3),
            [{"datetime": f"2024-01-31T10:00:0{i}Z", "frequency": i % 3 * 1e6} for i in range(9)],
            [(f"12:00:0{i // 3 * 3}", i % 3 * 1e6, i % 3 == 1) for i in range(9)],
        ),
    ],
    ids=["hours apart", "lost samples", "sweeps"],
)
def test_rows_are_dated_by_their_captures(tmp_path, x, captures, expected, is_thinned):
    length = len(x) // len(captures)
    captures = [{"sample_start": i * length, **fields} for i, fields in enumerate(captures)]
    path = write_sigmf(tmp_path, x.tobytes(), captures, sample_rate=30_000)
    if is_thinned:
        gr_coprime("thin", path, path := tmp_path / "thin.sigmf-meta")
    rows = [
        (date.split()[1], (low + high) / 2, levels.max() > np.median(levels) + 30)
        for date, low, high, _, _, levels in rows_of(path)
    ]
    assert rows == expected


def test_a_part_of_a_file_with_i_and_q_swapped(tmp_path):
    x = np.r_[tone(20_000, 0.3), 1j * X.conj(), tone(20_000, -0.3)]
    (path := tmp_path / "x_100M_10k.cf32").write_bytes(encode(x, "cf32"))
    check_tone(path, 1e8, 1e4, "--start", 2, "--duration", 3, "--swap-iq")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.cu8", b"<!DOCTYPE html>\n<html>" + b" " * 20_000, "an HTML page"),
        ("x.sigmf-collection", b'{"collection": {}}', "a SigMF collection"),
    ],
    ids=["html", "collection"],
)
def test_what_holds_no_samples(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    said = gr_coprime("spectrum", tmp_path / name, status=1).stderr
    assert message in said
    assert "--format" not in said


def test_signed_bytes_read_as_unsigned_from_a_pipe():
    said = gr_coprime("spectrum", "-", "--format", "cu8", input=encode(X, "cs8")).stderr
    assert "need --format cs8" in said


def test_the_notches_of_a_real_portapack_file_are_inside_its_bounds(recordings):
    if not (path := recordings / "unread/FAN_AUTO.C16").exists():
        pytest.skip("the recordings have no PortaPack file")
    table = gr_coprime("spectrum", path, "--csv", "-", "--bounds").stdout.splitlines()
    hertz, levels, lower, upper = np.loadtxt(table, delimiter=",", skiprows=1, unpack=True)
    assert (hertz[0], hertz[672]) == (433.67e6, 433.92e6)
    truth = db(welch(np.fromfile(path, "<i2").astype(float).view(complex) / 32768, rate=5e5))
    # The estimate has false notches, as at -225 kHz, which the bounds must own up to.
    is_doubtful = (abs(hertz - 433.695e6) < 10e3) | (abs(levels - truth) > 3)
    assert ((lower <= truth) & (truth <= upper))[is_doubtful].all()
