#include "io/bytes/source.h"

#include <fcntl.h>
#include <unistd.h>
#include <xxhash.h>

#include "runtime/errors.h"

namespace trilith {
namespace {

class FileSource final : public Source {
public:
    FileSource(File file, Monitor& monitor, std::shared_ptr<StreamHash> hash)
        : file_(std::move(file)), monitor_(monitor), hash_(std::move(hash)) {
        file_.widen_pipe();
        posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_SEQUENTIAL);
    }

    size_t read_some(char* to, size_t room) override {
        if (monitor_.can_be_stopped()) file_.wait_for_input([&] { monitor_.check_stop(); });
        const size_t got = file_.read_some(to, room);
        monitor_.count_read(got);
        monitor_.advance(got);
        // The length at the end of each file keeps its bytes apart from those of the next.
        length_ += got;
        if (hash_) hash_->add(got > 0 ? std::string_view(to, got) : bytes_of(length_));
        return got;
    }

private:
    File file_;
    Monitor& monitor_;
    std::shared_ptr<StreamHash> hash_;
    uint64_t length_ = 0;
};

class MemorySource final : public Source {
public:
    explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}

    size_t read_some(char* to, size_t room) override {
        const size_t got = bytes_.copy(to, room);
        bytes_.remove_prefix(got);
        return got;
    }

private:
    std::string_view bytes_;
};

}  // namespace

// A source that has failed is not asked again, by this thread or another.
size_t Stream::pull(char* to, size_t room) {
    if (failure_) std::rethrow_exception(failure_);
    try {
        const size_t got = source_->read_some(to, room);
        ended_ = got == 0;
        return got;
    } catch (...) {
        failure_ = std::current_exception();
        throw;
    }
}

std::string_view Stream::peek(size_t bytes) {
    if (peeked_.size() - position_ < bytes && !ended_) {
        peeked_.erase(0, std::exchange(position_, 0));
        // Grows in steps, so that a small file costs little.
        while (peeked_.size() < bytes && !ended_) {
            const size_t held = peeked_.size();
            if (held >= 64 * kKiB) peeked_.reserve(bytes);
            peeked_.resize(std::min(bytes, held + 64 * kKiB));
            peeked_.resize(held + pull(peeked_.data() + held, peeked_.size() - held));
        }
    }
    return std::string_view(peeked_).substr(position_, bytes);
}

size_t Stream::read(char* to, size_t room) {
    size_t got = peeked_.copy(to, room, position_);
    position_ += got;
    while (got < room && !ended_) got += pull(to + got, room - got);
    return got;
}

void Stream::discard(uint64_t bytes) {
    constexpr size_t kStep = 64 * kKiB;
    for (size_t size = 1; size > 0 && bytes > 0; bytes -= std::min<uint64_t>(bytes, size)) {
        size = peek(kStep).size();
        skip(size);
    }
}

void Stream::unread(std::string_view bytes) {
    if (position_ < bytes.size()) {
        peeked_.insert(0, bytes.size() - position_, '\0');
        position_ = bytes.size();
    }
    position_ -= bytes.size();
    bytes.copy(peeked_.data() + position_, bytes.size());
}

StreamHash::StreamHash() : state_(XXH3_createState(), XXH3_freeState) {
    if (XXH3_64bits_reset(state_.get()) != XXH_OK) throw std::bad_alloc();
}

void StreamHash::add(std::string_view bytes) {
    XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

uint64_t StreamHash::value() const { return XXH3_64bits_digest(state_.get()); }

File open_input(const std::string& path) {
    return path == "-" ? File::duplicate(STDIN_FILENO, "stdin") : File::open(path, O_RDONLY);
}

Stream stream_of(File file, Monitor& monitor, std::shared_ptr<StreamHash> hash) {
    std::string name = printable(file.name());
    return {std::make_unique<FileSource>(std::move(file), monitor, std::move(hash)),
            std::move(name)};
}

Stream stream_of(std::string_view bytes, const std::string& name) {
    return {std::make_unique<MemorySource>(bytes), name};
}

}  // namespace trilith
