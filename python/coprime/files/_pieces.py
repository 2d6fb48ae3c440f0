# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading in pieces of bounded size, so that memory does not grow with the file."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ._model import RecordingError

PIECE_BYTES = 1 << 20

Extent = tuple[int, int]  # offset and length, in bytes

_log = logging.getLogger(__name__)


def read_extents(path: Path, extents: Iterable[Extent], frame_bytes: int) -> Iterator[bytes]:
    def pieces() -> Iterator[bytes]:
        gathered = bytearray()
        with path.open("rb") as file:
            for offset, length in extents:
                file.seek(offset)
                while length > 0:
                    piece = file.read(min(length, PIECE_BYTES))
                    if not piece:
                        raise RecordingError("it shrank while it was read; try again on a copy")
                    length -= len(piece)
                    gathered += piece
                    if len(gathered) >= PIECE_BYTES:
                        yield bytes(gathered)
                        gathered.clear()
        yield bytes(gathered)

    return whole_frames(pieces(), frame_bytes)


def read_stream(stream: BinaryIO) -> Iterator[bytes]:
    """From an unbuffered stream: whatever has arrived, without waiting for more."""
    while piece := stream.read(PIECE_BYTES):
        yield piece


def whole_frames(pieces: Iterable[bytes], frame_bytes: int) -> Iterator[bytes]:
    rest = b""
    for piece in pieces:
        rest += piece
        if whole := len(rest) // frame_bytes * frame_bytes:
            yield rest[:whole]
            rest = rest[whole:]
    if rest:
        _log.warning(
            "the last sample is incomplete (%d of %d bytes) and is left out", len(rest), frame_bytes
        )
