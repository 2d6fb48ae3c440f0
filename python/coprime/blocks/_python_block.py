# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of this module's Python blocks."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import DTypeLike

from .. import _native
from ._lifetime import keep_while_connected, stop_flowgraph_in_time

_WORK_DONE = int(gr.WORK_DONE)


class PythonBlock(gr.basic_block):
    """A `gr.basic_block` that neither hangs nor crashes its flowgraph.

    Subclasses write `general_work`, and `on_start` and `on_stop` if they need them. An exception
    in any of these is logged, and ends the stream. No tag is passed on unless they write it.
    """

    def __init__(
        self, name: str, in_sig: Sequence[DTypeLike] | None, out_sig: Sequence[DTypeLike] | None
    ) -> None:
        sizes = [_native.buffer_items(np.dtype(item).itemsize) for item in out_sig or ()]
        super().__init__(name, in_sig, out_sig)
        self._buffer_items = sizes
        self._failure = ""
        self._log = gr.logger(self.alias())
        self.starts = 0
        for port, items in enumerate(sizes):
            self.set_min_output_buffer(port, items)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        keep_while_connected(self)

    def failure(self) -> str:
        """Why the block ended the stream; empty if nothing went wrong since it started."""
        return self._failure

    def log_error(self, text: str) -> None:
        self._log.error(text)

    def on_start(self) -> None:
        """Runs in the block's thread at each start() of the flowgraph, and each unlock()."""

    def on_stop(self) -> None:
        """Runs in the block's thread at the end of the stream, at stop() and at lock()."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def start(self) -> bool:
        self._failure = ""
        self.starts += 1
        stop_flowgraph_in_time()
        # GNU Radio notes the size it allocated as a maximum, and would then use its default.
        for port, items in enumerate(self._buffer_items):
            if self.max_output_buffer(port) >= items:
                self.set_max_output_buffer(port, -1)
        self._guarded(self.on_start)
        return True

    def stop(self) -> bool:
        self._guarded(self.on_stop)
        return True

    def handle_general_work(self, *arguments: Any) -> int:
        if self._failure:
            return _WORK_DONE
        work = super().handle_general_work
        produced = self._guarded(lambda: int(work(*arguments)))
        return _WORK_DONE if produced is None else produced

    def _guarded(self, action: Callable[[], int | None]) -> int | None:
        try:
            return action()
        except Exception as error:  # GNU Radio would end this thread alone, and the rest hang.
            reason = str(error) if isinstance(error, OSError | ValueError) else repr(error)
            self._failure = self._failure or reason or repr(error)
            self.log_error(f"the stream ends here: {reason}")
            return None
