# SPDX-License-Identifier: GPL-3.0-or-later
import importlib.util
import json
import os
import re
import shutil
import socket
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, succeed
from support.signals import db, frequencies, noise, tone

EXAMPLES = ROOT / "examples"
FLOWGRAPHS = sorted(path.stem for path in EXAMPLES.glob("*.grc"))
needs_xvfb = pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb")


def run(*command, **options):
    done = succeed(*command, timeout=180, **options)
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    environment = {**os.environ, "GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(folder)}
    run("grcc", "-o", folder, *EXAMPLES.glob("*.grc"), env=environment)
    return folder


def player(folder, name, steps, **parameters):
    script = [folder / f"coprime_{name}.py", folder / f"{name}.npy", json.dumps(parameters), steps]
    python = ["timeout", "120", sys.executable, ROOT / "tests/support/play_example.py"]
    return ["xvfb-run", "-a", "env", f"HOME={folder}", *python, *script]


def play(folder, name, steps, **parameters):
    said = run(*player(folder, name, steps, **parameters))
    assert not re.search(r":warning:|:error:", said), said
    return 10 ** (np.load(folder / f"{name}.npy") / 10), said


def level(spectrum, hertz):
    """The power around a frequency, in dB."""
    return db(spectrum[abs(frequencies(1344) * 2.4e6 - hertz) < 9e3].sum() / 1344)


@pytest.mark.parametrize("name", FLOWGRAPHS)
def test_compiles_and_its_controls_reset_the_average(compiled, name):
    code = (compiled / f"coprime_{name}.py").read_text()
    compile(code, name, "exec")
    for control in re.findall(r"self\._(\w+)_range = ", code):
        setter = code.split(f"def set_{control}(")[1].split("def ")[0]
        (sender,) = re.findall(r"self\.(\w+)\.variable_changed", setter)
        assert re.search(rf"msg_connect\(\(self\.{sender}, 'msgout'\), \(self\.\w+, 'reset'", code)
    if "vector_sink_f" in code:
        assert re.search(r"samp_rate / 2.*\n.*samp_rate / bins", code)


@needs_xvfb
@pytest.mark.parametrize("name", ["simulated", "two_converters"])
def test_simulations_follow_their_control(compiled, name):
    steps = "collect(2); graph.set_tone_freq(-1e6); collect(5)"
    (before, after), _ = play(compiled, name, steps)
    assert [level(before, 305e3), level(after, -1e6)] == pytest.approx([-20, -20], abs=0.1)
    assert level(before, -640e3) == pytest.approx(db(0.0003**2), abs=1)
    assert level(after, 305e3) < -75


@needs_xvfb
def test_recording(compiled):
    (tone(1 << 18, 0.125, 0.1) + 1e-3 * noise(1 << 18)).tofile(compiled / "x.cf32")
    (spectrum,), _ = play(compiled, "recording", "collect(2)", path=str(compiled / "x.cf32"))
    assert level(spectrum, 300e3) == pytest.approx(-20, abs=0.1)


@needs_xvfb
@pytest.mark.skipif(not importlib.util.find_spec("gnuradio.zeromq"), reason="needs gr-zeromq")
def test_the_split_pair_carries_snapshots_and_tags_over_loopback(compiled):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"tcp://127.0.0.1:{free.getsockname()[1]}"
    retune = compiled / "retune"
    radio_steps = f"""
print("sending", flush=True)
while not Path({str(retune)!r}).exists(): pause()
graph.set_freq(100.5e6)
sys.stdin.read()
"""
    host_steps = f"""
collect(5)
Path({str(retune)!r}).touch()
import pmt
while not any(pmt.equal(tag.value, pmt.from_double(100.5e6)) for tag in sink.tags()):
    pause()
collect(3)
assert "retune" in [str(t.value) for t in sink.tags()]
"""
    command = player(compiled, "split_radio", radio_steps, address=address)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as radio:
        assert any(b"sending" in line for line in radio.stdout)
        try:
            (before, after), said = play(compiled, "split_host", host_steps, address=address)
        finally:
            retune.touch()
    assert [level(before, 305e3), level(after, -195e3)] == pytest.approx([-20, -20], abs=0.1)
    assert "Key: rx_freq" in said


def test_headless():
    peaks = re.findall(r"at (-?\d+) Hz", run(sys.executable, EXAMPLES / "headless.py"))
    assert list(map(int, peaks)) == pytest.approx([-123e3] * 5, abs=1000)


def test_antenna_array(tmp_path):
    said = run(sys.executable, EXAMPLES / "antenna_array.py", cwd=tmp_path)
    assert list(map(float, re.findall(r"at (\S+) degrees", said))) == pytest.approx(
        [-20, 12, *np.linspace(-60, 60, 17)], abs=0.5
    )
    assert (tmp_path / "antenna_array.png").exists()


def test_paper_figures(tmp_path):
    run(sys.executable, EXAMPLES / "paper_figures.py", tmp_path)
    assert len(list(tmp_path.glob("*.png"))) == 6
