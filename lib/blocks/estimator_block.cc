// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimator_block.h"

namespace gr::coprime {

estimator_block::estimator_block(const pattern& pattern,
                                 estimator&& estimator,
                                 size_t samples_per_item,
                                 bool db)
    : solving_block(pattern, samples_per_item, db), d_estimator(std::move(estimator)),
      d_samples_per_item(samples_per_item)
{
}

one_input_block::progress
estimator_block::process(const void* in, size_t count, void* out, size_t /*room*/)
{
    // Pause after the first term, to note its time, and after the last.
    const uint64_t before = d_estimator.terms();
    const uint64_t terms = before == 0 || before >= d_terms ? 1 : d_terms - before;
    const uint64_t wanted = d_estimator.samples_for(terms) / d_samples_per_item;
    const size_t consumed = std::min<uint64_t>(count, wanted);
    add(in, consumed);
    if (before == 0) {
        d_start = d_timeline.time(static_cast<int64_t>(consumed) -
                                  static_cast<int64_t>(d_estimator.span() / d_samples_per_item));
    }
    if (consumed < wanted || d_estimator.terms() < d_terms) {
        return {consumed, 0};
    }
    const bool solved = d_estimator.take_into(d_estimate);
    count_dropped();
    if (!solved) {
        d_outgoing.forget_carried();
        return {consumed, 0};
    }
    write_estimate(out, d_scale);
    describe(d_start);
    return {consumed, 1};
}

void estimator_block::restart(break_kind kind)
{
    if (kind == break_kind::retune) {
        d_estimator.reset();
        d_outgoing.announce(kind);
    } else {
        d_estimator.gap();
    }
    count_dropped();
}

void estimator_block::count_dropped()
{
    d_dropped += (d_estimator.dropped() - d_counted) / d_samples_per_item;
    d_counted = d_estimator.dropped();
}

} // namespace gr::coprime
