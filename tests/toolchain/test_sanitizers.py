# SPDX-License-Identifier: GPL-3.0-or-later
"""The tests of the C++ again, on a build with AddressSanitizer and UBSan."""

import os
import sys

import pytest
from support import ROOT, succeed

pytestmark = pytest.mark.toolchain

FOLDERS = ["blocks", "bursts", "estimator", "kernel", "pair"]
TESTS = [path for path in (ROOT / "tests").iterdir() if path.name in FOLDERS]


def run(*command, **options):
    return succeed(*command, timeout=2400, **options).stdout.strip()


def test_the_blocks_are_clean(tmp_path):
    run("cmake", "-S", ROOT, "-B", tmp_path, "-GNinja", "-DCOPRIME_SANITIZE=ON")
    run("cmake", "--build", tmp_path, "--parallel", "2")
    library = (tmp_path / "lib/libgnuradio-coprime.so").read_bytes()
    assert b"__asan_report" in library
    assert b"__ubsan_handle" in library
    # Python is built without them, and ASan must find the C++ runtime to let exceptions pass.
    runtimes = [run("g++", f"-print-file-name={name}") for name in ("libasan.so", "libstdc++.so")]
    environment = {
        **os.environ,
        "PYTHONPATH": str(tmp_path / "staged"),
        "LD_PRELOAD": " ".join(runtimes),
        # Python frees little at exit. GCC 14 stores AVX-512 vectors as if ASan's fake stack frames
        # were aligned for them, and crashes; GCC 12 has no such frames by default.
        "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
    }
    python = [sys.executable, "-c", "import gnuradio.coprime._native as n; print(n.__file__)"]
    assert run(*python, env=environment).startswith(str(tmp_path))
    options = ["-qx", "-n2", "--capture=sys", "-p", "no:cacheprovider", "-m", "not unsanitized"]
    run(sys.executable, "-m", "pytest", *options, *sorted(TESTS), env=environment, cwd=ROOT)
