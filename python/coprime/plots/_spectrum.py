# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws spectra and waterfalls."""

from typing import Any

import numpy as np

from .._arrays import Reals
from .._units import prefix_for
from ..analysis import Band

_DEPTH = 130  # dB under the peak; anything lower is a floored bin
_MOST_PANELS = 4


def draw_bands(figure: Any, bands: list[Band], label: str) -> None:
    """A column for each centre frequency, or one for all where they are many."""
    columns = [[band] for band in bands] if len(bands) <= _MOST_PANELS else [bands]
    rows = 2 if any(band.waterfall.starts for band in bands) else 1
    figure.set_size_inches(max(10, 5 * len(columns)), 1 + 3.6 * rows)
    grid = figure.subplots(rows, len(columns), sharex="col", squeeze=False)
    for axes, column in zip(grid.T, columns, strict=True):
        scale = label_frequencies(axes[-1], column)
        draw_spectra(axes[0], column, scale, label)
        if rows == 2:
            _draw_waterfalls(axes[1], column, scale)


def label_frequencies(axes: Any, bands: list[Band]) -> float:
    """Returns the size of the axis's unit."""
    ends = np.concatenate([band.frequencies(len(band.power))[[0, -1]] for band in bands])
    prefix, scale = prefix_for(min(np.abs(ends).max(), 1e6))  # GHz would take too many decimals
    axes.set_xlabel(f"Frequency ({prefix}Hz)" if bands[0].rate else "Frequency (cycles/sample)")
    if ends.min() < ends.max():
        axes.set_xlim(ends.min() / scale, ends.max() / scale)
    return scale


def draw_spectra(axes: Any, bands: list[Band], scale: float, label: str) -> None:
    levels = []
    for band in bands:
        x = band.frequencies(len(band.power)) / scale
        if band.welch is not None:
            levels.append(band.density_db(band.welch))
            axes.plot(x, levels[-1], color="0.7", linewidth=2.5, label="Welch, all samples")
        levels.append(band.density_db(band.power))
        axes.plot(x, levels[-1], color="C0", label=label)
    low, high = _range(np.concatenate(levels))
    axes.set_ylim(low - 3, high + 3 + (high - low) / 8)  # with room for the legend
    axes.set_ylabel(f"Power density ({bands[0].density_unit})")
    axes.legend(handles=axes.lines[: len(levels) // len(bands)], loc="upper right", ncols=2)


def _draw_waterfalls(axes: Any, bands: list[Band], scale: float) -> None:
    bands = [band for band in bands if band.waterfall.starts]
    if not bands:
        return
    levels = [band.density_db(band.waterfall.power()) for band in bands]
    low, high = _range(np.concatenate([level.ravel() for level in levels]), percentile=2)
    origin = min(min(band.waterfall.starts) for band in bands)
    latest = 0.0
    for band, level in zip(bands, levels, strict=True):
        rate, waterfall = band.rate or 1.0, band.waterfall
        end = waterfall.last_start + waterfall.last_samples / rate
        times = np.maximum.accumulate([*waterfall.starts, end]) - origin
        first = band.frequencies(len(band.power))[0] - rate / len(band.power) / 2
        x = np.linspace(first, first + rate, level.shape[1] + 1) / scale
        mesh = axes.pcolormesh(x, times, level, vmin=low, vmax=max(high, low + 1), rasterized=True)
        latest = max(latest, times[-1])
    axes.set(ylabel="Time (s)", ylim=(latest or 1e-6, 0))
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=bands[0].density_unit, pad=0.01)


def _range(levels: Reals, percentile: float = 0.1) -> tuple[float, float]:
    high = float(levels.max())
    return float(np.percentile(levels[levels > high - _DEPTH], percentile)), high
