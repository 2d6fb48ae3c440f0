# SPDX-License-Identifier: GPL-3.0-or-later
"""The outputs that `spectrum` and `live` share: CSV, plot and rtl_power log."""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .._errors import UsageError
from ..analysis import Band, Row
from ..files.results import Destination, check_distinct, rtl_power_line, spectrum_csv
from ..plots import FORMATS, draw_bands, render

_log = logging.getLogger(__name__)


class Picture(Destination):
    def __init__(self, name: str) -> None:
        self._format = Path(name).suffix.lower().removeprefix(".") or "png"
        super().__init__("--plot", name)

    def check_format(self) -> None:
        if self._format not in FORMATS:
            raise UsageError(f"--plot {self.name}: cannot draw that; end the name in .png or .svg")

    def draw(self, title: str, fill: Callable[[Any], None]) -> None:
        """`fill` draws on the figure and sets its size."""
        self.replace(render(title, fill, self._format))
        _log.info("wrote %s", self.name)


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
            self._log.append_line(rtl_power_line(band, row))
        if self._picture:
            band.waterfall.add(row)

    def finish(self, bands: list[Band], title: str, label: str) -> None:
        if self._csv:
            self._csv.replace(spectrum_csv(bands))
        if self._picture:
            self._picture.draw(title, lambda figure: draw_bands(figure, bands, label))
