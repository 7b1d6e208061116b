#include "input/bytes/input_queue.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/text.h"
#include "parquet/format.h"

namespace trilith {
namespace {

bool may_be_raw(const InputOptions& options) { return options.format.starts_with("bin"); }

struct stat status_of(const std::string& path) {
    struct stat status {};
    const bool usable = path == "-"
                            ? fstat(STDIN_FILENO, &status) == 0
                            : stat(path.c_str(), &status) == 0 && access(path.c_str(), R_OK) == 0;
    if (!usable) fail_system("open", path == "-" ? "stdin" : path);
    return status;
}

int64_t nanoseconds_of(timespec time) {
    return static_cast<int64_t>(int128_t{time.tv_sec} * 1'000'000'000 + time.tv_nsec);
}

void add_codec(std::string& codecs, std::string_view name) {
    codecs.append(codecs.empty() ? "" : ", ").append(name);
}

}  // namespace

InputFiles::InputFiles(const std::vector<std::string>& given, const InputOptions& options,
                       Monitor& monitor) {
    if (std::ranges::count(given, "-") > 1)
        throw UsageError("standard input can be read only once");
    for (const std::string& path : given) {
        if (path == "-" || !S_ISDIR(status_of(path).st_mode)) {
            entries.push_back({path});
            continue;
        }
        for (std::string& file : edge_files_in(path, options.members, monitor))
            entries.push_back({std::move(file), nullptr, options.members.empty() ? path : ""});
    }
    bool size_is_known = true;
    for (Entry& entry : entries) {
        const struct stat status = status_of(entry.path);
        size_is_known &= S_ISREG(status.st_mode);
        can_be_read_again &= S_ISREG(status.st_mode) && entry.path != "-";
        bytes += entry.bytes = static_cast<uint64_t>(status.st_size);
        if (S_ISREG(status.st_mode)) {
            entry.modified = nanoseconds_of(status.st_mtim);
            entry.changed = nanoseconds_of(status.st_ctim);
        }
        if (!S_ISREG(status.st_mode) || entry.path == "-" || status.st_size == 0) {
            may_need_decoding = true;
            continue;
        }
        std::string head(kArchiveHeadBytes, '\0');
        head.resize(File::open(entry.path, O_RDONLY).read_some(head.data(), head.size()));
        entry.codec = find_codec(head, may_be_raw(options));
        entry.is_bare = entry.codec == nullptr && !archive_kind_of(head);
        const bool may_be_webgraph =
            access(std::filesystem::path(entry.path).replace_extension("properties").c_str(),
                   F_OK) == 0;
        may_need_decoding |= !entry.is_bare || may_be_webgraph ||
                             head.starts_with(parquet::kMagic) || options.format == "parquet";
    }
    if (!size_is_known) bytes = 0;
}

Input InputQueue::decoded(Input input) {
    if (const auto* codec = find_codec(input.stream.peek(kCodecHeadBytes), may_be_raw(options_))) {
        input.stream = decompressed(std::move(input.stream), *codec, memory_);
        add_codec(input.codec, codec->name);
    }
    return input;
}

void InputQueue::enter_archive(ArchiveKind kind, Input input, std::optional<File> file) {
    const std::string_view head = input.stream.peek(4 * kKiB);
    if (kind == ArchiveKind::kZip &&
        (contains(head, "[Content_Types].xml") || contains(head, "xl/workbook") ||
         contains(head, "xl/worksheets") || lowercase(input.path).ends_with(".xlsx"))) {
        input.fail("this is an Excel workbook (xlsx, a zip archive); save the sheet as CSV");
    }
    archive_path_ = input.path;
    archive_codec_ = input.codec;
    add_codec(archive_codec_, kind == ArchiveKind::kTar ? "tar" : "zip");
    members_.emplace(input.stream.name(), options_.members);
    archive_.emplace(kind, std::move(input.stream), std::move(file), memory_);
}

std::optional<Input> InputQueue::next_member() {
    while (const auto entry = archive_->next_entry()) {
        const auto& [name, kind] = *entry;
        if (kind == Archive::Entry::Kind::kEmpty) {
            members_->see(name);
        } else if (kind == Archive::Entry::Kind::kLink) {
            members_->see_link(name, memory_.monitor());
        } else if (members_->wants(name)) {
            return decoded({.stream = archive_->open_file(name),
                            .path = archive_path_,
                            .member = name,
                            .codec = archive_codec_,
                            .container = options_.members.empty() ? archive_path_ : "",
                            .entry = next_ - 1});
        } else if (!members_->has_unlike_files()) {
            archive_->pass_over_file();
        }
    }
    members_->check();
    members_->tell(memory_.monitor());
    archive_.reset();
    return std::nullopt;
}

std::optional<Input> InputQueue::next() {
    while (true) {
        if (archive_) {
            if (auto member = next_member()) return member;
        }
        if (next_ >= end_) return std::nullopt;
        const InputFiles::Entry& entry = files_.entries[next_++];
        const std::string& path = entry.path;
        File file = open_input(path);
        std::optional<File> in_place;
        if (S_ISREG(file.status().st_mode) && lseek(file.descriptor(), 0, SEEK_CUR) == 0)
            in_place = File::duplicate(file.descriptor(), file.name());
        Input input = decoded({stream_of(std::move(file), memory_.monitor()), path});
        if (!input.codec.empty()) in_place.reset();

        auto kind = archive_kind_of(input.stream.peek(kArchiveHeadBytes));
        // The magic of zip is also the id 67324752.
        if (may_be_raw(options_) && kind == ArchiveKind::kZip &&
            !lowercase(path).ends_with(".zip") && options_.members.empty())
            kind.reset();
        if (!kind) {
            input.entry = next_ - 1;
            input.file_bytes = in_place ? entry.bytes : 0;
            input.file = std::move(in_place);
            input.container = entry.container;
            return input;
        }
        enter_archive(*kind, std::move(input), std::move(in_place));
    }
}

bool InputQueue::overlaps() {
    if (archive_ || next_ == 0 || next_ >= end_) return false;
    const InputCodec* codec = files_.entries[next_].codec;
    // Each open input holds its sample.
    return codec != nullptr && codec == files_.entries[next_ - 1].codec &&
           memory_.has_room_for_another(kSampleBytes);
}

bool InputQueue::leave_streamed_archive() {
    if (!archive_ || archive_->can_skip()) return false;
    archive_.reset();
    return true;
}

void InputQueue::check_rest_of_archive() {
    if (!archive_) return;
    try {
        while (const auto entry = archive_->next_entry()) {
            if (entry->kind == Archive::Entry::Kind::kFile) members_->wants(entry->name);
        }
    } catch (const InputError&) {
        // The first failure stands, unless the names so far say more.
    }
    if (members_->has_unlike_files()) members_->check();
}

}  // namespace trilith
