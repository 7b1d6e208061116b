// Preloaded into the program to make system calls fail. With FAULT_KIND=K and FAULT_AT=N, the Nth
// call of that kind fails, and so do all later ones. FAULT_COUNT names a file that gets the number
// of such calls at exit. NO_TMPFILE imitates a file system without unnamed files,
// and NO_FLOCK one without locks.
// With FAULT_ONCE, only the Nth call fails.
// The kind "store" is any call that changes a file or a name, and it kills the process instead.
// FAULT_THREAD counts only the calls of threads other than the first, and MPI_ALONE makes MPI
// say that it allows no threads. With WATCH_GETENV, a getenv() on another thread aborts.
// TRACE_WRITES prints the inode, the offset and the size of each pwrite().
#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

const char* wanted_kind = nullptr;
long first_failure = 0;
std::atomic<long> calls = 0;

bool fails_once = false;
bool spares_first_thread = false;
bool watches_getenv = false;

bool fails(const char* kind, int code) {
    if (spares_first_thread && gettid() == getpid()) return false;
    if (wanted_kind == nullptr || std::strcmp(kind, wanted_kind) != 0 || ++calls < first_failure)
        return false;
    if (fails_once) wanted_kind = nullptr;
    errno = code;
    return true;
}

void may_kill() {
    if (fails("store", 0)) raise(SIGKILL);
}

template <class Function>
Function* real(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

[[gnu::destructor]] void write_count() {
    const char* path = std::getenv("FAULT_COUNT");
    wanted_kind = nullptr;
    if (std::FILE* file = path != nullptr ? std::fopen(path, "w") : nullptr) {
        std::fprintf(file, "%ld\n", calls.load());
        std::fclose(file);
    }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

// The program calls this first. Faults before main() are the loader's business.
int mallopt(int parameter, int value) noexcept {
    const char* at = std::getenv("FAULT_AT");
    first_failure = at != nullptr ? std::strtol(at, nullptr, 10) : __LONG_MAX__;
    wanted_kind = std::getenv("FAULT_KIND");
    fails_once = std::getenv("FAULT_ONCE") != nullptr;
    spares_first_thread = std::getenv("FAULT_THREAD") != nullptr;
    watches_getenv = std::getenv("WATCH_GETENV") != nullptr;
    return real<int(int, int)>("mallopt")(parameter, value);
}

char* getenv(const char* name) noexcept {
    if (watches_getenv && gettid() != getpid()) std::abort();
    return secure_getenv(name);
}

int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
    const int status =
        real<decltype(MPI_Init_thread)>("MPI_Init_thread")(argc, argv, required, provided);
    if (std::getenv("MPI_ALONE") != nullptr) *provided = 0;
    return status;
}

ssize_t write(int descriptor, const void* from, size_t bytes) {
    may_kill();
    return fails("write", ENOSPC) ? -1 : real<decltype(write)>("write")(descriptor, from, bytes);
}

ssize_t pwrite(int descriptor, const void* from, size_t bytes, off_t offset) {
    may_kill();
    if (struct stat file{};
        secure_getenv("TRACE_WRITES") != nullptr && fstat(descriptor, &file) == 0)
        std::fprintf(stderr, "%lu %ld %zu\n", file.st_ino, offset, bytes);
    return fails("write", ENOSPC)
               ? -1
               : real<decltype(pwrite)>("pwrite")(descriptor, from, bytes, offset);
}

int rename(const char* from, const char* to) noexcept {
    may_kill();
    return fails("rename", EIO) ? -1 : real<int(const char*, const char*)>("rename")(from, to);
}

int unlink(const char* path) noexcept {
    may_kill();
    return real<int(const char*)>("unlink")(path);
}

int flock(int descriptor, int operation) noexcept {
    if (std::getenv("NO_FLOCK") == nullptr)
        return real<int(int, int)>("flock")(descriptor, operation);
    errno = ENOSYS;
    return -1;
}

int ftruncate(int descriptor, off_t size) noexcept {
    may_kill();
    return real<int(int, off_t)>("ftruncate")(descriptor, size);
}

int fsync(int descriptor) {
    may_kill();
    if (std::getenv("TRACE_CALLS") != nullptr) std::fputs("fsync ", stderr);
    return fails("write", ENOSPC) ? -1 : real<decltype(fsync)>("fsync")(descriptor);
}

int linkat(int from_directory, const char* from, int to_directory, const char* to,
           int flags) noexcept {
    may_kill();
    if (std::getenv("TRACE_CALLS") != nullptr) std::fputs("link ", stderr);
    return fails("write", ENOSPC) ? -1
                                  : real<int(int, const char*, int, const char*, int)>("linkat")(
                                        from_directory, from, to_directory, to, flags);
}

ssize_t read(int descriptor, void* to, size_t bytes) {
    return fails("read", EIO) ? -1 : real<decltype(read)>("read")(descriptor, to, bytes);
}

ssize_t pread(int descriptor, void* to, size_t bytes, off_t offset) {
    return fails("read", EIO) ? -1 : real<decltype(pread)>("pread")(descriptor, to, bytes, offset);
}

void* mmap(void* address, size_t bytes, int protection, int flags, int descriptor,
           off_t offset) noexcept {
    if (fails("map", ENOMEM)) return MAP_FAILED;
    return real<void*(void*, size_t, int, int, int, off_t)>("mmap")(address, bytes, protection,
                                                                    flags, descriptor, offset);
}

void* __libc_malloc(size_t bytes);  // dlsym itself allocates.
void* malloc(size_t bytes) noexcept {
    return fails("malloc", ENOMEM) ? nullptr : __libc_malloc(bytes);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*start)(void*),
                   void* argument) noexcept {
    if (fails("thread", EAGAIN)) return EAGAIN;
    return real<int(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*)>("pthread_create")(
        thread, attributes, start, argument);
}

int open(const char* path, int flags, ...) {
    const bool unnamed = (flags & O_TMPFILE) == O_TMPFILE;
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = unnamed || (flags & O_CREAT) != 0 ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if (unnamed && std::getenv("NO_TMPFILE") != nullptr) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return fails("open", EMFILE) ? -1 : real<int(const char*, int, ...)>("open")(path, flags, mode);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
