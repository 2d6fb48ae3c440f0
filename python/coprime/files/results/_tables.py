# SPDX-License-Identifier: GPL-3.0-or-later
"""The text of the CSV and of the rtl_power log."""

import time

from ...analysis import Band, Row


def spectrum_csv(bands: list[Band]) -> bytes:
    lines = ["frequency_hz,psd_db"]
    for band in bands:
        columns = band.frequencies(len(band.power)), band.density_db(band.power)
        lines += [f"{hz:.15g},{level:.4f}" for hz, level in zip(*columns, strict=True)]
    return "\n".join([*lines, ""]).encode()


def rtl_power_line(band: Band, row: Row) -> bytes:
    low, rate = band.frequencies(len(row.power))[0], band.rate or 1.0
    fields = [
        time.strftime("%Y-%m-%d, %H:%M:%S", time.localtime(row.start)),
        f"{round(low)}, {round(low + rate)}, {rate / len(row.power):.6f}, {row.samples}",
        *(f"{level:.2f}" for level in band.density_db(row.power)),
    ]
    return (", ".join(fields) + "\n").encode()
