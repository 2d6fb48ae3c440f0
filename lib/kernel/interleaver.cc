// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleaver.h"

#include "checks.h"

namespace gr::coprime::kernel {

namespace {

// The estimate remembers about 65536 periods, so that it follows slow drift.
constexpr double memory = 1 - 1.0 / 65536;

} // namespace

interleaver::interleaver(const pattern& pattern, bool calibrate) : d_calibrate(calibrate)
{
    if (pattern.m() == 0) {
        refuse("a custom pattern does not say which converter takes which position; "
               "use pattern(m, n)");
    }
    for (const int64_t position : pattern.positions()) {
        const bool from_first = position % pattern.n() != 0;
        const int64_t spacing = from_first ? pattern.m() : pattern.n();
        d_origins.push_back({from_first, static_cast<size_t>(position / spacing)});
    }
}

void interleaver::merge(const std::complex<float>* first,
                        const std::complex<float>* second,
                        std::complex<float>* snapshot)
{
    if (d_calibrate) {
        observe(first[0], second[0]);
    }
    for (const auto& [from_first, index] : d_origins) {
        *snapshot++ = from_first ? first[index] * d_correction : second[index];
    }
}

void interleaver::observe(std::complex<double> first, std::complex<double> second)
{
    if (!std::isfinite(std::norm(first) + std::norm(second))) {
        return;
    }
    d_cross = memory * d_cross + second * std::conj(first);
    d_first_power = memory * d_first_power + std::norm(first);
    d_second_power = memory * d_second_power + std::norm(second);
    // The size comes from the powers: least squares would shrink it by the converters' noise.
    const double scale = std::sqrt(d_second_power / (d_first_power * std::norm(d_cross)));
    if (std::isnormal(scale)) {
        d_correction = std::complex<float>(d_cross * scale);
    }
}

void interleaver::forget_gain()
{
    d_cross = d_first_power = d_second_power = 0;
    d_correction = 1;
}

} // namespace gr::coprime::kernel
