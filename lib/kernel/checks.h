// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::coprime::kernel {

constexpr int64_t max_period = int64_t{1} << 20;
constexpr int64_t max_pattern_size = 2048;
constexpr int64_t max_fft_size = int64_t{1} << 22;
//! Bounds fft_size times the pattern's size, which the Welch-grade chain's memory follows.
constexpr int64_t max_unfolding = int64_t{1} << 24;
//! Rounded up to a multiple of twice the period, this is the fft_size where none is given.
constexpr int64_t default_bins = 1344;
constexpr int64_t max_averages = int64_t{1} << 40;

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

inline size_t checked_count(const char* name, int64_t value, int64_t lowest, int64_t highest)
{
    if (value < lowest || value > highest) {
        refuse(name, " is ", value, "; use a whole number from ", lowest, " to ", highest);
    }
    return static_cast<size_t>(value);
}

inline size_t checked_averages(const char* name, int64_t value)
{
    return checked_count(name, value, 1, max_averages);
}

inline size_t checked_fft_size(int64_t value)
{
    return checked_count("fft_size", value, 1, max_fft_size);
}

inline void
check_choice(const char* name, const std::string& value, const std::vector<std::string>& choices)
{
    if (std::find(choices.begin(), choices.end(), value) == choices.end()) {
        std::string list;
        for (const auto& choice : choices) {
            list += (list.empty() ? "" : ", ") + choice;
        }
        refuse(name, " '", value, "' is unknown; use one of ", list);
    }
}

} // namespace gr::coprime::kernel
