// A stream of bytes: a file, a pipe, or a decoder over another stream.
#pragma once

#include <exception>
#include <memory>
#include <string>

#include "runtime/file.h"
#include "runtime/monitor.h"

struct XXH3_state_s;

namespace trilith {

class Source {
public:
    Source() = default;
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;
    virtual ~Source() = default;

    /// Returns 0 only at the end.
    virtual size_t read_some(char* to, size_t room) = 0;
};

/// A Source with a name, whose next bytes can be looked at before they are read.
class Stream {
public:
    Stream(std::unique_ptr<Source> source, std::string name)
        : source_(std::move(source)), name_(std::move(name)) {}

    /// Fit for a message.
    const std::string& name() const { return name_; }

    /// The next `bytes`, or fewer at the end. Valid until the next call of any member.
    std::string_view peek(size_t bytes);
    /// Drops bytes that were peeked at.
    void skip(size_t bytes) { position_ += bytes; }
    /// Returns less than `room` only at the end.
    size_t read(char* to, size_t room);
    /// Reads on for about that many bytes or to the end, so that its source checks them.
    void discard(uint64_t bytes = UINT64_MAX);
    /// Puts back bytes that were read.
    void unread(std::string_view bytes);
    /// What it has taken from its source and not given out.
    size_t held_bytes() const { return peeked_.size() - position_; }
    /// For a source that was moved to another place.
    void forget_held() {
        position_ = peeked_.size();
        ended_ = false;
    }
    /// False once its source has failed, or has been handed to another stream.
    bool is_sound() const { return source_ && !failure_; }

private:
    size_t pull(char* to, size_t room);

    std::unique_ptr<Source> source_;
    std::string name_;
    std::string peeked_;
    size_t position_ = 0;
    bool ended_ = false;
    std::exception_ptr failure_;
};

/// A hash of bytes, however they are cut into pieces.
class StreamHash {
public:
    StreamHash();
    void add(std::string_view bytes);
    uint64_t value() const;

private:
    std::shared_ptr<XXH3_state_s> state_;
};

/// "-" is standard input.
File open_input(const std::string& path);
/// Counts what it reads as progress, and adds it to `hash` if there is one.
Stream stream_of(File file, Monitor& monitor, std::shared_ptr<StreamHash> hash = nullptr);
Stream stream_of(std::string_view bytes, const std::string& name);

}  // namespace trilith
