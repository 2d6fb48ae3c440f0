# SPDX-License-Identifier: GPL-3.0-or-later
"""What several test files share."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
