#include "input/reading_state.h"

#include <algorithm>

#include "base/text.h"

namespace trilith {

Place place_after(const InputFiles& files, uint64_t bytes) {
    uint64_t number = 0;
    for (const InputFiles::Entry& entry : files.entries) {
        if (bytes < entry.bytes && entry.is_bare) return {number, bytes};
        if (bytes <= entry.bytes / 2) break;
        bytes = less(bytes, entry.bytes);
        ++number;
    }
    return {number, 0};
}

uint64_t bytes_before(const InputFiles& files, Place place) {
    uint64_t bytes = place.offset;
    for (size_t i = 0; i < std::min(place.entry, files.entries.size()); ++i)
        bytes += files.entries[i].bytes;
    return bytes;
}

void Findings::add(const Remark& remark, Monitor* listener) {
    if (std::ranges::find(remarks_, remark.key, &Remark::key) != remarks_.end()) return;
    if (remarks_.size() < kMostKept) remarks_.push_back(remark);
    if (listener != nullptr)
        remark.is_warning ? listener->warn(remark.text) : listener->note(remark.text);
}

void Findings::append(const Findings& later, Monitor* listener) {
    for (const InputReport& input : later.inputs) {
        if (inputs.size() < kMostKept) inputs.push_back(input);
    }
    rows_filtered += later.rows_filtered;
    for (const Remark& remark : later.remarks_) add(remark, listener);
}

void Findings::refuse_only_bad_rows() const {
    if (rows_filtered > 0) return;
    for (const InputReport& input : inputs) {
        if (input.rows && input.rows->bad > 0)
            throw InputError(fmt::format(
                "{}: every row is bad, so --skip-bad-rows leaves no graph; leave it out to see why",
                printable(input.path)));
    }
}

}  // namespace trilith
