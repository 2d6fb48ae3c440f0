# SPDX-License-Identifier: GPL-3.0-or-later
"""The command on other people's recordings, against SciPy and libsndfile."""

import json

import numpy as np
import pytest
import soundfile
from gnuradio import coprime
from gnuradio.coprime import reference
from support.command import gr_coprime, inside_bounds, parse_bounds, spectrum_of
from support.signals import assert_close, score, welch

# The median and 95th percentile that a plain maximum-likelihood estimate reaches, in dB.
TO_BEAT = {
    "modes1": (0.68, 2.4),
    "rtlsdr_868": (0.53, 2.1),
    "homematic": (0.90, 3.6),
    "dot11n": (0.88, 22),
    "GSoC_CTTC": (1.5, 5.2),
    "NXDN48": (0.005, 0.005),
    "ao73": (0.005, 7.6),
    "sigmf_logo": None,
}


def decode(path, format):
    if format == "wav":
        frames = soundfile.read(path)[0]
        return frames @ [1, 1j] if frames.ndim == 2 else frames
    if format == "sigmf":
        return np.fromfile(path, "<i2")[::2] / 32768
    kind, zero, scale = {"cu8": ("u1", 127.4, 128), "cs16": ("<i2", 0, 32768)}.get(
        format, ("<f4", 0, 1)
    )
    return ((np.fromfile(path, kind).astype(float) - zero) / scale).view(complex)


@pytest.mark.parametrize("name", TO_BEAT)
def test_recording(recordings, name):
    entries = json.loads((recordings / "index.json").read_text())
    entry = next((entry for entry in entries if entry["file"].startswith(name)), None)
    if entry is None:
        pytest.skip(f"no recording of {name}")
    path = recordings / entry["file"]
    flags = ["--format", entry["format"]] if path.suffix in (".bin", ".dat") else []
    if name in ("modes1", "dot11n"):  # The others tell their own rate, if it is known.
        flags += ["--rate", entry["sample_rate"]]
    x, rate = decode(path, entry["format"]), entry["sample_rate"] or 1
    assert len(x) == entry["samples"]

    hertz, density, said = spectrum_of(path, *flags, "-M", 3)
    assert "locked" not in said
    assert hertz[1] - hertz[0] == pytest.approx(rate / 1344)
    assert_close(density, reference.psd(x, rate)[1], 3e-5)
    if TO_BEAT[name]:
        assert np.all(score(density, welch(x, rate=rate)) <= 1.1 * np.array(TO_BEAT[name]))
    _, density, _ = spectrum_of(path, *flags, "--method", "correlogram")
    assert_close(density, reference.psd(x, rate, method="correlogram")[1], 3e-5)

    done = gr_coprime("spectrum", path, *flags, "--csv", "-", "--bounds")
    expected = reference.psd(x, rate, coprime.pattern(period="prime"), fft_size=1344)[1]
    assert_close(parse_bounds(done.stdout)[1], expected, 3e-5)
    assert np.mean(inside_bounds(done.stdout, x, rate)) >= 0.99
    assert "locked" not in done.stderr


def test_a_false_notch_is_inside_the_bounds(recordings):
    if not (path := recordings / "unread/FAN_AUTO.C16").exists():
        pytest.skip("no PortaPack recording")
    table = gr_coprime("spectrum", path, "--csv", "-", "--bounds").stdout
    inside = inside_bounds(table, decode(path, "cs16"), 500e3)
    assert np.mean(inside) >= 0.99
    assert inside[np.abs(parse_bounds(table)[0] - (433.92e6 - 225e3)) < 20e3].all()
