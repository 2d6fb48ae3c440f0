# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD, Soapy and gr-osmosdr behind one interface. Each setter returns what the radio then does."""

import contextlib
import importlib
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias

from .._errors import Failure
from ._chatter import overheard
from ._tuning import OSMOSDR_KEYS, Tuning

Range: TypeAlias = tuple[float, float]

RTL_RATES: list[Range] = [(225_001, 300_000), (900_001, 3_200_000)]
# The only gains of an R820T or R828D tuner, in tenths of a dB.
_R82XX_GAINS = (
    *(0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364),
    *(372, 386, 402, 421, 434, 439, 445, 480, 496),
)
_RFSPACE_KEYS = {"cloudiq", "cloudsdr", "netsdr", "sdr-ip", "sdr-iq"}
# gr-osmosdr's rtl_tcp source reads all that is asked of it into an array of this many bytes. Its
# default is too small for our buffers; pages that are not touched cost nothing.
_RTL_TCP_ARRAY = 1 << 26


class Driver(ABC):
    source: Any
    marks_overflows = True

    def rates(self) -> list[Range]:
        """The only rates to try; empty if the radio finds a near one, or refuses, by itself."""
        return []

    @abstractmethod
    def set_rate(self, rate: float) -> float: ...

    def correct_dongle(self, ppm: int) -> float:
        """Only for an RTL-SDR. Other drivers disagree on the sign, or do nothing."""
        return 0.0

    @abstractmethod
    def frequencies(self) -> list[Range]:
        """Empty if the driver does not say."""

    @abstractmethod
    def tune(self, frequency: float) -> float: ...

    @abstractmethod
    def set_automatic_gain(self) -> bool | None:
        """Whether the gain is now automatic; None if the driver does not say."""

    @abstractmethod
    def gains(self) -> Range: ...

    @abstractmethod
    def gain(self) -> float: ...

    @abstractmethod
    def set_gain(self, gain: float) -> float: ...

    def antennas(self) -> Sequence[str]:
        return self.source.get_antennas(0)

    def set_antenna(self, name: str) -> None:
        self.source.set_antenna(name, 0)


def open_driver(tuning: Tuning) -> Driver:
    if tuning.arguments.keys() & OSMOSDR_KEYS:
        if tuning.arguments.keys() & {"hackrf", "airspy"}:
            return _OsmosdrInStages(tuning)
        return _RtlTcp(tuning) if "rtl_tcp" in tuning.arguments else _Osmosdr(tuning)
    return _Soapy(tuning) if "driver" in tuning.arguments else _Uhd(tuning)


class _Uhd(Driver):
    def __init__(self, tuning: Tuning) -> None:
        uhd = _load("gnuradio.uhd", "gnuradio")
        parts = re.sub(r"\buhd\b[:=]?", "", tuning.device, count=1).split(",")
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.source = uhd.usrp_source(",".join(filter(None, parts)).strip(), stream)

    def set_rate(self, rate: float) -> float:
        self.source.set_samp_rate(rate)
        return self.source.get_samp_rate()

    def frequencies(self) -> list[Range]:
        return _ends(self.source.get_freq_range(0))

    def tune(self, frequency: float) -> float:
        self.source.set_center_freq(frequency, 0)
        return self.source.get_center_freq(0)

    def set_automatic_gain(self) -> bool | None:
        try:
            self.source.set_rx_agc(True, 0)
        except RuntimeError:
            return False
        return None  # The older USRPs that lack it only log so.

    def gains(self) -> Range:
        return _ends(self.source.get_gain_range(0))[0]

    def gain(self) -> float:
        return self.source.get_gain(0)

    def set_gain(self, gain: float) -> float:
        self.source.set_gain(gain, 0)
        return self.gain()


class _Soapy(Driver):
    def __init__(self, tuning: Tuning) -> None:
        soapy = _load("gnuradio.soapy", "gnuradio")
        self.source = soapy.source(tuning.device, "fc32", 1, "", "", [""], [""])
        self._is_dongle = tuning.is_dongle

    def rates(self) -> list[Range]:
        return [(each.minimum(), each.maximum()) for each in self.source.get_sample_rate_range(0)]

    def set_rate(self, rate: float) -> float:
        self.source.set_sample_rate(0, rate)
        return self.source.get_sample_rate(0)

    def correct_dongle(self, ppm: int) -> float:
        self.source.set_frequency_correction(0, ppm)
        return self.source.get_frequency_correction(0)

    def frequencies(self) -> list[Range]:
        ranges = self.source.get_frequency_range(0, *self._component())
        return [(each.minimum(), each.maximum()) for each in ranges]

    def tune(self, frequency: float) -> float:
        self.source.set_frequency(0, *self._component(), frequency)
        return self.source.get_frequency(0, *self._component())

    def _component(self) -> list[str]:
        """Tuning without a name would write its remainder into CORR, which is in ppm."""
        names = self.source.list_frequencies(0)
        return names[:1] if names[1:] == ["CORR"] else []

    def set_automatic_gain(self) -> bool:
        if automatic := self.source.has_gain_mode(0):
            self.source.set_gain_mode(0, True)
        return automatic

    def gains(self) -> Range:
        gains = self.source.get_gain_range(0)
        return gains.minimum(), gains.maximum()

    def gain(self) -> float:
        return self.source.get_gain(0)

    def set_gain(self, gain: float) -> float:
        if self.source.has_gain_mode(0):
            self.source.set_gain_mode(0, False)
        # Between its steps the tuner would take the next, and SoapyRTLSDR repeat what was asked.
        if self._is_dongle and round(10 * self.gains()[1]) == _R82XX_GAINS[-1]:
            gain = min(_R82XX_GAINS, key=lambda tenths: abs(tenths / 10 - gain)) / 10
        self.source.set_gain(0, gain)
        return self.gain()

    def antennas(self) -> Sequence[str]:
        return self.source.list_antennas(0)

    def set_antenna(self, name: str) -> None:
        self.source.set_antenna(0, name)


class _Osmosdr(Driver):
    marks_overflows = False

    def __init__(self, tuning: Tuning) -> None:
        osmosdr = _load("osmosdr", "gr-osmosdr")
        self._keys = tuning.arguments.keys()
        _check_built_in(osmosdr, self._keys & OSMOSDR_KEYS)
        defaults: dict[str, dict[str, float]] = {
            "file": {"freq": tuning.frequency, "rate": tuning.rate},
            "rtl_tcp": {"psize": _RTL_TCP_ARRAY},
        }
        more = "".join(
            f",{name}={value}"
            for key in self._keys
            for name, value in defaults.get(key, {}).items()
            if name not in self._keys
        )
        self.source = osmosdr.source(f"numchan=1 {tuning.device.strip()}{more}")

    def set_rate(self, rate: float) -> float:
        self.source.set_sample_rate(rate)
        return self.source.get_sample_rate()

    def correct_dongle(self, ppm: int) -> float:
        if "soapy" in self._keys:  # There the next tuning would undo it.
            return 0.0
        self.source.set_freq_corr(ppm, 0)
        return self.source.get_freq_corr(0)

    def frequencies(self) -> list[Range]:
        ranges = self.source.get_freq_range(0)
        # Python is given the parts of a range only as text, and there to 6 digits.
        parts = re.findall(r"\(([^,()]+), ([^,()]+)", ranges.to_pp_string())
        return [(float(low), float(high)) for low, high in parts] if parts[1:] else _ends(ranges)

    def tune(self, frequency: float) -> float:
        self.source.set_center_freq(frequency, 0)
        return self.source.get_center_freq(0)

    def set_automatic_gain(self) -> bool:
        # A HackRF has none, though its driver repeats what it is told.
        return "hackrf" not in self._keys and self.source.set_gain_mode(True, 0)

    def gains(self) -> Range:
        return next(iter(_ends(self.source.get_gain_range(0))), (0.0, 0.0))

    def gain(self) -> float:
        return self.source.get_gain(0)

    def set_gain(self, gain: float) -> float:
        self.source.set_gain_mode(False, 0)
        self.source.set_gain(gain, 0)
        return self.gain()


class _RtlTcp(_Osmosdr):
    """The protocol has no answers, so this repeats what it is told, within a dongle's limits."""

    def rates(self) -> list[Range]:
        return RTL_RATES

    def set_gain(self, gain: float) -> float:
        super().set_gain(gain)
        return self.source.get_gain_range(0).clip(gain, False)


class _OsmosdrInStages(_Osmosdr):
    """The driver's own overall gain is a HackRF's amplifier alone, and for an Airspy no dB."""

    def _stages(self) -> dict[str, Any]:
        return {name: self.source.get_gain_range(name, 0) for name in self.source.get_gain_names(0)}

    def gains(self) -> Range:
        return 0.0, sum(stage.stop() for stage in self._stages().values())

    def gain(self) -> float:
        return sum(self.source.get_gain(name, 0) for name in self._stages())

    def set_gain(self, gain: float) -> float:
        """Each stage takes its share, the coarse ones first, so that the fine ones make it up."""
        self.source.set_gain_mode(False, 0)
        room = self.gains()[1]
        for name, stage in sorted(self._stages().items(), key=lambda item: -item[1].step()):
            share = stage.clip(gain * stage.stop() / room, True)
            self.source.set_gain(share, name, 0)
            gain, room = gain - share, room - stage.stop()
        return self.gain()


def _check_built_in(osmosdr: Any, keys: set[str]) -> None:
    """Asked for a driver that it lacks, gr-osmosdr opens the first radio that it finds."""
    # It lists its drivers only in its greeting. A file with no name gets that, and opens nothing.
    with overheard(repeat=False) as words, contextlib.suppress(RuntimeError):
        osmosdr.source("file=")
    if listed := re.search(r"built-in source types:(.*)", words.getvalue()):
        built_in = set(listed[1].split())
        for key in keys - built_in - (_RFSPACE_KEYS if "rfspace" in built_in else set()):
            raise Failure(
                f"this gr-osmosdr has no driver {key!r}, only {', '.join(sorted(built_in))}; "
                f"install the radio's SoapySDR module and use --device driver={key}"
            )


def _ends(ranges: Any) -> list[Range]:
    try:
        return [(ranges.start(), ranges.stop())]
    except RuntimeError:  # empty
        return []


def _load(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise Failure(f"this device needs {module} ({error}); install {package}") from error
