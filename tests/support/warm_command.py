# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr_coprime in a fork of an interpreter that has imported its libraries already.

Importing is most of a short run. Each run is still a process of its own, with real pipes.
"""

import functools
import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_LONGEST_REQUEST = 1 << 16


def _environment():
    return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


@functools.cache
def _server():
    """It ends when this process does, and closes the socket."""
    near, far = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with far:
        process = subprocess.Popen([sys.executable, __file__], stdin=far)
    return near, _environment(), process


def is_usable():
    """False once a test has changed the environment, which libraries read when imported."""
    return _environment() == _server()[1]


def run(arguments, timeout, cwd=None):
    """As subprocess.run does, with no input and both outputs captured."""
    pipes = [os.pipe() for _ in range(3)]  # output, errors, status
    request = json.dumps([arguments, str(Path(cwd or ".").resolve()), timeout]).encode()
    socket.send_fds(_server()[0], [request], [write for _, write in pipes])
    for _, write in pipes:
        os.close(write)
    with ThreadPoolExecutor(len(pipes)) as pool:
        output, errors, status = pool.map(_read_all, [read for read, _ in pipes])
    return subprocess.CompletedProcess(arguments, int(status), output, errors)


def _read_all(descriptor):
    with os.fdopen(descriptor, "rb") as file:
        return file.read()


def _serve():
    for module in ("gnuradio.coprime.cli", "matplotlib.figure", "scipy.signal"):
        importlib.import_module(module)
    link = socket.socket(fileno=0)
    while (received := socket.recv_fds(link, _LONGEST_REQUEST, 3))[0]:
        output, errors, status = received[1]
        if (child := os.fork()) == 0:
            code = 1
            try:
                code = _main(*json.loads(received[0]), output, errors)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(code)  # A normal exit would wait for threads that a fork has not.
        os.write(status, b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        for descriptor in received[1]:
            os.close(descriptor)


def _main(arguments, cwd, timeout, output, errors):
    signal.alarm(timeout)
    os.chdir(cwd)
    for target, source in enumerate([os.open(os.devnull, os.O_RDONLY), output, errors]):
        os.dup2(source, target)
    sys.stdout, sys.stderr = os.fdopen(1, "w"), os.fdopen(2, "w", buffering=1)
    try:
        return sys.modules["gnuradio.coprime.cli"].main(arguments)
    except SystemExit as leaving:
        return leaving.code
    finally:
        sys.stdout.flush()


if __name__ == "__main__":
    del sys.path[0]  # Its other modules are not for the command.
    _serve()
