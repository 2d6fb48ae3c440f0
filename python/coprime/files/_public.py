# SPDX-License-Identifier: GPL-3.0-or-later
"""open_recording(): the readers for people's own scripts. All that is here is public for ever."""

import contextlib
import itertools
import logging
import os
from collections.abc import Iterator

from .._arrays import Complexes
from .._native import pattern as Pattern
from . import _model as model
from ._open import open_file

# The readers' messages name the command's options.
_ARGUMENTS = {"--format": "format=", "--rate": "samp_rate=", "--freq": "center_freq="}

_log = logging.getLogger(__name__)


class Capture:
    """Consecutive samples with no retune or gap. Iterate over it for pieces, as of a Recording."""

    def __init__(self, name: str, parts: list[model.Capture]) -> None:
        self._name, self._parts = name, parts

    @property
    def samp_rate(self) -> float | None:
        """The full rate in samples a second, or None if it is unknown."""
        return self._parts[0].rate

    @property
    def center_freq(self) -> float | None:
        """In Hz, or None if it is unknown."""
        return self._parts[0].frequency

    @property
    def time(self) -> float | None:
        """Of the first sample, in seconds since 1970 UTC, or None if it is unknown.

        A radio whose clock was never set counts from its own start.
        """
        time = self._parts[0].time
        return None if time is None else float(time)

    def __iter__(self) -> Iterator[Complexes]:
        with _reporting(self._name):
            for part in self._parts:
                yield from part.read()

    def __repr__(self) -> str:
        return f"<Capture {_settings(self)}, time={self.time}>"


class Recording:
    """What `open_recording` returns. Iterate over it for the samples, in pieces.

    A piece is a complex64 array of a megabyte or so, with full scale at 1. It is a vector of
    samples, or, if the recording is thinned, a matrix with a row for each snapshot.
    """

    def __init__(self, name: str, recording: model.Recording) -> None:
        runs: list[list[model.Capture]] = []
        for capture in recording.captures:
            if capture.continues and runs:
                runs[-1].append(capture)
            else:
                runs.append([capture])
        filled = [run for run in runs if any(capture.count != 0 for capture in run)]
        self._name, self._recording = name, recording
        self._captures = tuple(Capture(name, run) for run in filled or runs[:1])

    @property
    def samp_rate(self) -> float | None:
        """The first capture's full rate in samples a second, or None if it is unknown."""
        return self._recording.rate

    @property
    def center_freq(self) -> float | None:
        """The first capture's centre frequency in Hz, or None if it is unknown."""
        return self._captures[0].center_freq if self._captures else None

    @property
    def pattern(self) -> Pattern | None:
        """The pattern of a thinned recording, and None for any other."""
        return self._recording.pattern

    @property
    def captures(self) -> tuple[Capture, ...]:
        """The parts between retunes and gaps. Each has `samp_rate`, `center_freq` and `time`."""
        return self._captures

    def __iter__(self) -> Iterator[Complexes]:
        if len({(capture.samp_rate, capture.center_freq) for capture in self._captures}) > 1:
            _log.warning("%s changes its frequency or rate; read its .captures apart", self._name)
        return itertools.chain.from_iterable(self._captures)

    def __repr__(self) -> str:
        return f"<Recording {self._name!r}: {_settings(self)}, pattern={self.pattern}>"


def open_recording(
    path: str | os.PathLike[str],
    format: str | None = None,
    samp_rate: float | None = None,
    center_freq: float | None = None,
) -> Recording:
    """Open a recording of any format that `gr_coprime spectrum` reads, thinned or not.

    path         The file, or "-" for standard input.
    format       Such as "cu8", "cs8", "cs16" or "cf32", for raw samples whose name does not tell.
    samp_rate    The full rate in samples a second, in place of the header's or the name's.
    center_freq  In Hz, likewise.

    The result has `samp_rate` and `center_freq` (None where unknown), `pattern` (None unless
    thinned) and `captures`, its parts between retunes and gaps. Iterating over it or over a capture
    gives the samples in complex64 pieces, with full scale at 1: vectors, or for a thinned recording
    matrices with a row for each snapshot. Memory stays flat, and there is nothing to close.

        recording = coprime.open_recording("take.sigmf-meta")
        estimator = coprime.Estimator(recording.pattern, fs=recording.samp_rate)
        add = estimator.add_snapshots if recording.pattern else estimator.add
        for capture in recording.captures:
            for piece in capture:
                add(piece)
            estimator.gap()

    Raises OSError if the file cannot be read, and ValueError if it is damaged or needs an argument.
    What is left out or in doubt goes to the logger "gnuradio.coprime" as a warning.
    """
    if samp_rate is not None and not model.LOWEST_RATE <= samp_rate <= model.HIGHEST_RATE:
        raise ValueError(f"samp_rate is {samp_rate}; use samples a second, like 2.4e6")
    if center_freq is not None and not abs(center_freq) <= model.HIGHEST_FREQUENCY:
        raise ValueError(f"center_freq is {center_freq}; use Hz, like 433.92e6")
    rate, frequency = (
        None if value is None else float(value) for value in (samp_rate, center_freq)
    )
    name = os.fspath(path)
    with _reporting(name):
        return Recording(name, open_file(name, format, rate, frequency, one_rate=False))


def _settings(source: Capture | Recording) -> str:
    return f"samp_rate={source.samp_rate}, center_freq={source.center_freq}"


@contextlib.contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except (model.ChoiceError, model.RecordingError) as error:
        message = str(error)
        for option, argument in _ARGUMENTS.items():
            message = message.replace(option, argument)
        raise ValueError(f"{name}: {message}") from None
