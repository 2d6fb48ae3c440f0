// SPDX-License-Identifier: GPL-3.0-or-later
#include "cross_spectrum.h"

#include "checks.h"
#include "weights.h"
#include "window.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::coprime::kernel {

namespace {

template <class Value>
fftwf_complex* as_fftw(Value* values)
{
    return reinterpret_cast<fftwf_complex*>(values);
}

constexpr size_t prefetch_lead = 16; // snapshots

//! The input lies in another core's cache: fetch it while the FFT runs.
void prefetch(const float* values, size_t count)
{
    for (size_t i = 0; i < count; i += gram_padding) {
        __builtin_prefetch(values + i);
    }
}

void multiply(const float* values, const float* weights, size_t count, float* products)
{
    volk_32f_x2_multiply_32f_u(products, values, weights, static_cast<unsigned>(count));
}

void check_residues(const pattern& pattern)
{
    const auto pairs = weights(pattern);
    for (size_t residue = 1; residue < pairs.size(); ++residue) {
        if (pairs[residue] == 0 && pairs[pairs.size() - residue] == 0) {
            refuse("no two positions differ by ", residue, " modulo the period ", pairs.size(),
                   ", so this pattern cannot be unfolded; add a position, use a co-prime pair, "
                   "or use the correlogram");
        }
    }
}

} // namespace

size_t checked_segment_snapshots(const pattern& pattern, int64_t fft_size)
{
    const int64_t step = 2 * pattern.period();
    const int64_t largest = std::min(max_fft_size, max_unfolding / pattern.size()) / step * step;
    if (largest == 0) {
        refuse("a pattern of ", pattern.size(), " in ", pattern.period(),
               " samples is too large to unfold; use a smaller one, or the correlogram");
    }
    if (fft_size > largest) {
        refuse("fft_size ", fft_size, " is too large for this pattern; use at most ", largest);
    }
    if (fft_size < step || fft_size % step != 0) {
        refuse("fft_size ", fft_size, " is not a positive multiple of twice the period, ", step,
               "; use ", pattern.fft_size(std::max<int64_t>(fft_size, 1)));
    }
    check_residues(pattern);
    return static_cast<size_t>(fft_size / pattern.period());
}

cross_spectrum::cross_spectrum(const pattern& pattern, int64_t fft_size, const std::string& window)
    : cross_spectrum(pattern, window, checked_segment_snapshots(pattern, fft_size))
{
}

cross_spectrum::cross_spectrum(const pattern& pattern,
                               const std::string& window,
                               size_t segment_snapshots)
    : averager(
          pattern.size(), segment_snapshots, segment_snapshots * pattern.size() * pattern.size()),
      d_hop(segment_snapshots / 2), d_half_floats(segment_snapshots * snapshot_length()),
      d_window(aligned_zeros(2 * d_half_floats)), d_segment(aligned_zeros(2 * d_half_floats)),
      d_next_segment(aligned_zeros(2 * d_half_floats)), d_plan([&] {
          // One transform for each position, side by side in memory, so FFTW vectorises them.
          const auto length = static_cast<int>(segment_snapshots);
          const auto size = static_cast<int>(snapshot_length());
          return fftwf_plan_many_dft(1, &length, size, as_fftw(d_segment.get()), nullptr, size, 1,
                                     as_fftw(d_sum.next_term()), nullptr, size, 1, FFTW_FORWARD,
                                     FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
      })
{
    const auto period = static_cast<size_t>(pattern.period());
    const auto taper = segment_window(window, segment_snapshots * period);
    const double energy = std::inner_product(taper.begin(), taper.end(), taper.begin(), 0.0);
    const double gain = static_cast<double>(period) / std::sqrt(energy);
    const double turn = -2 * M_PI / static_cast<double>(taper.size());
    float* weight = d_window.get();
    for (size_t i = 0; i < segment_snapshots; ++i) {
        for (const int64_t position : pattern.positions()) {
            weight =
                std::fill_n(weight, 2, static_cast<float>(gain * taper[i * period + position]));
            d_twiddles.push_back(std::polar(1.0, turn * static_cast<double>(i * position)));
        }
    }
    // VOLK's first call reads its settings and allocates, which work() must not do.
    multiply(d_next_segment.get(), d_window.get(), d_half_floats, d_segment.get());
}

void cross_spectrum::add(const std::complex<float>* snapshots, size_t count)
{
    const size_t floats = 2 * snapshot_length();
    const auto* values = reinterpret_cast<const float*>(snapshots);
    while (count > 0) {
        const size_t taken = std::min(count, d_hop - d_filled);
        const size_t early = d_filled * floats;
        const size_t late = early + d_half_floats;
        if (count >= taken + prefetch_lead) {
            prefetch(values + prefetch_lead * floats, taken * floats);
        }
        // Every snapshot ends one segment and begins the next.
        multiply(values, &d_window[late], taken * floats, &d_segment[late]);
        multiply(values, &d_window[early], taken * floats, &d_next_segment[early]);
        values += taken * floats;
        count -= taken;
        d_filled += taken;
        if (d_filled == d_hop) {
            if (d_has_older) {
                fftwf_execute_dft(d_plan.get(), as_fftw(d_segment.get()),
                                  as_fftw(d_sum.next_term()));
                d_sum.commit();
            }
            std::swap(d_segment, d_next_segment);
            d_older_used = d_has_older;
            d_has_older = true;
            d_filled = 0;
        }
    }
}

size_t cross_spectrum::interrupt()
{
    const size_t unused = d_filled + (d_has_older && !d_older_used ? d_hop : 0);
    d_filled = 0;
    d_has_older = false;
    return unused;
}

void cross_spectrum::write(double scale, std::complex<float>* out)
{
    // The twiddles are the same for every segment, so they are applied once, to the mean.
    const size_t size = snapshot_length();
    for (size_t f = 0; f < span(); ++f, out += size * size) {
        const auto* twiddle = &d_twiddles[f * size];
        for (size_t a = 0; a < size; ++a) {
            for (size_t b = 0; b < a; ++b) {
                const auto entry = scale * d_sum.at(f, a, b) * twiddle[a] * std::conj(twiddle[b]);
                out[a * size + b] = std::complex<float>(entry);
                out[b * size + a] = std::conj(out[a * size + b]);
            }
            out[a * size + a] = std::complex<float>(scale * d_sum.at(f, a, a));
        }
    }
}

} // namespace gr::coprime::kernel
