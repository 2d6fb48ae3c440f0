// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tags.h"

namespace gr::coprime {

//! Follows a stream's frequency, rate and time, and tells where it breaks.
class timeline
{
public:
    //! With 0, an item's duration is unknown, and only a tagged item has a time.
    explicit timeline(size_t samples_per_item) : d_samples_per_item(samples_per_item) {}

    //! Takes in the tags of the next item.
    break_kind hear(const stream_news& news)
    {
        const auto expected = time(0);
        const bool new_rate = update(d_rate, news.rate);
        const bool new_frequency = update(d_frequency, news.frequency);
        if (news.timed || new_rate) {
            d_anchor = news.timed ? news.time : expected;
            d_items = 0;
        }
        if (new_rate || new_frequency) {
            return break_kind::retune;
        }
        const bool agrees = news.time && expected && d_rate &&
                            std::abs(news.time->since(*expected)) * *d_rate < 0.5;
        return std::max(news.announced, news.timed && !agrees ? break_kind::gap : break_kind::none);
    }

    void advance(size_t items) { d_items += static_cast<int64_t>(items); }

    void forget_time() { d_anchor.reset(); }

    //! The time of the item that lies \p ahead items after the next one.
    std::optional<timestamp> time(int64_t ahead) const
    {
        const int64_t items = d_items + ahead;
        if (!d_anchor || items == 0) {
            return d_anchor;
        }
        if (!d_rate || d_samples_per_item == 0) {
            return std::nullopt;
        }
        return d_anchor->plus(static_cast<double>(items) * static_cast<double>(d_samples_per_item) /
                              *d_rate);
    }

    std::optional<double> frequency() const { return d_frequency; }
    std::optional<double> rate() const { return d_rate; }

private:
    const size_t d_samples_per_item;
    std::optional<double> d_frequency;
    std::optional<double> d_rate;
    std::optional<timestamp> d_anchor;
    int64_t d_items = 0;
};

} // namespace gr::coprime
