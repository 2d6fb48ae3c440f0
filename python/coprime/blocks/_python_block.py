# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of this module's Python blocks."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike

from .. import _native
from ._lifetime import keep_while_connected, stop_flowgraph_in_time

BreakKind: TypeAlias = Literal["gap", "retune"] | None

_WORK_DONE = int(gr.WORK_DONE)


class PythonBlock(gr.basic_block):
    """A `gr.basic_block` that neither hangs nor crashes its flowgraph.

    Subclasses write `general_work`, and `on_start` and `on_stop` if they need them. An exception
    in any of these is logged, and ends the stream. No tag is passed on unless they write it.
    """

    def __init__(
        self,
        name: str,
        in_sig: Sequence[DTypeLike] | None,
        out_sig: Sequence[DTypeLike] | None,
        buffer_bytes: int = 0,
    ) -> None:
        sizes = [np.dtype(item).itemsize for item in out_sig or ()]
        # A multiple of the least size fills whole pages too.
        least = [(_native.buffer_items(size), size) for size in sizes]
        sizes = [items * max(buffer_bytes // (items * size), 1) for items, size in least]
        super().__init__(name, in_sig, out_sig)
        self._buffer_items = sizes
        self._failure = ""
        self._log = gr.logger(self.alias())
        self._logged: set[str] = set()
        self.readers: list[TagReader] = []
        self.outgoing = _native.OutgoingTags()
        for port, items in enumerate(sizes):
            self.set_min_output_buffer(port, items)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        keep_while_connected(self)

    def failure(self) -> str:
        """Why the block ended the stream; empty if nothing went wrong since it started."""
        return self._failure

    def log_error(self, text: str) -> None:
        self._log.error(text)

    def log_once(self, text: str) -> None:
        """For a fault of the input, which would fill the log."""
        if text not in self._logged:
            self._logged.add(text)
            self.log_error(text)

    def write_tags(
        self,
        offset: int,
        time: _native.Timestamp | None = None,
        frequency: float | None = None,
        rate: float | None = None,
        break_kind: BreakKind = None,
        others: Sequence[gr.tag_t] = (),
    ) -> None:
        """Put what is known on every output's item with this absolute offset.

        The block's first call writes no break, since its output follows nothing.
        """
        self.outgoing.write(self.gateway, offset, time, frequency, rate, break_kind, others)

    def on_start(self) -> None:
        """Runs in the block's thread at each start() of the flowgraph, and each unlock()."""

    def on_stop(self) -> None:
        """Runs in the block's thread at the end of the stream, at stop() and at lock()."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def start(self) -> bool:
        self._failure = ""
        for reader in self.readers:
            reader.resume()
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


class ResettableBlock(PythonBlock):
    """Any message to its port 'reset' calls `reset()`."""

    def __init__(
        self, name: str, in_sig: Sequence[DTypeLike], out_sig: Sequence[DTypeLike] | None
    ) -> None:
        super().__init__(name, in_sig, out_sig)
        self.message_port_register_in(pmt.intern("reset"))
        self.set_msg_handler(pmt.intern("reset"), self._on_reset)

    def reset(self) -> None:
        """Take what follows for a retune, as any message on the port 'reset' does."""
        self.readers[0].reset()

    def _on_reset(self, message: object) -> None:
        self.reset()


class TagReader(_native.Tracker):
    """Follows the time, frequency and rate of one input, by the rules of lib/stream.

    `runs(count)` splits the next `count` items at their tags; the caller consumes them all.
    `samples_per_item` is in samples of the rate; with 0, only a tagged item has a time. Input that
    is tagged with another pattern than `pattern` is logged, left out and counted in `dropped`.
    After `reset()`, or a setter that moves the band, the next run follows a retune.
    """

    def __init__(
        self,
        block: PythonBlock,
        pattern: _native.pattern | None = None,
        samples_per_item: int = 0,
        port: int = 0,
    ) -> None:
        super().__init__(block.gateway, port, pattern, samples_per_item)
        block.readers.append(self)
