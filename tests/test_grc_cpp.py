# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ that Companion generates for our blocks."""

import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime._grc import cpp
from support import ROOT, succeed
from support.companion import Canvas, platform
from support.signals import noise, tone

RATE = 48_000


def translated(key, text, **values):
    canvas = Canvas(output_language="cpp", generate_options="no_gui")
    canvas.place("parameter", "given", type="intx", value=5)
    canvas.place("coprime_pattern", "pattern", **values)
    block = canvas.place("coprime_spectrum", **{key: text})
    return canvas.errors() or cpp(block.params[key].template_arg)


def test_every_block_with_a_header_generates_cpp():
    for key, block in platform().block_classes.items():
        if key.startswith("coprime_"):
            header = ROOT / "include/gnuradio/coprime" / f"{key.removeprefix('coprime_')}.h"
            assert ("cpp" in block.flags) == header.exists(), key


@pytest.mark.parametrize(
    ("key", "text", "code"),
    [
        ("pattern", "pattern", "coprime::pattern(3, 7, true, 43)"),
        (
            "pattern",
            "coprime.pattern(n=5, m=2, extended=False)",
            "coprime::pattern(2, 5, false, 10)",
        ),
        (
            "pattern",
            "coprime.pattern.from_positions(7, [3, 0, 1])",
            "coprime::pattern::from_positions(7, {0, 1, 3})",
        ),
        ("fft_size", "2**10", "1024"),
        ("fft_size", "pattern.fft_size(1000)", "1032"),
        ("averages", "given", "given"),
        ("averages", "samp_rate / given", "(double(samp_rate) / given)"),
        ("averages", "given * pattern.size", "(double(given) * 12)"),
        ("samp_rate", "None", "std::nullopt"),
        ("db", "not False", "true"),
        ("method", "linear", '"linear"'),
    ],
)
def test_python_expressions_translate(key, text, code):
    assert translated(key, text) == code


def test_a_value_that_is_given_at_run_time_is_never_frozen():
    for errors in (translated("fft_size", "2**given"), translated("pattern", "pattern", m="given")):
        (error,) = errors
        assert "make given a Variable, or generate Python" in error


def test_a_stock_block_that_uses_a_pattern_is_told_the_number():
    canvas = Canvas(output_language="cpp", generate_options="no_gui")
    canvas.place("coprime_pattern", "pattern")
    canvas.place("blocks_null_sink", "sink", vlen="pattern.size")
    (error,) = canvas.errors()
    assert "enter 12 as the Vector Length of sink" in error


def every_block(language, recording, folder):
    """A flowgraph that writes each C++ block's output to a file in `folder`."""
    folder.mkdir()
    canvas = Canvas(output_language=language, generate_options="no_gui", run_options="run")
    canvas.set(canvas.graph.get_block("samp_rate"), value=RATE)
    canvas.place("variable", "count", value=40)
    canvas.place("coprime_pattern", "prime", m=2, n=5)
    canvas.place("coprime_pattern", "paper", kind="extended")

    def block(name, pattern="prime", **values):
        return canvas.place(f"coprime_{name}", pattern=pattern, **values)

    def save(name, *chain):
        canvas.chain(*chain)
        for port in chain[-1].active_sources:
            path = f'"{folder}/{name}_{port.key}"'
            sink = canvas.place("blocks_file_sink", file=path, type=port.dtype, vlen=port.vlen)
            canvas.graph.connect(port, sink.sinks[0])

    source = canvas.place("blocks_file_source", file=f'"{recording}"', repeat=False)
    sampler = block("sampler", samp_rate="samp_rate")
    options = {"samp_rate": "samp_rate", "frame_rate": "count / 16", "scaling": "density"}
    save("spectrum", source, block("spectrum", fft_size="2**9", bounds=True, **options))
    save("lines", source, block("spectrum", method="iaa", fft_size=None, averages=99.7, db=False))
    save("snapshots", source, sampler)
    save(
        "unfolder",
        sampler,
        block("cross_spectra", averages="count / 3", window="hann"),
        block("unfolder", averages="count / 3", bounds=True),
    )
    save(
        "correlogram",
        sampler,
        block("autocorrelator", snapshots="2 * count", normalization="unbiased"),
        block("correlogram", fft_size=100.0, alpha=0.5, window="bartlett"),
    )
    save("iaa", sampler, block("iaa", snapshots="10 * count"))
    save("rebuilt", sampler, block("reconstructor"))
    combiner = block("combiner", "paper", samp_rate="samp_rate")
    for port, step in zip(combiner.sinks, (3, 7), strict=False):
        converter = canvas.place("blocks_keep_m_in_n", m=1, n=step)
        canvas.chain(source, converter)
        canvas.graph.connect(converter.sources[0], port)
    save("combiner", combiner)
    used = {block.key for block in canvas.graph.blocks}
    library = platform().block_classes
    assert {k for k in library if k.startswith("coprime_") and "cpp" in library[k].flags} <= used
    return Path(canvas.generate(folder))


@pytest.mark.toolchain
def test_a_generated_program_puts_out_what_the_python_one_does(tmp_path):
    recording, prefix = tmp_path / "input.cf32", tmp_path / "prefix"
    (tone(2 * RATE, 0.125, 0.1) + 1e-3 * noise(2 * RATE)).astype(np.complex64).tofile(recording)
    succeed(sys.executable, every_block("python", recording, tmp_path / "python"), timeout=120)

    project = every_block("cpp", recording, tmp_path / "cpp")
    build = Path(coprime.__file__).parents[3]  # BUILD/staged/gnuradio/coprime
    succeed("cmake", "--install", build, "--prefix", prefix, timeout=120)
    configure = ["-S", project, "-B", project / "build", f"-DCMAKE_PREFIX_PATH={prefix}"]
    succeed("cmake", *configure, timeout=600)
    succeed("cmake", "--build", project / "build", timeout=600)
    succeed(project / "build/drawn", timeout=120)

    outputs = sorted((tmp_path / "python").glob("*_[012]"))
    assert len(outputs) == 12
    for path in outputs:
        expected = np.fromfile(path, np.float32)
        assert expected.size, path.name
        got = np.fromfile(tmp_path / "cpp" / path.name, np.float32)
        np.testing.assert_array_equal(got, expected, path.name)
    density = np.fromfile(tmp_path / "cpp/spectrum_0", np.float32).reshape(-1, 512)
    assert list(density.argmax(axis=1)) == [256 + 512 // 8] * len(density)
    assert np.sum(10 ** (density[-1] / 10)) * RATE / 512 == pytest.approx(0.1**2, rel=0.02)
