// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace gr::coprime::kernel {

using aligned_floats = hwy::AlignedFreeUniquePtr<float[]>;

inline aligned_floats aligned_zeros(size_t count)
{
    auto values = hwy::AllocateAligned<float>(count);
    if (!values) {
        throw std::bad_alloc();
    }
    std::fill_n(values.get(), count, 0.0F);
    return values;
}

} // namespace gr::coprime::kernel
