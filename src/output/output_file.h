// A file that gets its name only when it is complete; or a pipe or device, written in place.
#pragma once

#include <mutex>
#include <string>

#include "base/file.h"
#include "output/compressor.h"
#include "output/temporary_name.h"

namespace trilith {

class OutputFile {
public:
    /// "-" is standard output.
    explicit OutputFile(const std::string& path);

    OutputCodec codec() const { return codec_; }

    /// Any thread may call this, with a Compressor of its own. Returns the bytes that it wrote.
    size_t write(std::string_view bytes, Compressor& compressor);
    void commit();

private:
    void create_beside(const std::string& path);

    OutputCodec codec_;
    File file_;
    std::string target_;  // Empty when writing in place.
    std::optional<TemporaryName> temporary_;
    std::mutex mutex_;
    uint64_t written_ = 0;
    uint64_t flushing_from_ = 0;
};

}  // namespace trilith
