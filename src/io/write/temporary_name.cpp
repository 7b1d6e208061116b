#include "io/write/temporary_name.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <random>

#include <fmt/core.h>

namespace trilith {
namespace {

std::array<std::atomic<const char*>, 16> live_names;

void replace_name(const char* from, const char* to) {
    for (auto& name : live_names) {
        const char* expected = from;
        if (name.compare_exchange_strong(expected, to)) return;
    }
}

}  // namespace

TemporaryName::TemporaryName(const std::string& directory) {
    std::random_device random;
    path_ = fmt::format("{}/.trilith-{:08x}{:08x}", directory, random(), random());
    replace_name(nullptr, path_.c_str());
}

TemporaryName::TemporaryName(Adopted name) : path_(std::move(name.path)) {
    replace_name(nullptr, path_.c_str());
}

TemporaryName::~TemporaryName() {
    unlink(path_.c_str());
    replace_name(path_.c_str(), nullptr);
}

void remove_temporary_names() noexcept {
    for (const auto& slot : live_names) {
        if (const char* name = slot) unlink(name);
    }
}

}  // namespace trilith
