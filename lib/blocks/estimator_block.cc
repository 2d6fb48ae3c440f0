// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimator_block.h"

#include <gnuradio/block_detail.h>

#include <utility>

namespace gr::coprime {

namespace {

//! Matrices times size cubed: about 2 ms. A source's buffer bridges a shorter solve, and the
//! hand-over would cost more than it saves.
constexpr size_t long_solve = size_t{1} << 17;
//! With nothing to sum, the block looks for new input this often.
constexpr std::chrono::milliseconds idle_wait{1};

} // namespace

estimator_block::estimator_block(const kernel::shared_settings& settings,
                                 size_t samples_per_item,
                                 bool db,
                                 bool warm_start)
    : averaging_block(kernel::accumulator(*settings), samples_per_item), d_statistics(settings),
      d_solver(kernel::solver::make(settings, warm_start)), d_outputs(settings->pattern, db)
{
    const auto& sums = d_statistics.parts.front();
    if (settings->method == "adaptive" &&
        sums.count * sums.size * sums.size * sums.size >= long_solve) {
        d_worker = std::make_unique<worker>([this] { solve(); });
    }
}

bool estimator_block::check_topology(int ninputs, int noutputs)
{
    {
        const std::lock_guard lock(d_mutex);
        if (d_solving) {
            d_worker->wait();
        }
        d_outputs.connect(d_solver->make_estimate(noutputs > 1), *this, noutputs);
        if (d_solving) { // It went into the old room.
            d_worker->start();
        }
    }
    return averaging_block::check_topology(ninputs, noutputs);
}

void estimator_block::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    // Or a flowgraph would end before its last spectrum.
    ninput_items_required[0] = d_solving ? 0 : 1;
}

int estimator_block::general_work(int noutput_items,
                                  gr_vector_int& ninput_items,
                                  gr_vector_const_void_star& input_items,
                                  gr_vector_void_star& output_items)
{
    d_next_offset = nitems_written(0);
    if (d_solving && d_worker->wait_for(ninput_items[0] > 0 ? 0 * idle_wait : idle_wait)) {
        const std::lock_guard lock(d_mutex);
        const auto output = [&](size_t port) {
            return port < output_items.size() ? output_items[port] : nullptr;
        };
        return deliver(output(0), output(1), output(2)) ? 1 : 0;
    }
    return averaging_block::general_work(noutput_items, ninput_items, input_items, output_items);
}

bool estimator_block::write(void* out)
{
    const bool has_bounds = output_signature()->max_streams() > 1;
    void* const lower = has_bounds ? optional_output(1) : nullptr;
    void* const upper = has_bounds ? optional_output(2) : nullptr;
    if (!d_worker) {
        take_average();
        solve();
        return put_out(out, lower, upper);
    }
    const bool delivered = d_solving && deliver(out, lower, upper);
    take_average();
    d_outgoing.move_to(d_solved_tags, 0);
    d_solving = true;
    d_worker->start();
    return delivered;
}

void estimator_block::take_average()
{
    d_accumulator.take(d_statistics);
    d_solved_scale = d_per_hertz ? 1 / d_timeline.rate().value_or(1) : d_scale;
    if (std::exchange(d_retuned, false)) {
        d_solver->forget();
    }
}

void estimator_block::solve() { d_solved = d_solver->solve(d_statistics, d_outputs.latest); }

bool estimator_block::put_out(void* density, void* lower, void* upper)
{
    if (d_solved) {
        d_outputs.write(density, lower, upper, *d_logger, d_solved_scale);
        d_locked = d_outputs.latest.locked;
    } else {
        d_accumulator.drop(d_statistics);
        count_dropped();
    }
    return d_solved;
}

bool estimator_block::deliver(void* density, void* lower, void* upper)
{
    d_worker->wait();
    d_solving = false;
    if (!put_out(density, lower, upper)) {
        // A retune is still announced, on the next spectrum.
        const auto is_other = [](const gr::tag_t& tag) {
            item_tags said;
            said.add(tag);
            return said.announced == break_kind::none;
        };
        d_solved_tags.erase(std::remove_if(d_solved_tags.begin(), d_solved_tags.end(), is_other),
                            d_solved_tags.end());
        return false;
    }
    for (auto& tag : d_solved_tags) {
        tag.offset = d_next_offset;
        for (int port = 0; port < detail()->noutputs(); ++port) {
            add_item_tag(port, tag);
        }
    }
    d_solved_tags.clear();
    ++d_next_offset;
    return true;
}

void estimator_block::restart(break_kind kind)
{
    averaging_block::restart(kind);
    d_retuned = d_retuned || kind == break_kind::retune;
}

void estimator_block::resume(const std::vector<interruption>& inputs)
{
    if (d_solving && inputs[0].new_stream) { // That spectrum belongs to the run before.
        d_worker->wait();
        d_solved = false;
        deliver(nullptr, nullptr, nullptr);
    }
    averaging_block::resume(inputs);
}

bool estimator_block::is_locked() const
{
    const std::lock_guard lock(d_mutex);
    return d_locked;
}

} // namespace gr::coprime
