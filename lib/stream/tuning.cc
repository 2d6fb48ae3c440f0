// SPDX-License-Identifier: GPL-3.0-or-later
#include "tuning.h"

namespace gr::coprime {

namespace {

// A radio rounds what it is asked for. These are shares of the rate.
constexpr double same_frequency = 1e-3, same_rate = 0.05;
// One that divides a fixed clock misses its highest rates by up to this share.
constexpr double coarsest_rounding = 0.3;
constexpr double arithmetic_error = 1e-9;
constexpr double tuning_step = 1; // Hz

bool are_alike(long double rate, long double other, double share = same_rate)
{
    return std::abs(rate - other) <= share * std::max(rate, other);
}

bool is_same_center(std::optional<double> one, std::optional<double> other)
{
    return one && other && std::abs(*one - *other) < tuning_step;
}

} // namespace

void tuning::use_tags(tag_use use)
{
    if (use != d_use) {
        d_use = use;
        d_center_tag_is_newer = d_rate_tag_is_newer = true;
    }
}

void tuning::set_center(double hertz)
{
    d_given_center = hertz == 0 ? std::nullopt : std::optional(hertz);
    d_center_tag_is_newer = false;
    d_center_matched = d_center_matched && is_same_center(hertz, d_tagged_center);
}

void tuning::set_rate(std::optional<double> rate)
{
    const bool is_new = rate != d_given_rate;
    if (!rate || (is_new && d_rate_tag_is_newer && tags_match(*rate))) {
        d_awaits_rate_tag = false; // Its tag came first.
    } else if (d_tagged_rate && (d_use == tag_use::scaled || (is_new && d_adjustable))) {
        d_awaits_rate_tag = true;
    }
    d_given_rate = rate;
    d_rate_tag_is_newer = false;
    calibrate();
}

void tuning::connect(const upstream& chain, bool new_source)
{
    d_shifted = chain.shifted;
    d_adjustable = chain.adjustable;
    d_rate_ratio = chain.rate_ratio;
    if (new_source) {
        read({}, true, false);
    }
}

bool tuning::read(const item_tags& tags, bool complete, bool from_a_radio)
{
    if (!d_tagged_center) {
        d_center_matched = is_same_center(d_given_center, tags.frequency);
    }
    const bool new_center = update(d_tagged_center, tags.frequency);
    const bool new_rate = update(d_tagged_rate, tags.rate);
    d_center_tag_is_newer |= new_center || (from_a_radio && tags.frequency);
    if (complete) {
        d_tagged_center = tags.frequency;
        d_tagged_rate = tags.rate;
    }
    if (complete || new_rate) {
        calibrate();
    }
    if (new_rate) {
        d_awaits_rate_tag = d_awaits_rate_tag && d_given_rate && !tags_match(*d_given_rate);
        d_rate_tag_is_newer = !d_awaits_rate_tag;
    }
    return new_center || new_rate;
}

void tuning::calibrate()
{
    if (!d_given_rate || !d_tagged_rate) {
        d_rate_scale.reset();
        d_awaits_rate_tag = false;
        return;
    }
    const double resampled = *d_tagged_rate * d_rate_ratio;
    if (d_use != tag_use::scaled) {
        d_rate_scale = are_alike(*d_given_rate, resampled) ? d_rate_ratio : d_rate_scale;
        return;
    }
    // A radio's first tag may be its default rate, and a later one the given rate.
    const bool was_near = are_alike(d_rate_scale.value_or(0), d_rate_ratio);
    const bool caught_up = was_near ? are_alike(*d_given_rate, resampled, arithmetic_error)
                                    : are_alike(*d_given_rate, resampled) && !d_awaits_rate_tag;
    if (!d_rate_scale || caught_up) {
        d_rate_scale = 1.0L * *d_given_rate / *d_tagged_rate;
    }
}

bool tuning::tags_match(double rate) const
{
    // A difference is the radio's rounding only where it cannot be a new decimation.
    const bool is_fixed = !d_adjustable && are_alike(d_rate_scale.value_or(1), d_rate_ratio);
    return are_alike(rate, rate_by_tags().value_or(0),
                     is_fixed ? coarsest_rounding : arithmetic_error);
}

std::optional<double> tuning::center_by_tags() const
{
    const bool displays = d_use == tag_use::trusted;
    // A resampler of the user's own may shift the band too.
    const bool resampled = displays && !are_alike(d_rate_scale.value_or(1), 1, arithmetic_error);
    const bool shifted = d_shifted && !d_center_matched;
    // Without a centre, a display shows offsets. For other blocks the tag is all there is.
    const bool stale = d_given_center ? shifted || resampled : shifted && displays;
    return stale || d_use == tag_use::ignored ? std::nullopt : d_tagged_center;
}

std::optional<double> tuning::rate_by_tags() const
{
    if (!d_tagged_rate || d_use == tag_use::ignored) {
        return std::nullopt;
    }
    return static_cast<double>(*d_tagged_rate * d_rate_scale.value_or(1));
}

std::optional<double> tuning::center() const
{
    const auto tagged = center_by_tags();
    return tagged && (d_center_tag_is_newer || !d_given_center) ? tagged : d_given_center;
}

std::optional<double> tuning::rate() const
{
    const auto tagged = rate_by_tags();
    return tagged && (d_rate_tag_is_newer || !d_given_rate) ? tagged : d_given_rate;
}

bool tuning::agrees_with(std::optional<double> other_center, std::optional<double> other_rate) const
{
    const double full_rate = rate().value_or(0);
    const double apart = other_center ? std::abs(*other_center - center().value_or(0)) : 0;
    return apart <= same_frequency * full_rate &&
           are_alike(full_rate, other_rate.value_or(full_rate));
}

} // namespace gr::coprime
