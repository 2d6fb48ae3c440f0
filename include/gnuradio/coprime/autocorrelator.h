// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

namespace gr::coprime {

/*!
 * \brief Estimates r[0], r[1], ... from the differences between a snapshot's positions.
 *
 * r[l] is the sum of x[a]*conj(x[b]) over a - b = l. Holes are 0.
 */
class COPRIME_API autocorrelator : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<autocorrelator>;

    /*!
     * \param pattern the sampler's
     * \param lag_range "full", "continuous" or "prototype"
     * \param normalization "biased" divides by the pattern's size, "unbiased" by each lag's weight
     * \param snapshots how many make one output
     */
    static sptr make(const pattern& pattern,
                     const std::string& lag_range = "full",
                     const std::string& normalization = "biased",
                     int64_t snapshots = 1);

    virtual void set_snapshots(int64_t snapshots) = 0;
};

} // namespace gr::coprime
