# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides what a file is. A flag beats the header, and the header beats the name."""

import logging
from pathlib import Path

from ._datatypes import COMMON_FORMATS, find_datatype
from ._model import ChoiceError, Recording, RecordingError, check_channel
from ._names import NameHints, read_name
from ._raw import STANDARD_INPUT, open_raw
from ._riff import is_wav
from ._sigmf import describes, open_sigmf
from ._sigmf_files import ARCHIVE, COMPRESSED, DATA, META, sibling

_log = logging.getLogger(__name__)


def open_recording(
    name: str,
    format: str | None = None,
    rate: float | None = None,
    frequency: float | None = None,
    channel: int | None = None,
    capture: int | None = None,
) -> Recording:
    """`name` is a path, or "-" for standard input."""
    path = STANDARD_INPUT if name == "-" else Path(name)
    if name != "-":
        if not path.exists() and (meta := sibling(Path(name + META), META)):
            path = meta  # SigMF tools name a recording without its suffix.
        if path.is_dir():
            raise ChoiceError("it is a folder; name one recording in it")
        path.stat()
    hints = read_name(path.name)
    recording = _open(path, format and format.lower(), hints, channel)
    if capture is not None:
        _select(recording, capture)
    _settle_rate(recording, rate, hints)
    _settle_frequency(recording, frequency, hints)
    if recording.captures and recording.captures[0].start is None:
        recording.captures[0].start = hints.start
    return recording


def _open(path: Path, format: str | None, hints: NameHints, channel: int | None) -> Recording:
    seekable = path != STANDARD_INPUT and path.is_file()
    container = _container(path) if seekable else None
    if format in ("wav", "sigmf"):
        if not seekable:
            raise ChoiceError(f"{format} cannot be read from a pipe; name the file itself")
        container, format = format, None
    if format is None and container:
        return _open_container(path, container, channel)

    datatype = hints.datatype if format is None else find_datatype(format)
    if datatype is None:
        problem = "its format is unknown" if format is None else f"format {format!r} is unknown"
        raise ChoiceError(f"{problem}; give --format with one such as {COMMON_FORMATS}")
    if container == "sigmf" and (path.suffix.lower() in (META, ARCHIVE) or sibling(path, META)):
        try:
            return _open_container(path, container, channel, datatype.name)
        except RecordingError as error:
            if path.suffix.lower() in (META, ARCHIVE):
                raise
            _log.warning("ignoring the SigMF metadata: %s", error)
    check_channel(channel or 0, 1)
    recording = open_raw(path, datatype)
    recording.origins["format"] = "--format" if format else "the name"
    return recording


def _container(path: Path) -> str | None:
    name = path.name.lower()
    if name.endswith((META, DATA, ARCHIVE, *COMPRESSED)):
        return "sigmf"
    with path.open("rb") as file:
        if is_wav(file.read(12)) or name.endswith(".wav"):
            return "wav"
    return "sigmf" if describes(path) else None


def _open_container(
    path: Path, container: str, channel: int | None, datatype: str | None = None
) -> Recording:
    if container == "wav":
        from ._wav import open_wav  # loads libsndfile

        recording = open_wav(path, channel)
    else:
        recording = open_sigmf(path, channel, datatype)
    recording.origins["format"] = "--format" if datatype else "the header"
    return recording


def _select(recording: Recording, index: int) -> None:
    count = len(recording.captures)
    if not 0 <= index < count:
        raise ChoiceError(f"there is no capture {index}; use --capture 0 to {count - 1}")
    if count > 1:
        _log.warning("reading only capture %d of %d", index, count)
    recording.captures = [recording.captures[index]]


def _settle_rate(recording: Recording, flag: float | None, hints: NameHints) -> None:
    choices = {"--rate": flag, "the header": recording.rate, "the name": hints.rate}
    for origin, rate in choices.items():
        if rate is not None:
            recording.rate, recording.origins["rate"] = rate, origin
            return


def _settle_frequency(recording: Recording, flag: float | None, hints: NameHints) -> None:
    stated = {capture.frequency for capture in recording.captures if capture.length != 0}
    # A real recording is audio or an IF, whatever station its name tells of.
    named = hints.frequency if recording.is_complex else None
    if flag is not None and len(stated) > 1:
        raise ChoiceError(
            f"its captures have {len(stated)} different frequencies, so one --freq cannot hold; "
            "drop it, or pick a capture with --capture"
        )
    if flag is None and stated - {None}:
        recording.origins["frequency"] = "the header"
    elif flag is not None or named is not None:
        recording.origins["frequency"] = "the name" if flag is None else "--freq"
        for capture in recording.captures:
            capture.frequency = named if flag is None else flag
