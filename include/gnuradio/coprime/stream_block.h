// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/coprime/api.h>

#include <cstdint>

namespace gr::coprime {

/*!
 * \brief What every block of this module offers for breaks in the stream.
 *
 * Methods and setters may be called from any thread while the flowgraph runs.
 */
class COPRIME_API stream_block : virtual public gr::block
{
public:
    /*!
     * Announce a retune that no tag marks: no output mixes earlier input with later.
     * Any message on the port "reset" does the same.
     */
    virtual void reset() = 0;

    //! How many input items were discarded because of a break, NaN, Inf or another pattern.
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::coprime
