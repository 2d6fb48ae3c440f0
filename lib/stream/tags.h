// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timestamp.h"

#include <gnuradio/block.h>

namespace gr::coprime {

//! In order of severity.
enum class break_kind { none, gap, retune };

//! What the tags on one item say about the stream.
struct stream_news {
    std::optional<double> frequency;
    std::optional<double> rate;
    std::optional<timestamp> time;
    //! There was an rx_time tag, even if it could not be read.
    bool timed = false;
    break_kind announced = break_kind::none;
};

//! Stores \p value, if there is one, and tells whether it is new.
bool update(std::optional<double>& known, std::optional<double> value);

//! The tags that wait for a block's next output.
class outgoing_tags
{
public:
    outgoing_tags();

    void carry(const gr::tag_t& tag);
    void describe(std::optional<timestamp> time,
                  std::optional<double> frequency,
                  std::optional<double> rate);
    //! A retune also forgets the carried tags, whose samples are discarded.
    void announce(break_kind kind);
    void forget_carried() { d_tags.clear(); }

    //! Moves the waiting tags to the output item with this absolute offset.
    void attach(gr::block& block, uint64_t offset);

private:
    void add(const pmt::pmt_t& key, const pmt::pmt_t& value);

    std::vector<gr::tag_t> d_tags;
    break_kind d_break = break_kind::none;
    bool d_stream_began = false;
};

//! Walks through the tags on the items that one work call has been given.
class incoming_tags
{
public:
    incoming_tags();

    void fetch(gr::block& block, int port, uint64_t first, size_t count);

    //! The index of the next tagged item, or the number of items.
    size_t next_index() const
    {
        return d_next < d_tags.size() ? d_tags[d_next].offset - d_first : d_count;
    }

    //! Reads the tags at next_index(). Those about something else go to carry_others().
    stream_news read();
    void carry_others(outgoing_tags& outgoing) const;

private:
    std::vector<gr::tag_t> d_tags;
    uint64_t d_first = 0;
    size_t d_count = 0;
    size_t d_last_read = 0;
    size_t d_next = 0;
};

} // namespace gr::coprime
