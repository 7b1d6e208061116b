// Calls a function of Python. The caller holds the GIL.
#pragma once

#include <pybind11/pybind11.h>

#include "apps/python/gil.h"

namespace trilith::python {

template <class... Arguments>
pybind11::object call_python(pybind11::handle function, const Arguments&... arguments) {
    const pybind11::tuple given = pybind11::make_tuple(arguments...);
    PyObject* result = nullptr;
    enter_python([&] { result = PyObject_CallObject(function.ptr(), given.ptr()); });
    if (result == nullptr) throw pybind11::error_already_set();
    return pybind11::reinterpret_steal<pybind11::object>(result);
}

}  // namespace trilith::python
