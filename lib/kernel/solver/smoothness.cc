// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/solver/smoothness.h"

#include "kernel/simd/targets.h"

#include <cmath>
#include <vector>

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/solver/smoothness.cc"
#include <hwy/foreach_target.h>

#include "kernel/simd/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::coprime::kernel::HWY_NAMESPACE {

constexpr double largest_step = 3;    // in nepers
constexpr double bins_per_look = 2.5; // The window makes about this many bins one observation.
constexpr size_t reach = 10;          // of a bin's neighbourhood, to either side
constexpr double tone_evidence = 11;  // twice the log-likelihood ratio that marks a tone
constexpr double tone_weight = 0.1;   // the weights around a tone
constexpr double own_roughness = 1.5; // how many observations the neighbourhood is worth
constexpr double least_roughness = 3e-5, least_freedom = 1e-3; // These bound the weights.

HWY_INLINE reals log(reals x) { return hn::Log(doubles(), x); }
HWY_INLINE reals exp(reals x) { return hn::Exp(doubles(), x); }

class smoothness_in_lanes : public smoothness
{
public:
    explicit smoothness_in_lanes(size_t bins)
        : d_bins(bins), d_stride(round_up(bins, lanes) + 2 * margin), d_storage(14 * d_stride, 1.0)
    {
        double* next = d_storage.data() + margin;
        for (double** array :
             {&spectrum, &lowest, &highest, &expected, &observed, &d_level, &d_previous, &d_ahead,
              &d_floor, &d_initial, &d_weight, &d_first, &d_second, &d_third}) {
            *array = next;
            next += d_stride;
        }
    }

    void start() override
    {
        take_logarithms();
        std::copy_n(spectrum, d_bins + lanes, d_initial);
        restart();
    }

    void restart() override
    {
        std::copy_n(d_initial, d_bins + lanes, d_level);
        std::copy_n(d_initial, d_bins + lanes, d_previous);
        std::fill_n(d_weight, d_bins + lanes, 1.0);
    }

    size_t resume(double gain, double tolerance) override
    {
        take_logarithms();
        const double shift = std::log(gain);
        size_t moved = 0;
        for (size_t i = 0; i < d_bins; ++i) {
            d_level[i] += shift;
            if (std::abs(spectrum[i] - d_initial[i] - shift) > tolerance) {
                d_level[i] = spectrum[i];
                d_weight[i] = *(d_weight + i - 1) = 1;
                ++moved;
            }
            d_previous[i] = d_level[i];
            d_initial[i] = spectrum[i];
        }
        return moved;
    }

    void look_ahead(double momentum) override
    {
        for (size_t i = 0; i < d_bins; i += lanes) {
            const reals level = load(d_level + i);
            const reals free = hn::MulAdd(all(momentum), level - load(d_previous + i), level);
            const reals ahead = hn::Min(hn::Max(free, load(lowest + i)), load(highest + i));
            store(ahead, d_ahead + i);
            store(exp(ahead), spectrum + i);
        }
    }

    void find_floor() override
    {
        mirror(spectrum, d_bins);
        for (size_t i = 0; i < d_bins; i += lanes) {
            reals smallest[reach + 1]; // in ascending order
            for (auto& value : smallest) {
                value = all(HUGE_VAL);
            }
            for (const double* at = spectrum + i - reach; at <= spectrum + i + reach; ++at) {
                reals carried = load(at);
                for (auto& value : smallest) {
                    const reals larger = hn::Max(value, carried);
                    value = hn::Min(value, carried);
                    carried = larger;
                }
            }
            store(smallest[reach], d_floor + i);
        }
    }

    void update_weights(double segments) override
    {
        double* const roughness = d_first;
        double* const freedom = d_second;
        double* const evidence = d_third;
        for (size_t i = 0; i < d_bins; i += lanes) {
            const reals q = load(expected + i);
            const reals here = norm(q), next = norm(load(expected + i + 1));
            const reals shared = all(2 * segments / bins_per_look) * here * next / (here + next);
            store(all(2) * hn::Sqrt(shared / hn::MulAdd(all(4), load(d_weight + i), shared)),
                  freedom + i);
            store(norm(load(d_level + i + 1) - load(d_level + i)), roughness + i);

            const reals at_floor = all(1) - q + q * load(d_floor + i) / load(spectrum + i);
            const reals excess = hn::Max(load(observed + i) / (q * at_floor), all(1));
            store(all(2 * segments) * (excess - all(1) - log(excess)), evidence + i);
        }
        mirror(roughness, d_bins - 1);
        mirror(freedom, d_bins - 1);
        mirror(evidence, d_bins);
        for (size_t i = 0; i < d_bins; i += lanes) {
            // High where the neighbourhood is flat, low where it ripples and across an edge.
            const reals typical = (mean_around(roughness + i) + all(least_roughness)) /
                                  (mean_around(freedom + i) + all(least_freedom));
            const reals learned = (all(own_roughness) + load(freedom + i)) /
                                  hn::MulAdd(all(own_roughness), typical, load(roughness + i));
            // Almost none around a bin that stands out of its floor.
            const reals nearby = hn::Max(hn::Max(load(evidence + i - 1), load(evidence + i)),
                                         hn::Max(load(evidence + i + 1), load(evidence + i + 2)));
            const reals shortfall = hn::Max(all(tone_evidence) - nearby, all(0));
            store(hn::Min(learned, all(tone_weight) * exp(shortfall + shortfall)), d_weight + i);
        }
    }

    void step(double segments) override
    {
        double* const curvature = d_first;
        double* const force = d_second;
        d_weight[-1] = d_weight[d_bins - 1] = 0; // No penalty reaches beyond the ends.
        const reals looks = all(segments / bins_per_look);
        for (size_t i = 0; i < d_bins; i += lanes) {
            const reals q = load(expected + i), p = load(observed + i);
            // Without the prior, this curvature makes the step a multiplication by p / q.
            const reals ratio = p / q;
            const auto flat = hn::Abs(ratio - all(1)) < all(1e-6);
            const reals mean = (ratio - all(1)) / log(hn::IfThenElse(flat, all(2), ratio));
            store(hn::MulAdd(looks * q, hn::IfThenElse(flat, all(1), mean), all(1e-9)),
                  curvature + i);
            const reals level = load(d_ahead + i);
            const reals pull = load(d_weight + i) * (load(d_ahead + i + 1) - level) +
                               load(d_weight + i - 1) * (load(d_ahead + i - 1) - level);
            store(hn::MulAdd(looks, p - q, pull), force + i);
        }
        solve_chain(curvature, force);
        std::swap(d_level, d_previous);
        for (size_t i = 0; i < d_bins; i += lanes) {
            const reals move =
                hn::Min(hn::Max(load(force + i), all(-largest_step)), all(largest_step));
            store(load(d_ahead + i) + move, d_level + i);
        }
    }

private:
    static constexpr size_t margin = 2 * reach + 12; // for a neighbourhood and a vector

    void take_logarithms()
    {
        for (double* array : {spectrum, lowest, highest}) {
            std::fill_n(array + d_bins, lanes, 1.0); // the last vector's spare lanes
            for (size_t i = 0; i < d_bins; i += lanes) {
                store(log(load(array + i)), array + i);
            }
        }
    }

    //! Reflects an array into its margins.
    static void mirror(double* values, size_t count)
    {
        for (size_t k = 0; k < reach; ++k) {
            *(values - 1 - k) = values[k];
            values[count + k] = *(values + count - 1 - k);
        }
    }

    static HWY_INLINE reals mean_around(const double* centre)
    {
        reals sum = load(centre);
        for (size_t k = 1; k <= reach; ++k) {
            sum = sum + (load(centre - k) + load(centre + k));
        }
        return sum * all(1.0 / (2 * reach + 1));
    }

    /*!
     * The tridiagonal system, whose solution replaces \p force. Eliminating a bin joins its
     * curvature and weight as in a series circuit, which needs no subtraction. It is eliminated
     * from both ends, so that two divisions are in flight.
     */
    void solve_chain(const double* curvature, double* force) const
    {
        // The share of a bin's slope that goes on to its inner neighbour.
        double* const passed = d_third;
        const size_t half = d_bins / 2;
        struct end {
            double curvature = 0, slope = 0;
        } low, high;
        const auto eliminate = [&](end& side, size_t bin, double weight) {
            const double own = curvature[bin] + side.curvature;
            const double slope = force[bin] + side.slope;
            const double inverse = 1 / (own + weight);
            passed[bin] = weight * inverse;
            force[bin] = slope * inverse;
            side = {own * weight * inverse, slope * passed[bin]};
        };
        for (size_t i = 0; i + 1 < half; ++i) {
            eliminate(low, i, d_weight[i]);
            eliminate(high, d_bins - 1 - i, d_weight[d_bins - 2 - i]);
        }
        eliminate(low, half - 1, d_weight[half - 1]);
        force[half] = (force[half] + low.slope + high.slope) /
                      (curvature[half] + low.curvature + high.curvature);
        double below = force[half - 1] += passed[half - 1] * force[half];
        double above = force[half];
        for (size_t i = 1; i < half; ++i) {
            below = force[half - 1 - i] += passed[half - 1 - i] * below;
            above = force[half + i] += passed[half + i] * above;
        }
    }

    const size_t d_bins; // even
    const size_t d_stride;
    std::vector<double> d_storage;
    double* d_level = nullptr;
    double* d_previous = nullptr;
    double* d_ahead = nullptr;
    double* d_floor = nullptr;
    double* d_initial = nullptr; // the levels that the last solve would have started cold from
    double* d_weight = nullptr;  // of the step to the next bin
    double* d_first = nullptr;   // These three are scratch.
    double* d_second = nullptr;
    double* d_third = nullptr;
};

std::unique_ptr<smoothness> make_smoothness(size_t bins)
{
    return std::make_unique<smoothness_in_lanes>(bins);
}

} // namespace gr::coprime::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernel/simd/dispatch.h"

namespace gr::coprime::kernel {

HWY_EXPORT(make_smoothness);

std::unique_ptr<smoothness> smoothness::make(size_t bins, const std::string& instruction_set)
{
    return HWY_DISPATCH_TABLE(make_smoothness)[dispatch_index(instruction_set)](bins);
}

} // namespace gr::coprime::kernel
#endif
