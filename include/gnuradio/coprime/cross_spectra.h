// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

namespace gr::coprime {

/*!
 * \brief Averages the cross-spectra between a pattern's positions, for the unfolder.
 *
 * An output item is fft_size/period Hermitian matrices of size x size, row by row.
 * Its tag coprime_terms gives the number of finite segments in the mean.
 */
class COPRIME_API cross_spectra : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<cross_spectra>;

    /*!
     * \param pattern the sampler's
     * \param fft_size a segment's length in full-rate samples; a multiple of twice the period
     * \param averages how many half-overlapping segments make one output
     * \param window blackmanharris, blackman, nuttall, flattop, hann, hamming, bartlett,
     *        parzen or rectangular
     */
    static sptr make(const pattern& pattern,
                     int64_t fft_size,
                     int64_t averages,
                     const std::string& window = "blackmanharris");

    virtual void set_averages(int64_t averages) = 0;
};

} // namespace gr::coprime
