# SPDX-License-Identifier: GPL-3.0-or-later
"""The outputs that `spectrum` and `live` share: CSV, plot and rtl_power log."""

import logging
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ._band import Band, Row
from ._destination import Destination, check_distinct
from ._figure import Picture
from ._spectrum_plot import draw_bands

_log = logging.getLogger(__name__)


class Outputs:
    def __init__(self, options: Namespace, inputs: Iterable[Path] = ()) -> None:
        self._csv = None if options.csv is None else Destination("--csv", options.csv)
        self._picture = None if options.plot is None else Picture(options.plot)
        log = options.rtl_power
        self._log = None if log is None else Destination("--rtl-power", log)
        check_distinct(filter(None, [self._csv, self._picture, self._log]), inputs)
        if self._picture:
            self._picture.check_format()
        if self._log and (options.interval or 1) < 1:
            _log.warning("rows will share seconds, and heatmap.py draws only one row a second")

    def add_row(self, band: Band, row: Row) -> None:
        if self._log:
            self._log.append_line(_rtl_power_line(band, row))
        if self._picture:
            band.waterfall.add(row)

    def finish(self, bands: list[Band], title: str, label: str) -> None:
        if self._csv:
            self._csv.replace(_csv(bands))
        if self._picture:
            self._picture.draw(title, lambda figure: draw_bands(figure, bands, label))


def _csv(bands: list[Band]) -> bytes:
    lines = ["frequency_hz,psd_db"]
    for band in bands:
        columns = band.frequencies(len(band.power)), band.density_db(band.power)
        lines += [f"{hz:.15g},{level:.4f}" for hz, level in zip(*columns, strict=True)]
    return "\n".join([*lines, ""]).encode()


def _rtl_power_line(band: Band, row: Row) -> bytes:
    low, rate = band.frequencies(len(row.power))[0], band.rate or 1.0
    fields = [
        time.strftime("%Y-%m-%d, %H:%M:%S", time.localtime(row.start)),
        f"{round(low)}, {round(low + rate)}, {rate / len(row.power):.6f}, {row.samples}",
        *(f"{level:.2f}" for level in band.density_db(row.power)),
    ]
    return (", ".join(fields) + "\n").encode()
