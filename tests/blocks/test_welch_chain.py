# SPDX-License-Identifier: GPL-3.0-or-later
"""cross_spectra, the unfolder and the ready-made blocks."""

import gc

import numpy as np
import pytest
from gnuradio import blocks, coprime, gr
from gnuradio.coprime import reference
from support.flowgraphs import finish, run, running, source_of, wait_until
from support.signals import PATTERN, PATTERNS, assert_close, band, db, noise, scene, tone, welch

METHODS = ["adaptive", "linear", "correlogram"]
WINDOWS = [
    "blackmanharris",
    "blackman",
    "nuttall",
    "flattop",
    "hann",
    "hamming",
    "bartlett",
    "parzen",
    "rectangular",
]


def flat(items):
    return items.reshape(len(items), -1)


@pytest.mark.parametrize("pattern", [*PATTERNS, coprime.pattern(7, 13)], ids=str)
@pytest.mark.parametrize(("snapshots", "averages"), [(2, 1), (6, 5), (32, 70)])
def test_cross_spectra(pattern, snapshots, averages):
    size = snapshots * pattern.period
    x = reference.sampler(pattern, scene(size * (averages + 2)))
    matrices = run(x, coprime.cross_spectra(pattern, size, averages)).items
    assert_close(matrices, flat(reference.cross_spectra(pattern, x, size, averages)))


@pytest.mark.parametrize("window", WINDOWS)
def test_cross_spectra_windows(window):
    x = reference.sampler(PATTERN, scene(3000))
    matrices = run(x, coprime.cross_spectra(PATTERN, 336, 4, window)).items
    assert_close(matrices, flat(reference.cross_spectra(PATTERN, x, 336, 4, window)))


@pytest.mark.parametrize("chunk", [1, 3, 4, 5, 100])
def test_chunk_size_changes_nothing(chunk):
    x = reference.sampler(PATTERN, scene(42 * 600)).astype("F")
    whole = run(x, coprime.cross_spectra(PATTERN, 336, 70)).items
    assert len(whole) == 2
    assert np.array_equal(run(x, coprime.cross_spectra(PATTERN, 336, 70), chunk=chunk).items, whole)


@pytest.mark.parametrize("pattern", PATTERNS, ids=str)
@pytest.mark.parametrize("method", ["adaptive", "linear"])
@pytest.mark.parametrize("averages", [3, 60])
def test_unfolder(pattern, method, averages):
    size = pattern.fft_size(300)
    x = reference.sampler(pattern, scene(size * (averages + 1)))
    matrices = reference.cross_spectra(pattern, x, size, averages).astype("F")
    spectra = run(flat(matrices), coprime.unfolder(pattern, size, averages, method)).items
    assert_close(spectra, reference.unfolder(pattern, matrices, averages, method))


@pytest.mark.parametrize("method", ["adaptive", "linear"])
def test_unfolder_recovers_the_spectrum_behind_exact_matrices(method):
    truth = 1 + 100 * np.exp(-((np.arange(336) - 100) ** 2) / 200)
    a = np.exp(2j * np.pi * np.outer(PATTERN.positions, np.arange(42)) / 42)
    matrices = [a @ np.diag(np.fft.ifftshift(truth)[f::8]) @ a.conj().T for f in range(8)]
    block = coprime.unfolder(PATTERN, 336, 10**6, method, db=True)
    assert run(np.reshape(matrices, (1, -1)), block).items[0] == pytest.approx(db(truth), abs=0.2)


def test_unfolder_drops_what_is_not_finite():
    matrices = np.tile(np.eye(12, dtype="F").ravel(), (3, 2))
    matrices[1, 7] = np.nan
    block = coprime.unfolder(PATTERN, 84, 10)
    assert len(run(matrices, block).items) == 2
    assert block.dropped() == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["c", "f", "sc16"])
def test_ready_made(method, kind):
    x = scene(672 * 81)
    x = {"c": x, "f": x.real, "sc16": (x.view("f") * 2000).astype(np.int16).reshape(-1, 2)}[kind]
    block = getattr(coprime, f"spectrum_{kind}")(PATTERN, averages=40, method=method)
    assert block.fft_size == 1344
    assert_close(run(x, block).items, reference.spectrum(PATTERN, x, None, 40, method))


@pytest.mark.parametrize("method", METHODS)
def test_samples_that_are_not_kept_do_not_matter(method):
    x = scene(672 * 21)
    overwritten = np.where(np.isin(np.arange(len(x)) % 42, PATTERN.positions), x, np.nan)
    before, after = (
        run(data, coprime.spectrum_c(PATTERN, 1344, 20, method)).items for data in (x, overwritten)
    )
    assert len(before) > 0
    assert np.array_equal(before, after)
    assert np.array_equal(coprime.psd(x, method=method), coprime.psd(overwritten, method=method))


def test_the_linear_mean_over_many_runs_is_welch():
    count = 336 * 11
    runs = [noise(count, s) + band(count, 0.2, 0.1, 10, 1000 + s) for s in range(400)]
    errors = [coprime.psd(x, method="linear", fft_size=336)[1] - welch(x, 336) for x in runs]
    standard_error = np.std(errors, axis=0) / np.sqrt(len(runs))
    assert np.abs(np.mean(errors, axis=0) / standard_error).max() < 4.5
    assert standard_error.max() < 0.2  # the noise floor is 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("averages", [1, 5, 30])
@pytest.mark.parametrize("signal", ["zeros", "tone", "constant", "impulse", "noise"])
def test_stays_finite_and_quiet(method, averages, signal, capfd):
    count = 168 * (averages + 1)
    x = {
        "zeros": np.zeros(count, "F"),
        "tone": tone(count, 0.2),
        "constant": np.ones(count, "F"),
        "impulse": (np.arange(count) == 168).astype("F"),
        "noise": noise(count),
    }[signal]
    for amplitude in (1e-9, 1, 1e9):
        levels = run(amplitude * x, coprime.spectrum_c(PATTERN, 336, averages, method, True)).items
        assert len(levels) > 0
        assert np.isfinite(levels).all()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("amplitude", [2.0**-30, 2.0**30])
def test_the_scale_does_not_matter(method, amplitude):
    x = scene(672 * 30)
    scaled = coprime.psd(np.float32(amplitude) * x, method=method)[1]
    assert_close(scaled / amplitude**2, coprime.psd(x, method=method)[1])


def test_a_spectrum_comes_out_with_its_last_sample():
    x = scene(168 * 6)
    with running(x, coprime.spectrum_c(PATTERN, 336, 5)) as (tap, sink):
        tap.give(x)
        wait_until(lambda: len(sink.output().items) == 1)


@pytest.mark.parametrize("extra", [-1, 0, 1])
def test_a_finite_stream_loses_no_whole_average(extra):
    x = noise(168 * (3 * 50 + 1) + extra)
    assert len(run(x, coprime.spectrum_c(PATTERN, 336, 3, "linear")).items) == 50 - (extra < 0)


@pytest.mark.parametrize("method", METHODS)
def test_set_averages(method):
    x, block = scene(168 * 61), coprime.spectrum_c(PATTERN, 336, 1000, method)
    block.set_averages(30)
    assert_close(run(x, block).items, reference.spectrum(PATTERN, x, 336, 30, method))


def test_a_temporary_block_outlives_its_name():
    graph, sink = gr.top_block(), blocks.vector_sink_f(84)
    graph.connect(source_of(noise(126)), coprime.spectrum_c(PATTERN, 84, 2), sink)
    coprime.unfolder(PATTERN, 84, 2)
    gc.collect()
    graph.start()
    finish(graph)
    assert len(sink.data()) == 84


@pytest.mark.parametrize("method", ["adaptive", "correlogram"])
def test_finished_flowgraphs_give_their_buffers_back(method):
    counts = []
    for _ in range(6):
        run(noise(126), coprime.spectrum_c(PATTERN, 84, 2, method))
        gc.collect()
        counts.append(gr.buffer_ncurrently_allocated())
    assert counts[-1] <= counts[2]
