// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fit.h"

namespace gr::coprime::kernel {

//! The warning for a locked input, with its remedy.
std::string locked_warning(const pattern& pattern);

/*!
 * Finds signals that repeat with the pattern. No spectrum explains their matrices, and unlike
 * chance and bursts they leave the same misfit in every part of the segments.
 */
class locking
{
public:
    locking(const pattern& pattern, size_t matrices, bool is_linear);

    //! \p spectrum was solved from \p scale times the mean of the \p parts.
    bool test(fit& fit,
              const std::vector<triangles>& parts,
              double scale,
              const std::vector<double>& spectrum);

private:
    const size_t d_period;
    const double d_ignored;
    const double d_least_correlation;
    std::vector<double> d_weights;
    std::vector<double> d_shared;
};

} // namespace gr::coprime::kernel
