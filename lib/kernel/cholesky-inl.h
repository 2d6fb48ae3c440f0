// SPDX-License-Identifier: GPL-3.0-or-later
// Products and Cholesky's factorisation of matrices of even size, one in each vector lane.

// Highway includes this file once for each instruction set.
#if defined(COPRIME_CHOLESKY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COPRIME_CHOLESKY_INL_H
#undef COPRIME_CHOLESKY_INL_H
#else
#define COPRIME_CHOLESKY_INL_H
#endif

#include "kernel/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::coprime::kernel::HWY_NAMESPACE {

//! Two rows of two entries: as many sums as the registers hold.
template <class Number>
struct tile {
    Number a, b, c, d;
};

//! Rows x and x + 1 times the conjugates of rows y and y + 1, over the columns [from, to).
template <class Number>
HWY_INLINE tile<Number>
row_products(const Number* x, const Number* y, size_t stride, size_t from, size_t to)
{
    Number zero;
    assign(zero, 0);
    tile<Number> sum{zero, zero, zero, zero};
    for (size_t k = from; k < to; ++k) {
        add_product(sum.a, x[k], y[k]);
        add_product(sum.b, x[k], y[stride + k]);
        add_product(sum.c, x[stride + k], y[k]);
        add_product(sum.d, x[stride + k], y[stride + k]);
    }
    return sum;
}

//! What the two diagonal entries of a pair of columns do to the rows around them.
template <class Number>
struct pivots {
    reals first; // reciprocals
    reals second;
    Number between;

    HWY_INLINE void divide(Number left, Number right, Number* out) const
    {
        out[0] = left * first;
        Number known;
        assign(known, 0);
        add_product(known, out[0], between);
        out[1] = (right - known) * second;
    }
};

/*!
 * Turns the lower triangle of \p matrix into L, where L*L^H is the matrix. With \p inverse,
 * also writes the upper triangular U, where U*U^H is the matrix's inverse.
 *
 * A lane that is not positive definite ends with NaN as its last diagonal entry.
 */
template <class Number>
void factorise(const grid<Number>& matrix, const grid<Number>* inverse)
{
    const size_t size = matrix.columns();
    Number zero, one;
    assign(zero, 0);
    assign(one, 1);
    for (size_t j = 0; j < size; j += 2) {
        Number* const top = matrix[j];
        Number* const bottom = matrix[j + 1];
        const auto known = row_products(top, top, size, 0, j);
        pivots<Number> pivot;
        pivot.first = all(1) / hn::Sqrt(real(top[j] - known.a));
        pivot.between = (bottom[j] - known.c) * pivot.first;
        const reals last = real(bottom[j + 1] - known.d) - norm(pivot.between);
        pivot.second = all(1) / hn::Sqrt(last);
        top[j] = one * (real(top[j] - known.a) * pivot.first);
        bottom[j] = pivot.between;
        bottom[j + 1] = one * (last * pivot.second);

        for (size_t i = j + 2; i < size; i += 2) {
            const auto sum = row_products(matrix[i], top, size, 0, j);
            Number* const upper = matrix[i] + j;
            Number* const lower = matrix[i + 1] + j;
            pivot.divide(upper[0] - sum.a, upper[1] - sum.b, upper);
            pivot.divide(lower[0] - sum.c, lower[1] - sum.d, lower);
        }
        if (inverse != nullptr) { // The same elimination, on the rows of the identity.
            const auto& u = *inverse;
            for (size_t i = 0; i < j; i += 2) {
                const auto sum = row_products(u[i], top, size, i, j);
                pivot.divide(zero - sum.a, zero - sum.b, u[i] + j);
                pivot.divide(zero - sum.c, zero - sum.d, u[i + 1] + j);
            }
            pivot.divide(one, zero, u[j] + j);
            pivot.divide(zero, one, u[j + 1] + j);
        }
    }
}

} // namespace gr::coprime::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
