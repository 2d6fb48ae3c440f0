# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re

from support.command import gr_coprime


def test_the_demo_without_a_home_in_a_folder_with_spaces(tmp_path):
    (folder := tmp_path / "two words").mkdir()
    done = gr_coprime("demo", cwd=folder, env={**os.environ, "HOME": "/proc/no-such-home"})
    assert done.stderr == "gr_coprime: wrote demo.png\n"
    assert (folder / "demo.png").read_bytes().startswith(b"\x89PNG")
    found = re.findall(r"(\w+) at .*: ([\d.]+) dB, ([\d.]+) dB; worst ghost", done.stdout)
    scores = {name: (float(median), float(worst)) for name, median, worst in found}
    assert len(done.stdout.splitlines()) == 6
    assert "floored 60 dB" in done.stdout
    assert float(re.search(r"bounds in ([\d.]+)%", done.stdout)[1]) >= 99
    assert scores["adaptive"][0] < 0.5
    assert scores["adaptive"][1] < 3 < scores["correlogram"][0]


def test_no_command_is_a_wrong_call():
    assert "usage" in gr_coprime(status=2).stderr
