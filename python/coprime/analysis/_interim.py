# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for coprime.Estimator until the C++ one exists."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _estimator


class _Interim:
    def __init__(self, pattern: Any, fft_size: int, method: str) -> None:
        from .. import _native

        self.native: Any = _native
        self.pattern, self.method, self.fft_size = pattern, method, fft_size
        self.size = fft_size if method == "correlogram" else pattern.fft_size(fft_size)
        self.averager = (
            self.native.Autocorrelation(pattern, "full", "biased")
            if method == "correlogram"
            else self.native.CrossSpectrum(pattern, self.size, "blackmanharris")
        )
        self.sampler = self.native.Sampler(pattern)
        self.sum, self.count = 0, 0

    def add(self, samples: Any) -> None:
        self.averager.add_samples(self.sampler, samples)

    def add_snapshots(self, snapshots: Any) -> None:
        full = np.zeros((len(snapshots), self.pattern.period), np.complex64)
        full[:, self.pattern.positions] = snapshots
        self.add(full.ravel())

    def gap(self) -> None:
        self.sampler = self.native.Sampler(self.pattern)

    def _take(self, bounds: bool) -> Any:
        from .._unfolding import Unfolding

        mean, count = self.averager.mean()
        total, terms = mean.astype(complex) * count, count - self.count
        mean, self.sum, self.count = (total - self.sum) / max(terms, 1), total, count
        if terms == 0:
            raise ValueError
        if self.method == "correlogram":
            density = self.native.transform_lags(mean, self.size)
        else:
            density = Unfolding(self.pattern, self.size, self.method).solve(mean, terms)
        density = density[np.arange(self.fft_size) * self.size // self.fft_size]
        low, high = (density / 2, density * 2) if self.method == "adaptive" else (None, None)
        return SimpleNamespace(density=density, terms=terms, lower=low, upper=high, locked=False)


Estimator: Any = _estimator.Estimator if hasattr(_estimator.Estimator, "take") else _Interim
