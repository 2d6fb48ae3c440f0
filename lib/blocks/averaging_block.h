// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/averager.h"
#include "stream/reducer.h"

namespace gr::coprime {

//! The block around an averager: what the autocorrelator and cross_spectra have in common.
class COPRIME_API averaging_block : public reducer
{
public:
    //! The unfinished average and its number of terms, for the end of a recording.
    std::pair<std::vector<gr_complex>, uint64_t> remainder();

protected:
    averaging_block(int64_t period, std::unique_ptr<kernel::averager> kernel);

    void set_terms(const char* name, int64_t terms);

private:
    progress reduce(const void* in, size_t count, void* out, size_t room) override;
    void restart(break_kind kind) override;
    bool finish_average(gr_complex* out);

    const std::unique_ptr<kernel::averager> d_kernel;
    uint64_t d_terms = 1;
    std::optional<timestamp> d_start;
};

} // namespace gr::coprime
