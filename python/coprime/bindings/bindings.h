// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_pattern(py::module& module);
void bind_blocks(py::module& module);
void bind_iaa(py::module& module);
void bind_reconstructor(py::module& module);
void bind_estimator(py::module& module);
void bind_kernels(py::module& module);
