# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import resource
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from gnuradio import coprime
from gnuradio.coprime.files import open_file
from support.command import COMMAND, gr_coprime, spectrum_of
from support.files import NOON, encode, read, sdriq, write_sigmf
from support.signals import tone

PATTERN = coprime.pattern(3, 7, period="prime")
NOISE = np.random.default_rng(1).normal(0, 0.05, 2 * 600_000).view(complex)  # over one piece
X = tone(len(NOISE), 0.125, 0.5) + NOISE


def kept(x, pattern=PATTERN):
    return x[: len(x) // pattern.period * pattern.period].reshape(-1, pattern.period)[
        :, pattern.positions
    ]


def snapshots_of(path):
    return np.vstack([*coprime.open_recording(path)])


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.sigmf-meta"


def test_a_cu8_file_keeps_its_bits_its_spectrum_and_its_date(tmp_path, out):
    (path := tmp_path / "g001_433.92M_250k.cu8").write_bytes(encode(X, "cu8"))
    os.utime(path, (NOON, NOON))
    done = gr_coprime("thin", path, out)
    assert "12 of every 43 samples (27.9%)" in done.stdout
    assert f"{len(X) % 43} samples after the last whole period" in done.stderr
    assert out.with_suffix(".sigmf-data").read_bytes() == kept(np.fromfile(path, "V2")).tobytes()
    assert open_file(out).captures[0].start == pytest.approx(NOON - len(X) / 250e3, abs=1e-5)
    for original, thinned in zip(spectrum_of(path)[:2], spectrum_of(out)[:2], strict=True):
        assert np.array_equal(original, thinned)


def test_retunes_gaps_times_and_credits_survive(tmp_path, out):
    captures = [
        {"sample_start": 0, "frequency": 1e8, "datetime": "2024-01-31T12:00:00Z"},
        {"sample_start": 100, "frequency": 1e8},  # no break
        {"sample_start": 1000, "frequency": 1e8, "global_index": 61_001},
        {"sample_start": 2000, "frequency": 3e8, "global_index": 62_001},  # too short to keep
        {"sample_start": 2010, "frequency": 2e8, "datetime": "2024-01-31T14:00:00.000000001Z"},
    ]
    data = encode(X[:3000], "ci16_be")
    meta = write_sigmf(tmp_path, data, captures, datatype="ci16_be", author='"Zoë"\n')
    gr_coprime("thin", meta, out, "-M", 2, "-N", 3)
    document = json.loads(out.read_text())
    assert document["global"]["core:author"] == '"Zoë"\n'
    assert [tuple(capture.values()) for capture in document["captures"]] == [
        (0, 1e8, "2024-01-31T12:00:00.000000Z"),
        (83, 1e8, "2024-01-31T12:00:00.061001Z"),
        (166, 2e8, "2024-01-31T14:00:00.000000001Z"),
    ]
    x, pattern = read(meta), coprime.pattern(2, 3)
    parts = [kept(part, pattern) for part in (x[:1000], x[1000:2000], x[2010:])]
    assert np.array_equal(snapshots_of(out), np.vstack(parts))


@pytest.mark.parametrize(
    ("kind", "datatype"), [("PCM_U8", "ci8"), ("PCM_24", "ci32_le"), ("sdriq", "ci32_le")]
)
def test_other_formats_keep_their_values(tmp_path, out, kind, datatype):
    path, x = tmp_path / "x", X[:1000]
    if kind == "sdriq":
        path.write_bytes(sdriq((x.view(float) * 2**23).astype("<i4").tobytes(), 24))
    else:
        soundfile.write(path, np.c_[x.real, x.imag], 48000, kind, format="WAV")
    gr_coprime("thin", path, out, "--swap-iq")
    assert json.loads(out.read_text())["global"]["core:datatype"] == datatype
    assert np.array_equal(snapshots_of(out), kept(1j * read(path).conj()))


def test_snapshots_from_a_pipe_become_a_recording(out):
    snapshots = kept(X[:4300]).astype("F")
    options = ["--format", "cf32", "--rate", "1M", "--snapshots", "--period", "prime"]
    gr_coprime("thin", "-", out, *options, "--start", 43e-5, input=snapshots.tobytes())
    recording = coprime.open_recording(out)
    assert (recording.pattern, recording.samp_rate) == (PATTERN, 1e6)
    assert np.array_equal(snapshots_of(out), snapshots[10:])


def test_a_signal_ends_an_endless_pipe_with_a_whole_recording(out):
    command = [*COMMAND, "thin", "-", out, "--format", "cf32", "--rate", "1M"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        process.stdin.write(X.astype("F").tobytes())  # Most has been read when this returns.
        process.terminate()
        assert process.wait(120) == 0
    snapshots = snapshots_of(out)
    assert len(snapshots) > len(kept(X)) / 2
    assert np.array_equal(snapshots, kept(X.astype("F"))[: len(snapshots)])


def test_a_failure_leaves_the_folder_as_it_was(tmp_path, out):
    meta = write_sigmf(tmp_path, X[:42].astype("F").tobytes())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "exists already" in gr_coprime("thin", meta, tmp_path / "take", status=2).stderr
    assert "nothing to keep" in gr_coprime("thin", meta, out, status=1).stderr
    assert "does not exist" in gr_coprime("thin", meta, tmp_path / "no/x", status=1).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_what_fitted_on_a_full_disk_opens(tmp_path, out):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    X.astype("F").tofile(path := tmp_path / "x.cf32")
    done = gr_coprime("thin", path, out, status=1, preexec_fn=limit)
    assert "incomplete: it has the first 1041 snapshots" in done.stderr
    assert "File too large" in done.stderr
    assert np.array_equal(snapshots_of(out), kept(X.astype("F"))[:1041])
