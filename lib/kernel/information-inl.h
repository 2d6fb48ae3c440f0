// SPDX-License-Identifier: GPL-3.0-or-later
// What the segments tell about the P bins that fold onto one f, with one f in each vector lane.

// Highway includes this file once for each instruction set.
#if defined(COPRIME_INFORMATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COPRIME_INFORMATION_INL_H
#undef COPRIME_INFORMATION_INL_H
#else
#define COPRIME_INFORMATION_INL_H
#endif

#include "kernel/cholesky-inl.h"

#include <complex>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::coprime::kernel::HWY_NAMESPACE {

//! The inverse of J + I, where J[j, k] = segments * s_j * s_k * |a_j^H C^-1 a_k|^2.
class information
{
public:
    //! \p turns are the P-th roots of 1.
    information(const std::vector<size_t>& positions,
                const std::vector<std::complex<double>>& turns)
        : d_period(turns.size()), d_size(positions.size()), d_count(round_up(d_period, 2)),
          d_columns(d_count, round_up(d_size, 2)), d_matrix(d_count, d_count),
          d_root(d_count, d_count), d_halfway(1, d_count)
    {
        for (size_t j = 0; j < d_period; ++j) {
            for (const size_t position : positions) {
                d_steering.push_back(turns[position * j % d_period]);
            }
        }
    }

    //! \p whitener is the upper triangular U, where U*U^H is C^-1.
    void invert(const grid<complexes>& whitener, const reals* spectrum, reals segments)
    {
        whiten_steering_vectors(whitener, spectrum);
        const size_t stride = d_columns.columns();
        for (size_t j = 0; j < d_count; j += 2) {
            for (size_t k = 0; k <= j; k += 2) {
                const auto g = row_products(d_columns[j], d_columns[k], stride, 0, d_size);
                const reals prior = all(j == k ? 1 : 0);
                d_matrix[j][k] = hn::MulAdd(segments, norm(g.a), prior);
                d_matrix[j][k + 1] = segments * norm(g.b);
                d_matrix[j + 1][k] = segments * norm(g.c);
                d_matrix[j + 1][k + 1] = hn::MulAdd(segments, norm(g.d), prior);
            }
        }
        factorise(d_matrix, &d_root);
    }

    //! Writes the inverse's diagonal, and multiplies \p vector by the inverse.
    void apply(reals* diagonal, reals* vector)
    {
        reals* const halfway = d_halfway[0];
        for (size_t k = 0; k < d_period; ++k) {
            halfway[k] = all(0);
        }
        for (size_t j = 0; j < d_period; ++j) {
            for (size_t k = j; k < d_period; ++k) {
                add_product(halfway[k], d_root[j][k], vector[j]);
            }
        }
        for (size_t j = 0; j < d_period; ++j) {
            reals square = all(0), product = all(0);
            for (size_t k = j; k < d_period; ++k) {
                add_product(square, d_root[j][k], d_root[j][k]);
                add_product(product, d_root[j][k], halfway[k]);
            }
            diagonal[j] = square;
            vector[j] = product;
        }
    }

private:
    //! Row j of d_columns becomes sqrt(s_j) * U^H * a_j.
    void whiten_steering_vectors(const grid<complexes>& whitener, const reals* spectrum)
    {
        for (size_t j = 0; j < d_period; ++j) {
            const reals amplitude = hn::Sqrt(spectrum[j]);
            const auto* const steering = &d_steering[j * d_size];
            for (size_t k = 0; k < d_size; k += 2) { // U is zero under its diagonal.
                complexes left, right;
                assign(left, 0);
                assign(right, 0);
                for (size_t a = 0; a < std::min(k + 2, d_size); ++a) {
                    const complexes entry{all(steering[a].real()), all(steering[a].imag())};
                    add_product(left, entry, whitener[a][k]);
                    add_product(right, entry, whitener[a][k + 1]);
                }
                d_columns[j][k] = left * amplitude;
                d_columns[j][k + 1] = right * amplitude;
            }
        }
    }

    const size_t d_period;
    const size_t d_size;
    const size_t d_count; // the period, padded to an even number
    std::vector<std::complex<double>> d_steering;
    grid<complexes> d_columns;
    grid<reals> d_matrix;
    grid<reals> d_root; // upper triangular, of the inverse
    grid<reals> d_halfway;
};

} // namespace gr::coprime::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
