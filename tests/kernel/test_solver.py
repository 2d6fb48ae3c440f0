# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver on every instruction set, with lanes left over and patterns of odd size."""

import functools

import numpy as np
import pytest
from gnuradio import coprime
from gnuradio.coprime import _native, reference
from gnuradio.coprime.reference._bounds import bounds
from support.signals import PRIME, RULER, assert_close, noise, scene

CASES = {
    "two matrices": (PRIME, 2, 30),
    "spare lanes": (PRIME, 10, 30),
    "few segments": (PRIME, 10, 3),
    "odd size": (coprime.pattern(3, 5, extended=False), 18, 30),
    "ruler": (RULER, 6, 30),
    "a period that takes an FFT": (coprime.pattern(16, 33, extended=False), 2, 120),
}


@functools.cache
def solved(case, method):
    pattern, count, segments = CASES[case]
    size = count * pattern.period
    x = reference.sampler(pattern, scene(size // 2 * (segments + 1)))
    matrices = reference.cross_spectra(pattern, x, size, segments).astype("F")
    return matrices[0], reference.unfolder(pattern, matrices, segments, method)[0]


@pytest.mark.parametrize("instruction_set", _native.solver_instruction_sets())
@pytest.mark.parametrize("method", ["adaptive", "linear"])
@pytest.mark.parametrize("case", CASES)
def test_every_variant_agrees_with_the_reference(case, method, instruction_set):
    (pattern, _, segments), (matrices, expected) = CASES[case], solved(case, method)
    rows = _native.unfold(pattern, matrices, segments, method, False, instruction_set, 1)
    assert_close(rows[0], expected)


@pytest.mark.parametrize("instruction_set", _native.solver_instruction_sets())
@pytest.mark.parametrize("case", CASES)
def test_every_variant_gives_the_bounds_of_the_reference(case, instruction_set):
    (pattern, _, segments), (matrices, expected) = CASES[case], solved(case, "adaptive")
    rows = _native.unfold(pattern, matrices, segments, "adaptive", True, instruction_set, 1)
    assert_close(rows[1:], np.array(bounds(pattern, matrices, segments, expected)), 1e-4)


@pytest.mark.parametrize("instruction_set", _native.solver_instruction_sets())
def test_a_solve_leaves_nothing_behind_for_the_next(instruction_set):
    matrices = solved("spare lanes", "adaptive")[0]
    once, again = (
        _native.unfold(PRIME, matrices, 30, "adaptive", True, instruction_set, n) for n in (1, 3)
    )
    assert np.array_equal(once, again)


@pytest.mark.parametrize("instruction_set", _native.solver_instruction_sets())
@pytest.mark.parametrize("rows", [2, 4, 6, 8, 10, 14, 16, 22, 24, 26, 32, 34, 64, 96, 250, 1024])
@pytest.mark.parametrize("columns", [1, 4, 12, 19])
def test_every_variant_transforms_a_segment_as_numpy_does(instruction_set, rows, columns):
    x = noise(rows * columns).reshape(rows, columns)
    window = noise(rows * columns, 1).real.reshape(rows, columns)
    actual = _native.transform_segment(x, np.repeat(window, 2, axis=1), instruction_set)
    assert_close(actual, np.fft.fft(x * window, axis=0), 2e-6)
