// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

namespace gr::coprime {

/*!
 * \brief Finds lines in a few snapshots, by the iterative adaptive approach.
 *
 * Snapshots may be independent, as in an antenna array. Spectra come lowest frequency first, and a
 * tone of amplitude 1 reads pattern.size(), as in the correlogram.
 */
class COPRIME_API iaa : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<iaa>;

    /*!
     * \param pattern the sampler's
     * \param snapshots how many make one spectrum
     * \param fft_size any number of bins
     * \param db put out 10*log10, floored at -300
     */
    static sptr
    make(const pattern& pattern, int64_t snapshots = 10, int64_t fft_size = 1024, bool db = false);

    virtual void set_snapshots(int64_t snapshots) = 0;
};

} // namespace gr::coprime
