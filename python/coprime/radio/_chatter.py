# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads what drivers print, which is the only place where they tell some things."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator
from tempfile import TemporaryFile

# UHD and gr-osmosdr print "O" for an overflow, and gr-soapy "sO", with no end of line.
_OVERFLOWS = re.compile(rb"(?:s?O)+(?![A-Za-z])")
# An exception in a block's start() or work() ends its thread alone, and is only logged.
_DEAD_THREAD = re.compile(r"thread\[thread-per-block.*?>\]: (.*)")
_READ = 1 << 16  # bytes: all that a pipe holds


class Chatter:
    """The other end of the receiver's standard output and error."""

    def __init__(self, descriptor: int) -> None:
        os.set_blocking(descriptor, False)
        self._descriptor = descriptor
        self._unfinished, self._previous = b"", ""
        self.overflows = 0
        self.exception: str | None = None

    def lines(self, last_call: bool = False) -> list[str]:
        """The new lines, less repeats: an unplugged driver may complain as fast as it can."""
        with contextlib.suppress(BlockingIOError):
            self._unfinished += os.read(self._descriptor, _READ)
        *whole, self._unfinished = map(self._count_overflows, self._unfinished.split(b"\n"))
        if last_call or len(self._unfinished) > _READ:
            whole, self._unfinished = [*whole, self._unfinished], b""
        lines = []
        for line in (each.decode(errors="replace") for each in whole):
            if died := _DEAD_THREAD.search(line):
                self.exception = self.exception or died[1].strip()
            elif line.strip() and line != self._previous:
                lines.append(line)
                self._previous = line
        return lines

    def _count_overflows(self, line: bytes) -> bytes:
        if letters := _OVERFLOWS.match(line):
            self.overflows += letters[0].count(b"O")
            return line[letters.end() :]
        return line


@contextlib.contextmanager
def overheard(repeat: bool) -> Iterator[io.StringIO]:
    """Afterwards holds what was written to standard error; with `repeat`, that also gets there."""
    words, original = io.StringIO(), os.dup(2)
    # Not a pipe, which a driver that holds Python's lock could fill. A service may have no /tmp.
    in_memory = hasattr(os, "memfd_create")
    with io.FileIO(os.memfd_create("words"), "r+") if in_memory else TemporaryFile() as file:
        os.dup2(file.fileno(), 2)
        try:
            yield words
        finally:
            os.dup2(original, 2)
            os.close(original)
            file.seek(0)
            words.write(file.read().decode(errors="replace"))
            if repeat:
                print(words.getvalue(), end="", file=sys.stderr, flush=True)
