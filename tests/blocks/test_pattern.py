# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle

import pytest
from gnuradio import coprime
from gnuradio.coprime import reference


def test_the_published_positions_of_2_3():
    pattern = coprime.pattern(2, 3)
    assert (pattern.positions, pattern.period, pattern.size) == ([0, 2, 3, 4, 6, 9], 12, 6)


@pytest.mark.parametrize("extended", [True, False])
@pytest.mark.parametrize(("m", "n"), [(3, 7), (7, 3), (2, 15), (14, 13), (101, 200)])
def test_follows_the_definition(m, n, extended):
    pattern, expected = coprime.pattern(m, n, extended), reference.pattern(m, n, extended)
    assert (pattern.m, pattern.n, pattern.extended) == (m, n, extended)
    assert (pattern.period, pattern.positions) == (expected.period, expected.positions)
    assert pattern.size == (2 * m if extended else m) + n - 1


def test_lengths():
    pattern = coprime.pattern()
    assert [pattern.num_lags(r) for r in ("full", "continuous", "prototype")] == [42, 24, 21]
    assert [pattern.fft_size(size) for size in (1, 84, 85, 1024, 1344)] == [84, 84, 168, 1092, 1344]


@pytest.mark.parametrize(
    "pattern", [coprime.pattern(3, 7, False), coprime.pattern.from_positions(7, [3, 0, 1])], ids=str
)
def test_is_an_immutable_value(pattern):
    clones = [copy.deepcopy(pattern), pickle.loads(pickle.dumps(pattern))]
    assert {*clones, eval(f"coprime.{pattern!r}")} == {pattern}
    assert pattern != coprime.pattern()
    pattern.positions.clear()
    assert pattern.positions == sorted(clones[0].positions) != []
    with pytest.raises(AttributeError):
        pattern.period = 5
