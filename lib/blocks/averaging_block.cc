// SPDX-License-Identifier: GPL-3.0-or-later
#include "averaging_block.h"

#include "kernel/checks.h"

namespace gr::coprime {

averaging_block::averaging_block(int64_t period, std::unique_ptr<kernel::averager> kernel)
    : reducer(static_cast<size_t>(period)), d_kernel(std::move(kernel))
{
}

void averaging_block::set_terms(const char* name, int64_t terms)
{
    const std::lock_guard lock(d_mutex);
    d_terms = kernel::checked_averages(name, terms);
}

reducer::progress averaging_block::reduce(const void* in, size_t count, void* out, size_t /*room*/)
{
    // Pause after the first term, to note its time, and after the last.
    const uint64_t before = d_kernel->terms();
    const uint64_t further = before == 0 || before >= d_terms ? 0 : d_terms - before - 1;
    const size_t consumed =
        std::min<uint64_t>(count, d_kernel->missing() + further * d_kernel->hop());
    d_kernel->add(static_cast<const gr_complex*>(in), consumed);
    if (before == 0) {
        d_start = d_timeline.time(static_cast<int64_t>(consumed) -
                                  static_cast<int64_t>(d_kernel->span()));
    }
    const bool finished = d_kernel->terms() >= d_terms;
    return {consumed, finished && finish_average(static_cast<gr_complex*>(out)) ? 1U : 0U};
}

bool averaging_block::finish_average(gr_complex* out)
{
    const uint64_t finite = d_kernel->mean(out);
    d_dropped += (d_kernel->terms() - finite) * d_kernel->hop();
    d_kernel->clear();
    if (finite == 0) {
        d_outgoing.forget_carried();
        return false;
    }
    describe(d_start);
    return true;
}

void averaging_block::restart(break_kind kind)
{
    d_dropped += d_kernel->interrupt();
    if (kind == break_kind::retune) {
        if (d_kernel->terms() > 0) {
            d_dropped += d_kernel->terms() * d_kernel->hop();
            d_kernel->clear();
        }
        d_outgoing.announce(kind);
    }
}

std::pair<std::vector<gr_complex>, uint64_t> averaging_block::remainder()
{
    const std::lock_guard lock(d_mutex);
    std::vector<gr_complex> mean(d_kernel->mean_length());
    const uint64_t finite = d_kernel->mean(mean.data());
    d_dropped += (d_kernel->terms() - finite) * d_kernel->hop();
    d_kernel->clear();
    return {std::move(mean), finite};
}

} // namespace gr::coprime
