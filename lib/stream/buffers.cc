// SPDX-License-Identifier: GPL-3.0-or-later
#include "buffers.h"

#include "kernel/checks.h"

#include <unistd.h>

#include <numeric>

namespace gr::coprime {

long buffer_items(size_t item_bytes, size_t at_least_bytes)
{
    constexpr size_t largest_buffer = size_t{1} << 30;
    // GNU Radio never goes below 64 KiB, nor below 4 items.
    const size_t wanted = std::max<size_t>(std::max<size_t>(at_least_bytes, 65536) / item_bytes, 4);
    const auto page = static_cast<size_t>(std::max(sysconf(_SC_PAGESIZE), 4096L));
    const size_t step = std::lcm(item_bytes, page) / item_bytes;
    const size_t items = (wanted + step - 1) / step * step;
    if (items * item_bytes > largest_buffer) {
        kernel::refuse("output vectors of ", item_bytes, " bytes need a buffer of ",
                       items * item_bytes >> 20,
                       " MiB to fill whole memory pages, and the limit is ", largest_buffer >> 20,
                       " MiB; use a smaller fft_size or pattern, or a multiple of 1024");
    }
    return static_cast<long>(items);
}

} // namespace gr::coprime
