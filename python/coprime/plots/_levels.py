# SPDX-License-Identifier: GPL-3.0-or-later
"""The range of levels that a picture shows."""

import numpy as np

from .._arrays import Reals

_DEPTH = 130  # dB under the peak; anything lower is a floored bin


def level_range(levels: Reals, percentile: float = 0.1) -> tuple[float, float]:
    high = float(levels.max())
    return float(np.percentile(levels[levels > high - _DEPTH], percentile)), high
