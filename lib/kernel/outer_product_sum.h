// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "aligned.h"
#include "gram.h"

#include <complex>
#include <cstdint>

namespace gr::coprime::kernel {

/*!
 * Sums y*y^H for several matrices at once. A term is one vector for each matrix.
 *
 * Complex vectors are taken as real ones of twice the length, so nothing is transposed.
 * Terms are summed in float in batches of a fixed size and the batches in double, so the
 * result does not depend on how the terms arrive. A term with NaN or Inf is left out.
 */
class outer_product_sum
{
public:
    //! An empty \p instruction_set picks the fastest.
    outer_product_sum(size_t length, size_t matrices, const std::string& instruction_set = "");

    void add(const std::complex<float>* terms, size_t count);

    //! Aligned room in which to build a term without a copy; commit() adds it.
    std::complex<float>* next_term();
    void commit() { advance(1); }

    //! Terms given since clear(), including those left out.
    uint64_t terms() const { return d_terms; }

    //! Brings at() up to date and returns the number of terms that it sums.
    uint64_t finish();

    //! The sum of y[a]*conj(y[b]), for a >= b.
    std::complex<double> at(size_t matrix, size_t a, size_t b) const
    {
        const double* re = &d_sums[matrix * d_matrix_stride + 2 * (a * d_row_stride + b)];
        const double* im = re + d_row_stride;
        return {re[0] + im[1], a == b ? 0.0 : im[0] - re[1]};
    }

    void clear();

private:
    //! Sums a batch without copying it, unless it is not finite or lacks padding behind it.
    bool add_in_place(const std::complex<float>* terms, size_t available);
    void advance(size_t count);
    void leave_out_non_finite();

    const gram_routines& d_routines;
    const size_t d_length; // in floats, like the strides of the batch
    const size_t d_matrices;
    const size_t d_term_stride;
    const size_t d_batch_size;
    const size_t d_row_stride;
    const size_t d_matrix_stride;
    aligned_floats d_batch;
    std::vector<double> d_sums;
    size_t d_waiting = 0;
    uint64_t d_terms = 0;
    uint64_t d_left_out = 0;
};

} // namespace gr::coprime::kernel
