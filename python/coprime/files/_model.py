# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader returns and raises."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .._arrays import Complexes


class RecordingError(ValueError):
    """The recording is damaged, or of a kind that cannot be read."""


class ChoiceError(ValueError):
    """The caller has to say something, or said something that this recording rules out."""


@dataclass
class Capture:
    """Consecutive samples at one frequency."""

    read: Callable[[], Iterator[Complexes]]
    length: int | None  # None for a stream
    frequency: float | None = None
    start: float | None = None  # in seconds since 1970
    continues: bool = False  # no sample is missing between the capture before and this one


@dataclass
class Recording:
    files: list[Path]
    format: str
    captures: list[Capture]
    rate: float | None = None
    is_complex: bool = True
    origins: dict[str, str] = field(default_factory=dict)  # of "format", "rate" and "frequency"


def check_channel(channel: int, channels: int) -> None:
    if not 0 <= channel < channels:
        choices = "0" if channels == 1 else f"0 to {channels - 1}"
        raise ChoiceError(f"there is no channel {channel}; use --channel {choices}")
