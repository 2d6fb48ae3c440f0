// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace gr::coprime::kernel {

//! The widest vector, in floats. Inputs and rows of sums are padded to it.
constexpr size_t gram_padding = 16;

//! The inner loops of outer_product_sum, compiled for one instruction set.
struct gram_routines {
    std::string instruction_set;

    /*!
     * Adds v*v' of \p count real vectors, \p stride floats apart, to the lower triangle of
     * \p sums. Entries above the triangle and in the padding receive garbage.
     */
    void (*accumulate)(const float* vectors,
                       size_t count,
                       size_t stride,
                       size_t length,
                       double* sums,
                       size_t row_stride);

    //! The sum of squares: not finite if a value is not, or if a product would overflow.
    float (*energy)(const float* values, size_t count);
};

//! Every variant that this processor runs: the fastest first, "scalar" last.
const std::vector<gram_routines>& gram_variants();

} // namespace gr::coprime::kernel
