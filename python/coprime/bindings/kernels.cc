// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "kernel/autocorrelation.h"
#include "kernel/checks.h"
#include "kernel/cross_spectrum.h"
#include "kernel/lag_transform.h"
#include "kernel/sampler.h"

using gr::coprime::pattern;
using namespace gr::coprime::kernel;

namespace {

template <class Value>
using dense = py::array_t<Value, py::array::c_style | py::array::forcecast>;
using complex64 = std::complex<float>;

void add_samples(averager& self, sampler& picker, const dense<complex64>& samples)
{
    if (picker.size() != self.snapshot_length()) {
        refuse("the sampler and the averager have different patterns; give both the same");
    }
    const complex64* next = samples.data();
    const complex64* const end = next + samples.size();
    const py::gil_scoped_release unlocked;
    constexpr size_t cached_snapshots = 128;
    std::vector<complex64> snapshots(cached_snapshots * picker.size());
    while (next < end) {
        const size_t count = std::min<size_t>(end - next, cached_snapshots * picker.period());
        self.add(snapshots.data(), picker.take(next, count, snapshots.data()));
        next += count;
    }
}

py::tuple mean(averager& self)
{
    dense<complex64> values(static_cast<py::ssize_t>(self.mean_length()));
    std::fill_n(values.mutable_data(), values.size(), complex64());
    const uint64_t finite = self.mean(values.mutable_data());
    return py::make_tuple(values, finite);
}

dense<double> transform_lags(const dense<std::complex<double>>& lags, int64_t fft_size)
{
    checked_count("the number of lags", lags.size(), 1, max_period);
    lag_transform transform(static_cast<size_t>(lags.size()), fft_size, "rectangular");
    dense<double> spectrum(fft_size);
    transform.apply(lags.data(), spectrum.mutable_data());
    return spectrum;
}

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const auto& variant : gram_variants()) {
        names.push_back(variant.instruction_set);
    }
    return names;
}

dense<std::complex<double>>
sum_outer_products(const dense<complex64>& vectors, const std::string& instruction_set, int repeats)
{
    const auto length =
        static_cast<py::ssize_t>(checked_count("length", vectors.shape(1), 1, max_pattern_size));
    outer_product_sum sum(length, 1, instruction_set);
    for (int i = 0; i < repeats; ++i) {
        sum.add(vectors.data(), vectors.shape(0));
    }
    sum.finish();
    dense<std::complex<double>> matrix({length, length});
    for (py::ssize_t a = 0; a < length; ++a) {
        for (py::ssize_t b = 0; b <= a; ++b) {
            matrix.mutable_at(a, b) = sum.at(0, a, b);
            matrix.mutable_at(b, a) = std::conj(sum.at(0, a, b));
        }
    }
    return matrix;
}

} // namespace

// The kernels without a scheduler: for psd(), the tests and the benchmarks.
void bind_kernels(py::module& module)
{
    py::class_<sampler>(module, "Sampler").def(py::init<const pattern&>());
    py::class_<averager>(module, "Averager").def("add_samples", &add_samples).def("mean", &mean);
    py::class_<autocorrelation, averager>(module, "Autocorrelation")
        .def(py::init<const pattern&, const std::string&, const std::string&>());
    py::class_<cross_spectrum, averager>(module, "CrossSpectrum")
        .def(py::init<const pattern&, int64_t, const std::string&>());

    module.def("transform_lags", &transform_lags);
    module.def("checked_segment_snapshots", &checked_segment_snapshots);
    module.def("checked_averages", &checked_averages);
    module.def("checked_fft_size", &checked_fft_size);
    module.def("instruction_sets", &instruction_sets);
    module.def("sum_outer_products", &sum_outer_products);
}
