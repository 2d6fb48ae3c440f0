# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
import subprocess
import sys

import pytest

# Tests import the plots without the window, which would have loaded this binding first.
os.environ.setdefault("PYQTGRAPH_QT_LIB", "PyQt5")


@pytest.fixture(scope="session")
def x_server():
    """The name of a display of our own. Qt keeps it until the process ends, and then it ends."""
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    from PyQt5 import QtWidgets

    reading, writing = os.pipe()
    options = ["-screen", "0", "1280x800x24", "-nolisten", "tcp", "-terminate"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = ["Xvfb", "-displayfd", str(writing), *options]
    subprocess.Popen(command, pass_fds=[writing], env=environment, **quiet)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        name = f":{int(pipe.readline())}"
    application = QtWidgets.QApplication(["tests", "-platform", "xcb", "-display", name])
    application.setQuitOnLastWindowClosed(False)
    yield name
    del application


@pytest.fixture
def screen(x_server, monkeypatch):
    """Opens a sink's window. An exception in a slot or in painting fails the test."""
    from support.screen import Screen

    opened, errors = [], []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))

    def show(sink):
        opened.append(Screen(sink))
        return opened[-1]

    yield show
    for one in opened:
        one.close()
    if errors:
        raise errors[0]
