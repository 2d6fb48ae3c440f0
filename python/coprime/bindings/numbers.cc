// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <cmath>

py::object real_number(py::handle source)
{
    // float() would also parse text, and drop a NumPy scalar's imaginary part.
    const auto numbers = py::module::import("numbers");
    const bool is_complex = py::isinstance(source, numbers.attr("Complex")) &&
                            !py::isinstance(source, numbers.attr("Real"));
    if (is_complex || !PyNumber_Check(source.ptr())) {
        return {};
    }
    for (const auto convert : {PyNumber_Index, PyNumber_Float}) {
        if (PyObject* number = convert(source.ptr())) {
            return py::reinterpret_steal<py::object>(number);
        }
        PyErr_Clear();
    }
    return {};
}

template <bool Rounded>
int64_t number_arg<Rounded>::value(const char* name) const
{
    const auto refusal = [&](const char* remedy) {
        return py::value_error(py::str("{} is {}; use {}").format(name, number, remedy));
    };
    if (py::isinstance<py::float_>(number)) {
        const auto given = number.template cast<double>();
        if (!std::isfinite(given)) {
            throw refusal("a finite number");
        }
        if (!Rounded && given != std::floor(given)) {
            throw refusal("a whole number");
        }
        if (given > 0 && std::nearbyint(given) == 0) {
            throw refusal("a number from 1 up");
        }
    }
    int overflow = 0;
    const int64_t whole = PyLong_AsLongLongAndOverflow(number.attr("__round__")().ptr(), &overflow);
    if (overflow != 0) {
        throw refusal(overflow > 0 ? "a far smaller number" : "a positive number");
    }
    return whole;
}

template struct number_arg<true>;
template struct number_arg<false>;
