// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/statistics/outer_product_sum.h"
#include "kernel/statistics/segment_fft.h"

namespace gr::coprime::kernel {

//! What is done to two radios' samples before they are transformed.
struct pair_corrections {
    const float* window; //!< a weight for each sample of a segment's snapshots
    std::complex<float> dc_a, dc_b;
    //! b's k-th sample from now is turned back by phase + k * phase_step.
    double phase, phase_step;
};

/*!
 * Sums the cross-spectral matrices of two aligned streams, over half-overlapping segments.
 *
 * A snapshot is n samples of a and then m of b, which span the same m*n full-rate samples. Each of
 * those m + n columns is transformed alone.
 */
class pair_sums
{
public:
    /*!
     * A segment has \p rows snapshots, an even number. With \p picks, which are places in two
     * snapshots, the outer products of those samples are summed too, and 4 must divide \p rows.
     */
    pair_sums(size_t m, size_t n, size_t rows, size_t parts, std::vector<size_t> picks);

    //! Clears the sums. The next samples are the first half of a segment.
    void start(const pair_corrections& corrections);
    //! Takes rows / 2 snapshots for each of \p halves.
    void add(const std::complex<float>* a, const std::complex<float>* b, size_t halves);

    const std::vector<triangles>& matrices() { return d_segments.parts(); }
    //! Only with picks.
    const triangles& picked() { return d_picked->parts().front(); }
    //! Each column's mean, less the DC but not turned.
    std::vector<std::complex<double>> means() const;

private:
    void pick();

    const gram_routines& d_routines = gram_variant();
    const size_t d_m;
    const size_t d_n;
    const size_t d_hop;    // snapshots
    const size_t d_floats; // of half a segment; the arrays are padded to whole vectors
    const std::vector<size_t> d_picks;
    const std::unique_ptr<segment_fft> d_fft;
    outer_product_sum d_segments;
    std::unique_ptr<outer_product_sum> d_picked;
    aligned<float> d_window;
    aligned<float> d_older;
    aligned<float> d_newer;
    aligned<float> d_dc;
    aligned<float> d_turns; // 0 in a's columns
    aligned<float> d_totals;
    double d_phase = 0;
    double d_phase_step = 0;
    uint64_t d_halves = 0;
    uint64_t d_usable_halves = 0;
    bool d_older_usable = false;
    float d_older_energy = 0;
};

} // namespace gr::coprime::kernel
