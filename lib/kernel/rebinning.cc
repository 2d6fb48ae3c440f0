// SPDX-License-Identifier: GPL-3.0-or-later
#include "rebinning.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::coprime::kernel {

namespace {

constexpr double pole = -0.2679491924311227; // sqrt(3) - 2, of the cubic B-spline's inverse
constexpr size_t settling = 28;              // The pole's powers then vanish in a double.
constexpr double blur_reach = 5;             // deviations, down to the Blackman-Harris lobe's foot
constexpr double widest_step = 0.5;          // in old bins

} // namespace

rebinning::rebinning(size_t from, size_t to, double blur) : d_to(to), d_coefficients(from)
{
    const double step = std::min(blur, widest_step);
    const int reach = blur > 0 ? static_cast<int>(std::ceil(blur_reach * blur / step)) : 0;
    for (int i = -reach; i <= reach; ++i) {
        d_offsets.push_back(i * step);
        d_weights.push_back(i == 0 ? 1 : std::exp(-0.5 * std::pow(i * step / blur, 2)));
    }
    const double total = std::accumulate(d_weights.begin(), d_weights.end(), 0.0);
    for (double& weight : d_weights) {
        weight /= total;
    }
}

double rebinning::place(size_t bin) const
{
    const size_t from = d_coefficients.size(), centre = d_to / 2, old_centre = from / 2;
    return (static_cast<double>(bin) - static_cast<double>(centre)) * static_cast<double>(from) /
               static_cast<double>(d_to) +
           static_cast<double>(old_centre);
}

size_t rebinning::wrap(double index) const
{
    const auto count = static_cast<std::ptrdiff_t>(d_coefficients.size());
    const auto whole = static_cast<std::ptrdiff_t>(index);
    return whole >= 0 && whole < count ? whole : (whole % count + count) % count;
}

void rebinning::fit_spline()
{
    auto& c = d_coefficients;
    for (int direction = 0; direction < 2; ++direction) {
        double carried = 0;
        for (size_t i = settling; i > 0; --i) {
            carried = c[wrap(-static_cast<double>(i))] + pole * carried;
        }
        for (double& value : c) {
            carried = value + pole * carried;
            value = (1 - pole) * carried;
        }
        std::reverse(c.begin(), c.end());
    }
}

void rebinning::apply(const double* spectrum, bool in_db, double* out)
{
    const double* const end = spectrum + d_coefficients.size();
    in_db = in_db && *std::min_element(spectrum, end) > 0;
    std::transform(spectrum, end, d_coefficients.begin(),
                   [in_db](double value) { return in_db ? std::log(value) : value; });
    fit_spline();
    for (size_t bin = 0; bin < d_to; ++bin) {
        out[bin] = 0;
        for (size_t i = 0; i < d_offsets.size(); ++i) {
            const double at = place(bin) + d_offsets[i], left = std::floor(at);
            const double t = at - left, u = 1 - t;
            const double value = (d_coefficients[wrap(left - 1)] * u * u * u +
                                  d_coefficients[wrap(left)] * (4 - 3 * t * t * (2 - t)) +
                                  d_coefficients[wrap(left + 1)] * (4 - 3 * u * u * (2 - u)) +
                                  d_coefficients[wrap(left + 2)] * t * t * t) /
                                 6;
            out[bin] += d_weights[i] * (in_db ? std::exp(value) : value);
        }
    }
}

void rebinning::apply_lower(const double* spectrum,
                            const double* lower,
                            const double* out,
                            double* out_lower)
{
    for (size_t bin = 0; bin < d_to; ++bin) {
        double sure = 0, whole = 0;
        for (size_t i = 0; i < d_offsets.size(); ++i) {
            const double at = place(bin) + d_offsets[i];
            const size_t left = wrap(std::floor(at)), right = wrap(std::ceil(at));
            const double level = d_weights[i] * (spectrum[left] + spectrum[right]);
            if (level > 0) {
                whole += level;
                sure +=
                    level * std::min(lower[left] / spectrum[left], lower[right] / spectrum[right]);
            }
        }
        out_lower[bin] = whole > 0 ? out[bin] * sure / whole : 0;
    }
}

} // namespace gr::coprime::kernel
