// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/coprime/pattern.h>
#include <pybind11/operators.h>

using gr::coprime::pattern;
using namespace py::literals;

namespace {

std::optional<int64_t> none_if_zero(int64_t value)
{
    return value == 0 ? std::nullopt : std::optional(value);
}

py::str represent(const pattern& self)
{
    if (self.m() == 0) {
        return py::str("pattern.from_positions({}, {})").format(self.period(), self.positions());
    }
    return py::str("pattern({}, {}{})")
        .format(self.m(), self.n(), self.extended() ? "" : ", extended=False");
}

using pickled = std::tuple<int64_t, int64_t, bool, int64_t, std::vector<int64_t>>;

pickled pickle(const pattern& self)
{
    return {self.m(), self.n(), self.extended(), self.period(), self.positions()};
}

pattern unpickle(const pickled& state)
{
    const auto& [m, n, extended, period, positions] = state;
    return m == 0 ? pattern::from_positions(period, positions) : pattern(m, n, extended);
}

} // namespace

void bind_pattern(py::module& module)
{
    py::class_<pattern>(module, "pattern", "Which samples of each period are kept. Immutable.")
        .def(py::init<int64_t, int64_t, bool>(), "m"_a = 3, "n"_a = 7, "extended"_a = true)
        .def_static("from_positions", &pattern::from_positions, "period"_a, "positions"_a,
                    "Any other periodic pattern, such as a nested array or a sparse ruler.")
        .def_property_readonly("positions", &pattern::positions)
        .def_property_readonly("period", &pattern::period)
        .def_property_readonly("size", &pattern::size)
        .def_property_readonly("m", [](const pattern& self) { return none_if_zero(self.m()); })
        .def_property_readonly("n", [](const pattern& self) { return none_if_zero(self.n()); })
        .def_property_readonly("extended", &pattern::extended)
        .def("num_lags", &pattern::num_lags, "lag_range"_a = "full",
             "The length of a lag vector: 'full', 'continuous' or 'prototype'.")
        .def("fft_size", &pattern::fft_size, "at_least"_a,
             "Round up to a multiple of twice the period.")
        .def("__eq__", &pattern::operator==, py::is_operator())
        .def("__hash__", [](const pattern& self) { return py::hash(represent(self)); })
        .def("__repr__", &represent)
        .def(py::pickle(&pickle, &unpickle));
}
