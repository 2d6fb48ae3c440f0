# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples with no header, in a file or a pipe."""

import itertools
import logging
from collections.abc import Iterator
from pathlib import Path

from .._arrays import Complexes
from ._datatypes import Datatype
from ._model import Capture, Recording
from ._pieces import read_extents, read_stream, whole_frames
from ._riff import is_wav

STANDARD_INPUT = Path("/dev/stdin")

_log = logging.getLogger(__name__)


def open_raw(path: Path, datatype: Datatype) -> Recording:
    size = path.stat().st_size if path != STANDARD_INPUT and path.is_file() else None

    def pieces() -> Iterator[bytes]:
        if size is not None:
            yield from read_extents(path, [(0, size)], datatype.size)
            return
        source = 0 if path == STANDARD_INPUT else path
        with open(source, "rb", buffering=0, closefd=source != 0) as stream:
            yield from whole_frames(read_stream(stream), datatype.size)

    def read() -> Iterator[Complexes]:
        rest = pieces()
        first = next(rest, b"")
        if is_wav(first):
            _log.warning("this starts with a WAV header, which is read as %s", datatype.name)
        return map(datatype.decode, itertools.chain([first], rest))

    capture = Capture(read, None if size is None else size // datatype.size)
    return Recording([path], datatype.name, [capture], is_complex=datatype.is_complex)
