# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio through UHD, Soapy or gr-osmosdr."""

import importlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._errors import Failure, UsageError

# With none of these keys gr-osmosdr would open whichever radio it finds first.
_OSMOSDR_KEYS = {
    *("airspy", "airspyhf", "bladerf", "cloudiq", "cloudsdr", "fcd", "file", "freesrp", "hackrf"),
    *("miri", "netsdr", "redpitaya", "rfspace", "rtl", "rtl_tcp", "sdr-ip", "sdr-iq", "sdrplay"),
    *("soapy", "xtrx"),
}
_LARGEST_PPM = 1000


@dataclass(frozen=True)
class Tuning:
    device: str
    frequency: float
    rate: float
    gain: float | None
    ppm: float
    antenna: str | None

    def __post_init__(self) -> None:
        if abs(self.ppm) > _LARGEST_PPM:
            raise UsageError(f"--ppm is {self.ppm:g}; use -{_LARGEST_PPM} to {_LARGEST_PPM}")
        if not self.keys & {"uhd", "driver", *_OSMOSDR_KEYS}:
            raise UsageError(
                f"--device {self.device!r} names no driver; "
                "use uhd, driver=rtlsdr, rtl=0 or rtl_tcp=HOST:PORT, for example"
            )

    @property
    def keys(self) -> set[str]:
        return {part.partition("=")[0] for part in re.split(r"[,\s]+|(?<=^uhd):", self.device)}


@dataclass
class Radio:
    source: Any
    frequency: float  # as the radio reports them
    rate: float


def open_radio(tuning: Tuning) -> Radio:
    if tuning.keys & _OSMOSDR_KEYS:
        return _open_osmosdr(tuning)
    return _open_soapy(tuning) if "driver" in tuning.keys else _open_uhd(tuning)


def _open_uhd(tuning: Tuning) -> Radio:
    uhd = _load("gnuradio.uhd", "gnuradio")
    arguments = ",".join(
        filter(None, re.sub(r"\buhd\b[:=]?", "", tuning.device, count=1).split(","))
    )
    source = uhd.usrp_source(arguments.strip(), uhd.stream_args(cpu_format="fc32", channels=[0]))
    source.set_samp_rate(tuning.rate)
    clock = 1 + tuning.ppm * 1e-6  # UHD has no correction of its own.
    source.set_center_freq(tuning.frequency / clock, 0)
    if tuning.gain is not None:
        source.set_gain(tuning.gain, 0)
    if tuning.antenna is not None:
        source.set_antenna(_checked_antenna(tuning.antenna, source.get_antennas(0)), 0)
    return Radio(source, source.get_center_freq(0) * clock, source.get_samp_rate())


def _open_soapy(tuning: Tuning) -> Radio:
    soapy = _load("gnuradio.soapy", "gnuradio")
    source = soapy.source(tuning.device, "fc32", 1, "", "", [""], [""])
    source.set_sample_rate(0, tuning.rate)
    clock = 1 + tuning.ppm * 1e-6
    if tuning.ppm and source.has_frequency_correction(0):
        source.set_frequency_correction(0, tuning.ppm)
        clock = 1
    source.set_frequency(0, tuning.frequency / clock)
    if source.has_gain_mode(0):
        source.set_gain_mode(0, tuning.gain is None)
    if tuning.gain is not None:
        source.set_gain(0, tuning.gain)
    if tuning.antenna is not None:
        source.set_antenna(0, _checked_antenna(tuning.antenna, source.list_antennas(0)))
    return Radio(source, source.get_frequency(0) * clock, source.get_sample_rate(0))


def _open_osmosdr(tuning: Tuning) -> Radio:
    source = _load("osmosdr", "gr-osmosdr").source(f"numchan=1 {tuning.device}")
    source.set_sample_rate(tuning.rate)
    source.set_center_freq(tuning.frequency, 0)
    source.set_freq_corr(tuning.ppm, 0)
    source.set_gain_mode(tuning.gain is None, 0)
    if tuning.gain is not None:
        source.set_gain(tuning.gain, 0)
    if tuning.antenna is not None:
        source.set_antenna(_checked_antenna(tuning.antenna, source.get_antennas(0)), 0)
    return Radio(source, source.get_center_freq(0), source.get_sample_rate())


def _checked_antenna(name: str, choices: Sequence[str]) -> str:
    if name not in choices:
        raise UsageError(f"--antenna {name!r} is unknown; this radio has: {', '.join(choices)}")
    return name


def _load(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise Failure(f"this device needs {module} ({error}); install {package}") from error
