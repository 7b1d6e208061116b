// Python's objects as C++ values. Only its stable interface is used, so that one build serves every
// version from 3.11 on. Unless a comment says otherwise, the caller holds the GIL.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <typeinfo>
#include <utility>
#include <vector>

#include "apps/python/gil.h"

namespace trilith::python {

/// It carries the exception that Python has raised. Any thread may drop it, with the GIL or
/// without.
class Raised : public std::exception {
public:
    Raised();
    const char* what() const noexcept override { return text_.c_str(); }
    void restore() const;

private:
    std::shared_ptr<PyObject> value_;
    std::string text_;
};

class Object {
public:
    Object() = default;
    /// Takes over a new reference, and throws Raised for null.
    static Object of_new(PyObject* raw) { return raw != nullptr ? Object(raw) : throw Raised(); }
    static Object of_borrowed(PyObject* raw) { return of_new(Py_XNewRef(raw)); }

    Object(const Object& other) : raw_(Py_XNewRef(other.raw_)) {}
    Object(Object&& other) noexcept : raw_(other.release()) {}
    Object& operator=(Object other) noexcept {
        std::swap(raw_, other.raw_);
        return *this;
    }
    ~Object() { Py_XDECREF(raw_); }

    PyObject* get() const { return raw_; }
    PyObject* release() { return std::exchange(raw_, nullptr); }
    Object attribute(const char* name) const { return of_new(PyObject_GetAttrString(raw_, name)); }
    size_t size() const;
    Object operator[](size_t index) const {
        return of_new(PySequence_GetItem(raw_, static_cast<Py_ssize_t>(index)));
    }

    template <class... Arguments>
    Object operator()(const Arguments&... arguments) const;
    /// A pointer is to what `capsule_of` has made of a value.
    template <class T>
    T as() const;

private:
    explicit Object(PyObject* raw) : raw_(raw) {}
    std::string as_text() const;

    PyObject* raw_ = nullptr;
};

template <class T>
Object capsule_of(T value) {
    auto owned = std::make_unique<T>(std::move(value));
    Object capsule =
        Object::of_new(PyCapsule_New(owned.get(), typeid(T).name(), [](PyObject* self) {
            delete static_cast<T*>(PyCapsule_GetPointer(self, typeid(T).name()));
        }));
    std::ignore = owned.release();
    return capsule;
}

template <class T>
T* in_capsule(const Object& capsule, const char* name) {
    void* held = PyCapsule_GetPointer(capsule.get(), name);
    return held != nullptr ? static_cast<T*>(held) : throw Raised();
}

/// Vectors become lists, and pairs and tuples become tuples.
template <class T>
Object object_of(const T& value) {
    if constexpr (std::is_same_v<T, Object>) {
        return value;
    } else if constexpr (std::is_integral_v<T>) {
        return Object::of_new(PyLong_FromUnsignedLongLong(value));
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
        const std::string_view text = value;
        return Object::of_new(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
    } else if constexpr (requires { value.has_value(); }) {
        return value ? object_of(*value) : Object::of_borrowed(Py_None);
    } else if constexpr (requires { value.size(); }) {
        Object list = Object::of_new(PyList_New(std::ssize(value)));
        for (Py_ssize_t i = 0; const auto& item : value)
            PyList_SetItem(list.get(), i++, object_of(item).release());
        return list;
    } else {
        return std::apply(
            [](const auto&... items) {
                return Object::of_new(PyTuple_Pack(sizeof...(items), object_of(items).get()...));
            },
            value);
    }
}

template <class... Arguments>
Object Object::operator()(const Arguments&... arguments) const {
    const Object given = object_of(std::tie(arguments...));
    PyObject* result = nullptr;
    enter_python([&] { result = PyObject_CallObject(raw_, given.get()); });
    return of_new(result);
}

template <class T>
T Object::as() const {
    if constexpr (std::is_same_v<T, Object>) {
        return *this;
    } else if constexpr (std::is_pointer_v<T>) {
        return raw_ == Py_None ? nullptr
                               : in_capsule<std::remove_pointer_t<T>>(
                                     *this, typeid(std::remove_pointer_t<T>).name());
    } else if constexpr (std::is_integral_v<T>) {
        const auto bits = PyLong_AsUnsignedLongLongMask(raw_);
        return PyErr_Occurred() == nullptr ? static_cast<T>(bits) : throw Raised();
    } else if constexpr (std::is_same_v<T, std::string>) {
        return as_text();
    } else if constexpr (requires(T value) { value.has_value(); }) {
        return raw_ == Py_None ? T() : T(as<typename T::value_type>());
    } else if constexpr (requires(T value) { value.size(); }) {
        T items;
        for (size_t i = 0, count = size(); i < count; ++i)
            items.push_back((*this)[i].template as<typename T::value_type>());
        return items;
    } else {
        return [this]<size_t... kAt>(std::index_sequence<kAt...>) {
            return T{(*this)[kAt].template as<std::tuple_element_t<kAt, T>>()...};
        }
        (std::make_index_sequence<std::tuple_size_v<T>>());
    }
}

}  // namespace trilith::python
