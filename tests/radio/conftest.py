# SPDX-License-Identifier: GPL-3.0-or-later
"""No test here may make a driver search the network.

Each names its driver, and for UHD a type that no built-in finder takes for its own. Where the
tests may, they also run in a network that has only loopback.
"""

import importlib.util
import os

import pytest
from support.radios import Radios, only_loopback


@pytest.fixture(autouse=True)
def isolated():
    if not importlib.util.find_spec("osmosdr"):
        pytest.skip("needs gr-osmosdr")
    with only_loopback() as is_isolated:
        yield is_isolated


@pytest.fixture
def radios(tmp_path_factory, tmp_path):
    session = tmp_path_factory.getbasetemp()
    shared = session.parent if "PYTEST_XDIST_WORKER" in os.environ else session
    return Radios(shared / "virtual_radios", tmp_path)
