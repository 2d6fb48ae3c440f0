// SPDX-License-Identifier: GPL-3.0-or-later
#include "window.h"

#include "checks.h"

#include <cmath>
#include <map>
#include <numeric>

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

//! In a shorter window the main lobe reaches from one alias to the next.
constexpr size_t fewest_periods = 6;
//! In bins. A lobe as narrow as the rectangle's would let tones fall between the points of a blur.
constexpr double narrowest_lobe = 0.4;

double energy(const std::vector<double>& window)
{
    return std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
}

std::vector<double> stretched(const std::vector<double>& window, size_t length)
{
    std::vector<double> longer(length);
    for (size_t i = 0; i < length; ++i) {
        const size_t left = i * window.size() / length;
        const double share =
            static_cast<double>(i * window.size() % length) / static_cast<double>(length);
        longer[i] = (1 - share) * window[left] + share * window[(left + 1) % window.size()];
    }
    return longer;
}

//! The standard deviation of the window's power spectrum, in bins.
double lobe_deviation(const std::vector<double>& window)
{
    std::vector<double> slopes(window.size());
    std::adjacent_difference(window.begin(), window.end(), slopes.begin());
    slopes[0] -= window.back();
    const double radians = std::sqrt(energy(slopes) / energy(window));
    return std::max(radians * static_cast<double>(window.size()) / (2 * M_PI), narrowest_lobe);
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

fitted_window
fit_window(const std::vector<double>& window, size_t bins, size_t segment, size_t period)
{
    if (!window.empty() && window.size() != bins) {
        refuse("the window has ", window.size(), " points, but fft_size is ", bins,
               "; give them the same length");
    }
    auto weights = window.empty() ? segment_window("blackmanharris", bins) : window;
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    const double tone_gain = sum * sum / energy(weights);
    if (bins == segment || bins >= fewest_periods * period) {
        weights.resize(segment);
        return {weights, 0, tone_gain};
    }
    weights =
        window.empty() ? segment_window("blackmanharris", segment) : stretched(window, segment);
    const double wider = static_cast<double>(segment) / static_cast<double>(bins);
    return {weights, lobe_deviation(weights) * std::sqrt(wider * wider - 1), tone_gain};
}

} // namespace gr::coprime::kernel
