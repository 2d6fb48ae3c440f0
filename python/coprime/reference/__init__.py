# SPDX-License-Identifier: GPL-3.0-or-later
"""The definition of every block, in plain NumPy and double precision.

Each function takes a whole stream as an array, one item a row, and the block's arguments.
A pattern is anything with `period` and `positions`, and `m` and `n` where they are needed.
"""

import importlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import solve_banded
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import get_window, lfilter

__all__ = [
    "autocorrelator",
    "combiner",
    "correlogram",
    "cross_spectra",
    "pattern",
    "psd",
    "sampler",
    "spectrum",
    "unfolder",
]

_Array = NDArray[Any]


class _Pattern(NamedTuple):
    period: int
    positions: Sequence[int]
    m: int
    n: int


def pattern(m: int = 3, n: int = 7, extended: bool = True) -> _Pattern:
    slow = 2 * m if extended else m
    return _Pattern(slow * n, sorted({*range(0, m * n, m), *range(0, slow * n, n)}), m, n)


def sampler(pattern: Any, x: ArrayLike) -> _Array:
    """Snapshots of a complex or real stream, or of an int16 one with I and Q interleaved."""
    x = np.asarray(x)
    if x.dtype == np.int16:
        x = x.reshape(-1, 2) @ np.array([1, 1j]) / 32768
    return _groups(np.asarray(x, complex), pattern.period)[:, list(pattern.positions)]


def combiner(
    pattern: Any, first: ArrayLike, second: ArrayLike, gated: bool = False, calibrate: bool = False
) -> _Array:
    """Snapshots of first = x[m·i] and second = x[n·j]."""
    m, n, period = pattern.m, pattern.n, pattern.period
    a = _groups(np.asarray(first, complex), n if gated else period // m)
    b = _groups(np.asarray(second, complex), period // n)
    a, b = a[: len(b)], b[: len(a)]
    if calibrate:
        products = [a[:, 0] * b[:, 0].conj(), abs(a[:, 0]) ** 2, abs(b[:, 0]) ** 2]
        cross, power_a, power_b = lfilter([1], [1, 2.0**-16 - 1], products)
        known = cross != 0
        gain = np.ones(len(a), complex)
        gain[known] = np.sqrt(power_a[known] / power_b[known]) * np.exp(1j * np.angle(cross[known]))
        a = a / gain[:, None]
    return np.stack([a[:, p // m] if p % n else b[:, p // n] for p in pattern.positions], axis=1)


def autocorrelator(
    pattern: Any,
    x: ArrayLike,
    lag_range: str = "full",
    normalization: str = "biased",
    snapshots: int = 1,
) -> _Array:
    x = np.asarray(x, complex)
    r = np.zeros((len(x), pattern.period), complex)
    z = np.zeros(pattern.period + 1)
    for i, a in enumerate(pattern.positions):
        for j, b in enumerate(pattern.positions[: i + 1]):
            r[:, a - b] += x[:, i] * x[:, j].conj()
            z[a - b] += 1
    r /= {"biased": z[0], "unbiased": np.maximum(z[:-1], 1)}[normalization]
    if lag_range == "prototype":
        lags = pattern.m * pattern.n
    else:
        lags = {"full": pattern.period, "continuous": np.argmin(z)}[lag_range]
    return _groups(r[:, :lags], snapshots).mean(axis=1)


def correlogram(
    r: ArrayLike,
    fft_size: int = 1024,
    averages: int = 1,
    window: str = "rectangular",
    alpha: float = 1.0,
    db: bool = False,
) -> _Array:
    r = np.asarray(r, complex)
    lags = np.arange(1 - r.shape[1], r.shape[1])
    two_sided = np.hstack([r[:, :0:-1].conj(), r]) * get_window(window, len(lags), fftbins=False)
    omega = 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(fft_size, 1.0))
    y = _groups((two_sided @ np.exp(-1j * np.outer(lags, omega))).real, averages).mean(axis=1)
    for i in range(1, len(y)):
        y[i] = alpha * y[i] + (1 - alpha) * y[i - 1]
    return _decibels(y) if db else y


def cross_spectra(
    pattern: Any, x: ArrayLike, fft_size: int, averages: int, window: str = "blackmanharris"
) -> _Array:
    """R, indexed by output, f, k and k'."""
    x = np.asarray(x, complex)
    count = fft_size // pattern.period
    times = np.arange(count)[:, None] * pattern.period + np.array(pattern.positions)
    w = get_window(window, fft_size)
    kernel = w[times] * np.exp(-2j * np.pi * np.multiply.outer(np.arange(count), times) / fft_size)
    segments = np.arange(0, len(x) - count + 1, count // 2)[:, None] + np.arange(count)
    y = _groups(np.einsum("fik,sik->sfk", kernel, x[segments]), averages)
    return np.einsum("osfa,osfb->ofab", y, y.conj()) * pattern.period**2 / (w @ w) / averages


def unfolder(
    pattern: Any, matrices: ArrayLike, averages: int, method: str = "adaptive", db: bool = False
) -> _Array:
    """`matrices` is indexed as `cross_spectra` returns it."""
    period = pattern.period
    steering = np.exp(2j * np.pi * np.outer(pattern.positions, np.arange(period)) / period)
    solve = {
        "linear": lambda r: _least_squares(steering, r),
        "adaptive": lambda r: _most_likely(steering, r, averages),
    }[method]
    spectra = np.array([solve(r) for r in np.asarray(matrices, complex)])
    return _decibels(spectra) if db else spectra


def spectrum(
    pattern: Any,
    x: ArrayLike,
    fft_size: int | None = None,
    averages: int = 100,
    method: str = "adaptive",
    db: bool = False,
) -> _Array:
    size, snapshots = _size(pattern, fft_size), sampler(pattern, x)
    if method == "correlogram":
        return correlogram(autocorrelator(pattern, snapshots, snapshots=averages), size, db=db)
    matrices = cross_spectra(pattern, snapshots, size, averages)
    return unfolder(pattern, matrices, averages, method, db)


def psd(
    x: ArrayLike,
    fs: float = 1.0,
    pattern: Any = pattern(),  # noqa: B008 (immutable)
    method: str = "adaptive",
    fft_size: int | None = None,
) -> tuple[_Array, _Array]:
    x, size = np.asarray(x, complex), _size(pattern, fft_size)
    terms = len(x) // pattern.period if method == "correlogram" else len(x) // (size // 2) - 1
    density = spectrum(pattern, x, size, terms, method)[0] / fs
    return np.fft.fftshift(np.fft.fftfreq(size, 1 / fs)), density


def _size(pattern: Any, fft_size: int | None) -> int:
    return fft_size or int(1344 + -1344 % (2 * pattern.period))


def _groups(items: _Array, size: int) -> _Array:
    """Whole groups of `size` items; the rest is left out."""
    count = len(items) // size
    return items[: count * size].reshape(count, size, *items.shape[1:])


def _decibels(power: _Array) -> _Array:
    return 10 * np.log10(np.maximum(power, 1e-30))


def _ascending(aliases: _Array) -> _Array:
    """From [f, j] to bin f + jF, lowest frequency first."""
    return np.fft.fftshift(aliases.T.ravel())


def _least_squares(a: _Array, r: _Array) -> _Array:
    design = np.einsum("aj,bj->abj", a, a.conj()).reshape(-1, a.shape[1])
    return _ascending(np.linalg.lstsq(design, r.reshape(len(r), -1).T, rcond=None)[0].T.real)


def _most_likely(a: _Array, r: _Array, segments: int) -> _Array:
    """The steps are numbered as in docs/methods.md."""
    (size, period), count = a.shape, len(r)
    scale = np.trace(r, axis1=1, axis2=2).real.mean() / size
    if scale <= 0:
        return np.zeros(count * period)

    # 1. Load
    values, vectors = np.linalg.eigh(r / scale)
    power = values.mean(axis=1, keepdims=True).clip(0) + 1e-12
    if (values < -0.5e-6 * power).any():
        values = values.clip(0)
    r = np.einsum("fak,fk,fbk->fab", vectors, values + 1e-6 * power, vectors.conj())
    ceiling = np.log(_ascending(10 * power * np.ones(period)))
    floor = ceiling + np.log(1e-7 / (2 * period))

    # 2. Start
    reach = 0 if segments >= 2 * size else min(count, int(np.ceil(2 * size / segments)))
    turn = np.outer(a[:, 1 % period], a[:, 1 % period].conj())
    around = np.concatenate([r * turn, r, r / turn])
    pooled = [around[f - reach : f + reach + 1].mean(axis=0) for f in range(count, 2 * count)]
    capon = size / period / (a.conj() * np.linalg.solve(pooled, a[None])).sum(axis=1).real
    level = previous = np.log(_ascending(capon))
    springs, trusted = np.ones(len(level) - 1), segments

    for i in range(21):
        # 3. Compare
        y = np.clip(level + (0.85 if 4 <= i < 20 else 0) * (level - previous), floor, ceiling)
        s = np.exp(y)
        model = (a * np.fft.ifftshift(s).reshape(period, count).T[:, None]) @ a.conj().T
        b = np.linalg.solve(model, a[None])
        q = np.maximum(s * _ascending((a.conj() * b).sum(axis=1).real), 1e-12)
        p = np.maximum(s * _ascending((b.conj() * (r @ b)).sum(axis=1).real), 1e-6 * q)

        # 4. Learn
        if i in range(4, 20, 6):
            residual = np.linalg.solve(model, r) - np.eye(size)
            misfit = np.median(np.trace(residual @ residual, axis1=1, axis2=2).real)
            trusted = segments / np.sqrt(max(1, segments * misfit / (size**2 - period / 2)))
            median = median_filter(s, 21)
        if i in range(4, 20, 2):
            information = 2 * trusted / 2.5 / (q[1:] ** -2 + q[:-1] ** -2)
            freedom, rough = 2 / np.sqrt(1 + 4 * springs / information), np.diff(level) ** 2
            typical = (uniform_filter1d(rough, 21) + 3e-5) / (uniform_filter1d(freedom, 21) + 1e-3)
            springs = (1.5 + freedom) / (1.5 * typical + rough)

            # 5. Spare tones
            excess = np.maximum(p / q / (1 - q + q * median / s), 1)
            evidence = maximum_filter1d(2 * trusted * (excess - 1 - np.log(excess)), 4)[1:]
            springs = np.minimum(springs, 0.1 * np.exp(2 * (11 - evidence).clip(0)))

        # 6. Step
        log_ratio = np.where(p == q, 1e-300, np.log(p / q))
        curvature = trusted / 2.5 * q * np.expm1(log_ratio) / log_ratio + 1e-9
        left, right = np.r_[0, springs], np.r_[springs, 0]
        bands = [-left, curvature + left + right, -right]
        target = solve_banded((1, 1), bands, curvature * y + trusted / 2.5 * (p - q))
        previous, level = level, np.clip(target, y - 3, y + 3)

    # 7. Finish, with the last comparison
    return scale * s * ((1 - q).clip(0) + p)


def __getattr__(name: str) -> Any:
    if name in ("iaa", "music", "reconstructor"):
        return getattr(importlib.import_module(f"._{name}", __name__), name)
    raise AttributeError(name)
