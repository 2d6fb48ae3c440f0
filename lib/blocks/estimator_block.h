// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "solving_block.h"

namespace gr::coprime {

//! The block around an estimator: what the ready-made blocks and iaa have in common.
class estimator_block : public solving_block
{
protected:
    //! An input item is one full-rate sample, or one snapshot of a period's samples.
    estimator_block(const pattern& pattern,
                    estimator&& estimator,
                    size_t samples_per_item,
                    bool db);

    //! Gives d_estimator this many input items.
    virtual void add(const void* in, size_t count) = 0;

    estimator d_estimator;
    uint64_t d_terms = 1; // for each spectrum
    double d_scale = 1;

private:
    progress process(const void* in, size_t count, void* out, size_t room) override;
    void restart(break_kind kind) override;
    void prepare(bool bounds) override { d_estimate = d_estimator.make_estimate(bounds); }
    void count_dropped();

    const size_t d_samples_per_item;
    uint64_t d_counted = 0; // of the estimator's dropped samples
    std::optional<timestamp> d_start;
};

} // namespace gr::coprime
