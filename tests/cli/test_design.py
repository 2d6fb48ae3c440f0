# SPDX-License-Identifier: GPL-3.0-or-later
import math
import re

import pytest
from support.command import gr_coprime


def ranked(*budget):
    lines = gr_coprime("design", *budget).stdout.splitlines()
    pairs = [tuple(map(int, line.split()[:2])) for line in lines[3:]]
    assert pairs
    assert all(math.gcd(*pair) == 1 for pair in pairs)
    return pairs


def test_describes_a_pair(tmp_path):
    text = gr_coprime("design", 3, 7, "--rate", "2.1M", "--plot", tmp_path / "x.svg").stdout
    for fact in (
        "0, 3, 6, 7, 9, 12, 14, 15, 18, 21, 28, 35",
        "12 of every 42 (28.6%)",
        "700 kS/s and fs/7 = 300 kS/s",
        "continuous up to 23",
        "24, 27, 30",
        "20 µs a snapshot",
    ):
        assert fact in text
    assert re.search(r"full +42 +0\.701 +-5\.2 dB +[\d.]+ kHz +1\.000 +78 +48", text)
    assert "Bias window" in (tmp_path / "x.svg").read_text()


@pytest.mark.parametrize("pair", ["2 3 --prototype", "7 3 --prototype", "500 999"])
def test_other_kinds_of_pair(tmp_path, pair):
    assert "Holes" in gr_coprime("design", *pair.split(), "--plot", tmp_path / "x.png").stdout


@pytest.mark.parametrize("share", [0.25, 0.15, 0.05, 0.01])
def test_a_budget_rediscovers_m_near_half_of_n(share):
    pairs = ranked("--max-share", share)
    assert all((2 * m + n - 1) / (2 * m * n) <= share for m, n in pairs)
    assert pairs[0][0] / pairs[0][1] == pytest.approx(0.5, abs=0.1)


def test_budgets_in_hertz():
    assert min(map(min, ranked("--rate", "100M", "--max-converter-rate", "10M"))) >= 10
    # No window of P samples is narrower than about fs / (2P).
    assert min(2 * m * n for m, n in ranked("--rate", "1M", "--resolution", "1k")) > 500


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("4 6", 2, "nearest good pairs are (3, 5)"),
        ("1 7", 2, "m is 1"),
        ("3", 2, "N is missing"),
        ("99999 100000", 2, "m is 99999"),
        ("3 7 --max-share 0.2", 2, "drop it"),
        ("--max-share 20", 2, "20%"),
        ("--resolution 10k", 2, "give --rate"),
        ("--max-share 0.00001", 1, "loosen"),
    ],
)
def test_mistakes(arguments, status, message):
    assert message in gr_coprime("design", *arguments.split(), status=status).stderr
