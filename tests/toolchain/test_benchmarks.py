# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmarks still run and fill their tables. Their figures are not judged here."""

import re
import sys

import pytest
from support import ROOT, succeed
from support.signals import noise

ROWS = {
    "accuracy.py . --pair 2 3 --seeds 1": 10,
    "limits.py": 8,
    "scaling.py --samples 2e6 --repeats 1": 12,
    "soak.py --samples 3e8": 2,
    "speed.py --pair 3 7 --repeats 1 --seconds 0.1 --samples 100000": 11,
}


@pytest.mark.toolchain
@pytest.mark.parametrize(("command", "rows"), ROWS.items(), ids=list(ROWS))
def test_benchmark(command, rows, tmp_path):
    noise(20_000).tofile(tmp_path / "noise.cf32")
    script, *arguments = command.split()
    path = ROOT / "benchmarks" / script
    done = succeed(sys.executable, path, *arguments, cwd=tmp_path, timeout=900)
    assert len(re.findall(r"^\|.*\d\.\d.*\|$", done.stdout, re.MULTILINE)) == rows, done.stdout
