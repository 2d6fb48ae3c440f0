// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tap.h"
#include "bindings.h"

using gr::coprime::tap;

namespace {

//! A view that keeps its memory alive.
py::array items_of(const tap::batch& batch, const py::dtype& type)
{
    using memory = decltype(batch.items);
    const py::capsule owner(new memory(batch.items),
                            [](void* held) { delete static_cast<memory*>(held); });
    return {type, py::array::ShapeContainer{batch.count}, batch.items.get(), owner};
}

} // namespace

void bind_tap(py::module& module)
{
    py::class_<tap::batch>(module, "TapBatch")
        .def("items", &items_of)
        .def_readonly("count", &tap::batch::count)
        .def_readonly("lost", &tap::batch::lost)
        .def_readonly("gaps", &tap::batch::gaps)
        .def_readonly("retuned", &tap::batch::retuned)
        .def_readonly("frequency", &tap::batch::frequency)
        .def_readonly("rate", &tap::batch::rate)
        .def_readonly("frequency_stated", &tap::batch::frequency_stated);

    py::class_<tap::upstream>(module, "TapUpstream")
        .def_readonly("queued", &tap::upstream::queued)
        .def_readonly("unscaled", &tap::upstream::unscaled)
        .def_readonly("rate_ratio", &tap::upstream::rate_ratio)
        .def_readonly("pause", &tap::upstream::pause);

    py::class_<tap, gr::block, gr::basic_block, std::shared_ptr<tap>>(module, "Tap")
        .def(py::init(&tap::make))
        .def("read", &tap::read, py::call_guard<py::gil_scoped_release>())
        .def("skip", &tap::skip)
        .def("look_upstream", &tap::look_upstream)
        .def("take_frequency_message", &tap::take_frequency_message)
        .def("publish_frequency", &tap::publish_frequency);
}
