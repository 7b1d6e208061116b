#include "runtime/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>

#include <chrono>
#include <thread>

#include "runtime/errors.h"

namespace trilith {

// The lock is on a file, since NFS tells other nodes nothing of a lock on a directory.
File lock_directory(const std::string& directory, const std::string& name, mode_t mode) {
    // A run that has just been killed holds its lock until its memory and files are freed.
    constexpr int kTries = 40;
    constexpr std::chrono::milliseconds kPause(25);
    const std::string path = directory + '/' + name;
    bool has_locks = true;
    for (int tries = 0; tries < kTries; ++tries, std::this_thread::sleep_for(kPause)) {
        File file(open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode), path);
        const bool is_new = file.descriptor() >= 0;
        if (!is_new && errno != EEXIST) fail_system("write to", directory);
        if (!is_new) file = File(open(path.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC), path);
        if (file.descriptor() < 0) {
            if (errno != ENOENT) fail_system("open", path);
            continue;
        }
        if (flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0) {
            // On a file system without locks, it is held by whoever made the file.
            has_locks = errno == EWOULDBLOCK;
            if (has_locks || !is_new) continue;
        }
        // Its last holder may have removed it since it was opened.
        struct stat named {};
        if (stat(path.c_str(), &named) == 0 && named.st_ino == file.status().st_ino) return file;
    }
    throw ResourceError(fmt::format(
        "another run is using {}; wait for it, or {}", printable(directory),
        has_locks ? "choose another directory" : "if it was killed, remove " + printable(path)));
}

}  // namespace trilith
