// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/coprime/stream_block.h>

//! For a method that takes the block's lock, which a long work call may be holding.
using without_gil = py::call_guard<py::gil_scoped_release>;

constexpr const char* set_samp_rate_help =
    "Change the full rate, in samples a second; None goes back to rx_rate tags.\n\n"
    "A new rate is a retune. Buffers follow at the next start.";

template <class Block>
void set_averages(Block& self, const count_arg& averages)
{
    const int64_t count = averages.value("averages");
    const py::gil_scoped_release unlocked;
    self.set_averages(count);
}

template <class Block>
void set_snapshots(Block& self, const count_arg& snapshots)
{
    const int64_t count = snapshots.value("snapshots");
    const py::gil_scoped_release unlocked;
    self.set_snapshots(count);
}

//! Binds a stream_block with reset() and dropped().
template <class Block>
auto bind_block(py::module& module, const char* name, const char* help)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(module, name, help);
    make_public(bound);
    bound.def(
        "reset", [](Block& self) { self.reset(); }, without_gil(),
        "Announce a retune that no tag marks: no output mixes earlier input with later.\n\n"
        "Any message on the port 'reset' does the same.");
    bound.def(
        "dropped", [](const Block& self) { return self.dropped(); }, without_gil(),
        "How many input items were discarded: at a break, for NaN or Inf, or for their pattern.");
    // Without this, pickle's protocols 0 and 1 abort the process.
    bound.def("__reduce__", [](const Block& /*self*/) {
        throw py::type_error("a block cannot be pickled or copied; make another from its pattern");
    });
    return bound;
}
