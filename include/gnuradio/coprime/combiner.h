// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/coprime/pattern.h>
#include <gnuradio/coprime/stream_block.h>

#include <optional>

namespace gr::coprime {

/*!
 * \brief Makes the sampler's snapshots from two slow converters that start together.
 *
 * Input 0 is x[m*i] and input 1 is x[n*j]. After a gap the block realigns the two by
 * rx_time. Where it cannot, it logs the reason and ends the stream.
 */
class COPRIME_API combiner : virtual public stream_block
{
public:
    using sptr = std::shared_ptr<combiner>;

    /*!
     * \param pattern a co-prime pair with the paper's period
     * \param gated input 0 delivers nothing in the second half of each period
     * \param calibrate estimate input 0's complex gain against input 1 and remove it
     */
    static sptr make(const pattern& pattern, bool gated = false, bool calibrate = false);

    /*!
     * As above. \p samp_rate is the full rate, m times input 0's. It overrides rx_rate tags, and
     * holds the buffers asked of the sources to 50 ms.
     */
    static sptr
    make(const pattern& pattern, bool gated, bool calibrate, std::optional<double> samp_rate);

    //! The gain being removed from input 0; 1 without calibration.
    virtual gr_complex gain() const = 0;

    //! Why the block ended the stream; empty while the inputs are aligned.
    virtual std::string failure() const = 0;

    //! A new rate is a retune. The sources' buffers follow at the next start.
    virtual void set_samp_rate(std::optional<double> samp_rate) = 0;
};

} // namespace gr::coprime
