// SPDX-License-Identifier: GPL-3.0-or-later
#include "covariance_block.h"

#include "kernel/checks.h"

namespace gr::coprime {

covariance_block::covariance_block(const pattern& pattern, std::unique_ptr<kernel::averager> kernel)
    : one_input_block(static_cast<size_t>(pattern.period())), d_kernel(std::move(kernel))
{
    expect_pattern(pattern);
}

void covariance_block::set_terms(const char* name, int64_t terms)
{
    const std::lock_guard lock(d_mutex);
    d_terms = kernel::checked_averages(name, terms);
}

one_input_block::progress
covariance_block::process(const void* in, size_t count, void* out, size_t /*room*/)
{
    // Pause after the first term, to note its time, and after the last.
    const uint64_t before = d_kernel->terms();
    const uint64_t further = before == 0 || before >= d_terms ? 0 : d_terms - before - 1;
    const uint64_t wanted = d_kernel->missing() + further * d_kernel->hop();
    const size_t consumed = std::min<uint64_t>(count, wanted);
    d_pending += consumed;
    d_kernel->add(static_cast<const gr_complex*>(in), consumed);
    if (before == 0) {
        d_start = d_timeline.time(static_cast<int64_t>(consumed) -
                                  static_cast<int64_t>(d_kernel->span()));
    }
    if (consumed < wanted || d_kernel->terms() < d_terms) {
        return {consumed, 0};
    }
    const uint64_t finite = take_mean(static_cast<gr_complex*>(out));
    if (finite == 0) {
        d_outgoing.forget_carried();
        return {consumed, 0};
    }
    describe(d_start);
    describe_terms(finite);
    return {consumed, 1};
}

uint64_t covariance_block::take_mean(gr_complex* out)
{
    const uint64_t finite = d_kernel->mean(out);
    d_dropped += finite == 0 ? d_pending : (d_kernel->terms() - finite) * d_kernel->hop();
    d_pending = 0;
    d_kernel->clear();
    return finite;
}

void covariance_block::restart(break_kind kind)
{
    uint64_t unused = std::min<uint64_t>(d_kernel->interrupt(), d_pending);
    if (kind == break_kind::retune) {
        unused = d_pending;
        if (d_kernel->terms() > 0) {
            d_kernel->clear();
        }
        d_outgoing.announce(kind);
    }
    d_dropped += unused;
    d_pending -= unused;
}

} // namespace gr::coprime
