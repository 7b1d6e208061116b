// A file that gets its name only when it is complete; or a pipe or device, written in place.
#pragma once

#include <mutex>
#include <string>

#include "io/write/compressor.h"
#include "io/write/temporary_name.h"
#include "runtime/file.h"
#include "runtime/monitor.h"

namespace trilith {

/// The absolute path of the file that an output of this name creates or replaces, past all links.
/// Empty if it is written in place.
std::string replaced_by(const std::string& path);

class OutputFile {
public:
    /// Who may open a new file. One that replaces another has that one's access.
    enum class Readers { kByUmask, kOwner };

    /// "-" is standard output.
    explicit OutputFile(const std::string& path, Readers readers = Readers::kByUmask);

    const std::string& path() const { return path_; }
    bool is_terminal() const;
    const OutputCodec* codec() const { return codec_; }
    bool is_empty() const { return written_ == 0; }

    /// Any thread may call this. The bytes must have been through the codec, if there is one. With
    /// a `monitor`, a wait for the reader of a pipe ends when the host asks for a stop.
    void write(std::string_view bytes, const Monitor* monitor = nullptr);
    /// Compresses and writes a little text.
    void write_text(std::string_view text);
    /// Lets a full disk show before `commit`.
    void sync() const;
    void commit();
    /// For a committed file that will not be read soon.
    void drop_from_cache() const { file_.drop_from_cache(0, written_); }
    /// For a file that succeeds one of another name.
    void take_access_of(const std::string& path) const;

    /// Whether others could write parts of it at any offset.
    bool can_be_shared() const { return codec_ == nullptr && !target_.empty() && written_ == 0; }
    struct SharedPath {
        std::string path;
        bool is_a_name;  ///< Otherwise it leads through this process.

        friend auto members_of(SharedPath& p) { return std::tie(p.path, p.is_a_name); }
    };
    /// How they open it. Only processes that are not on this node need it to have a name.
    SharedPath share(bool needs_name);
    /// Puts bytes at its start that will be written over, for them to know it by.
    void mark(std::string_view bytes, bool syncs) const;
    const std::string& name() const { return file_.name(); }
    /// Gives it a further name before it is committed. It is false if that cannot be done.
    bool link_as(const std::string& name) const;

private:
    void take_hidden_name();
    void create_beside(const std::string& path, Readers readers);

    std::string path_;
    const OutputCodec* codec_;
    File file_;
    std::string target_;  // Empty when writing in place.
    std::optional<TemporaryName> temporary_;
    std::mutex mutex_;
    uint64_t written_ = 0;
    uint64_t flushing_from_ = 0;
};

}  // namespace trilith
