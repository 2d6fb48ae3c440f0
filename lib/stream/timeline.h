// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "connection.h"
#include "tags.h"

namespace gr::coprime {

//! Follows a stream's frequency, rate and time, and tells where it breaks.
class timeline
{
public:
    //! With 0, an item's duration is unknown, and only a tagged item has a time.
    explicit timeline(size_t samples_per_item) : d_samples_per_item(samples_per_item) {}

    //! Takes in the tags of the next item.
    break_kind read_tags(const item_tags& tags);
    void advance(size_t items);
    //! Follows the stream across a start, or lock() and unlock().
    break_kind resume(const interruption& pause);

    //! Overrides rx_rate tags, and tells whether that changes the rate.
    bool set_rate(std::optional<double> samp_rate);

    //! The time of the item that lies \p ahead items after the next one.
    std::optional<timestamp> time(int64_t ahead) const;
    std::optional<double> frequency() const { return d_frequency; }
    std::optional<double> rate() const { return d_given_rate ? d_given_rate : d_tagged_rate; }
    //! The coprime_terms tag of the next item.
    std::optional<uint64_t> terms() const { return d_terms; }

private:
    std::optional<timestamp> after_anchor(double items) const;
    void set_anchor(std::optional<timestamp> time);

    const size_t d_samples_per_item;
    bool d_from_our_block = d_samples_per_item == 0;
    std::optional<double> d_frequency;
    std::optional<double> d_tagged_rate;
    std::optional<double> d_given_rate;
    std::optional<uint64_t> d_terms;
    std::optional<timestamp> d_anchor;
    int64_t d_items = 0; // since the anchor
};

} // namespace gr::coprime
