// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tags.h"

namespace gr::coprime {

//! Compares the coprime_pattern tags of a stream with a block's own pattern.
class pattern_check
{
public:
    //! Until this is called, and while no tag has come, any stream passes.
    void expect(const pattern& pattern) { d_expected = pattern_label(pattern); }

    //! Whether the latest tag names another pattern, so that the input must be dropped.
    bool differs() const { return d_received && d_received != d_expected; }

    //! Takes in a tag's value, or null. Logs an error and returns true where a difference begins.
    bool read(const pmt::pmt_t& label, gr::logger& logger);

    //! As read(), for a stream's first items: a late joiner may begin between two tags.
    bool look_ahead(const incoming_tags& tags, gr::logger& logger)
    {
        return d_expected && !d_received && read(tags.first_pattern(), logger);
    }

    void forget() { d_received = nullptr; }

private:
    pmt::pmt_t d_expected;
    pmt::pmt_t d_received;
};

} // namespace gr::coprime
