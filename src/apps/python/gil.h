// Leaving and entering the interpreter, in a way that survives its exit.
//
// Once Python has begun to shut down, it ends any other thread that asks for the GIL, by unwinding
// its stack. That aborts the process at the first destructor or `catch (...)` of ours. So such a
// thread is put to sleep instead, and goes with the process.
#pragma once

#include <Python.h>

#include <functional>

namespace trilith::python {

/// For a call of C that may run Python code or take the GIL. It must not throw.
void enter_python(const std::function<void()>& call);

class ReleasedGil {
public:
    ReleasedGil() : thread_(PyEval_SaveThread()) {}
    ReleasedGil(const ReleasedGil&) = delete;
    ReleasedGil& operator=(const ReleasedGil&) = delete;
    ~ReleasedGil();

private:
    PyThreadState* thread_;
};

/// For any thread, whether or not it has the GIL already.
class HeldGil {
public:
    HeldGil();
    HeldGil(const HeldGil&) = delete;
    HeldGil& operator=(const HeldGil&) = delete;
    ~HeldGil() { PyGILState_Release(before_); }

private:
    PyGILState_STATE before_{};
};

}  // namespace trilith::python
