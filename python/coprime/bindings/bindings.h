// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>

namespace py = pybind11;

//! An integer argument that Python may give as any real number, as in samp_rate / 1344.
template <bool Rounded>
struct number_arg {
    py::object number; // an int or a float

    //! Throws a ValueError that names the argument.
    int64_t value(const char* name) const;
};

//! A count, such as averages: rounded to the nearest whole number.
using count_arg = number_arg<true>;
//! A size, such as fft_size: 1344.0 is taken, and 1344.5 refused.
using size_arg = number_arg<false>;

//! An int or a float of the same value; null if \p source is no real number.
py::object real_number(py::handle source);

template <bool Rounded>
struct pybind11::detail::type_caster<number_arg<Rounded>> {
    PYBIND11_TYPE_CASTER(number_arg<Rounded>, const_name<Rounded>("float", "int"));

    bool load(handle source, bool /*convert*/)
    {
        value.number = real_number(source);
        return static_cast<bool>(value.number);
    }
};

//! Makes help() and pickles name a class where users find it. Call it before adding methods.
inline void make_public(const py::object& type) { type.attr("__module__") = "gnuradio.coprime"; }

void bind_pattern(py::module& module);
void bind_blocks(py::module& module);
void bind_spectra(py::module& module);
void bind_reconstructor(py::module& module);
void bind_estimator(py::module& module);
void bind_kernels(py::module& module);
void bind_tap(py::module& module);
