# SPDX-License-Identifier: GPL-3.0-or-later
"""The height of the side lobes and the width of the main lobe."""

import numpy as np
from scipy.fft import irfft, next_fast_len
from scipy.optimize import brentq

from .._arrays import Reals
from .._native import pattern as Pattern
from ._bias import bias_window, main_lobe_peak
from ._weights import weights

_OVERSAMPLING = 16


def relative_amplitude(pattern: Pattern, lag_range: str = "full") -> float:
    """The paper's R = (Pm - Ps)/Pm, from the biased window's main and highest side lobe."""
    window = sampled_window(pattern, lag_range)
    window = np.append(window, window[-2])  # A lobe may peak at π itself.
    before, at, after = window[:-2], window[1:-1], window[2:]
    tops = (at > before + 1e-12 * window[0]) & (at >= after)
    before, at, after = before[tops], at[tops], after[tops]
    heights = at + (before - after) ** 2 / (8 * (2 * at - before - after))  # a parabola's vertex
    return float(1 - heights.max(initial=0) / main_lobe_peak(pattern, lag_range))


def resolution(pattern: Pattern, lag_range: str = "full") -> float:
    """The main lobe's full width at half its height, in cycles per sample."""
    window = sampled_window(pattern, lag_range)
    half = window[0] / 2
    below = np.flatnonzero(window < half * (1 - 1e-9))
    if len(below) == 0:
        return 1.0
    beyond = np.pi * below[0] / (len(window) - 1)
    edge = brentq(lambda omega: bias_window(pattern, omega, lag_range) - half, 0, beyond)
    return float(edge / np.pi)


def sampled_window(pattern: Pattern, lag_range: str) -> Reals:
    """The biased window from 0 to π inclusive."""
    lags, z = weights(pattern, lag_range)
    half = next_fast_len(max(_OVERSAMPLING * (lags[-1] + 1) // 2, 4096), real=True)
    return np.asarray(irfft(z[lags >= 0] / pattern.size, 2 * half, norm="forward")[: half + 1])
