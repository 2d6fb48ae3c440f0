// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::coprime::kernel {

inline bool is_prime(int64_t value)
{
    for (int64_t factor = 2; factor * factor <= value; ++factor) {
        if (value % factor == 0) {
            return false;
        }
    }
    return value >= 2;
}

inline int64_t first_prime_from(int64_t value)
{
    while (!is_prime(value)) {
        ++value;
    }
    return value;
}

} // namespace gr::coprime::kernel
