# SPDX-License-Identifier: GPL-3.0-or-later
"""help() on a public name explains each of its arguments."""

import inspect
import pydoc
import re

import pytest
from gnuradio import coprime

NAMES = [name for name in coprime.__all__ if name != "__version__"]


def arguments(public):
    try:
        return list(inspect.signature(public).parameters)
    except ValueError:  # A C++ class has its signature only as text.
        return re.findall(r"(?<=, )(\w+): ", public.__init__.__doc__.splitlines()[0])


@pytest.mark.parametrize("name", NAMES)
def test_every_argument_is_explained(name):
    public = getattr(coprime, name)
    assert arguments(public)
    constructor = public.__init__.__doc__ if inspect.isfunction(public.__init__) else ""
    assert set(arguments(public)) <= set(re.findall(r"\w+", f"{public.__doc__} {constructor}"))


@pytest.mark.parametrize("name", NAMES)
def test_no_type_is_spelled_as_in_cpp_or_numpys_sources(name):
    own = pydoc.render_doc(getattr(coprime, name), renderer=pydoc.plaintext).split("inherited")[0]
    assert not re.search(r"\w::\w|numpy\._typing", own)


def test_completion_offers_every_name():
    assert set(coprime.__all__) <= set(dir(coprime))
