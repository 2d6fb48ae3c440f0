// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::coprime::kernel {

//! SciPy's symmetric window of 2 * lags - 1 points, from its centre outwards.
std::vector<double> lag_window(const std::string& name, size_t lags);

//! SciPy's periodic window.
std::vector<double> segment_window(const std::string& name, size_t length);

//! A window of some number of bins, made to serve a segment that is at least as long.
struct fitted_window {
    std::vector<double> weights; //!< one for each sample of the segment
    double blur;      //!< the deviation, in the segment's bins, that its lobe still lacks
    double tone_gain; //!< what a tone reads in a bin, over its power
};

//! An empty \p window means Blackman-Harris.
fitted_window
fit_window(const std::vector<double>& window, size_t bins, size_t segment, size_t period);

} // namespace gr::coprime::kernel
