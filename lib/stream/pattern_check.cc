// SPDX-License-Identifier: GPL-3.0-or-later
#include "pattern_check.h"

namespace gr::coprime {

bool pattern_check::read(const pmt::pmt_t& label, gr::logger& logger)
{
    if (!d_expected || !label || label == d_received) {
        return false;
    }
    d_received = label;
    if (differs()) {
        logger.error("the input was sampled with another pattern ({:s}) than this block's "
                     "({:s}), and is dropped; give all blocks of a chain the same pattern",
                     pmt::symbol_to_string(label), pmt::symbol_to_string(d_expected));
    }
    return differs();
}

} // namespace gr::coprime
