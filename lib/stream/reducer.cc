// SPDX-License-Identifier: GPL-3.0-or-later
#include "reducer.h"

#include "buffers.h"

namespace gr::coprime {

reducer::reducer(size_t samples_per_item, size_t buffer_bytes)
    : d_timeline(samples_per_item), d_in_bytes(input_signature()->sizeof_stream_item(0)),
      d_out_bytes(output_signature()->sizeof_stream_item(0))
{
    set_min_output_buffer(0, buffer_items(d_out_bytes, buffer_bytes));
}

void reducer::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    // Unfinished outputs are kept here, so nothing waits in a buffer for more input.
    ninput_items_required[0] = 1;
}

int reducer::general_work(int noutput_items,
                          gr_vector_int& ninput_items,
                          gr_vector_const_void_star& input_items,
                          gr_vector_void_star& output_items)
{
    const std::lock_guard lock(d_mutex);
    const auto* in = static_cast<const char*>(input_items[0]);
    auto* out = static_cast<char*>(output_items[0]);
    const size_t count = std::min<size_t>(ninput_items[0], bytes_per_call / d_in_bytes + 1);
    const auto room = static_cast<size_t>(noutput_items);
    const uint64_t first = nitems_read(0);
    const uint64_t first_output = nitems_written(0);

    if (first != d_next_offset) { // The flowgraph was stopped and started: a new stream.
        d_timeline.forget_time();
        restart(break_kind::retune);
    }
    d_incoming.fetch(*this, 0, first, count);

    size_t consumed = 0;
    size_t produced = 0;
    while (consumed < count && produced < room) {
        if (d_incoming.next_index() == consumed) {
            if (const auto kind = d_timeline.hear(d_incoming.read()); kind != break_kind::none) {
                restart(kind);
            }
            d_incoming.carry_others(d_outgoing);
        }
        const auto step = reduce(in + consumed * d_in_bytes, d_incoming.next_index() - consumed,
                                 out + produced * d_out_bytes, room - produced);
        if (step.produced > 0) {
            d_outgoing.attach(*this, first_output + produced);
        }
        d_timeline.advance(step.consumed);
        consumed += step.consumed;
        produced += step.produced;
    }
    d_next_offset = first + consumed;
    consume_each(static_cast<int>(consumed));
    return static_cast<int>(produced);
}

} // namespace gr::coprime
