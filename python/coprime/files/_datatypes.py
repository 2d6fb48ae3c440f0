# SPDX-License-Identifier: GPL-3.0-or-later
"""How a sample is stored, and its scale: full scale is 1 in every format."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Complexes

COMMON_FORMATS = "cu8 (rtl_sdr), cs8 (HackRF), cs16 (USRP), cf32 (GNU Radio), rs16 or rf32 (real)"

_ALIASES = {
    "cfile": "cf32",
    "complex": "cf32",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "complex32s": "cs16",
    "complex32u": "cu16",
    "f32": "rf32",
    "fc32": "cf32",
    "fc64": "cf64",
    "s16": "rs16",
    "sc16": "cs16",
    "sc8": "cs8",
}
_NAME = re.compile(r"([cr])(f32|f64|[isu](?:8|16|32))(?:_([lb]e))?")
_RTL_ZERO = 127.4  # 128 would make a spike at DC


@dataclass(frozen=True)
class Datatype:
    name: str
    component: np.dtype[Any]
    is_complex: bool

    @property
    def size(self) -> int:
        return self.component.itemsize * (2 if self.is_complex else 1)

    def decode(self, data: bytes, channels: int = 1, channel: int = 0) -> Complexes:
        stored = np.frombuffer(data, self.component).reshape(-1, channels, 1 + self.is_complex)
        full_scale = 2.0 ** (8 * self.component.itemsize - 1)
        values = stored[:, channel]
        if self.component.kind == "u":
            zero = _RTL_ZERO if self.is_complex and full_scale == 128 else full_scale
            values = values - zero
        with np.errstate(over="ignore", invalid="ignore"):  # The blocks count what is not finite.
            floats = values.astype(np.float32, order="C")
            if self.component.kind != "f":
                floats /= full_scale
            return (floats.view(np.complex64) if self.is_complex else floats.astype("F")).ravel()


def find_datatype(name: str) -> Datatype | None:
    """Takes SigMF's names and the usual others. The byte order is little-endian unless given."""
    name = _ALIASES.get(name.lower(), name.lower())
    match = _NAME.fullmatch(name)
    if not match:
        return None
    field, number, order = match.groups()
    code = f"{'>' if order == 'be' else '<'}{number[0].replace('s', 'i')}{int(number[1:]) // 8}"
    return Datatype(name, np.dtype(code), field == "c")
