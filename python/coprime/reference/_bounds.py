# SPDX-License-Identifier: GPL-3.0-or-later
"""Where Welch's spectrum lies, given the adaptive one. docs/methods.md explains the steps."""

from typing import Any

import numpy as np
from scipy.ndimage import convolve1d

from ._arrays import Array
from ._unfolding import ascending, by_alias, loading, steering


def bounds(pattern: Any, matrices: Array, segments: int, spectrum: Array) -> tuple[Array, Array]:
    """The lower and the upper bound of one `spectrum`, which was unfolded from `matrices`."""
    a, r = steering(pattern), np.asarray(matrices, complex)
    (size, period), count = a.shape, len(r)
    loaded, segments = loading(r), min(segments, 2000)

    def folded(s: Array) -> Array:
        return (a * s[:, None]) @ a.conj().T

    s, r = by_alias(spectrum, count), r + loaded[:, None] * np.eye(size)
    residual = np.linalg.solve(folded(s), r) - np.eye(size)
    misfit = np.trace(residual @ residual, axis1=1, axis2=2).real[:, None]
    deserved = np.minimum(segments, (size**2 - period / 2) / misfit)

    share = ((1 - deserved / 24).clip(0) ** 2 * (1 - 2 * deserved / segments)).clip(0)
    around = by_alias(convolve1d(spectrum, np.ones(21) / 21, mode="wrap"), count)
    hedged = s + share * np.minimum(around, s.sum(axis=1, keepdims=True))

    coupling = abs(a.conj().T @ np.linalg.solve(folded(hedged), a[None])) ** 2
    information = deserved[:, None] * hedged[:, None] * hedged[:, :, None] * coupling
    covariance = np.linalg.inv(information + np.eye(period))
    v = np.diagonal(covariance, axis1=1, axis2=2)
    deviation = hedged * np.sqrt((v / (1 - v).clip(1e-15) - 1 / deserved).clip(0))

    b = np.linalg.solve(folded(s), a[None])
    slope = deserved * s * (b.conj() * (r @ b - a)).sum(axis=1).real
    step = 1.5 * s * np.einsum("fjk,fk->fj", covariance, slope)

    tail = (1.5 + 4 * (1 - deserved / segments)) / np.sqrt(deserved)
    leakage = 1e-11 * spectrum.max()
    lower = (s - (3 + tail) * deviation + step.clip(max=0)) / 1.02 - 2 * loaded / period - leakage
    upper = (hedged + (2.3 + tail) * deviation + step.clip(0)) * 1.02 + leakage
    return ascending(lower).clip(0), ascending(upper)
