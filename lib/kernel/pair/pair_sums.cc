// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/pair/pair_sums.h"

#include "kernel/simd/targets.h"

#include <cmath>
#include <cstring>

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/pair/pair_sums.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::coprime::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*!
 * Subtracts \p dc from \p count floats, and adds them to \p totals. Then multiplies each sample
 * whose entry of \p turns is not 0 by that entry and by \p turn.
 */
void correct(float* samples,
             const float* dc,
             const float* turns,
             std::complex<float> turn,
             size_t count,
             float* totals)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < count; i += 2) {
        std::complex<float> x(samples[i] - dc[i], samples[i + 1] - dc[i + 1]);
        totals[i] += x.real();
        totals[i + 1] += x.imag();
        const std::complex<float> own(turns[i], turns[i + 1]);
        x = own == 0.0F ? x : x * own * turn;
        samples[i] = x.real();
        samples[i + 1] = x.imag();
    }
#else
    const hn::CappedTag<float, gram_padding> d;
    const auto signs = hn::OddEven(hn::Set(d, 1.0F), hn::Set(d, -1.0F));
    const auto turn_re = hn::Set(d, turn.real()), turn_im = hn::Set(d, turn.imag()) * signs;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto x = hn::Load(d, samples + i) - hn::Load(d, dc + i);
        hn::Store(hn::Load(d, totals + i) + x, d, totals + i);
        const auto own = hn::Load(d, turns + i);
        const auto re = hn::DupEven(own), im = hn::DupOdd(own);
        const auto y = hn::MulAdd(x, re, hn::Reverse2(d, x) * im * signs);
        const auto z = hn::MulAdd(y, turn_re, hn::Reverse2(d, y) * turn_im);
        hn::Store(hn::IfThenElse(hn::Or(re, im) == hn::Zero(d), x, z), d, samples + i);
    }
#endif
}

} // namespace gr::coprime::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernel/simd/dispatch.h"

namespace gr::coprime::kernel {

HWY_EXPORT(correct);

namespace {

using sample = std::complex<float>;

aligned<float> padded(size_t floats) { return aligned_zeros<float>(floats + gram_padding); }
sample* as_samples(const aligned<float>& floats) { return reinterpret_cast<sample*>(floats.get()); }

//! Four samples at a time are one move on most processors. Reads and writes up to three more.
inline void copy_in_fours(const sample* in, size_t count, sample* out)
{
    for (size_t i = 0; i < count; i += 4) {
        std::memcpy(out + i, in + i, 4 * sizeof(sample));
    }
}

//! Makes \p rows snapshots of \p n samples from \p a and \p m from \p b.
void interleave(const sample* a, size_t n, const sample* b, size_t m, size_t rows, sample* out)
{
    const size_t exact_rows = 2; // The last ones hold the three samples that the others overrun.
    for (size_t row = 0; row < rows; ++row, a += n, b += m, out += m + n) {
        if (row + exact_rows < rows) {
            copy_in_fours(a, n, out);
            copy_in_fours(b, m, out + n);
        } else {
            std::copy_n(b, m, std::copy_n(a, n, out));
        }
    }
}

} // namespace

pair_sums::pair_sums(size_t m, size_t n, size_t rows, size_t parts, std::vector<size_t> picks)
    : d_m(m), d_n(n), d_hop(rows / 2), d_floats(rows * (m + n)), d_picks(std::move(picks)),
      d_fft(segment_fft::make(rows, m + n)), d_segments(m + n, rows, parts),
      d_window(padded(2 * d_floats)), d_older(padded(d_floats)), d_newer(padded(d_floats)),
      d_dc(padded(d_floats)), d_turns(padded(d_floats)), d_totals(padded(d_floats))
{
    if (!d_picks.empty()) {
        d_picked = std::make_unique<outer_product_sum>(d_picks.size(), 1);
    }
}

void pair_sums::start(const pair_corrections& corrections)
{
    for (size_t i = 0; i < 2 * d_floats; ++i) {
        d_window[i] = corrections.window[i / 2];
    }
    d_phase = corrections.phase;
    d_phase_step = corrections.phase_step;
    for (size_t i = 0, of_b = 0; i < d_floats / 2; ++i) {
        const bool is_b = i % (d_m + d_n) >= d_n;
        as_samples(d_dc)[i] = is_b ? corrections.dc_b : corrections.dc_a;
        if (is_b) {
            as_samples(d_turns)[i] = std::polar(1.0, -d_phase_step * static_cast<double>(of_b++));
        }
    }
    std::fill_n(d_totals.get(), d_floats, 0.0F);
    d_halves = d_usable_halves = 0;
    d_segments.clear();
    if (d_picked) {
        d_picked->clear();
    }
}

void pair_sums::add(const sample* a, const sample* b, size_t halves)
{
    static const auto correct = HWY_DISPATCH_TABLE(correct)[dispatch_index("")];
    for (size_t half = 0; half < halves; ++half, ++d_halves) {
        interleave(a + half * d_hop * d_n, d_n, b + half * d_hop * d_m, d_m, d_hop,
                   as_samples(d_newer));
        const float energy = d_routines.energy(d_newer.get(), d_floats);
        const bool usable = std::isfinite(energy) || is_usable(as_samples(d_newer), d_floats / 2);
        if (usable) {
            const auto before = static_cast<double>(d_halves * d_hop * d_m);
            const sample turn(std::polar(1.0, -d_phase - d_phase_step * before));
            correct(d_newer.get(), d_dc.get(), d_turns.get(), turn, d_floats, d_totals.get());
            ++d_usable_halves;
        }
        if (usable && d_picked) {
            pick();
        }
        if (d_halves > 0 && usable && d_older_usable) {
            d_fft->transform(d_older.get(), d_newer.get(), d_window.get(),
                             reinterpret_cast<float*>(d_segments.next_term()));
            d_segments.commit(d_older_energy + energy);
        }
        std::swap(d_older, d_newer);
        d_older_energy = energy;
        d_older_usable = usable;
    }
}

void pair_sums::pick()
{
    for (size_t row = 0; row < d_hop; row += 2) {
        const sample* const both = as_samples(d_newer) + row * (d_m + d_n);
        sample* const term = d_picked->next_term();
        for (size_t k = 0; k < d_picks.size(); ++k) {
            term[k] = both[d_picks[k]];
        }
        d_picked->commit(d_routines.energy(reinterpret_cast<float*>(term), 2 * d_picks.size()));
    }
}

std::vector<std::complex<double>> pair_sums::means() const
{
    std::vector<std::complex<double>> means(d_m + d_n);
    const auto count = static_cast<double>(std::max<uint64_t>(d_usable_halves, 1) * d_hop);
    for (size_t i = 0; i < d_floats / 2; ++i) {
        means[i % means.size()] += std::complex<double>(as_samples(d_totals)[i]) / count;
    }
    return means;
}

} // namespace gr::coprime::kernel
#endif
