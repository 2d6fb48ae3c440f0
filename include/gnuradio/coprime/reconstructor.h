// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

#include <optional>

namespace gr::coprime {

/*!
 * \brief Turns snapshots back into the full-rate stream, where signals fill little of the band.
 *
 * Each snapshot becomes one period of complex samples, so sample i of the output is sample i of
 * the original. Kept samples pass unchanged and the others are estimated. A break or the end of
 * the stream loses nothing. A snapshot with NaN or Inf becomes zeros, and counts as dropped().
 */
class COPRIME_API reconstructor : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<reconstructor>;

    /*!
     * \param pattern the sampler's
     * \param fft_size a segment's length in full-rate samples, 1344 if empty; it is rounded up to
     *        a multiple of twice the period
     * \param averages how many half-overlapping segments share one spectrum; the output lags by
     *        up to that many and one more
     */
    static sptr make(const pattern& pattern,
                     std::optional<int64_t> fft_size = std::nullopt,
                     int64_t averages = 32);

    /*!
     * The expected ratio of the original's power, noise included, to the error's, in dB. It covers
     * what was rebuilt since the start or the last retune, and is NaN before any signal.
     */
    virtual double signal_to_error() const = 0;

    /*!
     * Whether, in that time, the input repeated with the pattern, so that signals may have come
     * back at other frequencies. signal_to_error() then promises no more than for noise.
     */
    virtual bool locked() const = 0;
};

} // namespace gr::coprime
