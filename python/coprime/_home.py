# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets flowgraphs start without a writable home directory, as services and containers must.

The first time GNU Radio makes a buffer it saves its choice of method under $HOME, and throws
if it cannot. After that the process remembers the choice.
"""

import os
import tempfile
from pathlib import Path

from gnuradio import gr


def spare_an_unusable_home() -> None:
    home = os.environ.get("HOME")
    if home is None or _is_usable(Path(home)):
        return
    from gnuradio import blocks

    try:
        with tempfile.TemporaryDirectory() as os.environ["HOME"]:
            graph = gr.top_block()
            graph.connect(blocks.vector_source_b([0]), blocks.null_sink(1))
            graph.run()
    except OSError:  # Nowhere to write at all: GNU Radio will say so if a flowgraph starts.
        pass
    finally:
        os.environ["HOME"] = home


def _is_usable(home: Path) -> bool:
    preferences = home / ".gnuradio" / "prefs"
    if os.access(preferences / "vmcircbuf_default_factory", os.R_OK):
        return True
    nearest = next((p for p in (preferences, preferences.parent) if os.access(p, os.F_OK)), home)
    return os.access(nearest, os.W_OK | os.X_OK)
