// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/one_input_block.h"

#include <gnuradio/coprime/estimator.h>

namespace gr::coprime {

//! A block that puts out spectra, and their bounds where outputs 1 and 2 are connected.
class solving_block : public one_input_block
{
public:
    bool check_topology(int ninputs, int noutputs) override;

protected:
    solving_block(const pattern& pattern, size_t samples_per_item, bool db);

    //! Checks the size before anything is allocated.
    static gr::io_signature::sptr spectrum_ports(int64_t fft_size, int most);

    //! Sizes d_estimate, with bounds if they are wanted and exist. The lock is held.
    virtual void prepare(bool bounds) = 0;

    //! Writes \p scale times d_estimate to the outputs, and warns the first time that it is locked.
    void write_estimate(void* out, double scale = 1);

    bool is_locked() const;

    estimate d_estimate;

private:
    const bool d_db;
    std::string d_locked_warning; // emptied once it has been given
};

} // namespace gr::coprime
