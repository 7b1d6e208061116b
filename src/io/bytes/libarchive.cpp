#include "io/bytes/libarchive.h"

#include <dlfcn.h>

#include <mutex>

#include "runtime/errors.h"

namespace trilith {
namespace {

// Every release of version 3 has had this name.
constexpr const char* kLibarchiveName = "libarchive.so.13";
static_assert(ARCHIVE_VERSION_NUMBER / 1'000'000 == 3);

void* loaded(void* found) {
    if (found != nullptr) return found;
    const char* cause = dlerror();
    throw ResourceError(fmt::format("cannot load libarchive, which reads tar and zip files: {}",
                                    printable(cause != nullptr ? cause : "out of memory")));
}

// The loader has a lock of its own, which the thread sanitizer cannot see.
std::mutex loader_mutex;

void* open_libarchive() {
    const std::lock_guard lock(loader_mutex);
    return loaded(dlopen(kLibarchiveName, RTLD_LAZY | RTLD_LOCAL));
}

void close_libarchive(void* handle) {
    const std::lock_guard lock(loader_mutex);
    dlclose(handle);
}

}  // namespace

Libarchive::Libarchive() : handle_(open_libarchive(), close_libarchive) {
#define TRILITH_LOAD(name) \
    (name) = reinterpret_cast<decltype(name)>(loaded(dlsym(handle_.get(), "archive_" #name)));
    TRILITH_LIBARCHIVE_FUNCTIONS(TRILITH_LOAD)
#undef TRILITH_LOAD
}

}  // namespace trilith
