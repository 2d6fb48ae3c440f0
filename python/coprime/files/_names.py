# SPDX-License-Identifier: GPL-3.0-or-later
"""The format, rate, frequency and time that recorders write into file names."""

import re
from dataclasses import dataclass
from datetime import datetime, timezone

from ._datatypes import Datatype, find_datatype

_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d{1,12})_(\d{1,12})_fc")
_KIWI = re.compile(r"\d{8}t\d{6}z_(\d{1,9})_")
_UTC = re.compile(r"(?<!\d)(\d{8})[_t](\d{6})z")
_URH_DECIMAL = re.compile(r"(?<=-)(\d{1,3})_(\d+[kmg]?(?:hz|sps))")
# 433.92M, 250k, 4Msps, 100000000Hz, or 1M6 for 1.6M.
_QUANTITY = re.compile(
    r"(?<![a-z0-9.])(\d{1,12}(?:\.\d{1,12})?)(?:([kmg])(\d{0,6}))?(hz|sps)?(?![a-z0-9])"
)
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}


@dataclass
class NameHints:
    datatype: Datatype | None = None
    rate: float | None = None
    frequency: float | None = None
    start: float | None = None


def read_name(name: str) -> NameHints:
    name = name.lower()
    datatype = find_datatype(name.rpartition(".")[2]) if "." in name else None
    if gqrx := _GQRX.search(name):
        datatype = datatype or find_datatype("cf32")
        return NameHints(datatype, float(gqrx[3]) or None, float(gqrx[2]), _utc(gqrx[1]))
    hints = NameHints(datatype)
    if time := _UTC.search(name):
        hints.start = _utc(f"{time[1]}_{time[2]}")
    if kiwi := _KIWI.match(name):
        hints.frequency = float(kiwi[1])
    if re.search(r"hz-[\d_]+[kmg]?sps", name):
        name = _URH_DECIMAL.sub(r"\1.\2", name)

    unitless = []
    for number, prefix, decimals, unit in _QUANTITY.findall(name):
        if decimals and "." in number:
            continue
        value = float(f"{number}{'.' if decimals else ''}{decimals}e{_EXPONENTS[prefix]}")
        if unit == "hz" and hints.frequency is None:
            hints.frequency = value
        elif unit == "sps" and hints.rate is None:
            hints.rate = value or None
        elif prefix and not unit and value:
            unitless.append((prefix, value))
    _assign_unitless(hints, unitless)
    return hints


def _assign_unitless(hints: NameHints, quantities: list[tuple[str, float]]) -> None:
    """As rtl_433 has it, M is a frequency and k a rate; of two alike, the frequency is first."""
    known = (hints.frequency is not None) + (hints.rate is not None)
    if known + len(quantities) < 2 and hints.datatype is None:
        return  # The 40m of 40m_net.wav is a wavelength.
    quantities = sorted(quantities, key=lambda quantity: quantity[0] == "k")
    if quantities and hints.frequency is None:
        only_a_rate = len(quantities) == 1 and quantities[0][0] == "k" and hints.rate is None
        if not only_a_rate:
            hints.frequency = quantities.pop(0)[1]
    if quantities and hints.rate is None:
        hints.rate = quantities[0][1]


def _utc(text: str) -> float | None:
    try:
        return datetime.strptime(text, "%Y%m%d_%H%M%S").replace(tzinfo=timezone.utc).timestamp()
    except ValueError:
        return None
