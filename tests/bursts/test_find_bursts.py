# SPDX-License-Identifier: GPL-3.0-or-later
"""find_bursts() against the list of what was sent."""

from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime.bursts._background import Background
from support.files import NOON, encode, write_sigmf
from support.traffic import carrier, idle_band, match, send, traffic, waveform, white

PATTERN = coprime.pattern(3, 7, period="prime")
LENGTH = 300_000


@pytest.fixture
def random():
    return np.random.default_rng(5)


@pytest.fixture(scope="module")
def idle():
    return idle_band(np.random.default_rng(1), LENGTH)


def assert_lists(x, spans, **options):
    listed = [(burst.start, burst.duration) for burst in coprime.find_bursts(x, **options)]
    assert len(listed) == len(spans), listed
    np.testing.assert_allclose(listed, [span[:2] for span in spans], atol=400)


def converted(x, scale):
    """By an 8-bit converter, with `scale` steps to a unit."""
    steps = np.rint(x.astype(np.complex64).view(np.float32) * scale).clip(-128, 127)
    return (steps / 128).view(np.complex64)


def test_traffic_is_listed_once_and_measured(caplog):
    pairs, count = [], 0
    for seed in range(3):
        x, sent = traffic(seed, 1_500_000, 20)
        once, false = match(sent, coprime.find_bursts(x))
        assert false == []
        pairs, count = pairs + once, count + len(sent)
    assert len(pairs) >= 0.97 * count
    close = [
        abs(row.start - one.start) <= 150
        and abs(row.duration - one.duration) <= 250
        and abs(10 * np.log10(row.power / one.power)) <= 1
        and abs(row.frequency - one.frequency) < 0.15 * one.bandwidth
        and 0.5 < row.bandwidth / one.bandwidth < 2
        for one, row in pairs
    ]
    assert np.mean(close) >= 0.9
    assert not caplog.records


def test_seconds_and_hertz(random):
    x = white(random, LENGTH)
    sent = send(x, random, "noise", 100_000, 48_000, -0.25, 0.05)
    (burst,) = coprime.find_bursts(x, 2.4e6, center_freq=433e6)
    assert burst.time is None
    assert (burst.start, burst.duration) == pytest.approx((1 / 24, 0.02), abs=1e-4)
    assert burst.frequency == pytest.approx(432.4e6, abs=3e3)
    assert burst.bandwidth == pytest.approx(120e3, rel=0.15)
    assert burst.power == pytest.approx(sent.power, rel=0.05)


@pytest.mark.parametrize(("threshold_db", "count"), [(10, 1), (17, 1), (23, 0)])
def test_the_threshold_is_over_the_noise_in_the_bursts_own_band(random, threshold_db, count):
    x = white(random, LENGTH)
    send(x, random, "noise", 100_000, 30_000, 0.2, 0.05, snr_db=20)
    assert len(coprime.find_bursts(x, threshold_db=threshold_db)) == count


@pytest.mark.parametrize("noise", [1, 0])
@pytest.mark.parametrize("snr_db", [20, 70])
def test_bursts_at_either_end(random, noise, snr_db):
    x = noise * white(random, LENGTH)
    places = [(0, 120_000, 0.2), (150_000, 3000, -0.13), (LENGTH - 20_000, 20_000, -0.3)]
    assert_lists(x, [send(x, random, "fsk", *place, snr_db=snr_db) for place in places])


@pytest.mark.parametrize("noise", [1, 0])
@pytest.mark.parametrize("kind", ["tone", "ook"])
def test_a_channel_that_is_busy_most_of_the_time(random, noise, kind):
    x = noise * white(random, LENGTH)
    assert_lists(x, [send(x, random, kind, at, 40_000, 0.11) for at in range(0, 260_000, 48_500)])


def test_a_faint_carrier_stays_background_when_one_section_misses_it():
    background, floor = Background(344, hindsight=False), np.ones(344)
    with_carrier = np.where(abs(np.arange(344) - 250) < 2, 6.0, 1.0)
    spectra = [with_carrier] * 3 + [floor] + [with_carrier] * 3
    sections = (SimpleNamespace(runs=16, silent_runs=0, quiet=quiet) for quiet in spectra)
    assert min(each.levels[250] for one in sections for each in background.add(one)) > 5


def test_a_hopper_that_never_pauses(random):
    x = white(random, LENGTH)
    hops = [(10_000 * i, 10_000, 0.08 * (3 * i % 10) - 0.4) for i in range(30)]
    assert_lists(x, [send(x, random, "fsk", *hop) for hop in hops])


@pytest.mark.parametrize("steps", [0.15, 0.3, 0.5])
def test_a_background_of_one_converter_step(random, steps):
    x = steps * white(random, LENGTH)
    sent = [send(x, random, "fsk", at, 20_000, 0.11, 0.03, 45) for at in (50_000, 200_000)]
    assert_lists(converted(x, 1), sent)


@pytest.mark.parametrize("clipped", [False, True])
@pytest.mark.parametrize(("pulse", "pauses"), [(30, [1, 2]), (120, [2, 4, 8]), (500, [2, 4, 8])])
def test_a_keyed_carrier_is_one_row(random, pulse, pauses, clipped):
    symbols = np.concatenate([[1] + [0] * n for n in random.choice(pauses, 30)] + [[1]])
    keying, x = symbols.repeat(pulse), white(random, LENGTH)
    x[50_000:][: len(keying)] += 100 * keying * carrier(0.217, len(keying))
    assert_lists(converted(x, 2.5) if clipped else x, [(50_000, len(keying))])


@pytest.mark.parametrize("clipped", [False, True])
@pytest.mark.parametrize(("symbol", "deviation"), [(16, 0.03), (200, 0.05), (1000, 0.03)])
def test_both_tones_of_fsk_and_their_products_are_one_row(random, symbol, deviation, clipped):
    signs = np.outer(random.choice([-1, 1], 30_000 // symbol), [1, -1]).ravel().repeat(symbol)
    x = white(random, LENGTH)
    x[50_000:110_000] += 50 * np.exp(2j * np.pi * np.cumsum(0.13 + deviation * signs))
    assert_lists(converted(x, 5) if clipped else x + 0.05 * x.conj(), [(50_000, 60_000)])


def test_chirps_are_one_row(random):
    x, sweep = white(random, LENGTH), np.arange(160_000) / 8192 % 1
    x[50_000:210_000] += 3 * np.exp(2j * np.pi * np.cumsum(0.125 * sweep))
    assert_lists(x, [(50_000, 160_000)])


def test_transmissions_at_the_same_time_stay_apart(random):
    x = white(random, LENGTH)
    places = [(50_000, 80_000, 0.1, 0.02, 50), (50_000, 80_000, -0.22, 0.02, 40)]
    sent = [send(x, random, "fsk", *place) for place in [*places, (70_000, 9000, 0.4, 0.02, 20)]]
    once, false = match(sent, coprime.find_bursts(x))
    assert (len(once), false) == (3, [])


@pytest.mark.parametrize("start", range(101_400, 101_900, 100))
def test_a_strong_onset_beside_another_burst_is_no_wideband_burst(random, start):
    x = white(random, LENGTH)
    places = [(60_000, 66_000, 0.21, 0.06, 48), (start, 15_000, -0.26, 0.05, 59)]
    assert_lists(x, [send(x, random, "noise", *place) for place in places])


def test_packets_that_fill_the_band_with_short_pauses(random, caplog):
    x = white(random, LENGTH)
    starts = range(300, LENGTH - 9000, 8300)
    assert_lists(x, [send(x, random, "noise", at, 8000, 0, 0.85, 35) for at in starts])
    assert not caplog.records


@pytest.mark.parametrize("seed", [12, 22, 33, 38])
def test_ghosts_of_strong_packets_hide_no_weak_packet(seed):
    random = np.random.default_rng(seed)
    x, width, at, sent = white(random, LENGTH), random.uniform(0.5, 0.9), 20_000, []
    while at < LENGTH - 20_000:
        length = int(random.integers(600, 5000))
        sent.append(send(x, random, "noise", at, length, 0, width, random.choice([30, 40])))
        at += length + int(random.integers(150, 400))
    assert_lists(x, sent)


@pytest.mark.parametrize("gain_db", [6, 20, -10, -40])
@pytest.mark.parametrize("at", [30_000, 201_000, 280_500])
def test_a_step_of_the_gain_is_no_burst(idle, gain_db, at):
    x = idle + 100 * carrier(0.31, LENGTH)
    x[at:] *= 10 ** (gain_db / 20)
    assert coprime.find_bursts(x) == []


@pytest.mark.parametrize("gain_db", [8, 18, -20])
def test_nor_are_the_fades_of_a_strong_narrow_signal_after_it(idle, random, gain_db):
    x = idle + 30 * waveform(random, "noise", LENGTH, 0.004)
    x[150_000:] *= 10 ** (gain_db / 20)
    assert coprime.find_bursts(x) == []


@pytest.mark.parametrize("length", range(200_000, 202_752, 500))
def test_nor_is_a_rise_that_lasts_to_the_end(random, length):
    x = white(random, length)
    x[170_000:] *= 30
    assert coprime.find_bursts(x) == []


def test_a_steady_signal_that_is_narrow_enough_to_fade_is_background(random):
    x = white(random, 4 * LENGTH) + 20 * waveform(random, "noise", 4 * LENGTH, 0.002)
    assert coprime.find_bursts(x) == []


def test_a_wideband_burst_beside_steady_signals(idle, random):
    x = idle.copy()
    assert_lists(x, [send(x, random, "noise", 100_000, 5000, 0, 0.9, 30)])


def test_bursts_are_found_after_a_step_of_the_gain(idle, random):
    x = idle.copy()
    sent = [send(x, random, "ook", at, 9000, 0.4) for at in (60_000, 130_000, 280_000)]
    x[100_000:] *= 10
    assert_lists(x, sent)


@pytest.mark.parametrize("count", [1, 100, 20_000])
def test_lost_samples_are_no_burst(idle, count):
    x, lost = idle + 100 * carrier(0.31, LENGTH), np.s_[200_000 : 200_000 + count]
    assert coprime.find_bursts(np.delete(x, lost)) == []
    for filling in (0, np.nan, np.inf):
        x[lost] = filling
        assert coprime.find_bursts(x) == []


@pytest.mark.parametrize("width", [0.2, 0.5, 0.8])
def test_a_wide_steady_signal_is_background(idle, random, width):
    assert coprime.find_bursts(idle + 100 * waveform(random, "noise", LENGTH, width)) == []


def test_real_samples_give_one_row_with_all_the_power(random):
    x = white(random, LENGTH)
    sent = send(x, random, "fsk", 50_000, 20_000, 0.2)
    (burst,) = coprime.find_bursts(x.real)
    assert (burst.frequency, burst.power) == pytest.approx((0.2, sent.power / 2), rel=0.03)


@pytest.mark.parametrize(
    "pattern",
    [coprime.pattern(2, 3), coprime.pattern(7, 13, period="prime"), coprime.pattern.spread(43, 12)],
    ids=repr,
)
def test_other_patterns(random, pattern):
    x = white(random, 2 * LENGTH)
    sent = send(x, random, "fsk", 250_000, 20_000, 0.2, snr_db=30)
    assert_lists(x, [sent], pattern=pattern)


@pytest.mark.parametrize("scale", [1e-15, 1e15])
def test_the_scale_does_not_matter(idle, random, scale):
    x = idle.copy()
    sent = send(x, random, "fsk", 50_000, 20_000, 0.3)
    assert_lists(x * scale, [sent])


@pytest.mark.parametrize("count", [0, 1, 343, 344, 3000, 44_032, 44_300, 45_236, LENGTH])
def test_short_and_silent_input(idle, count):
    assert coprime.find_bursts(idle[:count]) == []
    assert coprime.find_bursts(np.zeros(count)) == []
    assert coprime.find_bursts(np.full(count, np.nan)) == []


def test_snapshots_give_what_the_samples_give():
    x, _ = traffic(7, 43 * 10_000, 5)
    listed = coprime.find_bursts(x)
    assert len(listed) == 5
    assert coprime.find_bursts(x.reshape(-1, 43)[:, PATTERN.positions]) == listed


def test_a_recording_with_a_retune(tmp_path, idle, random):
    later = idle_band(random, LENGTH, (-0.05, 0.4))
    send(later, random, "fsk", 100_000, 20_000, 0.2)
    captures = [
        {"sample_start": 0, "frequency": 100e6, "datetime": "2024-01-31T11:00:00Z"},
        {"sample_start": LENGTH, "frequency": 433e6, "datetime": "2024-01-31T12:00:00Z"},
    ]
    path = write_sigmf(tmp_path, encode(np.r_[idle, later], "cf32_le"), captures)
    (burst,) = coprime.find_bursts(coprime.open_recording(path))
    assert (burst.start, burst.time - NOON) == pytest.approx((0.4, 0.1), abs=2e-4)
    assert burst.frequency == pytest.approx(433.2e6, abs=2e3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": np.zeros((100, 5))}, r"shape \(100, 5\)"),
        ({"x": ["a"]}, "array of numbers"),
        ({"fs": 0}, "fs is 0"),
        ({"center_freq": np.nan}, "center_freq is nan"),
        ({"threshold_db": -1}, "threshold_db is -1"),
        ({"pattern": 3}, "pattern is 3"),
        ({"pattern": coprime.pattern(2, 3, period=101)}, "cannot be unfolded"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        coprime.find_bursts(**{"x": np.zeros(100), **arguments})


def test_messages_without_pauses_give_a_warning_and_no_narrow_ghost(recordings, caplog):
    listed = coprime.find_bursts(coprime.open_recording(recordings / "modes1.bin", "cu8"))
    assert "rows may be merged or missing" in caplog.text
    assert all(burst.bandwidth > 0.5 for burst in listed)


def test_wifi_rows_cover_the_packets_and_their_short_pauses_give_a_warning(recordings, caplog):
    x = np.concatenate(list(coprime.open_recording(recordings / "dot11n_6.5mbps.dat", "cs16")))
    rows = np.zeros(len(x), int)
    for burst in coprime.find_bursts(x):
        rows[int(burst.start) : int(burst.start + burst.duration)] += 1
    power = np.convolve(abs(x) ** 2, np.ones(16) / 16, "same")
    assert rows.max() == 1
    assert rows[power > np.median(power) / 100].mean() > 0.98
    assert "rows may be merged or missing" in caplog.text


@pytest.mark.parametrize("skipped", [0, 1000, 2000])
@pytest.mark.parametrize(
    ("name", "starts"),
    [
        ("homematic.complex32s", [17_600, 70_400]),
        ("rtlsdr_868.950M_1M6_samples2.cu8", [383_000, 729_000]),
        ("NXDN48 IQ.wav", [46_000, 560_700]),  # where the full-rate power rises
    ],
)
def test_real_recordings(recordings, name, starts, skipped):
    x = np.concatenate(list(coprime.open_recording(recordings / name)))
    listed = [burst.start + skipped for burst in coprime.find_bursts(x[skipped:])]
    assert listed == pytest.approx(starts, abs=300)
