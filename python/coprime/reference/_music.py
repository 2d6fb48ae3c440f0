# SPDX-License-Identifier: GPL-3.0-or-later
"""MUSIC on the difference coarray."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from ._arrays import Array, decibels


def music(
    pattern: Any, r: ArrayLike, sources: int, fft_size: int = 1024, db: bool = False
) -> Array:
    """One pseudo-spectrum for each row of continuous, unbiased lags."""
    r = np.asarray(r, complex)
    lags = r.shape[1]
    omega = 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(fft_size, 1.0))
    a = np.exp(1j * np.outer(np.arange(lags), omega))
    spectra = np.empty((len(r), fft_size))
    for spectrum, row in zip(spectra, r, strict=True):
        values, vectors = np.linalg.eigh(toeplitz(row))
        noise = (np.arange(lags) < lags - sources) | (values <= 1e-6 * abs(values).sum())
        share = (abs(vectors[:, noise].conj().T @ a) ** 2).sum(axis=0) / lags
        spectrum[:] = 1 / np.maximum(share, 1e-10)
    return decibels(spectra) if db else spectra
