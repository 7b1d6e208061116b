#include "io/read/input_queue.h"

#include "runtime/text.h"

namespace trilith {
namespace {

void add_codec(std::string& codecs, std::string_view name) {
    codecs.append(codecs.empty() ? "" : ", ").append(name);
}

// A download or a job that has failed often leaves such a file.
void refuse_if_empty(Input& input, std::string_view name) {
    if (!input.stream.peek(1).empty()) return;
    if (const std::string_view promised = promised_content(name); !promised.empty())
        input.fail(fmt::format(
            "the file is empty, as no {} is, so it was cut short; make or copy it again",
            promised));
}

}  // namespace

Input InputQueue::decoded(Input input) {
    const std::string& name = input.member.empty() ? input.path : input.member;
    refuse_if_empty(input, name);
    if (const auto* codec = find_codec(input.stream.peek(kCodecHeadBytes), may_be_raw(options_))) {
        input.stream = decompressed(std::move(input.stream), *codec, memory_);
        add_codec(input.codec, codec->name);
        if (!promised_content(plain_name(name)).empty()) refuse_if_empty(input, plain_name(name));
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
    archive_codec_ = input.codec;
    add_codec(archive_codec_, kind == ArchiveKind::kTar ? "tar" : "zip");
    members_.emplace(input.stream.name(), options_.members);
    archive_.emplace(kind, std::move(input.stream), std::move(file), memory_);
}

bool InputQueue::wants(const Archive::Entry& entry) {
    using enum Archive::Entry::Kind;
    if (entry.kind != kFolder) return members_->wants(entry.name, entry.kind == kEmptyFile);
    members_->see_folder(entry.name);
    return false;
}

std::optional<Input> InputQueue::next_member() {
    while (const auto entry = archive_->next_entry()) {
        const std::string& name = entry->name;
        if (wants(*entry)) {
            return decoded(
                {.stream = archive_->open_file(),
                 .path = file_.path,
                 .member = name,
                 .codec = archive_codec_,
                 .container = options_.members.empty() ? file_.path : "",
                 .entry = next_ - 1,
                 .inner_path = file_.inner_path.empty() ? name : file_.inner_path + '/' + name});
        }
        if (entry->kind == Archive::Entry::Kind::kFile && !members_->is_in_doubt())
            archive_->pass_over_file();
    }
    if (const auto note = members_->conclude()) memory_.monitor().note(*note);
    archive_.reset();
    return std::nullopt;
}

std::optional<Input> InputQueue::next() {
    while (true) {
        if (archive_) {
            if (auto member = next_member()) return member;
        }
        if (next_ >= end_) return std::nullopt;
        file_ = files_.entries[next_++];
        const std::string& path = file_.path;
        File file = open_input(path);
        const bool is_regular = S_ISREG(file.status().st_mode);
        std::optional<File> in_place;
        if (is_regular && file.position() == 0)
            in_place = File::duplicate(file.descriptor(), file.name());
        Input input = decoded(
            {stream_of(std::move(file), memory_.monitor(), is_regular ? nullptr : piped_), path});
        if (!input.codec.empty()) in_place.reset();

        auto kind = archive_kind_of(input.stream.peek(kArchiveHeadBytes));
        // The magic of zip is also the id 67324752.
        if (may_be_raw(options_) && kind == ArchiveKind::kZip &&
            !lowercase(path).ends_with(".zip") && options_.members.empty())
            kind.reset();
        if (!kind) {
            if (!options_.members.empty() && file_.directory.empty() && !has_several_files())
                throw UsageError(fmt::format(
                    "{} chooses among the files of an archive or a directory, and {} is neither",
                    option("member"), input.stream.name()));
            input.entry = next_ - 1;
            input.file_bytes = in_place ? file_.bytes : 0;
            input.file = std::move(in_place);
            if (options_.members.empty()) input.container = file_.directory;
            input.inner_path = file_.inner_path;
            return input;
        }
        enter_archive(*kind, std::move(input), std::move(in_place));
    }
}

bool InputQueue::overlaps() {
    if (archive_ || next_ >= end_) return false;
    // Each open input holds its sample.
    return file_.codec != nullptr && file_.codec == files_.entries[next_].codec &&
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
        while (const auto entry = archive_->next_entry()) wants(*entry);
    } catch (const InputError&) {
        // The first failure stands, unless the names so far say more.
    }
    if (members_->is_in_doubt()) members_->conclude();
}

}  // namespace trilith
