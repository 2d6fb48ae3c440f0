# SPDX-License-Identifier: GPL-3.0-or-later
"""snapshot_sink and snapshot_source, in real flowgraphs."""

import json
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, coprime, gr
from support import succeed
from support.companion import Canvas
from support.files import NOON, encode, write_sigmf, write_thinned
from support.flowgraphs import (
    LIMIT,
    Sink,
    Tap,
    as_tags,
    drain,
    finish,
    locked,
    radio_tags,
    rx_time,
    source_of,
)
from support.signals import assert_close, scene

PATTERN = coprime.pattern(3, 7, period="prime")
P = PATTERN.period
X = np.random.default_rng(1).uniform(-0.9, 0.9, 2 * 300 * P).astype("f").view("F")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "take.sigmf-meta"


def kept(x):
    return x[: len(x) // P * P].reshape(-1, P)[:, PATTERN.positions]


def record(sink, x, tags=(), pattern=PATTERN):
    graph = gr.top_block()
    graph.connect(source_of(x, tags), coprime.sampler_c(pattern), sink)
    graph.start()
    finish(graph)


def play(*chain):
    graph, sink = gr.top_block(), Sink(chain[-1])
    graph.connect(*chain, sink.block)
    graph.start()
    finish(graph)
    return sink.output()


def captures(path):
    return json.loads(path.read_text())["captures"]


def stored(path):
    return np.fromfile(path.with_suffix(".sigmf-data"), "<c8").reshape(-1, PATTERN.size)


def test_retunes_gaps_and_times_survive(path):
    tags = [
        *radio_tags(0, NOON + 0.25),
        *radio_tags(1000, NOON + 0.251),  # nothing new
        *radio_tags(4400, NOON + 7),
        *radio_tags(9000, NOON + 8, frequency=433.92e6),
    ]
    record(coprime.snapshot_sink(path, PATTERN, 1e6), X, tags)
    expected = np.vstack([kept(X[:4400]), kept(X[4400:9000]), kept(X[9000:])])
    assert stored(path).tobytes() == expected.tobytes()
    assert [tuple(capture.values()) for capture in captures(path)] == [
        (0, 100e6, "2024-01-31T12:00:00.250000Z"),
        (102, 100e6, "2024-01-31T12:00:07.000000Z"),
        (208, 433.92e6, "2024-01-31T12:00:08.000000Z"),
    ]

    source = coprime.snapshot_source(path)
    output = play(source)
    assert source.pattern == PATTERN
    assert np.array_equal(output.items, expected)
    assert output.values("rx_time") == {0: NOON + 0.25, 102: NOON + 7, 208: NOON + 8}
    assert output.values("rx_freq") == {0: 100e6, 102: 100e6, 208: 433.92e6}
    assert output.values("rx_rate") == {0: 1e6, 102: 1e6, 208: 1e6}
    assert output.values("coprime_break") == {102: "gap", 208: "retune"}


def test_a_time_keeps_its_nanoseconds(path):
    record(coprime.snapshot_sink(path, PATTERN, 2e8), X, [(0, "rx_time", rx_time(NOON, 7e-9))])
    (time,) = (tag[2] for tag in play(coprime.snapshot_source(path)).tags if tag[1] == "rx_time")
    assert time == (NOON, pytest.approx(7e-9, abs=1e-12))


@pytest.mark.parametrize("datatype", ["cu8", "ci8", "ci16_le", "ci16_be", "cf64_le", "ri16_le"])
def test_a_radios_integers_are_kept_exactly(path, datatype):
    original = encode(X, datatype)
    x = np.concatenate([*coprime.open_recording(write_sigmf(path.parent, original), datatype)])
    out = path.with_name("out")
    record(coprime.snapshot_sink(out, PATTERN, 1e6, datatype=datatype), x)
    samples = np.frombuffer(original, f"V{len(original) // len(X)}")
    assert out.with_suffix(".sigmf-data").read_bytes() == kept(samples).tobytes()
    assert np.array_equal(play(coprime.snapshot_source(out)).items, kept(x))


def test_integers_clip_and_say_so(path, capfd):
    x = np.r_[np.full(P, 3 - 3j), np.full(P, np.nan)].astype("F")
    record(coprime.snapshot_sink(path, PATTERN, 1e6, datatype="ci8"), x)
    assert play(coprime.snapshot_source(path)).items[:, 0].tolist() == [127 / 128 - 1j, 0]
    assert "".join(capfd.readouterr()).count("does not fit ci8") == 1


def test_stale_rate_tags_neither_set_the_rate_nor_make_gaps(path):
    count = 17_000 * P  # The sampler repeats its tags once, with a time that is too early.
    tags = [*radio_tags(0, NOON, rate=1e7), *radio_tags(count - 10 * P, NOON + 1, rate=2e7)]
    graph, zeros = gr.top_block(), blocks.vector_source_c([0] * count, False, 1, as_tags(tags))
    graph.connect(zeros, coprime.sampler_c(PATTERN), coprime.snapshot_sink(path, PATTERN, 1e6))
    graph.start()
    finish(graph)
    assert [capture.samp_rate for capture in coprime.open_recording(path).captures] == [1e6, 2e6]
    output = play(coprime.snapshot_source(path))
    assert output.values("rx_rate") == {0: 1e6, 16384: 1e6, 16990: 2e6}
    assert output.values("rx_time")[16384] == pytest.approx(NOON + 16384 * P / 1e6, abs=5e-7)


def test_setters_start_a_capture_and_unlock_does_not(path):
    graph, tap, sampler = gr.top_block(), Tap(X), coprime.sampler_c(PATTERN)
    sink = coprime.snapshot_sink(path, PATTERN, 1e6, 100e6)
    graph.connect(tap, sampler, sink)
    graph.start()
    try:
        tap.give(X[: 100 * P], radio_tags(0, NOON, frequency=None))
        drain(tap, sampler, sink)
        assert np.array_equal(np.vstack([*coprime.open_recording(path)]), kept(X)[:100])
        with locked(graph, tap):
            pass
        tap.give(X[100 * P : 200 * P])
        drain(tap, sampler, sink)
        sink.set_center_freq(101e6)
        tap.give(X[200 * P :])
    finally:
        tap.close()
        finish(graph)
    assert np.array_equal(stored(path), kept(X))
    assert [tuple(capture.values()) for capture in captures(path)] == [
        (0, 100e6, "2024-01-31T12:00:00.000000Z"),
        (200, 101e6, "2024-01-31T12:00:00.008600Z"),
    ]


def test_snapshots_of_another_pattern_are_not_stored(path):
    sink = coprime.snapshot_sink(path, PATTERN, 1e6)
    record(sink, X[: 42 * 10], pattern=coprime.pattern(3, 7))
    assert (sink.dropped(), len(stored(path))) == (10, 0)
    assert play(coprime.snapshot_source(path, repeat=True)).items.size == 0


@pytest.mark.parametrize("suffix", [".sigmf-meta", ".sigmf-data"])
def test_nothing_is_overwritten(path, suffix):
    late = coprime.snapshot_sink(path, PATTERN, 1e6)
    assert not list(path.parent.iterdir())
    path.with_suffix(suffix).write_text("precious")
    with pytest.raises(FileExistsError, match="exists already"):
        coprime.snapshot_sink(path, PATTERN, 1e6)
    record(late, X)
    assert "exists already" in late.failure()
    assert [file.read_text() for file in path.parent.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"path": ""}, "names no file"),
        ({"path": "x.sigmf"}, "x.sigmf-meta"),
        ({"path": "no/folder"}, "does not exist"),
        ({"samp_rate": 0}, "samp_rate is 0"),
        ({"center_freq": float("nan")}, "center_freq is nan"),
        ({"datatype": "cf16"}, "'cf16'"),
    ],
)
def test_bad_arguments(path, arguments, message):
    with pytest.raises((ValueError, OSError), match=message):
        coprime.snapshot_sink(**{"path": path, "pattern": PATTERN, "samp_rate": 1e6, **arguments})


def test_only_a_thinned_recording_plays(tmp_path):
    with pytest.raises(ValueError, match="gr_coprime thin"):
        coprime.snapshot_source(write_sigmf(tmp_path, X.tobytes()))


def test_repeating_is_a_gap(tmp_path):
    meta = write_thinned(tmp_path, count=100)
    output = play(coprime.snapshot_source(meta, True), blocks.head(8 * PATTERN.size, 250))
    assert np.array_equal(output.items, np.tile(stored(meta), (3, 1))[:250])
    assert output.values("coprime_break") == {100: "gap", 200: "gap"}


def test_companion_records_with_the_default_name_and_plays_to_a_spectrum(tmp_path):
    def run(*chain):
        canvas = Canvas(generate_options="no_gui", run_options="run")
        canvas.chain(*(canvas.place(key, **values) for key, values in chain))
        succeed(sys.executable, canvas.generate(tmp_path), cwd=tmp_path, timeout=LIMIT)

    (x := scene(5000 * P)).tofile(tmp_path / "x.cf32")
    run(
        ("blocks_file_source", {"file": "x.cf32", "repeat": False}),
        ("coprime_sampler", {"pattern": "coprime.pattern(3, 7, period='prime')"}),
        ("coprime_snapshot_sink", {"center_freq": 1e8}),
    )
    (path,) = tmp_path.glob("take_*.sigmf-meta")
    (capture,) = coprime.open_recording(path).captures
    assert (capture.samp_rate, capture.center_freq) == (32000, 1e8)
    assert 0 <= path.stat().st_mtime - capture.time < LIMIT

    shared = {"pattern": f"coprime.open_recording({str(path)!r}).pattern", "fft_size": 8 * P}
    segments = 5000 // 4 - 1
    run(
        ("coprime_snapshot_source", {"path": path}),
        ("coprime_cross_spectra", {**shared, "averages": segments}),
        ("coprime_unfolder", {**shared, "averages": segments, "db": False}),
        ("blocks_file_sink", {"file": "spectrum", "type": "float", "vlen": 8 * P}),
    )
    expected = coprime.reference.psd(x, pattern=PATTERN, fft_size=8 * P)[1]
    assert_close(np.fromfile(tmp_path / "spectrum", "f"), expected, 3e-5)


RECORDER = """
import os, sys, time
from gnuradio import blocks, coprime, gr
pattern = coprime.pattern(3, 7, period="prime")
graph, sink = gr.top_block(), coprime.snapshot_sink(sys.argv[1], pattern, 1e6, 1e8)
graph.connect(blocks.vector_source_c(range(43), True), coprime.sampler_c(pattern), sink)
graph.start()
if sys.argv[2] == "crash":
    while not sink.nitems_read(0):
        time.sleep(0.001)
    os.kill(os.getpid(), 9)
graph.wait()
print(sink.failure())
"""


@pytest.mark.parametrize("end", ["crash", "full"])
def test_what_was_written_opens_after_a_crash_or_a_full_disk(path, end):
    def limit():  # It also bounds GNU Radio's buffers, which are files.
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000_000, 20_000_000))

    command = [sys.executable, "-c", RECORDER, path, end]
    done = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True, timeout=LIMIT)
    recording = coprime.open_recording(path)
    snapshots = np.vstack([*recording])
    assert (recording.samp_rate, recording.center_freq) == (1e6, 1e8)
    assert (snapshots == PATTERN.positions).all()
    if end == "full":
        assert path.with_suffix(".sigmf-data").stat().st_size == 20_000_000 // 96 * 96
        assert f"File too large; its first {len(snapshots)} snapshots are kept" in done.stdout
    assert done.returncode == (0 if end == "full" else -9)
