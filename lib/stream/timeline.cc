// SPDX-License-Identifier: GPL-3.0-or-later
#include "timeline.h"

namespace gr::coprime {

break_kind timeline::read_tags(const item_tags& tags)
{
    const auto expected = time(0);
    d_from_our_block = d_from_our_block || tags.pattern;
    // Our blocks drop samples at a retune, and then repeat all that they still know.
    const bool restated = tags.announced == break_kind::retune && d_from_our_block;
    if (restated) {
        d_frequency = d_tagged_rate = std::nullopt;
    }
    const bool new_rate = update(d_tagged_rate, tags.rate);
    const bool new_frequency = update(d_frequency, tags.frequency);
    const bool overflow = d_samples_per_item == 1 && !d_from_our_block && !new_rate &&
                          !new_frequency && tags.untimed_radio_tags();
    const auto announced = std::max(tags.announced, overflow ? break_kind::gap : break_kind::none);
    if (tags.timed || restated || announced == break_kind::gap) {
        set_anchor(tags.time);
    } else if (new_rate) {
        set_anchor(expected);
    }
    d_terms = tags.terms;
    if (new_rate || new_frequency) {
        return break_kind::retune;
    }
    const auto full_rate = rate();
    const bool agrees = tags.time && expected && full_rate &&
                        std::abs(tags.time->since(*expected)) * *full_rate < 0.5;
    return std::max(announced, tags.timed && !agrees ? break_kind::gap : break_kind::none);
}

void timeline::advance(size_t items)
{
    d_items += static_cast<int64_t>(items);
    if (items > 0) {
        d_terms.reset();
    }
}

break_kind timeline::resume(const interruption& pause)
{
    if (pause.new_stream) {
        d_anchor.reset();
        if (pause.new_source) {
            d_frequency = d_tagged_rate = std::nullopt;
            d_from_our_block = d_samples_per_item == 0;
        }
        return break_kind::retune;
    }
    if (!pause.lost_any()) {
        return break_kind::none;
    }
    set_anchor(after_anchor(static_cast<double>(d_items) + pause.skipped));
    const auto kind = read_tags(pause.tags);
    d_terms.reset();
    if (pause.lost_earlier || pause.skipped_a_break()) {
        d_anchor.reset();
    }
    return std::max(kind, break_kind::gap);
}

bool timeline::set_rate(std::optional<double> samp_rate)
{
    const auto now = time(0);
    const auto before = rate();
    d_given_rate = samp_rate;
    if (rate() == before) {
        return false;
    }
    set_anchor(now);
    return true;
}

std::optional<timestamp> timeline::time(int64_t ahead) const
{
    return after_anchor(static_cast<double>(d_items + ahead));
}

std::optional<timestamp> timeline::after_anchor(double items) const
{
    if (!d_anchor || items == 0) {
        return d_anchor;
    }
    const auto full_rate = rate();
    if (!full_rate || d_samples_per_item == 0) {
        return std::nullopt;
    }
    return d_anchor->plus(items * static_cast<double>(d_samples_per_item) / *full_rate);
}

void timeline::set_anchor(std::optional<timestamp> time)
{
    d_anchor = time;
    d_items = 0;
}

} // namespace gr::coprime
