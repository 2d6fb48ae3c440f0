# SPDX-License-Identifier: GPL-3.0-or-later
"""What several test files share."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Time limits only catch hangs. An emulator needs them this many times as long.
SLOWDOWN = int(os.environ.get("COPRIME_SLOWDOWN", 1))


def succeed(*command, timeout, **options):
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=SLOWDOWN * timeout, **options
    )
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-8000:]
    return done
