// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "outer_product_sum.h"

namespace gr::coprime::kernel {

//! Averages terms made of snapshots: single snapshots, or overlapping segments of them.
class averager
{
public:
    virtual ~averager() = default;

    size_t snapshot_length() const { return d_snapshot_length; }
    size_t mean_length() const { return d_mean_length; }

    //! Snapshots in one term.
    virtual size_t span() const { return 1; }
    //! Snapshots from one term's start to the next one's.
    virtual size_t hop() const { return 1; }
    //! Snapshots still needed to complete the next term.
    virtual size_t missing() const { return 1; }

    virtual void add(const std::complex<float>* snapshots, size_t count) = 0;

    //! Lets no term span this point. Returns how many snapshots thereby go unused.
    virtual size_t interrupt() { return 0; }

    uint64_t terms() const { return d_sum.terms(); }

    //! Writes the mean of the finite terms, if any, and returns their number.
    uint64_t mean(std::complex<float>* out)
    {
        const uint64_t finite = d_sum.finish();
        if (finite > 0) {
            write(1.0 / static_cast<double>(finite), out);
        }
        return finite;
    }

    //! Starts the next average, which may overlap the last.
    void clear() { d_sum.clear(); }

protected:
    averager(size_t snapshot_length, size_t matrices, size_t mean_length)
        : d_sum(snapshot_length, matrices), d_snapshot_length(snapshot_length),
          d_mean_length(mean_length)
    {
    }

    outer_product_sum d_sum;

private:
    virtual void write(double scale, std::complex<float>* out) = 0;

    const size_t d_snapshot_length;
    const size_t d_mean_length;
};

} // namespace gr::coprime::kernel
