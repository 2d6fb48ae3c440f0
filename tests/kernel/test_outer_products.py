# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.coprime import _native
from support.signals import assert_close, noise


@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
@pytest.mark.parametrize("length", [1, 2, 3, 4, 5, 8, 9, 12, 26, 40, 67])
@pytest.mark.parametrize("count", [1, 63, 64, 65, 1000])
def test_every_variant_agrees_with_scalar_and_numpy(instruction_set, length, count):
    vectors = noise(count * length).reshape(count, length)
    total = _native.sum_outer_products(vectors, instruction_set, 1)
    assert_close(total, _native.sum_outer_products(vectors, "scalar", 1), 2e-6)
    assert_close(total, vectors.T.astype(complex) @ vectors.conj(), 2e-6)


@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
@pytest.mark.parametrize("place", [(0, 0), (63, 11), (99, 11)])
def test_every_variant_leaves_out_what_is_not_finite(instruction_set, place):
    vectors = noise(1200).reshape(100, 12)
    good = np.delete(vectors, place[0], axis=0)
    vectors[place] = np.inf
    assert_close(_native.sum_outer_products(vectors, instruction_set, 1), good.T @ good.conj())


def test_the_default_is_vectorised_where_the_processor_can():
    with open("/proc/cpuinfo") as info:  # noqa: PTH123
        if not {"avx2", "asimd"} & set(info.read().split()):
            pytest.skip("neither AVX2 nor NEON")
    assert _native.instruction_sets()[0] != "scalar"
