# SPDX-License-Identifier: GPL-3.0-or-later
"""Small matrices on one thread: on busy cores, waiting for BLAS's workers takes far longer."""

import contextlib
import threading
from collections.abc import Iterator

import numpy  # noqa: F401  The controller sees only a BLAS that is loaded.
import threadpoolctl

_POOLS, _LOCK = threadpoolctl.ThreadpoolController(), threading.Lock()
_limit = contextlib.ExitStack()
_users = 0


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit holds for the whole process, so the first user sets it and the last lifts it."""
    global _users
    with _LOCK:
        if not _users:
            _limit.enter_context(_POOLS.limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _LOCK:
            _users -= 1
            if not _users:
                _limit.close()
