// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::coprime {

//! A radio's time. One double would be too coarse to tell samples apart.
struct timestamp {
    uint64_t seconds;
    double fraction;

    //! Empty where rx_time cannot hold the result.
    std::optional<timestamp> plus(double interval) const
    {
        const double sum = fraction + interval;
        // Rounding must not push a time that is exactly a whole second into the second before.
        const double whole = std::floor(sum + 1e-13);
        if (!(std::abs(whole) < 1e18) || -whole > static_cast<double>(seconds)) {
            return std::nullopt;
        }
        return timestamp{seconds + static_cast<uint64_t>(static_cast<int64_t>(whole)),
                         std::fmax(sum - whole, 0.0)};
    }

    double since(const timestamp& earlier) const
    {
        return static_cast<double>(static_cast<int64_t>(seconds - earlier.seconds)) +
               (fraction - earlier.fraction);
    }
};

} // namespace gr::coprime
