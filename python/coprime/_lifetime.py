# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block alive while a flowgraph uses it, and no longer.

GNU Radio holds no reference to a block's Python half, so `tb.connect(source, block(), sink)`
would crash once the temporary is collected.
"""

import contextlib
import threading
import weakref
from typing import TypeAlias

from gnuradio import gr

from . import _native

_Block: TypeAlias = gr.basic_block | gr.hier_block2
_lock = threading.Lock()
_kept: list[tuple[_Block, int]] = []


def keep_while_connected(block: _Block) -> None:
    """Call this on a new block. It also lets go of earlier ones that nothing uses any more."""
    with _lock:
        connected = [entry for entry in _kept if _owners(entry[0]) > entry[1]]
        idle = [(weakref.ref(entry[0]), entry[1]) for entry in _kept if entry not in connected]
        _kept[:] = connected
        # An idle block that survived this is still held by its user, who may yet connect it.
        _kept.extend((held, owners) for ref, owners in idle if (held := ref()) is not None)
        _kept.append((block, _owners(block)))


def forward_messages(outer: gr.hier_block2, port: str, inner: gr.basic_block) -> None:
    """Give `outer` a message input that leads to the same port of `inner`."""
    outer.message_port_register_hier_in(port)
    outer.msg_connect(outer, port, inner, port)
    # GNU Radio has now made `outer` own itself, which would keep its buffers for ever.
    weakref.finalize(outer, _take_apart, outer.to_basic_block(), port, inner).atexit = False
    keep_while_connected(outer)


def _take_apart(outer: gr.hier_block2_pb, port: str, inner: gr.basic_block) -> None:
    # GNU Radio removes the edge, and then fails to find a subscription that it never made.
    with contextlib.suppress(RuntimeError):
        outer.primitive_msg_disconnect(outer, port, inner, port)
    outer.disconnect_all()


def _owners(block: _Block) -> int:
    return _native.owners(block.to_basic_block())
