# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a new recording: where it goes, and what becomes of it after an error."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import Failure, UsageError
from ..files import ChoiceError, SigmfWriter

_log = logging.getLogger(__name__)


class RawWriter:
    """Bare samples, to a new file, a pipe or a device. It has what it can of a SigmfWriter."""

    def __init__(self, name: str) -> None:
        is_output = name in ("-", "/dev/stdout")
        self.files = [Path("standard output" if is_output else name)]
        self.items = 0
        self._is_new = not is_output and not os.path.lexists(name)
        if is_output:
            self._descriptor = os.dup(sys.stdout.fileno())
        elif self._is_new:
            self._descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        elif Path(name).is_fifo() or Path(name).is_char_device():
            self._descriptor = os.open(name, os.O_WRONLY)
        else:
            raise UsageError(f"{name} exists already; remove it, or choose another name")
        if os.isatty(self._descriptor):
            raise UsageError(f"{self.files[0]} is a terminal; pipe the samples on, or name a file")

    def __enter__(self) -> "RawWriter":
        return self

    def __exit__(self, *error: object) -> None:
        os.close(self._descriptor)

    def write(self, items: NDArray[Any]) -> None:
        rest = items.view(np.uint8).data
        try:
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]
        finally:
            self.items += (items.nbytes - len(rest)) // items.itemsize

    def date(self, end: float) -> None:
        """Readers take a raw recording to end when it was last written."""
        if self._is_new:
            with contextlib.suppress(OSError, OverflowError):
                os.utime(self.files[0], (end, end))

    def discard(self) -> None:
        if self._is_new:
            self.files[0].unlink(missing_ok=True)


@contextlib.contextmanager
def keeping_what_was_written(out: SigmfWriter | RawWriter, items: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # The reader has all it wants.
        raise
    except BaseException:
        if out.items:
            _log.warning("%s is incomplete: it has the first %d %s", out.files[0], out.items, items)
        else:
            out.discard()
        raise


@contextlib.contextmanager
def writing(name: str) -> Iterator[None]:
    """Turns a writer's errors into the command's."""
    try:
        yield
    except ChoiceError as error:
        raise UsageError(error) from error
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(
            f"cannot write {name}: {error.strerror}; make room, or choose another place"
        ) from error
