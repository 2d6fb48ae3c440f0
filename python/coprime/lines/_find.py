# SPDX-License-Identifier: GPL-3.0-or-later
"""find_lines()"""

import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Complexes, Reals
from .._blas import one_blas_thread
from .._native import pattern as Pattern
from ._search import LineSearch


@dataclass(frozen=True, eq=False)
class Lines:
    """frequencies: fractions of the rate, ascending from -0.5. powers: 1 for an amplitude of 1."""

    frequencies: Reals
    powers: Reals

    @property
    def angles(self) -> Reals:
        """Degrees from broadside, for sensors half a wavelength apart."""
        return np.degrees(np.arcsin(2 * self.frequencies))

    def __len__(self) -> int:
        return len(self.frequencies)


@one_blas_thread()
def find_lines(
    snapshots: "ArrayLike", count: int | None = None, pattern: Pattern | None = None
) -> Lines:
    """The most likely lines, or directions of sources, in white noise. They lie on no grid.

    snapshots: a row for each, with a column for each position of the pattern.
    count: the number of lines, which may exceed that of the positions. None estimates it.
    pattern: None is (3, 7). Its period does not matter.

    The result has `frequencies` in fractions of the rate, ascending; their `powers`; and `angles`
    in degrees from broadside, for sensors half a wavelength apart.
    """
    pattern = Pattern() if pattern is None else pattern
    most = _most_lines(pattern)
    if count is not None and not (isinstance(count, numbers.Integral) and 0 <= count <= most):
        raise ValueError(
            f"count is {count!r}, and this pattern can resolve {most} lines; "
            f"use a whole number up to {most}, or None"
        )
    y = np.asarray(snapshots)
    measured = _covariance(y, pattern.size)
    power = measured.trace().real / pattern.size
    if power == 0:
        if count:
            raise ValueError(f"count is {count}, but the snapshots are all zero; give a signal")
        return Lines(np.empty(0), np.empty(0))
    # Two real snapshots tell as much as one complex one.
    worth = y.size / pattern.size / (1 if np.iscomplexobj(y) else 2)
    fit = LineSearch(np.array(pattern.positions), measured / power, worth, count).run(most)
    frequencies = (fit.frequencies + 0.5) % 1 - 0.5
    order = np.argsort(frequencies)
    return Lines(frequencies[order], power * fit.powers[order])


def _most_lines(pattern: Pattern) -> int:
    """Beyond this, other lines may give the same covariance."""
    if not isinstance(pattern, Pattern):
        raise TypeError(f"pattern is {pattern!r}; use one like coprime.pattern(3, 7)")
    if pattern.size < 2:
        raise ValueError("one position cannot tell frequencies apart; use at least 2")
    if (step := np.gcd.reduce(np.diff(pattern.positions))) > 1:
        raise ValueError(
            f"all positions lie multiples of {step} apart, so frequencies 1/{step} apart look "
            f"the same and cannot be unfolded; add a position between them"
        )
    return max(pattern.num_lags("continuous"), pattern.size) - 1


def _covariance(y: Complexes, size: int) -> Complexes:
    if y.dtype.kind not in "iufc":
        raise TypeError(f"snapshots holds {y.dtype}; use real or complex numbers")
    if y.ndim not in (1, 2) or y.shape[-1] != size or y.size == 0:
        remedy = "transpose it" if y.size and y.ndim == 2 and len(y) == size else "give such rows"
        raise ValueError(
            f"snapshots has the shape {y.shape}, and this pattern needs (snapshots, {size}); "
            f"{remedy}, or give the pattern that they were taken with"
        )
    rows = np.atleast_2d(y).astype(complex, copy=False)
    with np.errstate(all="ignore"):
        measured = rows.T @ rows.conj() / len(rows)
    if not np.isfinite(measured).all():
        row = np.nan_to_num(abs(rows), nan=np.inf).max(axis=1).argmax()
        raise ValueError(
            f"snapshots of the shape {y.shape} has NaN, Inf or a huge value in row {row}; "
            "leave such rows out"
        )
    return measured
