// SPDX-License-Identifier: GPL-3.0-or-later
#include "bands.h"

namespace gr::coprime::kernel {

namespace {

//! A peak that stands this far over the valley before it is another band's.
constexpr double prominence = 10;
//! The core of a band lies within 20 dB of its peak.
constexpr double core_share = 0.01;
//! The fit leaves holes of a bin or two in a weak band.
constexpr size_t widest_hole = 2;
//! A segment is on if it has this share of the highest, and stands so many deviations over the
//! noise.
constexpr double on_share = 0.03;
constexpr double on_deviations = 4;

class splitter
{
public:
    splitter(const excess& found, const std::vector<double>& background)
        : d_found(found), d_bins(background.size()), d_smooth(d_bins), d_ratios(d_bins),
          d_taken(d_bins)
    {
        for (size_t bin = 0; bin < d_bins; ++bin) {
            d_smooth[bin] = smoothed(found.levels, bin);
            d_ratios[bin] = d_smooth[bin] / (found.gain * smoothed(background, bin));
        }
    }

    //! False when no peak is left.
    bool next(double least_ratio, band& made)
    {
        double highest = 0;
        for (size_t bin = 0; bin < d_bins; ++bin) {
            if (d_ratios[bin] >= least_ratio && d_smooth[bin] > highest && !d_taken[bin]) {
                highest = d_smooth[bin];
                made.peak = bin;
            }
        }
        if (highest == 0) {
            return false;
        }
        made.powers.assign(d_bins, 0);
        take(made.peak, made);
        made.below = grow(d_bins - 1, made);
        made.above = grow(1, made);
        return true;
    }

private:
    double smoothed(const std::vector<double>& values, size_t bin) const
    {
        const size_t before = bin == 0 ? d_bins - 1 : bin - 1;
        return (values[before] + 2 * values[bin] + values[bin + 1 == d_bins ? 0 : bin + 1]) / 4;
    }

    void take(size_t bin, band& made)
    {
        d_taken[bin] = true;
        made.powers[bin] = d_found.levels[bin] / static_cast<double>(d_bins);
    }

    //! Takes the bins on one side, down to the noise or a valley. Returns the core's reach.
    size_t grow(size_t step, band& made)
    {
        const auto at = [&](size_t distance) { return (made.peak + distance * step) % d_bins; };
        size_t reach = 0, valley = 0;
        for (size_t distance = 1; distance <= reach + widest_hole + 1; ++distance) {
            const size_t bin = at(distance);
            if (d_taken[bin]) {
                break;
            }
            if (d_smooth[bin] > prominence * d_smooth[at(valley)] && d_ratios[bin] > prominence) {
                reach = valley;
                break;
            }
            valley = d_smooth[bin] < d_smooth[at(valley)] ? distance : valley;
            reach = d_ratios[bin] > 1 ? distance : reach;
        }
        size_t core = 0;
        for (size_t distance = 1; distance <= reach; ++distance) {
            take(at(distance), made);
            core = d_smooth[at(distance)] > core_share * d_smooth[made.peak] ? distance : core;
        }
        return core;
    }

    const excess& d_found;
    const size_t d_bins;
    std::vector<double> d_smooth;
    std::vector<double> d_ratios;
    std::vector<bool> d_taken;
};

} // namespace

void find_keying(band& measured, size_t margin)
{
    auto& envelope = measured.envelope;
    const size_t own_end = envelope.size() - margin;
    const double highest = *std::max_element(&envelope[margin], &envelope[own_end]);
    const double limit =
        std::max(on_share * highest, std::min(on_deviations * measured.deviation, highest / 2));
    measured.highest = highest;
    for (size_t i = margin; i < own_end && highest > 0; ++i) {
        if (envelope[i] > limit) {
            measured.first = measured.on++ == 0 ? i : measured.first;
            measured.end = i + 1;
        }
    }
    // The run's filter lets a signal through that starts in a margin, or in its outermost segment.
    const auto trim = [&](const auto& edge) {
        size_t kept = 0;
        auto next = edge + 1;
        for (; edge[-1] > limit && kept < margin && std::max(next[-1], *next) > limit;
             ++kept, ++next) {
            *next = std::min(*next, highest);
        }
        std::fill_n(next, margin - kept, 0.0);
        return kept;
    };
    const auto last = static_cast<ptrdiff_t>(own_end - 1);
    if (const size_t kept = trim(envelope.rbegin() + last)) {
        measured.first = margin - kept;
    }
    if (const size_t kept = trim(envelope.begin() + last)) {
        measured.end = own_end + kept;
    }
}

std::vector<band>
split_into_bands(const excess& found, const std::vector<double>& background, double least_ratio)
{
    std::vector<band> bands;
    splitter rest(found, background);
    for (band made; rest.next(least_ratio, made);) {
        bands.push_back(made);
    }
    return bands;
}

} // namespace gr::coprime::kernel
