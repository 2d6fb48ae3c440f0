// SPDX-License-Identifier: GPL-3.0-or-later
#include "outer_product_sum.h"

#include "checks.h"

#include <cmath>

namespace gr::coprime::kernel {

namespace {

constexpr size_t largest_batch = 64;
constexpr size_t batch_floats = size_t{1} << 21;

size_t round_up(size_t value, size_t step) { return (value + step - 1) / step * step; }

const gram_routines& find_routines(const std::string& instruction_set)
{
    for (const auto& variant : gram_variants()) {
        if (instruction_set.empty() || variant.instruction_set == instruction_set) {
            return variant;
        }
    }
    refuse("this processor lacks the instruction set '", instruction_set, "'; use scalar");
}

size_t term_stride(size_t length, size_t matrices)
{
    if (matrices == 1) {
        return length;
    }
    // An odd number of cache lines spreads one matrix's vectors over all cache sets.
    return round_up(length * matrices, 2 * gram_padding) + gram_padding;
}

} // namespace

outer_product_sum::outer_product_sum(size_t length,
                                     size_t matrices,
                                     const std::string& instruction_set)
    : d_routines(find_routines(instruction_set)), d_length(2 * length), d_matrices(matrices),
      d_term_stride(term_stride(d_length, matrices)),
      d_batch_size(std::clamp<size_t>(batch_floats / d_term_stride, 2, largest_batch)),
      d_row_stride(round_up(d_length, gram_padding)),
      d_matrix_stride(round_up(d_length, gram_padding / 2) * d_row_stride),
      d_batch(aligned_zeros(d_batch_size * d_term_stride + gram_padding)),
      d_sums(matrices * d_matrix_stride)
{
}

void outer_product_sum::add(const std::complex<float>* terms, size_t count)
{
    const size_t term_length = d_matrices * d_length / 2;
    while (count > 0) {
        const size_t adjacent = d_matrices == 1 ? std::min(count, d_batch_size - d_waiting) : 1;
        if (adjacent < d_batch_size || !add_in_place(terms, count)) {
            std::copy_n(terms, adjacent * term_length, next_term());
            advance(adjacent);
        }
        terms += adjacent * term_length;
        count -= adjacent;
    }
}

bool outer_product_sum::add_in_place(const std::complex<float>* terms, size_t available)
{
    const auto* batch = reinterpret_cast<const float*>(terms);
    const size_t floats = d_batch_size * d_length;
    if (available * d_length < floats + gram_padding ||
        !std::isfinite(d_routines.energy(batch, floats))) {
        return false;
    }
    d_routines.accumulate(batch, d_batch_size, d_length, d_length, d_sums.data(), d_row_stride);
    d_terms += d_batch_size;
    return true;
}

std::complex<float>* outer_product_sum::next_term()
{
    return reinterpret_cast<std::complex<float>*>(&d_batch[d_waiting * d_term_stride]);
}

void outer_product_sum::advance(size_t count)
{
    d_terms += count;
    d_waiting += count;
    if (d_waiting == d_batch_size) {
        finish();
    }
}

uint64_t outer_product_sum::finish()
{
    if (d_waiting > 0) {
        if (!std::isfinite(d_routines.energy(d_batch.get(), d_waiting * d_term_stride))) {
            leave_out_non_finite();
        }
        for (size_t matrix = 0; matrix < d_matrices; ++matrix) {
            d_routines.accumulate(&d_batch[matrix * d_length], d_waiting, d_term_stride, d_length,
                                  &d_sums[matrix * d_matrix_stride], d_row_stride);
        }
        d_waiting = 0;
    }
    return d_terms - d_left_out;
}

void outer_product_sum::leave_out_non_finite()
{
    for (size_t i = 0; i < d_waiting; ++i) {
        float* term = &d_batch[i * d_term_stride];
        // The factor also catches terms that would overflow only when summed.
        if (!std::isfinite(d_routines.energy(term, d_term_stride) * largest_batch)) {
            std::fill_n(term, d_term_stride, 0.0F);
            ++d_left_out;
        }
    }
}

void outer_product_sum::clear()
{
    std::fill(d_sums.begin(), d_sums.end(), 0.0);
    d_waiting = d_terms = d_left_out = 0;
}

} // namespace gr::coprime::kernel
