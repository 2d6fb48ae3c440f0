# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the rows of bands against time."""

from typing import Any

import numpy as np

from .._arrays import Reals
from ..analysis import Band
from ._levels import level_range

_LEAST_RECORDED = 0.8  # of the time; with less, a row would be stretched over what it never saw
_MOST_TICKS = 8


def draw_waterfalls(axes: Any, bands: list[Band], scale: float, everything: list[Band]) -> None:
    """Times and colours are those of `everything`, so that panels can be compared."""
    bands, everything = ([b for b in some if b.waterfall.starts] for some in (bands, everything))
    if not bands:
        return
    levels = np.concatenate([b.density_db(b.waterfall.power()).ravel() for b in everything])
    low, high = level_range(levels, percentile=2)
    origin = min(min(band.waterfall.starts) for band in everything)
    by_row = any(map(_has_pauses, bands))
    stamps = np.unique(np.concatenate([_times(band)[:-1] for band in bands]))
    latest = 0.0
    for band in bands:
        y = _times(band) - origin
        if by_row:
            y = np.searchsorted(stamps, _times(band)[:-1]).astype(float)
            y = np.append(y, y[-1] + 1)
        bins, level = len(band.spectrum.power), band.density_db(band.waterfall.power())
        half_bin = (band.rate or 1.0) / bins / 2
        first, last = band.shown_frequencies(bins)[[0, -1]]
        x = np.linspace(first - half_bin, last + half_bin, level.shape[1] + 1) / scale
        mesh = axes.pcolormesh(x, y, level, vmin=low, vmax=max(high, low + 1), rasterized=True)
        latest = max(latest, y[-1])
    axes.set(ylabel="Time (s)", ylim=(latest or 1e-6, 0))
    if by_row:
        ticks = np.arange(0, len(stamps), 1 + (len(stamps) - 1) // _MOST_TICKS)
        axes.set_yticks(ticks, [f"{round(stamps[tick] - origin, 4):.10g}" for tick in ticks])
        axes.set_ylabel("Time (s), pauses left out")
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=bands[0].density_unit, pad=0.01)


def _times(band: Band) -> Reals:
    """The start of each line, and the end of the last."""
    waterfall = band.waterfall
    end = waterfall.last_start + waterfall.last_samples / (band.rate or 1.0)
    return np.maximum.accumulate([*waterfall.starts, end])


def _has_pauses(band: Band) -> bool:
    recorded = band.waterfall.samples / (band.rate or 1.0)
    return bool(recorded < _LEAST_RECORDED * np.ptp(_times(band)))
