# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.coprime.files import ChoiceError, open_file
from support.files import encode, read
from support.signals import tone

X = tone(1000, 0.1, 0.5)


@pytest.mark.parametrize(
    ("name", "stored"),
    [(f"x.{name}", name) for name in ("cu8", "cs8", "cs16", "cf32", "cf64", "ci32", "cu16")]
    + [("x.CFILE", "cf32"), ("x.fc32", "cf32"), ("x.complex", "cf32"), ("x.sc16", "cs16")]
    + [("x.complex16u", "cu8"), ("x.Complex16S", "cs8"), ("x.complex32s", "cs16")],
)
def test_one_tone_reads_one_level_in_every_format(tmp_path, name, stored):
    (tmp_path / name).write_bytes(encode(X, stored))
    step = 2.0 ** (1 - min(int(stored[2:]), 24))
    assert abs(read(tmp_path / name) - X).max() <= step * 0.71


def test_the_documented_scales(tmp_path):
    (tmp_path / "x").write_bytes(bytes([0, 255, 128, 127]))
    expected = {
        "cu8": [(-127.4 + 127.6j) / 128, (0.6 - 0.4j) / 128],
        "CS8": [-1j / 128, (-128 + 127j) / 128],
        "cs16": [(-256 + 32640j) / 32768],
    }
    for name, values in expected.items():
        assert read(tmp_path / "x", format=name) == pytest.approx(values, abs=1e-7)


def test_a_last_half_sample_is_reported(tmp_path, caplog):
    (tmp_path / "x.cf32").write_bytes(encode(750 * X, "cf32") + b"1234")
    assert np.array_equal(read(tmp_path / "x.cf32"), 750 * X)
    assert "4 of 8 bytes" in caplog.text


@pytest.mark.parametrize("name", ["x.bin", "x.dat", "x.iq", "x.raw", "cu8"])
def test_an_unknown_format_is_asked_for(tmp_path, name):
    (tmp_path / name).write_bytes(bytes(100))
    with pytest.raises(ChoiceError, match="--format"):
        open_file(str(tmp_path / name))


def test_flags_override_the_name(tmp_path):
    path = tmp_path / "gqrx_20240131_120000_433920000_1800000_fc.raw"
    path.write_bytes(bytes(80))
    named, flagged = open_file(str(path)), open_file(str(path), "cs8", 2e6, 0.0)
    assert (named.format, named.captures[0].start) == ("cf32", 1706702400)
    assert (flagged.format, flagged.rate, flagged.captures[0].frequency) == ("cs8", 2e6, 0)
