# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: from metadata to captures."""

import functools
import itertools
import logging
from collections.abc import Iterator
from pathlib import Path

from .._arrays import Complexes
from ._datatypes import find_datatype
from ._model import Capture, Recording, RecordingError, check_channel
from ._pieces import Extent, read_extents
from ._sigmf_files import Stored, locate
from ._sigmf_metadata import Section, read_metadata

_MOST_CHANNELS = 65536
_CLOCK_SLACK = 2e-6  # core:datetime usually ends at microseconds

_log = logging.getLogger(__name__)


def open_sigmf(path: Path, channel: int | None, forced_datatype: str | None) -> Recording:
    meta, find_data = locate(path)
    general, sections = read_metadata(meta)
    name = forced_datatype or general.text("core:datatype")
    datatype = find_datatype(name or "")
    if datatype is None:
        raise RecordingError(f"core:datatype is {name!r}; use one like cf32_le, ci16_be or cu8")
    rate = general.number("core:sample_rate", 1e-9, 1e15)
    channels = general.count("core:num_channels", 1, 1, _MOST_CHANNELS)
    check_channel(channel or 0, channels)
    if channels > 1 and channel is None:
        _log.warning("reading channel 0 of %d; --channel picks another", channels)
    data = find_data(general.text("core:dataset"))
    frame_bytes = channels * datatype.size

    def read(extent: Extent) -> Iterator[Complexes]:
        for piece in read_extents(data.path, [extent], frame_bytes):
            yield datatype.decode(piece, channels, channel or 0)

    captures: list[Capture] = []
    expected_index = expected_time = None
    for section, first, extent in _lay_out(general, sections, data, frame_bytes):
        length = extent[1] // frame_bytes
        frequency = section.number("core:frequency", -1e15, 1e15)
        index, start = section.count("core:global_index", first), section.time("core:datetime")
        continues = index == expected_index and frequency == captures[-1].frequency
        if start is None:
            start = expected_time
        elif expected_time is not None and rate:
            continues &= abs(start - expected_time) <= max(_CLOCK_SLACK, 0.5 / rate)
        elif not rate:
            continues = False
        captures.append(
            Capture(functools.partial(read, extent), length, frequency, start, continues)
        )
        expected_index = index + length
        expected_time = start + length / rate if start is not None and rate else None

    kind = datatype.name + (f", channel {channel or 0}" if channels > 1 else "")
    return Recording([meta.path, data.path], f"SigMF ({kind})", captures, rate, datatype.is_complex)


def describes(path: Path) -> bool:
    """Whether metadata beside this file names it as its core:dataset."""
    try:
        meta, find_data = locate(path)
        find_data(read_metadata(meta)[0].text("core:dataset"))
    except RecordingError:
        return False
    return True


def _lay_out(
    general: Section, sections: list[Section], data: Stored, frame_bytes: int
) -> Iterator[tuple[Section, int, Extent]]:
    """Each capture with the index of its first sample and its bytes."""
    starts = [section.count("core:sample_start") for section in sections]
    if starts != sorted(starts):
        raise RecordingError("its captures are out of order; sort them by core:sample_start")
    # Indices count from core:offset, though some writers count from 0 all the same.
    origin = general.count("core:offset")
    if (origin := origin if origin <= starts[0] else 0) < starts[0]:
        _log.warning("no capture describes the first %d samples", starts[0] - origin)
        sections, starts = [Section("a capture", {}), *sections], [origin, *starts]

    trailing = general.count("core:trailing_bytes", highest=data.length)
    position, end = data.offset, data.offset + data.length - trailing
    for section, first, following in itertools.zip_longest(sections, starts, starts[1:]):
        position += section.count("core:header_bytes")
        if position > end:
            _log.warning("the samples end before the capture at sample %d; is it cut short?", first)
            return
        length = end - position if following is None else (following - first) * frame_bytes
        yield section, first, (position, min(length, end - position))
        position += length
