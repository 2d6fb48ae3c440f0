# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the results of `spectrum` go, and what the options make of their levels."""

import contextlib
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios
import time

import numpy as np
import pytest
from support.command import (
    COMMAND,
    gr_coprime,
    parse_bounds,
    parse_csv,
    parse_rtl_power,
    parse_signals,
)
from support.files import write_sigmf
from support.signals import scene

X = scene(50_000)


@pytest.fixture
def path(tmp_path):
    X.tofile(tmp_path / "x.cf32")
    return tmp_path / "x.cf32"


def test_an_offset_moves_every_level(path):
    def levels(offset):
        csv, log, signals = (path.with_name(f"{name}{offset}") for name in "abc")
        outputs = ["--csv", csv, "--bounds", "--rtl-power", log, "--signals", signals]
        gr_coprime("spectrum", path, "--rate", "50k", *outputs, "--offset", offset)
        columns = 10 * np.log10(parse_bounds(csv.read_text())[1:])
        powers = [row[3] for row in parse_signals(signals.read_text())]
        assert len(powers) == 2
        return np.r_[columns[columns > -299], parse_rtl_power(log.read_text())[0][5], powers]

    assert levels(-12.5) == pytest.approx(levels(0) - 12.5, abs=0.011)


@pytest.mark.parametrize("name", ["-", "/dev/fd/1", "/dev/stdout", "/proc/self/fd/1"])
def test_what_the_shell_appends_to_keeps_its_lines(path, name):
    (log := path.with_name("log")).write_text("earlier\n")
    with log.open("a") as file:
        gr_coprime("spectrum", path, "--csv", name, stdout=file)
    earlier, table = log.read_text().split("\n", 1)
    assert (earlier, len(parse_csv(table)[0])) == ("earlier", 1344)


def test_without_a_home_standard_output_holds_only_ours(path):
    environment = {**os.environ, "HOME": "/proc/no-such-home"}
    assert len(parse_csv(gr_coprime("spectrum", path, "--csv", "-", env=environment).stdout)[0])
    lines = gr_coprime("paths", env=environment).stdout.splitlines()
    assert all(line.startswith(("#", "export ")) for line in lines)


@pytest.mark.parametrize("option", ["--interval 0.5", "--bounds"])
def test_an_option_that_no_output_uses_gets_a_message(path, option):
    done = gr_coprime("spectrum", path, "--rate", "10k", *option.split())
    assert f"{option.split()[0]} has no effect" in done.stderr


@pytest.mark.parametrize("option", ["--csv", "--plot", "--rtl-power", "--signals"])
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
    for text in (
        named.name,
        "Frequency (MHz)",
        "Power density (dBFS/Hz)",
        "Welch, all samples",
        "bounds",
    ):
        assert f">{text}<" in picture


def test_a_name_that_is_no_text_at_all(path):
    named = path.rename(path.with_name(os.fsdecode(b"\xff\x01.cf32")))
    gr_coprime("spectrum", named, "--plot", path.with_name("x.png"))
    assert path.with_name("x.png").read_bytes().startswith(b"\x89PNG")


@contextlib.contextmanager
def on_a_terminal(*arguments, **options):
    """Gives the process, and what it has shown once it has ended."""
    near, far = pty.openpty()
    fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    shown = bytearray()
    with subprocess.Popen([*COMMAND, "spectrum", *arguments], stderr=far, **options) as process:
        os.close(far)
        yield process, shown
    with contextlib.suppress(OSError):
        while True:
            shown += os.read(near, 4096)
    os.close(near)


def test_a_progress_bar_on_a_terminal_only(path):
    assert "\r" not in gr_coprime("spectrum", path).stderr
    with on_a_terminal("-", "--format", "cf32", stdin=subprocess.PIPE) as (process, shown):
        for _ in range(2):
            process.stdin.write(X.tobytes())
            time.sleep(0.7)  # The bar stays hidden for the first half second.
    assert b"S/s]" in shown


def test_the_bar_follows_the_rows_of_a_file_that_is_read_at_once(path):
    options = ["--rate", "1k", "--interval", "1", "--rtl-power", "-"]
    with on_a_terminal(path, *options, stdout=subprocess.PIPE) as (process, shown):
        process.stdout.readline()
        time.sleep(0.7)  # The full pipe holds it up in an early row.
        process.stdout.read()
    shares = [int(share) for share in re.findall(rb"(\d+)%\|", shown)]
    assert 0 < min(shares) < 70
