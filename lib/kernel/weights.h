// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>

namespace gr::coprime::kernel {

//! z(l) for 0 <= l < period: how many pairs of positions lie l apart.
inline std::vector<int> weights(const pattern& pattern)
{
    std::vector<int> pairs(static_cast<size_t>(pattern.period()));
    const auto& positions = pattern.positions();
    for (size_t a = 0; a < positions.size(); ++a) {
        for (size_t b = 0; b <= a; ++b) {
            ++pairs[static_cast<size_t>(positions[a] - positions[b])];
        }
    }
    return pairs;
}

} // namespace gr::coprime::kernel
