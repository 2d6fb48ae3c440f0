// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/averaging_block.h"
#include "stream/buffers.h"

#include <gnuradio/coprime/autocorrelator.h>
#include <gnuradio/coprime/combiner.h>
#include <gnuradio/coprime/correlogram.h>
#include <gnuradio/coprime/cross_spectra.h>
#include <gnuradio/coprime/sampler.h>

using namespace gr::coprime;
using namespace py::literals;

namespace {

template <class Block>
auto bind_block(py::module& module, const char* name, const char* summary)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(module, name,
                                                                                summary);
    bound.def(
        "reset", [](Block& self) { self.reset(); },
        "Announce a retune: no output mixes earlier input with later.");
    bound.def(
        "dropped", [](const Block& self) { return self.dropped(); },
        "Input items discarded because of a retune, a gap, NaN or Inf.");
    return bound;
}

template <class Block>
void bind_sampler(py::module& module, const char* name)
{
    bind_block<Block>(module, name, "Full-rate stream to snapshots.")
        .def(py::init(&Block::make), "pattern"_a);
}

template <class Block>
py::tuple take_remainder(Block& self)
{
    const auto [mean, terms] = dynamic_cast<averaging_block&>(self).remainder();
    return py::make_tuple(py::array(static_cast<py::ssize_t>(mean.size()), mean.data()), terms);
}

} // namespace

void bind_blocks(py::module& module)
{
    bind_sampler<sampler_c>(module, "sampler_c");
    bind_sampler<sampler_f>(module, "sampler_f");
    bind_sampler<sampler_sc16>(module, "sampler_sc16");

    bind_block<combiner>(module, "combiner", "Two slow converters to snapshots.")
        .def(py::init(&combiner::make), "pattern"_a, "gated"_a = false, "calibrate"_a = false)
        .def("gain", &combiner::gain, "The gain being removed from input 0.")
        .def("failure", &combiner::failure, "Why the block ended the stream, if it did.");

    bind_block<autocorrelator>(module, "autocorrelator", "Snapshots to lag vectors.")
        .def(py::init(&autocorrelator::make), "pattern"_a, "lag_range"_a = "full",
             "normalization"_a = "biased", "snapshots"_a = 1)
        .def("set_snapshots", &autocorrelator::set_snapshots, "snapshots"_a)
        .def("_take_remainder", &take_remainder<autocorrelator>);

    bind_block<correlogram>(module, "correlogram", "Lag vectors to spectra.")
        .def(py::init(&correlogram::make), "pattern"_a, "lag_range"_a = "full", "fft_size"_a = 1024,
             "averages"_a = 1, "window"_a = "rectangular", "alpha"_a = 1.0, "db"_a = false)
        .def("set_averages", &correlogram::set_averages, "averages"_a)
        .def("set_alpha", &correlogram::set_alpha, "alpha"_a);

    bind_block<cross_spectra>(module, "cross_spectra", "Snapshots to cross-spectral matrices.")
        .def(py::init(&cross_spectra::make), "pattern"_a, "fft_size"_a, "averages"_a,
             "window"_a = "blackmanharris")
        .def("set_averages", &cross_spectra::set_averages, "averages"_a)
        .def("_take_remainder", &take_remainder<cross_spectra>);

    module.def("buffer_items", [](size_t item_bytes) { return buffer_items(item_bytes); });
    module.def("owners", [](const gr::basic_block_sptr& block) { return block.use_count(); });
}
