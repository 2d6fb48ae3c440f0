// SPDX-License-Identifier: GPL-3.0-or-later
#include "tags.h"

#include <gnuradio/block_detail.h>

namespace gr::coprime {

namespace {

const pmt::pmt_t time_key = pmt::intern("rx_time");
const pmt::pmt_t frequency_key = pmt::intern("rx_freq");
const pmt::pmt_t rate_key = pmt::intern("rx_rate");
const pmt::pmt_t break_key = pmt::intern("coprime_break");
const pmt::pmt_t gap_value = pmt::intern("gap");
const pmt::pmt_t retune_value = pmt::intern("retune");

constexpr size_t usual_tags = 64;
// Without a bound, memory would grow with the length of an average.
constexpr size_t most_carried = 65536;

std::optional<double> read_number(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value)) {
        return static_cast<double>(pmt::to_uint64(value));
    }
    if ((pmt::is_real(value) || pmt::is_integer(value)) && std::isfinite(pmt::to_double(value))) {
        return pmt::to_double(value);
    }
    return std::nullopt;
}

std::optional<timestamp> read_time(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2) {
        return std::nullopt;
    }
    const auto seconds = pmt::tuple_ref(value, 0);
    const auto fraction = read_number(pmt::tuple_ref(value, 1));
    if (!fraction ||
        !(pmt::is_uint64(seconds) || (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0))) {
        return std::nullopt;
    }
    return timestamp{pmt::to_uint64(seconds), 0.0}.plus(*fraction);
}

} // namespace

bool update(std::optional<double>& known, std::optional<double> value)
{
    if (!value || value == known) {
        return false;
    }
    known = value;
    return true;
}

outgoing_tags::outgoing_tags() { d_tags.reserve(usual_tags); }

void outgoing_tags::carry(const gr::tag_t& tag)
{
    if (d_tags.size() < most_carried) {
        d_tags.push_back(tag);
    }
}

void outgoing_tags::add(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    auto& tag = d_tags.emplace_back();
    tag.key = key;
    tag.value = value;
}

void outgoing_tags::describe(std::optional<timestamp> time,
                             std::optional<double> frequency,
                             std::optional<double> rate)
{
    if (time) {
        add(time_key,
            pmt::make_tuple(pmt::from_uint64(time->seconds), pmt::from_double(time->fraction)));
    }
    if (rate) {
        add(rate_key, pmt::from_double(*rate));
    }
    if (frequency) {
        add(frequency_key, pmt::from_double(*frequency));
    }
}

void outgoing_tags::announce(break_kind kind)
{
    d_break = std::max(d_break, kind);
    if (kind == break_kind::retune) {
        forget_carried();
    }
}

void outgoing_tags::attach(gr::block& block, uint64_t offset)
{
    if (d_break != break_kind::none && d_stream_began) {
        add(break_key, d_break == break_kind::gap ? gap_value : retune_value);
    }
    for (auto& tag : d_tags) {
        tag.offset = offset;
        block.detail()->add_item_tag(0, tag);
    }
    d_tags.clear();
    d_break = break_kind::none;
    d_stream_began = true;
}

incoming_tags::incoming_tags() { d_tags.reserve(usual_tags); }

void incoming_tags::fetch(gr::block& block, int port, uint64_t first, size_t count)
{
    // They come sorted: the buffer keeps them in a map by offset.
    block.detail()->get_tags_in_range(d_tags, port, first, first + count, block.unique_id());
    d_first = first;
    d_count = count;
    d_last_read = d_next = 0;
}

stream_news incoming_tags::read()
{
    stream_news news;
    d_last_read = d_next;
    const uint64_t offset = d_tags[d_next].offset;
    for (; d_next < d_tags.size() && d_tags[d_next].offset == offset; ++d_next) {
        const auto& tag = d_tags[d_next];
        if (tag.key == time_key) {
            news.time = read_time(tag.value);
            news.timed = true;
        } else if (tag.key == frequency_key) {
            news.frequency = read_number(tag.value);
        } else if (tag.key == rate_key) {
            const auto rate = read_number(tag.value);
            news.rate = rate > 0.0 ? rate : std::nullopt;
        } else if (tag.key == break_key) {
            news.announced = std::max(news.announced, tag.value == gap_value ? break_kind::gap
                                                                             : break_kind::retune);
        }
    }
    return news;
}

void incoming_tags::carry_others(outgoing_tags& outgoing) const
{
    for (size_t i = d_last_read; i < d_next; ++i) {
        const auto& key = d_tags[i].key;
        if (key != time_key && key != frequency_key && key != rate_key && key != break_key) {
            outgoing.carry(d_tags[i]);
        }
    }
}

} // namespace gr::coprime
