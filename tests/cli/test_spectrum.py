# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import fcntl
import os
import pty
import signal
import struct
import subprocess
import termios
import time

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from support.command import COMMAND, gr_coprime, parse_csv, parse_rtl_power, spectrum_of
from support.files import encode, write_sigmf
from support.signals import PATTERN, assert_close, db, noise, scene, score, tone, welch

X = scene(50_000)
CSV_STEP = 3e-5  # four decimals of a dB, and the blocks' own 1e-5


@pytest.fixture
def path(tmp_path):
    X.tofile(tmp_path / "x.cf32")
    return tmp_path / "x.cf32"


@pytest.mark.parametrize("method", ["adaptive", "linear", "correlogram"])
def test_the_csv_is_the_reference(path, method):
    hertz, density, _ = spectrum_of(path, "--rate", "2M", "--freq", "1.09G", "--method", method)
    expected = reference.psd(X, 2e6, method=method)
    assert hertz == pytest.approx(expected[0] + 1090e6, abs=1e-4)
    assert_close(density, expected[1].clip(0), CSV_STEP)


@pytest.mark.parametrize(("method", "bins"), [("adaptive", 1020), ("correlogram", 1001)])
def test_pair_and_bins(path, method, bins):
    hertz, density, said = spectrum_of(path, "-M", 3, "-N", 5, "--bins", 1001, "--method", method)
    expected = reference.psd(X, 1, coprime.pattern(3, 5), method, bins)
    assert_close(density, expected[1], CSV_STEP)
    assert_close(hertz, expected[0], 1e-12)
    assert "cycles/sample" in said


def test_says_what_it_took_from_the_name(tmp_path):
    (path := tmp_path / "G001_433.92M_250K.CU8").write_bytes(
        encode(tone(20_000, -0.2013, 0.5), "cu8")
    )
    hertz, density, said = spectrum_of(path)
    assert hertz[density.argmax()] == pytest.approx(433.92e6 - 0.2013 * 250e3, abs=100)
    assert db(density.mean() * 250e3) == pytest.approx(db(0.25), abs=0.02)
    assert all(f"{text} (from the name)" in said for text in ("cu8", "250 kS/s", "433.92 MHz"))


def test_compare_prints_the_score(tmp_path):
    (x := scene(300_000)).tofile(tmp_path / "x.cf32")
    median, worst = score(reference.psd(x)[1], welch(x))
    done = gr_coprime("spectrum", tmp_path / "x.cf32", "--compare")
    assert f"median {median:.2f} dB, 95th percentile {worst:.2f} dB" in done.stdout


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_standard_input(name):
    _, density, said = spectrum_of(name, "--format", "cf32", input=X.tobytes() + b"abc")
    assert_close(density, reference.psd(X)[1], CSV_STEP)
    assert "3 of 8 bytes" in said


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_endless_pipe_ends_with_its_spectrum(tmp_path, number):
    as_a_background_job = ["sh", "-c", 'trap "" INT; exec "$@"', "sh", *COMMAND]
    arguments = ["spectrum", "-", "--format", "cf32", "--csv", tmp_path / "x.csv"]
    with subprocess.Popen([*as_a_background_job, *arguments], stdin=subprocess.PIPE) as process:
        process.stdin.write(tone(200_000, 0.25).tobytes())
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(60) == 0
    hertz, density = parse_csv((tmp_path / "x.csv").read_text())
    assert hertz[density.argmax()] == 0.25


def test_zeros_clipping_and_nan(tmp_path):
    x = np.r_[np.zeros(20_000), np.sign(X.real) * 750].astype("F")
    x[672 * 50] = np.nan
    x.tofile(tmp_path / "x.cf32")
    _, density, said = spectrum_of(tmp_path / "x.cf32")
    assert density.mean() == pytest.approx(np.nanmean(abs(x) ** 2), rel=0.05)
    assert "2 of 103 segments hold NaN" in said


@pytest.mark.parametrize("method", ["adaptive", "correlogram"])
def test_remove_dc(tmp_path, method):
    x = noise(400_000) + tone(400_000, 1 / 3, 0.5)
    (x + np.complex64(3 - 2j)).tofile(tmp_path / "x.cf32")
    _, density, _ = spectrum_of(tmp_path / "x.cf32", "--remove-dc", "--method", method)
    assert np.abs(db(density / coprime.psd(x, method=method)[1])).max() < 0.5


def test_intervals_are_appended_as_rtl_power_rows(tmp_path):
    x = np.concatenate([tone(21_504, f) for f in (-0.25, 0.125, 0.375)])
    captures = [{"sample_start": 0, "frequency": 1e6, "datetime": "2024-01-31T12:00:00Z"}]
    meta = write_sigmf(tmp_path, x.tobytes(), captures, sample_rate=21_504)
    (log := tmp_path / "log.csv").write_text("an unfinished line")
    arguments = ("--interval", 1, "--rtl-power", log, "--plot", tmp_path / "x.svg")
    gr_coprime("spectrum", meta, *arguments, env={**os.environ, "TZ": "XXX-2"})
    old, new = log.read_text().split("\n", 1)
    rows = parse_rtl_power(new)
    assert old == "an unfinished line"
    assert [row[0] for row in rows] == [f"2024-01-31 14:00:0{second}" for second in range(3)]
    assert {row[1:4] for row in rows} == {(989_248, 1_010_752, 16.0)}
    assert [row[5].argmax() for row in rows] == [336, 840, 1176]
    assert "Time (s)" in (tmp_path / "x.svg").read_text()


def test_more_rows_than_a_waterfall_keeps(path, tmp_path):
    arguments = ("--rate", 42, "--method", "correlogram", "--bins", 8, "--plot", tmp_path / "x.png")
    done = gr_coprime("spectrum", path, *arguments, "--rtl-power", "-")
    assert len({row[0] for row in parse_rtl_power(done.stdout)}) == len(X) // 42


def captures_at(folder, *centres):
    parts = [tone(10_000, 0.125 * (1 + index)) for index in range(len(centres))]
    captures = [{"sample_start": 10_000 * i, "frequency": f} for i, f in enumerate(centres)]
    return write_sigmf(folder, np.concatenate(parts).tobytes(), captures)


def test_captures_of_different_frequencies_stay_apart(tmp_path):
    meta = captures_at(tmp_path, 200e6, 100e6, 200e6)
    hertz, density, said = spectrum_of(meta, "--plot", tmp_path / "x.png")
    peaks = hertz[(density > density.max() / 3) & (density > np.roll(density, 1))]
    assert set(peaks) >= {100.25e6, 200.125e6, 200.375e6}
    assert np.all(np.min(abs(peaks[:, None] - [100.25e6, 200.125e6, 200.375e6]), axis=1) < 1e3)
    assert "2 centre frequencies" in said
    assert "--capture" in gr_coprime("spectrum", meta, "--freq", "1M", status=2).stderr


def test_overlapping_captures_need_a_choice_for_one_csv(tmp_path):
    meta = captures_at(tmp_path, 100e6, 100.1e6)
    assert "--capture 0 to 1" in gr_coprime("spectrum", meta, "--csv", "-", status=2).stderr
    hertz, density, said = spectrum_of(meta, "--capture", 1)
    assert hertz[density.argmax()] == 100.35e6
    assert "only capture 1 of 2" in said


def test_no_segment_spans_a_gap_between_captures(tmp_path):
    captures = [{"sample_start": 0}, {"sample_start": 20_001, "global_index": 30_000}]
    meta = write_sigmf(tmp_path, X.tobytes(), captures)
    runs = [reference.sampler(PATTERN, run) for run in np.split(X, [20_001])]
    matrices = np.concatenate([reference.cross_spectra(PATTERN, run, 1344, 1) for run in runs])
    expected = reference.unfolder(PATTERN, [matrices.mean(axis=0)], len(matrices))[0]
    assert_close(spectrum_of(meta)[1] * 1e6, expected, CSV_STEP)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("x.cf32 -M 4 -N 6", 2, "share the factor 2"),
        ("x.cf32 --bins 0", 2, "--bins is 0"),
        ("x.cf32 --bins 99999999999", 2, "from 1 to 4194304"),
        ("x.cf32 --bins 4194303 --method correlogram", 2, "multiple of 1024"),
        ("x.cf32 --rate fast", 2, "'fast' is no frequency"),
        ("x.cf32 --rate 0", 2, "above 0"),
        ("x.cf32 --rate 1e999", 2, "no frequency"),
        ("x.cf32 --interval nan", 2, "no number"),
        ("x.cf32 --interval 1", 2, "give --rate"),
        ("x.cf32 --format mp3", 2, "'mp3' is unknown"),
        ("x.cf32 --channel 1", 2, "use --channel 0"),
        ("x.cf32 --plot x.doc", 2, ".png"),
        ("x.cf32 --csv .", 2, "is a folder"),
        ("x.cf32 --csv a.png --plot ./a.png", 2, "also --csv"),
        ("x.cf32 --csv - --rtl-power -", 2, "also --csv"),
        (".", 2, "is a folder"),
        ("-", 2, "give --format"),
        ("- --format wav", 2, "from a pipe"),
        ("- --format cu8", 1, "0 samples are too few"),
        ("gone.cu8", 1, "No such file"),
        ("x.cf32 --bins 60000", 1, "--bins 49980 or less"),
        ("x.cf32 --csv gone/x.csv", 1, "folder does not exist"),
        ("x.cf32 --csv /dev/full", 1, "No space left"),
        ("x.cf32 --rate 10k --rtl-power /dev/full", 1, "No space left"),
        ("x.cf32 --format cf32_be", 1, "check that --format is right"),
    ],
)
def test_mistakes(path, arguments, status, message):
    done = gr_coprime("spectrum", *arguments.split(), status=status, cwd=path.parent)
    assert message in done.stderr
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("option", ["--csv", "--plot", "--rtl-power"])
@pytest.mark.parametrize("way", ["name", "symlink", "hard link", "standard input"])
def test_an_output_that_is_the_input_is_refused(path, option, way):
    output = path.with_name("out.png") if "link" in way else path
    if "link" in way:
        (output.symlink_to if way == "symlink" else output.hardlink_to)(path)
    with path.open("rb") as file:
        source = "-" if way == "standard input" else path
        done = gr_coprime(
            "spectrum", source, "--format", "cf32", option, output, status=2, stdin=file
        )
    assert "is the input" in done.stderr
    assert path.read_bytes() == X.tobytes()


def test_neither_half_of_a_sigmf_recording_is_overwritten(tmp_path):
    meta = write_sigmf(tmp_path, X.tobytes())
    for source, output in ((meta, meta.with_suffix(".sigmf-data")), (tmp_path / "take", meta)):
        assert "is the input" in gr_coprime("spectrum", source, "--csv", output, status=2).stderr


def test_the_plot_has_labelled_axes_and_the_name_as_typed(path):
    named = path.rename(path.with_name(r"$5_\frac$ Größe Ωμέγα 50%.cf32"))
    gr_coprime("spectrum", named, "--rate", "2M", "--compare", "--plot", path.with_name("x.svg"))
    picture = path.with_name("x.svg").read_text()
    for text in (named.name, "Frequency (MHz)", "Power density (dBFS/Hz)", "Welch, all samples"):
        assert f">{text}<" in picture


def test_a_name_that_is_no_text_at_all(path):
    named = path.rename(path.with_name(os.fsdecode(b"\xff\x01.cf32")))
    gr_coprime("spectrum", named, "--plot", path.with_name("x.png"))
    assert path.with_name("x.png").read_bytes().startswith(b"\x89PNG")


def test_a_progress_bar_on_a_terminal_only(path):
    assert "\r" not in gr_coprime("spectrum", path).stderr
    near, far = pty.openpty()
    fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    arguments = [*COMMAND, "spectrum", "-", "--format", "cf32"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stderr=far) as process:
        os.close(far)
        for _ in range(2):
            process.stdin.write(X.tobytes())
            time.sleep(0.7)  # The bar stays hidden for the first half second.
    shown = b""
    with contextlib.suppress(OSError):
        while True:
            shown += os.read(near, 4096)
    assert b"S/s]" in shown
