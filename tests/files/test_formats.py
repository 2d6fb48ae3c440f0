# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling files apart by their content, and the small formats."""

import bz2
import gzip
import lzma
import struct
import tarfile

import numpy as np
import pytest
import soundfile
from gnuradio.coprime.files import ChoiceError, RecordingError, open_file
from support.files import NOON, encode, read, samples_of, sdriq, write_sigmf, write_thinned
from support.signals import tone

X = tone(5000, 0.125, 0.5)
NOISE = np.random.default_rng(1).normal(size=10_000).view(complex)


@pytest.mark.parametrize("options", [{}, {"format": "cu8"}])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\n\n<!DOCTYPE html>\n<html lang='en'>", "an HTML page.*download"),
        ("<HTML><BODY>404</BODY>".encode("utf-16"), "an HTML page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b'{\n "collection": {"core:streams": []}}', "a SigMF collection"),
        (gzip.compress(X.tobytes()), "gzip.*unpack"),
        (lzma.compress(X.tobytes()), "xz.*unpack"),
        (bz2.compress(X.tobytes()), "bzip2.*unpack"),
        (b"MATLAB 5.0 MAT-file" + bytes(200), "fwrite"),
    ],
    ids=range(8),
)
def test_what_holds_no_samples_is_refused_by_name(tmp_path, content, message, options):
    for name in ("x.cu8", "x.wav", "x.sigmf-meta", "x.sigmf.gz"):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(RecordingError, match=message):
            open_file(tmp_path / name, **options)


def test_text_is_refused_unless_a_format_is_given(tmp_path, caplog):
    np.savetxt(path := tmp_path / "x.cf32", X)
    with pytest.raises(RecordingError, match="starts with text"):
        open_file(path)
    assert len(read(path, format="cu8")) == path.stat().st_size // 2
    assert "starts with text" in caplog.text


@pytest.mark.parametrize("datatype", ["cu8", "cs8", "cs16", "cu16", "cf32", "cf64", "rs16", "ru8"])
def test_ordinary_samples_draw_no_remark(tmp_path, datatype, caplog):
    signals = [0 * X, 0 * X + 0.25 + 0.5j, X, 1.98 * X, 1e-3 * NOISE, 0.02 * NOISE, 0.2 * NOISE]
    for x in [*signals, tone(5000, 0.1234, 0.98)]:
        (tmp_path / "x").write_bytes(encode(x, datatype))
        open_file(tmp_path / "x", datatype)
    assert caplog.text == ""


@pytest.mark.parametrize("x", [X + 0.01 * NOISE, 0.02 * NOISE, 0.2 * NOISE], ids=range(3))
@pytest.mark.parametrize(
    ("real", "named"),
    [
        *[("cs8", "cu8"), ("cu8", "cs8"), ("cs16", "cu16")],
        *[("cs16", "cu8"), ("cs16", "cs8"), ("cf32", "cu8"), ("cf32", "cs16"), ("cu8", "cs16")],
    ],
)
def test_the_wrong_sign_or_width_draws_a_warning(tmp_path, real, named, x, caplog):
    (tmp_path / f"x.{named}").write_bytes(encode(x, real))
    open_file(tmp_path / f"x.{named}")
    assert f"need --format {real}" in caplog.text


@pytest.mark.parametrize("name", ["x.flac", "x.cu8", "x.wav"])
@pytest.mark.parametrize(("subtype", "step"), [("PCM_S8", 2**-7), ("PCM_24", 2**-22)])
def test_flac(tmp_path, name, subtype, step):
    soundfile.write(path := tmp_path / name, np.c_[X.real, X.imag], 96000, subtype, format="FLAC")
    assert abs(read(path) - X).max() <= 1.5 * step
    assert open_file(path).rate == 96000
    with pytest.raises(ChoiceError, match=r"FLAC.*drop --format"):
        open_file(path, "cf32")


def test_other_audio_is_refused_unless_it_is_passed_off_as_wav(tmp_path):
    soundfile.write(path := tmp_path / "x.cs16", np.c_[X.real, X.imag], 48000, format="AIFF")
    with pytest.raises(RecordingError, match=r"AIFF.*convert it"):
        open_file(path)
    assert read(path, format="wav") == pytest.approx(X, abs=5e-5)
    assert read(path.rename(tmp_path / "x.wav")) == pytest.approx(X, abs=5e-5)


def test_a_flac_that_is_cut_short_says_so(tmp_path):
    soundfile.write(path := tmp_path / "x.flac", 0.1 * np.tile(NOISE.real, 4), 8000)
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(RecordingError, match=r"FLAC|cut short"):
        read(path)


def test_an_archive_and_an_array_are_known_by_their_content(tmp_path):
    meta = write_sigmf(tmp_path, X.tobytes())
    with tarfile.open(tmp_path / "x.cu8", "w") as archive:
        for member in (meta, meta.with_suffix(".sigmf-data")):
            archive.add(member, member.name)
    with (tmp_path / "y.cu8").open("wb") as file:
        np.save(file, X.astype(complex))
    assert np.array_equal(read(tmp_path / "x.cu8"), X)
    assert np.array_equal(read(tmp_path / "y.cu8"), X)


@pytest.mark.parametrize(("bits", "stamp"), [(16, NOON), (24, NOON * 1000)])
def test_sdriq(tmp_path, bits, stamp):
    numbers = np.round(X.view("f") * 2 ** (bits - 1)).astype("<i2" if bits == 16 else "<i4")
    (path := tmp_path / "x.bin").write_bytes(sdriq(numbers.tobytes(), bits, stamp))
    (capture,) = open_file(path).captures
    assert (capture.rate, capture.frequency, capture.start) == (2e6, 10.489e9, NOON)
    assert samples_of(capture) == pytest.approx(X, abs=2.0**-bits * 1.5)


def test_sdriq_with_a_wrong_checksum(tmp_path):
    (path := tmp_path / "x.sdriq").write_bytes(struct.pack("<I", 5) + sdriq(bytes(80))[4:])
    with pytest.raises(RecordingError, match="checksum"):
        open_file(path)
    assert len(read(path, format="cs16")) == 28


@pytest.mark.parametrize(
    ("notes", "rate", "message"),
    [
        ("sample_rate=500000\r\ncenter_frequency=433920000\r\n", 5e5, ""),
        ("center_frequency = 433920000\nlatitude=1.5\nSample_Rate = 5e5", 5e5, ""),
        ("center_frequency=433920000\nsample_rate=500.000", None, "'500.000', which is no plain"),
        ("center_frequency=433920000\nsample_rate=0", None, "out of range"),
        ("center_frequency=433920000\nsample_rate=1\nsample_rate=2", None, "twice"),
        ("center_frequency=433920000", None, "sample_rate=NUMBER; correct it, or give --rate"),
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    ("name", "text", "datatype", "encoding"),
    [("BBD.C16", "BBD.TXT", "cs16", "ascii"), ("bbd.c8", "bbd.txt", "cs8", "utf-16")],
)
def test_portapack(tmp_path, name, text, datatype, encoding, notes, rate, message, caplog):
    (tmp_path / name).write_bytes(encode(X, datatype))
    (tmp_path / text).write_bytes(notes.encode(encoding))
    (capture,) = open_file(tmp_path / name).captures
    assert (capture.rate, capture.frequency) == (rate, 433.92e6)
    assert samples_of(capture) == pytest.approx(X, abs=0.006)
    assert message in caplog.text if message else caplog.text == ""


def test_real_files_of_portapack_and_sdrangel(recordings):
    if not (recordings / "unread/FAN_AUTO.C16").exists():
        pytest.skip("the recordings have no PortaPack file")
    (capture,) = open_file(recordings / "unread/FAN_AUTO.C16").captures
    assert (capture.rate, capture.frequency, capture.length) == (5e5, 433.92e6, 679936)
    (capture,) = open_file(recordings / "unread/offset_tone.sdriq").captures
    assert (capture.rate, capture.frequency) == (768000, 123456000)
    assert abs(samples_of(capture)) == pytest.approx(np.ones(60), abs=0.001)


@pytest.mark.parametrize("meta", ["take.sigmf-meta", "take.iq.sigmf-meta"])
def test_metadata_beside_a_raw_file(tmp_path, meta):
    write_sigmf(tmp_path, encode(X, "cs16"), [{"frequency": 1e8}], datatype="ci16_le")
    (tmp_path / "take.sigmf-meta").rename(tmp_path / meta)
    path = (tmp_path / "take.sigmf-data").rename(tmp_path / "take.iq")
    (capture,) = open_file(path).captures
    assert (capture.rate, capture.frequency) == (1e6, 1e8)
    assert samples_of(capture) == pytest.approx(X, abs=3e-5)


def test_metadata_of_other_samples_is_left_alone(tmp_path, caplog):
    (path := tmp_path / "take.cs16").write_bytes(encode(X, "cs16"))
    write_thinned(tmp_path)
    assert open_file(path).rate is None
    (tmp_path / "take.sigmf-data").unlink()
    assert open_file(path).rate is None
    assert caplog.text.count("describes thinned samples") == 1
    write_sigmf(tmp_path, b"")
    assert open_file(path).rate is None
    (tmp_path / "take.sigmf-data").unlink()
    with pytest.raises(ChoiceError, match=r"name says cs16 and take.sigmf-meta says cf32_le"):
        open_file(path)
    assert open_file(path, "cs16").rate == 1e6
