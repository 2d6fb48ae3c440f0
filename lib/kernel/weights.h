// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>

#include <algorithm>

namespace gr::coprime::kernel {

//! z(l) up to the period or the full range of lags: how many pairs of positions lie l apart.
inline std::vector<int> weights(const pattern& pattern)
{
    std::vector<int> pairs(std::max(pattern.period(), pattern.num_lags("full")));
    const auto& positions = pattern.positions();
    for (size_t a = 0; a < positions.size(); ++a) {
        for (size_t b = 0; b <= a; ++b) {
            ++pairs[static_cast<size_t>(positions[a] - positions[b])];
        }
    }
    return pairs;
}

} // namespace gr::coprime::kernel
