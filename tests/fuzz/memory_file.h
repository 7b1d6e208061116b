// Gives a fuzzer's bytes a path.
#pragma once

#include <sys/mman.h>

#include "runtime/file.h"

namespace trilith::test {

class MemoryFile {
public:
    MemoryFile(const uint8_t* data, size_t size) : file_(memfd_create("fuzz", 0), "fuzz") {
        file_.write(data, size);
    }
    std::string path() const { return "/proc/self/fd/" + std::to_string(file_.descriptor()); }

private:
    File file_;
};

}  // namespace trilith::test
