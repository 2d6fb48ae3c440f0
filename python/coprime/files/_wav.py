# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV: stereo is I/Q and mono is real. libsndfile decodes; we find the samples where it cannot."""

import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from .._arrays import Complexes, Reals
from ._model import Capture, Recording, RecordingError, check_channel
from ._pieces import PIECE_BYTES, Extent, read_extents
from ._riff import Chunk, Riff, is_wav

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SUBTYPES = {
    (_PCM, 1): "PCM_U8",
    (_PCM, 2): "PCM_16",
    (_PCM, 3): "PCM_24",
    (_PCM, 4): "PCM_32",
    (_FLOAT, 4): "FLOAT",
    (_FLOAT, 8): "DOUBLE",
}
_MOST_CHANNELS = 1024  # libsndfile's limit

_log = logging.getLogger(__name__)


@dataclass
class _Layout:
    channels: int
    rate: int
    subtype: str
    frames: int = 0
    frame_bytes: int = 0  # 0 where libsndfile reads the file by itself
    order: str = "little"
    frequency: float | None = None


def open_wav(path: Path, channel: int | None) -> Recording:
    with path.open("rb") as file:
        layout = _survey(Riff(file)) if is_wav(file.read(12)) else None
    layout = layout or _ask_libsndfile(path)
    is_complex = layout.channels == 2 and channel is None
    check_channel(channel or 0, layout.channels)
    if layout.channels > 2 and channel is None:
        _log.warning("reading channel 0 of %d; --channel picks another", layout.channels)

    def read() -> Iterator[Complexes]:
        for frames in _frames(path, layout):
            samples = frames.view("F") if is_complex else frames[:, channel or 0].astype("F")
            yield samples.ravel()

    kind = "I/Q" if is_complex else f"real, channel {channel or 0}"
    capture = Capture(read, layout.frames, layout.frequency)
    name = f"WAV ({layout.subtype}, {kind})"
    return Recording([path], name, [capture], layout.rate or None, is_complex)


def _survey(riff: Riff) -> _Layout | None:
    """None for compressed samples."""
    form = frequency = None
    declared = found = 0
    for chunk in riff.chunks():
        if chunk.name == b"fmt " and chunk.length >= 16:
            form = form or chunk
        elif chunk.name == b"auxi":
            frequency = _auxi_frequency(riff, chunk)
        elif chunk.name == b"data":
            declared, found = declared + chunk.declared, found + chunk.length
        elif chunk.length < chunk.declared and not chunk.name.startswith((b"TAG", b"ID3")):
            _log.warning("the last %d bytes are no whole chunk and are left out", chunk.length + 8)
    if form is None:
        raise RecordingError("its WAV header has no fmt chunk; give --format to read it as raw")
    if declared != found:
        _log.warning(
            "the header declares %d bytes of samples, but there are %d; reading those",
            declared,
            found,
        )
    coding, channels = riff.number(form.offset, 2), riff.number(form.offset + 2, 2)
    frame_bytes, bits = riff.number(form.offset + 12, 2), riff.number(form.offset + 14, 2)
    if coding == _EXTENSIBLE:
        coding = riff.number(form.offset + 24, 4)
    if not 1 <= channels <= _MOST_CHANNELS:
        raise RecordingError(
            f"its header says {channels} channels; give --format to read it as raw"
        )
    width = -(-bits // 8)
    subtype = _SUBTYPES.get((coding, width))
    if subtype is None or frame_bytes != channels * width:
        return None
    rate = riff.number(form.offset + 4, 4)
    return _Layout(
        channels, rate, subtype, found // frame_bytes, frame_bytes, riff.order, frequency
    )


def _auxi_frequency(riff: Riff, chunk: Chunk) -> float | None:
    """SpectraVue's binary record, which SDR# and HDSDR copy, or SDR Console's XML."""
    content = riff.read(chunk.offset, min(chunk.length, 1 << 16))
    text = content.replace(b"\0", b"").removeprefix(b"\xff\xfe")
    if text.startswith(b"<"):
        match = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return float(match[1]) if match else None
    return float(int.from_bytes(content[32:36], "little")) or None


def _ask_libsndfile(path: Path) -> _Layout:
    try:
        with soundfile.SoundFile(bytes(path)) as sound:
            return _Layout(sound.channels, sound.samplerate, sound.subtype, sound.frames)
    except soundfile.LibsndfileError as error:
        raise _unreadable(error) from error


def _unreadable(error: soundfile.LibsndfileError) -> RecordingError:
    return RecordingError(
        f"cannot read it as WAV ({error.error_string.rstrip('.')}); give --format to read it as raw"
    )


def _frames(path: Path, layout: _Layout) -> Iterator[Reals]:
    if layout.frame_bytes:
        for piece in read_extents(path, _data_extents(path), layout.frame_bytes):
            yield soundfile.read(
                io.BytesIO(piece),
                dtype="float32",
                always_2d=True,
                samplerate=1,
                channels=layout.channels,
                format="RAW",
                subtype=layout.subtype,
                endian=layout.order.upper(),
            )[0]
        return
    count = PIECE_BYTES // (4 * layout.channels)
    try:
        with soundfile.SoundFile(bytes(path)) as sound:
            while len(frames := sound.read(count, np.float32, always_2d=True)):
                yield frames
    except soundfile.LibsndfileError as error:
        raise _unreadable(error) from error


def _data_extents(path: Path) -> Iterator[Extent]:
    with path.open("rb") as file:
        for chunk in Riff(file).chunks():
            if chunk.name == b"data":
                yield chunk.offset, chunk.length
