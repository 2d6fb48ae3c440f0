# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets flowgraphs start without a writable home directory, as services and containers must.

The first time GNU Radio makes a buffer it saves its choice of method among the user's
preferences, and throws if it cannot. After that the process remembers the choice.
"""

import os
import tempfile
from pathlib import Path

from gnuradio import gr

_CHOICE = Path("prefs", "vmcircbuf_default_factory")


def work_around_unwritable_home() -> None:
    """Where the choice cannot be saved, have GNU Radio make it now, in a temporary folder."""
    # From 3.10.10 the folder may also be GR_PREFS_PATH or the XDG one.
    if hasattr(gr, "paths"):
        variable, subfolder = "GR_PREFS_PATH", ""
        usable = _is_usable(Path(gr.paths.userconf()) / _CHOICE, creates_parents=True)
    else:
        variable, subfolder = "HOME", ".gnuradio"
        home = os.environ.get("HOME")
        usable = home is None or _is_usable(Path(home, subfolder, _CHOICE), creates_parents=False)
    if usable:
        return
    original = os.environ.get(variable)
    try:
        with tempfile.TemporaryDirectory() as folder:
            os.environ[variable] = folder
            _choose_buffer_method(Path(folder, subfolder, _CHOICE))
    except OSError:  # Nowhere to write at all: GNU Radio will say so if a flowgraph starts.
        pass
    finally:
        os.environ.pop(variable, None)
        if original is not None:
            os.environ[variable] = original


def _is_usable(choice: Path, *, creates_parents: bool) -> bool:
    if os.access(choice, os.R_OK):
        return True
    folders = choice.parents if creates_parents else choice.parents[:3]  # up to the home itself
    nearest = next((folder for folder in folders if os.access(folder, os.F_OK)), None)
    return nearest is not None and _can_create_in(nearest)


def _can_create_in(folder: Path) -> bool:
    # os.access() tells root that it may write anywhere, even under /proc.
    try:
        with tempfile.TemporaryFile(dir=folder):
            return True
    except OSError:
        return False


def _choose_buffer_method(choice: Path) -> None:
    from gnuradio import blocks

    # A missing file is logged to standard output. An unknown method is silently replaced.
    choice.parent.mkdir(parents=True)
    choice.write_text("unknown")
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b([0]), blocks.null_sink(1))
    graph.run()
