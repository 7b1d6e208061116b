// A file that gets its name only when it is complete; or a pipe or device, written in place.
#pragma once

#include <mutex>
#include <string>

#include "base/file.h"
#include "base/monitor.h"
#include "output/compressor.h"
#include "output/temporary_name.h"

namespace trilith {

class OutputFile {
public:
    /// "-" is standard output.
    explicit OutputFile(const std::string& path);

    const OutputCodec* codec() const { return codec_; }
    bool is_empty() const { return written_ == 0; }

    /// Any thread may call this. The bytes must have been through the codec, if there is one. With
    /// a `monitor`, a wait for the reader of a pipe ends when the host asks for a stop.
    void write(std::string_view bytes, const Monitor* monitor = nullptr);
    /// Compresses and writes a little text.
    void write_text(std::string_view text);
    void commit();

private:
    void create_beside(const std::string& path, bool replaces);

    const OutputCodec* codec_;
    File file_;
    std::string target_;  // Empty when writing in place.
    std::optional<TemporaryName> temporary_;
    std::mutex mutex_;
    uint64_t written_ = 0;
    uint64_t flushing_from_ = 0;
};

}  // namespace trilith
