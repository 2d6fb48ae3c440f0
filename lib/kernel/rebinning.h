// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::coprime::kernel {

/*!
 * Reads a spectrum at another number of bins, through a periodic cubic spline. In dB a window's
 * main lobe is nearly a parabola, so a tone keeps its level.
 */
class rebinning
{
public:
    //! Each new bin is a Gaussian mean with a deviation of \p blur old bins; 0 takes one point.
    rebinning(size_t from, size_t to, double blur);

    //! Interpolates the logarithm if no value is zero or negative and \p in_db is set.
    void apply(const double* spectrum, bool in_db, double* out);

    //! A lower bound for \p out, which apply() made of \p spectrum. It may be zero, so has no dB.
    void
    apply_lower(const double* spectrum, const double* lower, const double* out, double* out_lower);

private:
    void fit_spline();
    double place(size_t bin) const;
    size_t wrap(double index) const;

    const size_t d_to;
    std::vector<double> d_coefficients;
    std::vector<double> d_offsets;
    std::vector<double> d_weights;
};

} // namespace gr::coprime::kernel
