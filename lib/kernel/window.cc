// SPDX-License-Identifier: GPL-3.0-or-later
#include "window.h"

#include "checks.h"

#include <cmath>
#include <map>

namespace gr::coprime::kernel {

namespace {

// gr::fft::window is not used: it works in float, and its shapes differ from SciPy's.
const std::map<std::string, std::vector<double>> cosine_sums = {
    {"rectangular", {1.0}},
    {"boxcar", {1.0}},
    {"hann", {0.5, 0.5}},
    {"hamming", {0.54, 0.46}},
    {"blackman", {0.42, 0.5, 0.08}},
    {"blackmanharris", {0.35875, 0.48829, 0.14128, 0.01168}},
    {"nuttall", {0.3635819, 0.4891775, 0.1365995, 0.0106411}},
    {"flattop", {0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368}},
};

//! A window of 2 * reach + 1 points, at \p distance from its centre.
double window_at(const std::string& name, double distance, double reach)
{
    const double x = reach > 0 ? distance / reach : 0.0;
    if (name == "bartlett") {
        return 1 - x;
    }
    if (name == "parzen") {
        const double u = distance / (reach + 0.5);
        return x <= 0.5 ? 1 - 6 * u * u * (1 - u) : 2 * std::pow(1 - u, 3);
    }
    double value = 0;
    double harmonic = 0;
    for (const double coefficient : cosine_sums.at(name)) {
        value += coefficient * std::cos(M_PI * harmonic++ * x);
    }
    return value;
}

} // namespace

std::vector<double> lag_window(const std::string& name, size_t lags)
{
    check_choice("window", name, {"rectangular", "bartlett", "hann", "hamming", "parzen"});
    std::vector<double> window(lags);
    for (size_t lag = 0; lag < lags; ++lag) {
        window[lag] = window_at(name, static_cast<double>(lag), static_cast<double>(lags - 1));
    }
    return window;
}

std::vector<double> segment_window(const std::string& name, size_t length)
{
    check_choice("window", name,
                 {"blackmanharris", "blackman", "nuttall", "flattop", "hann", "hamming", "bartlett",
                  "parzen", "rectangular", "boxcar"});
    const double centre = static_cast<double>(length) / 2;
    std::vector<double> window(length);
    for (size_t i = 0; i < length; ++i) {
        window[i] = window_at(name, std::abs(static_cast<double>(i) - centre), centre);
    }
    return window;
}

} // namespace gr::coprime::kernel
