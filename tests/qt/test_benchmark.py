# SPDX-License-Identifier: GPL-3.0-or-later
"""The display's benchmark still runs and fills its tables. Its figures are not judged here."""

import os
import re
import sys

import pytest
from support import ROOT, succeed


@pytest.mark.toolchain
def test_benchmark(x_server):
    quick = "--seconds", "0.2", "--repeats", "1", "--trials", "1", "--soak", "1"
    environment = {**os.environ, "DISPLAY": x_server, "QT_QPA_PLATFORM": "xcb"}
    script = ROOT / "benchmarks/display.py"
    done = succeed(sys.executable, script, *quick, env=environment, timeout=900)
    assert len(re.findall(r"^\|.*\d\.\d.*\|$", done.stdout, re.MULTILINE)) == 11, done.stdout
