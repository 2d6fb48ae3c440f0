// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "resettable.h"
#include "timeline.h"

namespace gr::coprime {

//! A block that makes each output from many items of one input, and heeds breaks between them.
class reducer : public resettable
{
public:
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    struct progress {
        size_t consumed;
        size_t produced;
    };

    explicit reducer(size_t samples_per_item, size_t buffer_bytes = 0);

    //! Consumes at least one item. Waiting tags go to the first item produced.
    virtual progress reduce(const void* in, size_t count, void* out, size_t room) = 0;

    //! Queues rx_time, rx_freq and rx_rate for the next output.
    void describe(std::optional<timestamp> start)
    {
        d_outgoing.describe(start, d_timeline.frequency(), d_timeline.rate());
    }

    timeline d_timeline;

private:
    const size_t d_in_bytes;
    const size_t d_out_bytes;
    incoming_tags d_incoming;
    uint64_t d_next_offset = 0;
};

} // namespace gr::coprime
