# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples or snapshots with no header, in a file or a pipe."""

import itertools
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ._content import HEAD_BYTES, recognise
from ._datatypes import Datatype, Stored, datatype_of
from ._model import Capture, Choices, Recording, pick_channel
from ._pieces import PIECE_BYTES, Frame, cut, file_source, whole_frames

STANDARD_INPUT = Path("/dev/stdin")

# Read with the wrong sign, small values become large ones. A true tone at full scale has 2.2
# times the power of its wrong reading.
_SUSPECT_POWER_RATIO = 2.5
_JUDGED_SAMPLES = range(256, 1 << 16)

_log = logging.getLogger(__name__)


def is_pipe(path: Path) -> bool:
    return path == STANDARD_INPUT or not path.is_file()


def open_raw(path: Path, datatype: Datatype, choices: Choices) -> Recording:
    pattern = choices.snapshots
    pick_channel(choices.channel, 1)
    frame = Frame(datatype, pattern.size, None) if pattern else Frame(datatype)

    def read_pipe(first: int, count: int | None) -> Iterator[Stored]:
        pieces = whole_frames(_arriving(path), frame.size)
        start = next(pieces, b"")
        _check_start(start, datatype)
        yield from cut(map(frame.unpack, itertools.chain([start], pieces)), first, count)

    if is_pipe(path):
        capture = Capture(datatype, read_pipe, None, is_pipe=True)
    else:
        with path.open("rb") as file:
            _check_start(file.read(_JUDGED_SAMPLES.stop * datatype.size), datatype)
        capture = Capture(datatype, *file_source(path, [(0, path.stat().st_size)], frame))
    return Recording([path], datatype.name, datatype, [capture], pattern)


def _arriving(path: Path) -> Iterator[bytes]:
    """Whatever has arrived, without waiting for more."""
    source = 0 if path == STANDARD_INPUT else path
    with open(source, "rb", buffering=0, closefd=source != 0) as stream:
        while piece := stream.read(PIECE_BYTES):
            yield piece


def _check_start(start: bytes, datatype: Datatype) -> None:
    if content := recognise(start[:HEAD_BYTES]):
        _log.warning("this starts with %s, which is read as %s", content.sign, datatype.name)
        return
    count = min(len(start) // datatype.size, _JUDGED_SAMPLES.stop)
    kind = datatype.component.kind
    if kind == "f" or not datatype.is_complex or count < _JUDGED_SAMPLES.start:
        return
    other = datatype_of(datatype.component.str.replace(kind, "i" if kind == "u" else "u"), True)
    own_power, other_power = (
        np.var(reading.decode(Frame(reading).unpack(start[: count * reading.size])))
        for reading in (datatype, other)
    )
    if own_power > _SUSPECT_POWER_RATIO * other_power:
        _log.warning(
            "read as %s, the samples crowd at full scale: they clip hard, or need --format %s",
            datatype.name,
            other.name.replace("ci", "cs").removesuffix("_le"),
        )
