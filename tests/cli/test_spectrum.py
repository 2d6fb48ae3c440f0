# SPDX-License-Identifier: GPL-3.0-or-later
"""The estimate that `spectrum` makes, and the options that choose it and its input."""

import re
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile
from gnuradio import coprime
from gnuradio.coprime import reference
from support.command import COMMAND, gr_coprime, parse_csv, spectrum_of
from support.files import encode, write_sigmf
from support.signals import PATTERN, assert_close, db, noise, scene, tone, welch

PRIME = coprime.pattern(3, 7, period="prime")
X = scene(50_000)
CSV_STEP = 3e-5  # four decimals of a dB, and the blocks' own 1e-5


@pytest.fixture
def path(tmp_path):
    X.tofile(tmp_path / "x.cf32")
    return tmp_path / "x.cf32"


@pytest.mark.parametrize(
    ("method", "pattern"),
    [("adaptive", PRIME), ("linear", PRIME), ("correlogram", PATTERN), ("iaa", PATTERN)],
)
def test_the_csv_is_the_reference(path, method, pattern):
    hertz, density, _ = spectrum_of(path, "--rate", "2M", "--freq", "1.09G", "--method", method)
    expected = reference.psd(X, 2e6, pattern, method, 1344)
    assert hertz == pytest.approx(expected[0] + 1090e6, abs=1e-4)
    assert_close(density, expected[1].clip(0), CSV_STEP)


@pytest.mark.parametrize(
    ("options", "pattern", "bins"),
    [
        ("-M 3", PATTERN, 1344),
        ("-N 7", PATTERN, 1344),
        ("--period 47", coprime.pattern(3, 7, period=47), 1344),
        ("--bins 1024", PRIME, 1092),
        ("-M 2 -N 5 --period prime", coprime.pattern(2, 5, period=23), 1360),
    ],
)
def test_a_named_pair_has_the_papers_period_and_no_period_changes_the_bins(
    path, options, pattern, bins
):
    density = spectrum_of(path, *options.split())[1]
    assert_close(density, reference.psd(X, 1, pattern, fft_size=bins)[1], CSV_STEP)


def test_a_file_too_short_for_the_prime_period_gets_the_papers(path):
    X[:1344].tofile(path)
    _, density, said = spectrum_of(path)
    assert_close(density, reference.psd(X[:1344])[1], CSV_STEP)
    assert "using the paper's" in said


@pytest.mark.parametrize(("method", "bins"), [("adaptive", 1020), ("correlogram", 1001)])
def test_pair_and_bins(path, method, bins):
    hertz, density, said = spectrum_of(path, "-M", 3, "-N", 5, "--bins", 1001, "--method", method)
    expected = reference.psd(X, 1, coprime.pattern(3, 5), method, bins)
    assert_close(density, expected[1], CSV_STEP)
    assert_close(hertz, expected[0], 1e-12)
    assert "cycles/sample" in said


@pytest.mark.parametrize("method", ["adaptive", "linear", "correlogram", "iaa"])
def test_the_summary_gives_the_power_or_none(path, method):
    (tone(50_000, 0.1, 0.5) + 0.001 * noise(50_000)).tofile(path)
    said = gr_coprime("spectrum", path, "--method", method).stdout
    assert re.findall(r"power (\S+) dBFS", said) == ([] if method == "iaa" else ["-6.0"])


def test_says_what_it_took_from_the_name(tmp_path):
    (path := tmp_path / "G001_433.92M_250K.CU8").write_bytes(
        encode(tone(20_000, -0.2013, 0.5), "cu8")
    )
    hertz, density, said = spectrum_of(path)
    assert hertz[density.argmax()] == pytest.approx(433.92e6 - 0.2013 * 250e3, abs=100)
    assert db(density.mean() * 250e3) == pytest.approx(db(0.25), abs=0.02)
    assert all(f"{text} (from the name)" in said for text in ("cu8", "250 kS/s", "433.92 MHz"))


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_standard_input(name):
    _, density, said = spectrum_of(name, "--format", "cf32", input=X.tobytes() + b"abc")
    assert_close(density, reference.psd(X, 1, PRIME, fft_size=1344)[1], CSV_STEP)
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
    x[688 * 50] = np.nan  # a kept sample, in two segments
    x.tofile(tmp_path / "x.cf32")
    _, density, said = spectrum_of(tmp_path / "x.cf32")
    assert density.mean() == pytest.approx(np.nanmean(abs(x) ** 2), rel=0.05)
    assert "2 of 100 segments hold NaN" in said


@pytest.mark.parametrize(("method", "pattern"), [("adaptive", PRIME), ("correlogram", PATTERN)])
def test_remove_dc(path, method, pattern):
    x = noise(400_000) + tone(400_000, 0.3, 0.5)
    (x + np.complex64(3 - 2j)).tofile(path)
    _, density, _ = spectrum_of(path, "--remove-dc", "--method", method)
    assert np.abs(db(density / coprime.psd(x, 1, pattern, method, 1344)[1])).max() < 0.5


@pytest.mark.parametrize("wild", [1e30, np.inf, np.nan])
def test_one_wild_sample_does_not_spoil_the_removal_of_dc(path, wild):
    x = noise(200_000) + np.complex64(3)
    x[688 * 50] = wild
    x.tofile(path)
    _, density, said = spectrum_of(path, "--remove-dc")
    assert np.abs(db(density)).max() < 2
    assert "2 of 289 segments hold" in said


def test_start_and_duration_pick_a_part(path):
    density = spectrum_of(path, "--rate", "10k", "--start", 1.5, "--duration", 2)[1]
    expected = reference.psd(X[15_000:35_000], 10e3, PRIME, fft_size=1344)[1]
    assert_close(density, expected, CSV_STEP)


def test_swapping_i_and_q_mirrors_the_band(path):
    expected = reference.psd(X.imag + 1j * X.real, 1, PRIME, fft_size=1344)[1]
    assert_close(spectrum_of(path, "--swap-iq")[1], expected, CSV_STEP)


def test_audio_is_summarised_and_plotted_one_sided_and_its_csv_has_both_sides(tmp_path):
    x = tone(96_000, 1000 / 48_000, 0.5).real + 0.01 * noise(96_000).real
    soundfile.write(path := tmp_path / "x.wav", x, 48_000, "FLOAT")
    hertz, density, said = spectrum_of(path, "--plot", tmp_path / "x.svg")
    assert (hertz[0], len(hertz)) == (-24_000, 1344)
    peak, place, power = re.search(r"peak (\S+) .* at (.*Hz), .* power (\S+)", said).groups()
    two_sided = db(welch(x, rate=48_000).max())
    assert db(density.max()) == pytest.approx(two_sided, abs=0.1)
    assert float(peak) == pytest.approx(two_sided + db(2), abs=0.1)
    assert (place, float(power)) == ("1 kHz", pytest.approx(db(np.mean(x**2)), abs=0.1))
    picture = (tmp_path / "x.svg").read_text()
    assert "one-sided" in picture
    frequency_axis = picture[: picture.index("Frequency (kHz)")]
    assert re.findall(r">(\S+)</text>", frequency_axis) == ["0", "5", "10", "15", "20"]


@pytest.mark.parametrize("method", ["adaptive", "correlogram", "iaa"])
@pytest.mark.parametrize("name", ["kept.cf32", "kept.npy"])
def test_snapshots_give_the_spectrum_of_their_original(tmp_path, name, method):
    snapshots = reference.sampler(PRIME, X).astype("F")
    with (tmp_path / name).open("wb") as file:
        (np.save if name.endswith("npy") else lambda to, rows: rows.tofile(to))(file, snapshots)
    options = ["--snapshots", "--period", 43, "--rate", "2M", "--method", method]
    hertz, density, _ = spectrum_of(tmp_path / name, *options)
    expected = reference.psd(X, 2e6, PRIME, method, 1344)
    assert_close(hertz, expected[0], 1e-12)
    assert_close(density, expected[1], CSV_STEP)


def test_a_thinned_recording_brings_its_pattern(path, tmp_path):
    gr_coprime("thin", path, meta := tmp_path / "thin.sigmf-meta", "-M", 2, "-N", 5, "--rate", "1M")
    expected = reference.psd(X, 1e6, coprime.pattern(2, 5))[1]
    assert_close(spectrum_of(meta)[1], expected, CSV_STEP)
    assert_close(spectrum_of(meta, "-N", 5)[1], expected, CSV_STEP)
    assert "drop -M" in gr_coprime("spectrum", meta, "--period", "prime", status=2).stderr
    assert "the original" in gr_coprime("spectrum", meta, "--compare", status=2).stderr


def test_no_segment_spans_a_gap_between_captures(tmp_path):
    captures = [{"sample_start": 0}, {"sample_start": 20_001, "global_index": 30_000}]
    meta = write_sigmf(tmp_path, X.tobytes(), captures)
    runs = [reference.sampler(PATTERN, run) for run in np.split(X, [20_001])]
    matrices = np.concatenate([reference.cross_spectra(PATTERN, run, 1344, 1) for run in runs])
    expected = reference.unfolder(PATTERN, [matrices.mean(axis=0)], len(matrices))[0]
    assert_close(spectrum_of(meta, "-M", 3)[1] * 1e6, expected, CSV_STEP)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("x.cf32 -M 4 -N 6", 2, "share the factor 2"),
        ("x.cf32 --bins 0", 2, "--bins is 0"),
        ("x.cf32 --bins 99999999999", 2, "from 1 to 4194304"),
        ("x.cf32 --period 35", 2, "35"),
        ("x.cf32 --period odd", 2, "use prime, or a number"),
        ("x.cf32 --period 101", 2, "cannot be unfolded"),
        ("x.cf32 --bounds --method linear", 2, "use --method adaptive"),
        ("x.cf32 --signals s.csv --method iaa", 2, "use --method adaptive"),
        ("x.cf32 --snapshots", 2, "give -M 3 -N 7"),
        ("x.cf32 --offset 1e9", 2, "-300 to 300"),
        ("x.cf32 --max-hold", 2, "give --rate"),
        ("x.cf32 --start 1", 2, "give --rate"),
        ("x.cf32 --rate 10k --start 6", 2, "lasts 5 s"),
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
        ("x.cf32 --bins 60000", 1, "--bins 49896 or less"),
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


@pytest.mark.parametrize(("pair", "method"), [("", "adaptive"), ("-M 7 -N 13", "linear")])
def test_the_most_bins_advised_are_accepted(path, pair, method):
    options = ["spectrum", path, *pair.split(), "--method", method, "--bins"]
    said = gr_coprime(*options, 4_000_000, status=2).stderr
    assert "--bins 4000000 is too large" in said
    most = int(re.search(r"at most (\d+)", said)[1])
    # They pass the check of the options, and only this short file stops them.
    said = gr_coprime(*options, most, status=1).stderr
    gr_coprime(*options, re.search(r"--bins (\d+) or less", said)[1])


def test_ctrl_c_in_the_last_solve_is_an_interruption(path):
    noise(800_000).tofile(path)
    arguments = [*COMMAND, "spectrum", path, "--bins", "344064", "--csv", "-"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, **pipes, preexec_fn=hear_ctrl_c) as process:
        while b"cycles/sample" not in process.stderr.readline():  # the last line before the work
            assert process.poll() is None
        time.sleep(0.5)  # However fast it solves, it cannot end while nobody reads its output.
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
        assert process.stderr.read().endswith(b"gr_coprime: error: interrupted\n")


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)
