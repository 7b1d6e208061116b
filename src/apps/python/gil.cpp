#include "apps/python/gil.h"

#include <unistd.h>

namespace trilith::python {
namespace {

[[noreturn]] void sleep_for_good() {
    while (true) pause();
}

}  // namespace

// Inside a destructor, the compiler could replace the clean-up by a call of std::terminate.
[[gnu::noinline]] void enter_python(const std::function<void()>& call) {
    struct Trap {
        bool is_set = true;
        ~Trap() {
            if (is_set) sleep_for_good();
        }
    } trap;
    call();
    trap.is_set = false;
}

ReleasedGil::~ReleasedGil() {
    enter_python([this] { PyEval_RestoreThread(thread_); });
}

HeldGil::HeldGil() {
    // There may be no interpreter left to make a thread's state in.
    if (Py_IsInitialized() == 0 && PyGILState_GetThisThreadState() == nullptr) sleep_for_good();
    enter_python([this] { before_ = PyGILState_Ensure(); });
}

}  // namespace trilith::python
