# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimator: pieces, snapshots, gaps and what take() counts."""

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import reference
from hypothesis import given
from hypothesis import strategies as st
from support.signals import PATTERN, PRIME, assert_close, db, noise, scene, tone

METHODS = ["adaptive", "linear", "correlogram", "iaa"]
HOP = 172  # half of a segment of 8 prime periods


def take(*pieces, **settings):
    """None is a gap."""
    estimator = coprime.Estimator(**{"pattern": PRIME, "fft_size": 2 * HOP, **settings})
    for piece in pieces:
        estimator.gap() if piece is None else estimator.add(piece)
    return estimator.take()


@pytest.mark.parametrize(("method", "period"), [*zip(METHODS, [43, 43, 42, 42], strict=True)])
def test_the_defaults_agree_with_the_reference(method, period):
    x, estimator = scene(30_000), coprime.Estimator(method=method, fs=2e6, center_freq=100e6)
    estimator.add(x)
    spectrum = estimator.take()
    hertz, density = reference.psd(x, 2e6, coprime.pattern(3, 7, period=period), method)
    assert_close(spectrum.frequencies, hertz + 100e6, 1e-12)
    assert_close(spectrum.density, density, 1e-4 if method == "iaa" else 1e-5)
    assert (spectrum.lower is None) == (spectrum.upper is None) == (method != "adaptive")


@given(st.sampled_from(METHODS), st.lists(st.integers(0, 15_000), max_size=12))
def test_the_pieces_change_no_bit(method, cuts):
    x = scene(15_000)
    whole, parts = take(x, method=method), take(*np.split(x, sorted(cuts)), method=method)
    assert np.array_equal(parts.density, whole.density)
    assert parts.terms == whole.terms


@pytest.mark.parametrize("method", METHODS)
def test_snapshots_give_what_their_samples_give(method):
    x, estimator = scene(43 * 400), coprime.Estimator(PRIME, 2 * HOP, method)
    for rows in np.split(reference.sampler(PRIME, x), [0, 3, 150]):
        estimator.add_snapshots(rows)
    assert np.array_equal(estimator.take().density, take(x, method=method).density)


def test_no_segment_spans_a_gap():
    halves = tone(HOP * 5 + 50, 0.2), -tone(HOP * 3, 0.2)
    joined, parted = take(*halves), take(halves[0], None, halves[1])
    far = abs(parted.frequencies - 0.2) > 0.03
    assert (joined.terms, parted.terms) == (7, 6)
    assert db(joined.density[far].max() / joined.density.max()) > -45
    assert db(parted.density[far].max() / parted.density.max()) < -65


def test_take_starts_afresh_but_keeps_what_is_unused():
    x, estimator = scene(HOP * 31), coprime.Estimator(PRIME, 2 * HOP)
    estimator.add(x[: HOP * 11 + 77])
    first = estimator.take()
    estimator.add(x[HOP * 11 + 77 :])
    second = estimator.take()
    assert (first.terms, second.terms) == (10, 20)
    assert_close(second.density, reference.spectrum(PRIME, x[HOP * 10 :], 2 * HOP, 20)[0])


def test_too_little_is_refused_and_not_lost():
    x, estimator = noise(1376), coprime.Estimator()
    estimator.add(x[:1000])
    with pytest.raises(ValueError, match="add 376 more samples"):
        estimator.take()
    estimator.add(x[1000:])
    assert estimator.take().terms == 1


def test_terms_leave_out_what_is_not_finite():
    x = noise(HOP * 21)
    x[HOP * 10] = np.inf
    assert take(x).terms == 18


def test_an_estimator_goes_on_after_an_average_of_nan():
    estimator = coprime.Estimator(PATTERN, 84)
    estimator.add(np.full(420, np.nan))
    with pytest.raises(ValueError, match="all 9 segments hold NaN"):
        estimator.take()
    estimator.add(noise(42_000))
    assert estimator.take().density.mean() == pytest.approx(1, abs=0.05)
