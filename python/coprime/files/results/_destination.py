# SPDX-License-Identifier: GPL-3.0-or-later
"""Where results go: checked before the work begins, and never left half written."""

import contextlib
import functools
import os
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..._errors import Failure, UsageError


class Destination:
    def __init__(self, option: str, name: str) -> None:
        self.option, self.name = option, name
        self._standard = _claim_standard_output() if name in ("-", "/dev/stdout") else None
        self._path = Path(os.path.realpath(name))
        if self._standard is None:
            with self._reporting():
                self._check()

    def _check(self) -> None:
        if Path(self.name).is_dir():
            raise UsageError(f"{self.option} {self.name!r} is a folder; name a file")
        if not Path(self.name).exists() and not self._path.parent.is_dir():
            raise Failure(f"{self.option} {self.name}: the folder does not exist; create it first")
        if not os.access(self.name if Path(self.name).exists() else self._path.parent, os.W_OK):
            raise Failure(
                f"{self.option} {self.name}: no permission to write; choose another place"
            )

    def is_same(self, other: "Destination | Path") -> bool:
        if isinstance(other, Destination):
            if self._standard is not None or other._standard is not None:
                return self._standard == other._standard
            return self._path == other._path or self.is_same(other._path)
        with contextlib.suppress(OSError):
            own = self._path.stat() if self._standard is None else os.fstat(self._standard)
            return stat.S_ISREG(own.st_mode) and os.path.samestat(own, other.stat())
        return False

    def replace(self, content: bytes) -> None:
        """An earlier file stays as it was unless all of the new one could be written."""
        with self._reporting():
            if self._standard is not None:
                _write_all(self._standard, content)
            elif self._is_special() or not os.access(self._path.parent, os.W_OK):
                Path(self.name).write_bytes(content)
            else:
                with tempfile.TemporaryDirectory(dir=self._path.parent, prefix=".") as folder:
                    draft = Path(folder, "draft")
                    draft.write_bytes(content)
                    if self._path.exists():
                        draft.chmod(self._path.stat().st_mode)
                    draft.replace(self._path)

    def append_line(self, line: bytes) -> None:
        """Adds all of the line or none of it."""
        with self._reporting():
            if self._standard is not None or self._is_special():
                _write_all(self._stream, line)
                return
            # Opened for each line, so that the log can be rotated.
            with self._path.open("a+b", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                unfinished = size > 0 and os.pread(file.fileno(), 1, size - 1) != b"\n"
                try:
                    _write_all(file.fileno(), b"\n" * unfinished + line)
                except BaseException:
                    file.truncate(size)
                    raise

    @functools.cached_property
    def _stream(self) -> int:
        return os.open(self.name, os.O_WRONLY) if self._standard is None else self._standard

    def _is_special(self) -> bool:
        return Path(self.name).exists() and not Path(self.name).is_file()

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise Failure(
                f"cannot write {self.name}: {error.strerror}; "
                f"make room or give {self.option} another place"
            ) from error


def check_distinct(outputs: Iterable[Destination], inputs: Iterable[Path]) -> None:
    taken: list[Destination | Path] = list(inputs)
    for output in outputs:
        for other in filter(output.is_same, taken):
            what = f"also {other.option}" if isinstance(other, Destination) else "the input"
            raise UsageError(f"{output.option} {output.name} is {what}; choose another name")
        taken.append(output)


@functools.cache
def _claim_standard_output() -> int:
    """From now on all else, GNU Radio's log too, goes to standard error."""
    sys.stdout.flush()
    claimed = os.dup(1)
    os.dup2(2, 1)
    return claimed


def _write_all(descriptor: int, content: bytes) -> None:
    rest = memoryview(content)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
