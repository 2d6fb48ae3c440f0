# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_coprime command."""

import logging
import os
import signal
import sys
from collections.abc import Sequence

from .._errors import Failure, UsageError
from ._parser import build_parser

__all__ = ["main"]

_log = logging.getLogger("gnuradio.coprime")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 2 for a wrong call, 1 for a failure."""
    _prepare_streams()
    try:
        options = build_parser().parse_args(arguments)
        options.run(options)
        sys.stdout.flush()
    except UsageError as error:
        return _fail(2, error)
    except Failure as error:
        return _fail(1, error)
    except KeyboardInterrupt:
        return _fail(128 + signal.SIGINT, "interrupted")
    except BrokenPipeError:  # as in `gr_coprime ... | head`
        _discard_output()
        return 128 + signal.SIGPIPE
    except MemoryError:
        return _fail(1, "out of memory; use fewer --bins or a smaller pair")
    except ModuleNotFoundError as error:
        return _fail(1, f"{error}; install the package python3-{error.name}")
    except Exception as error:
        if os.environ.get("COPRIME_TRACEBACK"):
            raise
        _discard_output()
        return _fail(1, f"{type(error).__name__}: {error} (COPRIME_TRACEBACK=1 shows where)")
    return 0


def _prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("gr_coprime: %(message)s"))
    _log.handlers, _log.propagate = [handler], False
    _log.setLevel(logging.INFO)


def _fail(status: int, reason: object) -> int:
    _log.error("error: %s", reason)
    return status


def _discard_output() -> None:
    """Python would try the broken output again at exit, and print that it failed."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
