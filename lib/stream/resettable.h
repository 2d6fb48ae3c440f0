// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tags.h"

#include <gnuradio/coprime/stream_block.h>

#include <mutex>

namespace gr::coprime {

//! The lock, the reset port, the count of dropped items and the outgoing tags of every block.
class resettable : virtual public stream_block
{
public:
    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        restart(break_kind::retune);
    }

    uint64_t dropped() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_dropped;
    }

    bool start() override
    {
        // GNU Radio notes the size it allocated as a maximum, and a block with any maximum gets
        // only the default size at the next start. A user's own, smaller maximum stays.
        if (max_output_buffer(0) >= min_output_buffer(0)) {
            set_max_output_buffer(0, -1);
        }
        return true;
    }

protected:
    resettable()
    {
        set_tag_propagation_policy(TPP_DONT);
        const auto port = pmt::intern("reset");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& /*message*/) { reset(); });
    }

    //! Discards what must not reach across a break of this kind. The lock is held.
    virtual void restart(break_kind kind) = 0;

    mutable std::mutex d_mutex;
    outgoing_tags d_outgoing;
    uint64_t d_dropped = 0;
};

//! Snapshots are too many to tag each. This repeats the tags for a receiver that joins late.
constexpr size_t snapshots_between_tags = 16384;

} // namespace gr::coprime
