// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "connection.h"
#include "fair_mutex.h"
#include "tags.h"

#include <gnuradio/coprime/stream_block.h>

namespace gr::coprime {

//! What every block has: a lock, the reset port, buffers, outgoing tags and a count of drops.
class block_base : virtual public stream_block
{
public:
    void reset() override;
    uint64_t dropped() const override;

    //! Runs before every start() and unlock(), while no thread of the flowgraph does.
    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;

protected:
    //! Each output gets a buffer of at least \p buffer_bytes.
    explicit block_base(size_t buffer_bytes = 0);

    //! Discards what must not reach across a break of this kind. The lock is held.
    virtual void restart(break_kind kind) = 0;
    //! Acts on what became of each input since the block last ran. The lock is held.
    virtual void resume(const std::vector<interruption>& inputs) = 0;

    mutable fair_mutex d_mutex;
    outgoing_tags d_outgoing;
    uint64_t d_dropped = 0;
    //! The buffer to ask of the blocks before, from the next start on; 0 leaves it to GNU Radio.
    size_t d_input_buffer_items = 0;

private:
    std::vector<connection> d_connections;
};

//! Snapshots are too many to tag each. This repeats the tags for a receiver that joins late.
constexpr size_t snapshots_between_tags = 16384;

} // namespace gr::coprime
