#include "io/read/reading_state.h"

#include <algorithm>

#include "runtime/record.h"
#include "runtime/text.h"

namespace trilith {
namespace {

constexpr size_t kMostFindings = 1000;

}  // namespace

Place place_after(const InputFiles& files, uint64_t bytes) {
    const FileList& list = files.entries;
    const uint64_t number = first_failing(0, list.size(), [&](uint64_t i) {
        const InputFile file = list[i];
        return file.bytes_before < bytes && file.bytes_before + file.bytes <= bytes;
    });
    if (number == list.size()) return {number, 0};
    const InputFile file = list[number];
    const uint64_t offset = less(bytes, file.bytes_before);
    if (file.is_bare) return {number, offset};
    return {offset <= file.bytes / 2 ? number : number + 1, 0};
}

uint64_t bytes_before(const InputFiles& files, Place place) {
    if (place.entry >= files.entries.size()) return files.bytes;
    return files.entries[place.entry].bytes_before + place.offset;
}

bool Findings::has_room_for_reports() const {
    return inputs.size() < kMostFindings && report_bytes_ < kMiB;
}

void Findings::keep(InputReport report) {
    report_bytes_ += record_of(report).size() + sizeof(std::string) * report.header.size();
    inputs.push_back(std::move(report));
}

void Findings::add(const Remark& remark, Monitor* listener) {
    if (std::ranges::find(remarks_, remark.key, &Remark::key) != remarks_.end()) return;
    if (remarks_.size() < kMostFindings) remarks_.push_back(remark);
    if (listener != nullptr) listener->note(remark.text);
}

void Findings::append(const Findings& later, Monitor* listener) {
    for (const InputReport& input : later.inputs) {
        if (has_room_for_reports()) keep(input);
    }
    rows_filtered += later.rows_filtered;
    ids.add(later.ids);
    if (later.sharing > sharing)
        std::tie(sharing, unless_ends_share) = std::tie(later.sharing, later.unless_ends_share);
    for (const Remark& remark : later.remarks_) add(remark, listener);
}

void Findings::check(bool has_rows) const {
    ids.check("the inputs");
    if (has_rows && !ids.ends_share(sharing, rows_filtered > 0))
        throw InputError(unless_ends_share);
    if (rows_filtered > 0) return;
    for (const InputReport& input : inputs) {
        if (!has_rows && input.rows && input.rows->bad > 0)
            throw InputError(
                fmt::format("{}: every row is bad, so {} leaves no graph; leave it out to see why",
                            printable(input.path), option("skip-bad-rows")));
    }
}

}  // namespace trilith
