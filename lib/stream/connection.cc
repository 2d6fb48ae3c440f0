// SPDX-License-Identifier: GPL-3.0-or-later
#include "connection.h"

#include <gnuradio/block_detail.h>

#include <set>
#include <utility>

namespace gr::coprime {

namespace {

//! Null if the block is gone, as it may be between two runs.
gr::block_sptr writer_of(const gr::buffer_reader& reader)
{
    try {
        return reader.buffer()->link();
    } catch (const std::bad_weak_ptr&) {
        return nullptr;
    }
}

std::vector<gr::buffer_reader_sptr> inputs_of(const gr::block_sptr& block)
{
    std::vector<gr::buffer_reader_sptr> readers;
    const auto detail = block ? block->detail() : nullptr;
    for (int port = 0; detail && port < detail->ninputs(); ++port) {
        if (auto reader = detail->input(port)) {
            readers.push_back(std::move(reader));
        }
    }
    return readers;
}

bool items_wait_before(const gr::block_sptr& block, std::set<gr::block_sptr>& visited)
{
    if (!visited.insert(block).second) {
        return false;
    }
    const auto readers = inputs_of(block);
    return std::any_of(readers.begin(), readers.end(), [&](const auto& reader) {
        return reader->items_available() > 0 || items_wait_before(writer_of(*reader), visited);
    });
}

bool has_a_true_rate(const gr::block& block)
{
    // Two blocks that model a slow converter have a fixed rate, but do not declare it so.
    // Keep 1 in N is not among them: it declares a rate of 1.
    const bool keeps_one = block.name() == "keep_m_in_n" && block.output_multiple() == 1;
    return block.fixed_rate() || keeps_one || block.name() == "skiphead";
}

void add_waiting_tags(gr::buffer_reader& reader, long block_id, item_tags& summary)
{
    std::vector<gr::tag_t> tags;
    const uint64_t first = reader.nitems_read();
    reader.get_tags_in_range(tags, first, first + reader.items_available(), block_id);
    for (const auto& tag : tags) {
        summary.add(tag);
    }
}

} // namespace

void connection::inspect(const gr::block& block)
{
    auto& found = d_if_unlocked = {};
    auto reader = d_reader.lock();
    if (!reader) {
        return;
    }
    found.discarded = static_cast<uint64_t>(reader->items_available());
    for (double scale = 1;;) {
        found.skipped += scale * reader->items_available();
        add_waiting_tags(*reader, block.unique_id(), found.tags);
        const auto writer = writer_of(*reader);
        const auto earlier = inputs_of(writer);
        if (earlier.size() != 1 || !has_a_true_rate(*writer)) {
            std::set<gr::block_sptr> visited;
            found.counted_to = reader->buffer().get();
            found.lost_earlier = items_wait_before(writer, visited);
            return;
        }
        scale *= writer->relative_rate();
        reader = earlier[0];
    }
}

interruption connection::resume(gr::block& block, unsigned port)
{
    const auto reader = block.detail()->input(port);
    if (reader == d_reader.lock()) {
        return std::exchange(d_if_unlocked, {});
    }
    const long source_id = reader->buffer()->link()->unique_id();
    interruption started;
    started.new_stream = true;
    started.new_source = std::exchange(d_source_id, source_id) != source_id;
    d_reader = reader;
    return started;
}

} // namespace gr::coprime
