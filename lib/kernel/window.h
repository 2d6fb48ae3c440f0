// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::coprime::kernel {

//! SciPy's symmetric window of 2 * lags - 1 points, from its centre outwards.
std::vector<double> lag_window(const std::string& name, size_t lags);

//! SciPy's periodic window.
std::vector<double> segment_window(const std::string& name, size_t length);

} // namespace gr::coprime::kernel
