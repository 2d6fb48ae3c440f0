# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading at length: the progress bar, and the end of an endless pipe."""

import contextlib
import logging
import signal
import sys
from collections.abc import Iterator
from typing import Any, TypeVar

_Piece = TypeVar("_Piece")

_log = logging.getLogger(__name__)


class _NoBar:
    def update(self, samples: int) -> None:
        pass

    def clear(self) -> None:
        pass


@contextlib.contextmanager
def progress(total: int | None) -> Iterator[Any]:
    """A bar with `update(samples)` and `clear()`, seen on a terminal after half a second."""
    if not sys.stderr.isatty():
        yield _NoBar()
        return
    from tqdm import tqdm  # slow to import
    from tqdm.contrib.logging import logging_redirect_tqdm

    with (
        tqdm(total=total, unit="S", unit_scale=True, delay=0.5, miniters=1, leave=False) as bar,
        logging_redirect_tqdm([logging.getLogger("gnuradio.coprime")]),
    ):
        yield bar


def until_signal(pieces: Iterator[_Piece]) -> Iterator[_Piece]:
    """A pipe from a radio has no end but Ctrl-C or SIGTERM, and its result is still wanted.

    The first signal ends the pieces, and never interrupts the work on one. A second does.
    """
    waiting, asked = False, False

    def on_signal(number: int, frame: object) -> None:
        nonlocal asked
        asked, again = True, asked
        if waiting or again:
            raise KeyboardInterrupt

    # SIGINT too: a script's background job starts with it ignored.
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        while True:
            try:
                waiting = True
                piece = None if asked else next(pieces, None)
                waiting = False
            except KeyboardInterrupt:
                piece = None
            if piece is None:
                break
            yield piece
        if asked:
            _log.warning("interrupted; using the samples read so far")
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
