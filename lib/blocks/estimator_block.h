// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "averaging_block.h"
#include "kernel/solver/solver.h"
#include "spectrum_outputs.h"
#include "worker.h"

namespace gr::coprime {

/*!
 * Solves each average for a spectrum: what the ready-made blocks and iaa have in common.
 *
 * A long solve runs in a thread of its own while the next average is summed, and its spectrum and
 * tags go out from a later call.
 */
class estimator_block : public averaging_block
{
public:
    bool check_topology(int ninputs, int noutputs) override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    estimator_block(const kernel::shared_settings& settings,
                    size_t samples_per_item,
                    bool db,
                    bool warm_start = false);

    bool is_locked() const;

    kernel::statistics d_statistics;
    double d_scale = 1;
    //! Divides by the rate instead, which tags may change.
    bool d_per_hertz = false;

private:
    bool write(void* out) override;
    void restart(break_kind kind) override;
    void resume(const std::vector<interruption>& inputs) override;
    void take_average();
    void solve();
    bool put_out(void* density, void* lower, void* upper);
    //! As put_out(), for the worker's spectrum and its tags.
    bool deliver(void* density, void* lower, void* upper);

    const std::unique_ptr<kernel::solver> d_solver;
    spectrum_outputs d_outputs;
    uint64_t d_next_offset = 0; // of an output item
    bool d_locked = false;
    bool d_retuned = false; // since the last solve

    bool d_solving = false; // While it is set, these and the solver belong to that spectrum.
    bool d_solved = false;
    double d_solved_scale = 1;
    std::vector<gr::tag_t> d_solved_tags;
    std::unique_ptr<worker> d_worker; // last, so that it ends first
};

} // namespace gr::coprime
