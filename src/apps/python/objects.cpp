#include "apps/python/objects.h"

namespace trilith::python {

Raised::Raised() {
    PyObject* type = nullptr;
    PyObject* value = nullptr;
    PyObject* traceback = nullptr;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback != nullptr) PyException_SetTraceback(value, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    value_.reset(value, [](PyObject* held) {
        const HeldGil gil;
        Py_XDECREF(held);
    });
    PyObject* shown = PyObject_Repr(value);
    const char* text = shown != nullptr ? PyUnicode_AsUTF8AndSize(shown, nullptr) : nullptr;
    text_ = text != nullptr ? text : "an exception";
    Py_XDECREF(shown);
    PyErr_Clear();
}

void Raised::restore() const {
    PyErr_SetObject(reinterpret_cast<PyObject*>(Py_TYPE(value_.get())), value_.get());
}

size_t Object::size() const {
    const Py_ssize_t size = PySequence_Size(raw_);
    return size >= 0 ? static_cast<size_t>(size) : throw Raised();
}

// A file's name need not be UTF-8.
std::string Object::as_text() const {
    const Object bytes = of_new(PyUnicode_AsEncodedString(raw_, "utf-8", "surrogateescape"));
    return {PyBytes_AsString(bytes.get()), static_cast<size_t>(PyBytes_Size(bytes.get()))};
}

}  // namespace trilith::python
