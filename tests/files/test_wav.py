# SPDX-License-Identifier: GPL-3.0-or-later
import struct

import numpy as np
import pytest
import soundfile
from gnuradio.coprime.files import ChoiceError, RecordingError, open_file
from support.files import chunk, encode, read, wav
from support.signals import tone

X = tone(5000, 0.1, 0.5)
DATA = encode(X, "ci16")
STEREO = np.c_[X.real, X.imag]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "x.WAV"


@pytest.mark.parametrize(
    ("container", "endian"),
    [("WAV", "FILE"), ("WAV", "BIG"), ("WAVEX", "FILE"), ("RF64", "FILE"), ("W64", "FILE")],
)
@pytest.mark.parametrize(
    ("subtype", "step"),
    [
        ("PCM_U8", 2**-7),
        ("PCM_16", 2**-15),
        ("PCM_24", 2**-22),
        ("PCM_32", 1e-7),
        ("FLOAT", 0),
        ("DOUBLE", 0),
        ("ULAW", 2**-5),
    ],
)
def test_stereo_is_iq(path, container, endian, subtype, step, caplog):
    soundfile.write(path, STEREO, 96000, subtype, endian, container)
    assert abs(read(path) - X).max() <= 1.5 * step
    assert open_file(str(path)).rate == 96000
    assert caplog.text == ""


def test_mono_is_real_and_takes_no_frequency_from_its_name(tmp_path):
    soundfile.write(tmp_path / "tone_1kHz.wav", X.real[:-1], 8000, "PCM_24")
    assert read(tmp_path / "tone_1kHz.wav") == pytest.approx(X.real[:-1], abs=1e-6)
    assert open_file(str(tmp_path / "tone_1kHz.wav")).captures[0].frequency is None


def test_channels(path, caplog):
    soundfile.write(path, STEREO, 8000, "FLOAT")
    assert np.array_equal(read(path, channel=1), X.imag)
    soundfile.write(path, np.c_[STEREO, -X.real], 8000, "FLOAT")
    assert np.array_equal(read(path, channel=2), -X.real)
    assert np.array_equal(read(path), X.real)
    assert "channel 0 of 3" in caplog.text
    with pytest.raises(ChoiceError, match="0 to 2"):
        read(path, channel=3)


def test_every_chunk_of_a_kiwisdr_file(path, caplog):
    pieces = (DATA[i : i + 40] for i in range(0, len(DATA), 40))
    path.write_bytes(wav(*(chunk(b"kiwi", bytes(10)) + chunk(b"data", p) for p in pieces)))
    assert read(path) == pytest.approx(X, abs=3e-5)
    assert caplog.text == ""


@pytest.mark.parametrize("declared", [0, 400, len(DATA) - 4, len(DATA) + 400, 0xFFFFFFFF])
@pytest.mark.parametrize("silence", [0, 200])
def test_a_wrong_length_is_reported_and_all_is_read(path, declared, silence, caplog):
    x = np.r_[np.zeros(silence), X[silence:]]
    path.write_bytes(wav(chunk(b"data", encode(x, "ci16"), declared)))
    assert read(path) == pytest.approx(x, abs=3e-5)
    assert f"declares {declared} bytes" in caplog.text


def test_a_length_that_wrapped_at_4_gib(path):
    with path.open("wb") as file:
        file.write(wav(chunk(b"data", DATA)))
        file.seek(1 << 32, 1)  # sparse
        file.write(chunk(b"LIST", b"INFO"))
    assert open_file(str(path)).captures[0].length == len(X) + (1 << 30)


@pytest.mark.parametrize(
    "trailer", [chunk(b"LIST", b"INFOx"), chunk(b"id3 ", bytes(31)), b"TAG" + b"x" * 125]
)
def test_what_follows_the_samples_is_not_read_as_samples(path, trailer, caplog):
    path.write_bytes(wav(chunk(b"JUNK", b"odd"), chunk(b"data", DATA), trailer))
    assert len(read(path)) == len(X)
    assert caplog.text == ""


@pytest.mark.parametrize(
    "auxi",
    [
        bytes(32) + struct.pack("<I", 7_100_000) + bytes(128),
        '<?xml version="1.0"?><Definition RadioCenterFreq="7100000"/>'.encode("utf-16"),
    ],
)
def test_the_auxi_frequency_beats_the_name(tmp_path, auxi):
    (tmp_path / "x_5kHz.wav").write_bytes(wav(chunk(b"auxi", auxi), chunk(b"data", DATA)))
    assert open_file(str(tmp_path / "x_5kHz.wav")).captures[0].frequency == 7.1e6


def test_the_header_beats_the_suffix(tmp_path):
    (tmp_path / "x.cu8").write_bytes(wav(chunk(b"data", DATA)))
    assert len(read(tmp_path / "x.cu8")) == len(X)


@pytest.mark.parametrize("content", [b"", b"not a sound", b"RIFF\0\0\0\0WAVE", wav(channels=0)])
def test_what_is_no_wav(path, content):
    path.write_bytes(content)
    with pytest.raises(RecordingError, match="--format"):
        read(path)
