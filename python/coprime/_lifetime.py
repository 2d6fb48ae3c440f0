# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block alive while a flowgraph uses it.

GNU Radio holds no reference to a block's Python half, so `tb.connect(source, block(), sink)`
would crash once the temporary is collected.
"""

import threading
import weakref

from gnuradio import gr

from . import _native

_lock = threading.Lock()
_kept: list[tuple[gr.basic_block, int]] = []


def keep_while_connected(block: gr.basic_block) -> None:
    """Call this on a new block. It also lets go of earlier ones that nothing uses any more."""
    with _lock:
        connected = [entry for entry in _kept if _native.owners(entry[0].gateway) > entry[1]]
        idle = [(weakref.ref(entry[0]), entry[1]) for entry in _kept if entry not in connected]
        _kept[:] = connected
        # An idle block that survived this is still held by its user, who may yet connect it.
        _kept.extend((held, owners) for ref, owners in idle if (held := ref()) is not None)
        _kept.append((block, _native.owners(block.gateway)))
