// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace gr::coprime {

//! Writes \p scale times the powers as an output vector. Does nothing if \p out is null.
inline void write_levels(const std::vector<double>& powers, double scale, bool db, void* out)
{
    constexpr double power_floor = 1e-30; // keeps zero and negative bins finite in dB
    constexpr double largest = std::numeric_limits<float>::max();
    if (out != nullptr) {
        std::transform(powers.begin(), powers.end(), static_cast<float*>(out), [=](double power) {
            return static_cast<float>(db ? 10 * std::log10(std::max(scale * power, power_floor))
                                         : std::clamp(scale * power, -largest, largest));
        });
    }
}

} // namespace gr::coprime
