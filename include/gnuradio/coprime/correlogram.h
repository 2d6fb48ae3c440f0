// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

namespace gr::coprime {

/*!
 * \brief Turns lag vectors into spectra, lowest frequency first.
 *
 * White noise of variance v reads v in every bin.
 */
class COPRIME_API correlogram : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<correlogram>;

    /*!
     * \param pattern the autocorrelator's
     * \param lag_range the autocorrelator's
     * \param fft_size number of bins; may be odd, or below the number of lags
     * \param averages how many inputs make one output
     * \param window lag window: rectangular, bartlett, hann, hamming or parzen
     * \param alpha y = alpha*new + (1 - alpha)*y, in (0, 1]
     * \param db put out 10*log10, floored at -300
     */
    static sptr make(const pattern& pattern,
                     const std::string& lag_range = "full",
                     int64_t fft_size = 1024,
                     int64_t averages = 1,
                     const std::string& window = "rectangular",
                     double alpha = 1.0,
                     bool db = false);

    virtual void set_averages(int64_t averages) = 0;
    virtual void set_alpha(double alpha) = 0;
};

} // namespace gr::coprime
