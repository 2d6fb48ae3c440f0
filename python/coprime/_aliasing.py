# SPDX-License-Identifier: GPL-3.0-or-later
"""How P bins of the spectrum fold into one cross-spectral matrix, R[f] = A·diag(s)·Aᴴ."""

import functools

import numpy as np
from scipy.sparse import csr_matrix

from ._arrays import Complexes, Reals
from ._native import pattern


class Aliasing:
    """Products with A, done by FFT: an entry depends only on its positions' difference mod P.

    A spectrum is one vector, lowest frequency first. Matrices are stacked, F by K by K.
    """

    def __init__(self, pattern: pattern) -> None:
        self.period = pattern.period
        positions = np.array(pattern.positions)
        self._residues = (positions[:, None] - positions) % self.period
        self._pairs = np.bincount(self._residues.ravel())[:, None]
        entries = np.arange(self._residues.size)
        self._summer = csr_matrix((np.ones(len(entries)), (self._residues.ravel(), entries)))

    def fold(self, spectrum: Reals) -> Complexes:
        """A·diag(s)·Aᴴ for every f."""
        aliases = _swap_halves(spectrum).reshape(self.period, -1).T
        return np.fft.ifft(aliases, norm="forward").take(self._residues, axis=1)

    def steer(self, matrices: Complexes) -> Reals:
        """aᴴ·M·a for every bin, of the Hermitian part of M."""
        return self._spectrum(self._residue_sums(matrices))

    def least_squares(self, matrices: Complexes) -> Reals:
        """The spectrum whose fold is nearest to the matrices."""
        return self._spectrum(self._residue_sums(matrices) / (self._pairs * self.period))

    def per_bin(self, values: Reals) -> Reals:
        """Repeat one value for each f at every bin that folds onto it."""
        return _swap_halves(np.tile(values, self.period))

    def pool(self, matrices: Complexes, reach: int) -> Complexes:
        """The mean of each matrix and `reach` neighbours to either side."""
        # R[f + F] is R[f] with the aliases shifted by one.
        turn = np.exp(-2j * np.pi * self._residues / self.period)
        count = len(matrices)
        padded = np.concatenate(
            [matrices[count - reach :] / turn, matrices, matrices[:reach] * turn]
        )
        shifted = [padded[i : i + count] for i in range(2 * reach + 1)]
        return functools.reduce(np.add, shifted) / len(shifted)

    def _residue_sums(self, matrices: Complexes) -> Complexes:
        """P by F."""
        entries = np.ascontiguousarray(matrices.reshape(len(matrices), -1).T)
        return (self._summer @ entries.view(float)).view(complex)

    @staticmethod
    def _spectrum(residue_sums: Complexes) -> Reals:
        return _swap_halves(np.fft.fft(residue_sums, axis=0).real.ravel())


def _swap_halves(values: Reals) -> Reals:
    """fftshift and its inverse, for an even length, at a fraction of the cost."""
    half = len(values) // 2
    return np.concatenate([values[half:], values[:half]])
