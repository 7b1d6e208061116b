#include "io/bytes/archive.h"

#include <clocale>
#include <deque>

#include "io/bytes/libarchive.h"
#include "io/bytes/windows.h"
#include "runtime/buffer.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr size_t kTarBlockBytes = 512;
constexpr size_t kTarMagicAt = 257;

// The checksum of a tar header takes its own field for blanks.
bool is_tar_header(std::string_view head) {
    constexpr size_t kChecksumAt = 148;
    constexpr size_t kChecksumBytes = 8;
    if (head.size() < kTarBlockBytes ||
        !contains(head.substr(kChecksumAt, kChecksumBytes), std::string_view("\0", 1)) ||
        !is_digit(head[kChecksumAt + 5]))
        return false;
    unsigned sum = ' ' * kChecksumBytes;
    for (size_t i = 0; i < kTarBlockBytes; ++i)
        sum += i - kChecksumAt < kChecksumBytes ? 0 : static_cast<uint8_t>(head[i]);
    return head.substr(kChecksumAt, kChecksumBytes).find(fmt::format("{:06o}", sum) + '\0') !=
           std::string_view::npos;
}

constexpr std::string_view kZipEnd = "PK\x05\x06";
constexpr size_t kZipEndBytes = 22;

std::string tail_of_zip(const File& zip) {
    const auto size = narrow<uint64_t>(zip.status().st_size);
    std::string tail(std::min(size, 65 * kKiB), '\0');
    zip.read_at(size - tail.size(), tail.data(), tail.size());
    return tail;
}

// libarchive holds a central directory whole, at about 200 bytes for each member.
bool has_few_members(const File& zip) {
    constexpr size_t kMostMembers = 4096;
    constexpr size_t kCountAt = 10;
    const std::string tail = tail_of_zip(zip);
    const size_t end = tail.rfind(kZipEnd);
    return end == std::string::npos || end + kCountAt + 2 > tail.size() ||
           load<uint16_t>(&tail[end + kCountAt]) <= kMostMembers;
}

// The last record of a zip says where it lies, counted from that zip's own start.
bool follows_another_zip(std::string_view tail, uint64_t size) {
    constexpr size_t kLocatorBytes = 20;
    constexpr size_t kWideEndBytes = 56;
    const size_t end = tail.rfind(kZipEnd);
    if (end == tail.npos || end + kZipEndBytes > tail.size()) return false;
    const uint64_t at = size - tail.size() + end;
    const size_t wide_end = less(end, kLocatorBytes + kWideEndBytes);
    if (tail.substr(wide_end).starts_with("PK\x06\x06") &&
        wide_end + kLocatorBytes + kWideEndBytes == end)
        return load<uint64_t>(&tail[end - kLocatorBytes + 8]) + kLocatorBytes + kWideEndBytes < at;
    const uint64_t directory_end =
        uint64_t{load<uint32_t>(&tail[end + 12])} + load<uint32_t>(&tail[end + 16]);
    return directory_end + kZipEndBytes < at && at <= UINT32_MAX;
}

// libarchive gives a name in the thread's locale, and none at all if that cannot spell it.
class Utf8Locale {
public:
    Utf8Locale() : before_(uselocale(loaded())) {}
    Utf8Locale(const Utf8Locale&) = delete;
    Utf8Locale& operator=(const Utf8Locale&) = delete;
    ~Utf8Locale() { uselocale(before_); }

private:
    // Loading it takes far longer than reading a member's header.
    static locale_t loaded() {
        static auto* const locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
        return locale;
    }

    locale_t before_;
};

}  // namespace

// Holds a hash of each name, and pays for them from the decoders' memory.
class MemberNames {
public:
    explicit MemberNames(CodecMemory& memory) : lease_(memory) {}

    bool contains(std::string_view name) const {
        const size_t hash = hash_of(name);
        const auto unsorted = hashes_.end() - std::ssize(hashes_) % kMostUnsorted;
        return std::binary_search(hashes_.begin(), unsorted, hash) ||
               std::find(unsorted, hashes_.end(), hash) != hashes_.end();
    }

    void insert(std::string_view name, std::string_view archive) {
        hashes_.push_back(hash_of(name));
        if (std::ssize(hashes_) % kMostUnsorted != 0) return;
        const size_t bytes = hashes_.size() * sizeof(size_t);
        if (!lease_.try_to_hold(bytes))
            lease_.fail(fmt::format("the names of the files in {}", archive), 4 * bytes);
        std::sort(hashes_.end() - kMostUnsorted, hashes_.end());
        std::inplace_merge(hashes_.begin(), hashes_.end() - kMostUnsorted, hashes_.end());
    }

private:
    static constexpr std::ptrdiff_t kMostUnsorted = 1024;

    static size_t hash_of(std::string_view name) {
        return std::hash<std::string_view>()(name.substr(name.starts_with("./") ? 2 : 0));
    }

    CodecMemory::Lease lease_;
    std::deque<size_t> hashes_;
};

std::optional<ArchiveKind> archive_kind_of(std::string_view head) {
    using namespace std::string_view_literals;

    const std::string_view magic = head.substr(std::min(kTarMagicAt, head.size()));
    if (magic.starts_with("ustar\0"sv) || magic.starts_with("ustar  \0"sv) || is_tar_header(head))
        return ArchiveKind::kTar;
    if (head.starts_with("PK\x03\x04")) return ArchiveKind::kZip;
    return std::nullopt;
}

class Archive::State {
public:
    State(ArchiveKind kind, Stream stream, std::optional<File> file, CodecMemory& memory)
        : kind_(kind),
          stream_(std::move(stream)),
          file_(kind == ArchiveKind::kZip && file && has_few_members(*file) ? std::move(file)
                                                                            : std::nullopt),
          monitor_(memory.monitor()),
          lease_(memory),
          used_(memory),
          archive_(library_.read_new(), library_.read_free) {
        if (!archive_) throw std::bad_alloc();
        if (file_)
            refuse_joined_zips(tail_of_zip(*file_), narrow<uint64_t>(file_->status().st_size));
        const auto support = kind == ArchiveKind::kTar ? library_.read_support_format_tar
                             : file_                   ? library_.read_support_format_zip_seekable
                                     : library_.read_support_format_zip_streamable;
        check(support(archive_.get()));
        library_.read_set_read_callback(archive_.get(), supply);
        if (file_) library_.read_set_seek_callback(archive_.get(), seek);
        check(library_.read_set_callback_data(archive_.get(), this));
        check(library_.read_open1(archive_.get()));
    }

    bool can_skip() const { return file_.has_value(); }
    const std::string& name() const { return stream_.name(); }
    bool file_is_small() const { return size_ <= 16 * kMiB; }

    std::optional<Entry> next_entry() {
        const Utf8Locale locale;
        archive_entry* entry = nullptr;
        const int status = library_.read_next_header(archive_.get(), &entry);
        if (status == ARCHIVE_EOF) {
            if (!file_) check_end();
            return std::nullopt;
        }
        // A warning here is about a name or an attribute.
        if (status != ARCHIVE_WARN) check(status);
        size_ = library_.entry_size_is_set(entry) != 0
                    ? static_cast<uint64_t>(library_.entry_size(entry))
                    : UINT64_MAX;
        const auto type = library_.entry_filetype(entry);
        const bool is_link =
            type == AE_IFLNK || (size_ == 0 && library_.entry_hardlink(entry) != nullptr);
        const char* path = library_.entry_pathname(entry);
        is_begun_ = false;
        using enum Entry::Kind;
        entry_ = {path != nullptr ? path : "?", is_link            ? kLink
                                                : type != AE_IFREG ? kFolder
                                                : size_ > 0        ? kFile
                                                                   : kEmptyFile};
        return entry_;
    }

    /// Returns a name for the entry's stream.
    std::string use_entry() {
        if (entry_.kind == Entry::Kind::kLink)
            throw InputError(
                fmt::format("{}: {} is a link, which cannot be followed there; pack what it leads "
                            "to, as `tar -h --hard-dereference` does, or choose with {}",
                            name(), excerpt(entry_.name), option("member")));
        if (used_.contains(entry_.name))
            throw InputError(
                fmt::format("{}: {} is there twice, as `tar -r` leaves a file that it replaces; "
                            "unpack the archive, which keeps the last",
                            name(), excerpt(entry_.name)));
        used_.insert(entry_.name, name());
        return fmt::format("{}({})", name(), printable(entry_.name));
    }

    size_t read(char* to, size_t room) {
        if (!std::exchange(is_begun_, true)) look_up_window();
        hold_window(room);
        const la_ssize_t got = library_.read_data(archive_.get(), to, room);
        if (got < 0) check(ARCHIVE_FAILED);
        given_ += static_cast<uint64_t>(got);
        return static_cast<size_t>(got);
    }

private:
    static constexpr size_t kSupplyBytes = 64 * kKiB;

    void look_up_window() {
        const char* format = library_.format_name(archive_.get());
        method_ = zip_method_in(format != nullptr ? format : "");
        given_ = 0;
        if (method_ == nullptr) return;
        const auto start = narrow<uint64_t>(library_.filter_bytes(archive_.get(), 0));
        std::string head(kWindowHeadBytes, '\xff');
        if (file_) {
            file_->read_at(
                start, head.data(),
                std::min(head.size(), less(narrow<uint64_t>(file_->status().st_size), start)));
        } else {
            head = tail_.substr(less(tail_.size(), position_ - start), head.size())
                       .append(stream_.peek(head.size()))
                       .append(head);
        }
        window_ = method_->bytes_for(head);
    }

    // A window is resident as far as it is filled, whatever size the member declares.
    void hold_window(size_t more) {
        // libarchive decodes this much ahead.
        constexpr size_t kAheadBytes = 256 * kKiB;
        if (method_ == nullptr) return;
        const uint64_t filled = std::max(given_ + 1, std::min(given_ + more + kAheadBytes, size_));
        held_ = std::max(held_, std::min(window_, filled * method_->filled_per_byte));
        if (!lease_.try_to_hold(held_))
            lease_.fail(
                fmt::format("the {} of {} in {}", method_->memory, readable_size(window_), name()),
                window_);
    }

    // No exception may pass through libarchive, so it is kept until the call has returned.
    template <class Action>
    static auto guarded(void* self, const Action& action) noexcept -> decltype(action(nullptr)) {
        auto* state = static_cast<State*>(self);
        try {
            return action(state);
        } catch (...) {
            state->failure_ = std::current_exception();
            return ARCHIVE_FATAL;
        }
    }

    static la_ssize_t supply(archive* /*archive*/, void* self, const void** bytes) {
        return guarded(self, [&](State* state) {
            const std::string_view next = state->next_bytes();
            *bytes = next.data();
            return narrow<la_ssize_t>(next.size());
        });
    }

    static la_int64_t seek(archive* /*archive*/, void* self, la_int64_t offset, int whence) {
        return guarded(self, [&](State* state) {
            const la_int64_t base = whence == SEEK_SET   ? 0
                                    : whence == SEEK_CUR ? narrow<la_int64_t>(state->position_)
                                                         : state->file_->status().st_size;
            la_int64_t position = 0;
            if (__builtin_add_overflow(base, offset, &position) || position < 0)
                state->fail("a bad offset");
            state->position_ = narrow<uint64_t>(position);
            return position;
        });
    }

    std::string_view next_bytes() {
        size_t count = 0;
        if (file_) {
            count =
                std::min(kSupplyBytes, less(narrow<uint64_t>(file_->status().st_size), position_));
            file_->read_at(position_, buffer_.data(), count);
            monitor_.count_read(count);
            monitor_.advance(count);
        } else {
            count = stream_.read(buffer_.data(), kSupplyBytes);
        }
        const std::string_view bytes(buffer_.data(), count);
        for (size_t at = 0; kind_ == ArchiveKind::kTar && at < count; at += kTarBlockBytes) {
            if (archive_kind_of(bytes.substr(at, kTarBlockBytes)) == ArchiveKind::kTar)
                last_tar_header_ = position_ + at;
        }
        position_ += count;
        if (kind_ == ArchiveKind::kZip && !file_) {
            tail_.erase(0, less(tail_.size(), kSupplyBytes + kKiB));
            tail_ += bytes;
        }
        return bytes;
    }

    // libarchive stops at the first sign of the end, and takes the end of the bytes for one too.
    // Reading on also lets a codec around the archive test its checksum.
    void check_end() {
        if (kind_ == ArchiveKind::kZip) refuse_used_links();
        while (!next_bytes().empty()) {
        }
        const auto last_header = narrow<uint64_t>(library_.read_header_position(archive_.get()));
        const size_t zip_end = tail_.rfind(kZipEnd);
        const bool has_end =
            kind_ == ArchiveKind::kTar
                ? position_ >= last_header + kTarBlockBytes
                : zip_end != std::string::npos && zip_end + kZipEndBytes <= tail_.size();
        if (!has_end) fail("its end is missing");
        if (kind_ == ArchiveKind::kZip) refuse_joined_zips(tail_, position_);
        if (last_tar_header_ > last_header)
            throw InputError(
                fmt::format("{}: another tar archive follows the end of the first, as `cat` joins "
                            "them; give each as an input of its own, or unpack them with `tar -xi`",
                            name()));
    }

    void refuse_joined_zips(std::string_view tail, uint64_t size) const {
        if (follows_another_zip(tail, size))
            throw InputError(
                fmt::format("{}: another zip archive follows the end of the first, as `cat` joins "
                            "them; give each as an input of its own",
                            name()));
    }

    // Only the central directory of a zip tells which members were links. In a stream, libarchive
    // stops before it.
    void refuse_used_links() {
        constexpr size_t kRecordBytes = 46;
        constexpr char kMadeOnUnix = 3;
        const auto start = narrow<uint64_t>(library_.filter_bytes(archive_.get(), 0));
        std::string rest = tail_.substr(less(tail_.size(), position_ - start));
        const auto has = [&](size_t bytes) {
            for (size_t before = SIZE_MAX;
                 rest.size() < bytes && std::exchange(before, rest.size()) != rest.size();)
                rest += next_bytes();
            return rest.size() >= bytes;
        };
        while (has(kRecordBytes) && rest.starts_with("PK\x01\x02")) {
            const auto lengths = load<std::array<uint16_t, 3>>(&rest[28]);
            const size_t bytes = kRecordBytes + lengths[0] + lengths[1] + lengths[2];
            if (!has(bytes)) return;
            const auto member = std::string_view(rest).substr(kRecordBytes, lengths[0]);
            if (rest[5] == kMadeOnUnix && S_ISLNK(load<uint16_t>(&rest[40])) &&
                used_.contains(member))
                throw InputError(
                    fmt::format("{}: {} is a link, which a zip from a pipe shows only at its end; "
                                "give the zip as a file, or choose with {}",
                                name(), excerpt(member), option("member")));
            rest.erase(0, bytes);
        }
    }

    void check(int status) {
        if (failure_) std::rethrow_exception(failure_);
        if (status == ARCHIVE_OK) return;
        const char* cause = library_.error_string(archive_.get());
        const std::string said = lowercase(cause != nullptr ? cause : "");
        if (contains(said, "encrypt") || contains(said, "passphrase"))
            throw InputError(
                fmt::format("{}: the zip archive is encrypted; unpack it with its password, as "
                            "`unzip -p` does into a pipe",
                            name()));
        if (contains(said, "unsupported zip compression")) {
            throw InputError(fmt::format(
                "{}: the zip archive uses {}, which is not read; unpack it, as `unzip -p` or `7z x "
                "-so` does into a pipe",
                name(),
                contains(said, "(9") || contains(said, "64") ? "Deflate64"
                                                             : "a method of compression"));
        }
        // A damaged stream often gives nonsense before its checksum fails.
        if (!file_) stream_.discard(8 * kMiB);
        const auto lines = split(cause != nullptr ? cause : "", "\n");
        fail(lines.empty() ? "no cause is given" : lines[0]);
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(
            fmt::format("{}: the {} archive is cut short, damaged or unreadable ({}); download or "
                        "copy it again",
                        name(), kind_ == ArchiveKind::kTar ? "tar" : "zip", printable(cause)));
    }

    Libarchive library_;
    ArchiveKind kind_;
    Stream stream_;
    std::optional<File> file_;
    Monitor& monitor_;
    CodecMemory::Lease lease_;
    const ZipMethod* method_ = nullptr;
    uint64_t window_ = 0;
    uint64_t given_ = 0;  // Of the member's content.
    uint64_t held_ = 0;
    bool is_begun_ = false;
    uint64_t last_tar_header_ = 0;
    SmallBuffer<char, kSupplyBytes> buffer_;
    uint64_t position_ = 0;
    std::string tail_;  // Of a zip that is streamed, far enough back to hold its last record.
    uint64_t size_ = 0;
    Entry entry_ = {};
    MemberNames used_;
    std::exception_ptr failure_;
    std::unique_ptr<archive, int (*)(archive*)> archive_;
};

Archive::Archive(ArchiveKind kind, Stream stream, std::optional<File> file, CodecMemory& memory)
    : state_(std::make_unique<State>(kind, std::move(stream), std::move(file), memory)) {}
Archive::~Archive() = default;

bool Archive::can_skip() const { return state_->can_skip(); }
std::optional<Archive::Entry> Archive::next_entry() { return state_->next_entry(); }

class Archive::MemberSource final : public Source {
public:
    explicit MemberSource(State& state) : state_(state) {}
    size_t read_some(char* to, size_t room) override { return state_.read(to, room); }

private:
    State& state_;
};

Stream Archive::open_file() {
    return {std::make_unique<MemberSource>(*state_), state_->use_entry()};
}

void Archive::pass_over_file() {
    if (state_->file_is_small() || !can_skip())
        Stream(std::make_unique<MemberSource>(*state_), "").discard();
}

}  // namespace trilith
