#include "io/parquet/dictionary.h"

#include <algorithm>

namespace trilith::parquet {
namespace {

constexpr size_t kMostStartsOfFetched = 32 * kKiB;

}  // namespace

size_t Dictionary::own_bytes(uint64_t entries, size_t width, bool is_fetched) {
    const uint64_t starts = width != 0   ? 0
                            : is_fetched ? std::min(entries, kMostStartsOfFetched)
                                         : entries;
    return starts * sizeof(uint32_t) + (is_fetched ? 2 * PageBytes::kWindowBytes : 0);
}

Dictionary::Dictionary(PageBytes page, uint64_t entries, size_t width)
    : page_(std::move(page)), entries_(entries), width_(width), after_found_(page_.rest()) {
    if (entries * (width == 0 ? sizeof(uint32_t) : width) > page_.left())
        fail_damage("a dictionary is too short");
    if (width != 0) return;
    while (is_fetched() && entries >> shift_ >= kMostStartsOfFetched) ++shift_;
    starts_ = Buffer<uint32_t>::prepaid((entries >> shift_) + 1);
}

void Dictionary::expect(std::span<const uint64_t> indices) {
    uint64_t last = 0;
    for (const uint64_t index : indices) last = std::max(last, index);
    if (last >= entries_) fail_damage("an index is beyond its dictionary");
    for (; width_ == 0 && found_ <= last; ++found_) {
        if (found_ >> shift_ << shift_ == found_)
            starts_[found_ >> shift_] = narrow(after_found_.position());
        after_found_.skip(after_found_.take_length());
    }
}

void Dictionary::look_up_words(std::span<uint64_t> indices) {
    const size_t width = width_;
    if (is_fetched()) {
        for (uint64_t& word : indices) word = load<uint64_t>(fetch(word, width).data());
        return;
    }
    const char* entries = page_.at(0, 0).data();
    for (uint64_t& word : indices) word = load<uint64_t>(entries + word * width);
}

void Dictionary::look_up_bytes(std::span<const uint64_t> indices, std::string_view* to) {
    const size_t width = width_;
    const char* entries = page_.at(0, 0).data();
    for (const uint64_t index : indices) {
        const char* start = entries + (width == 0 ? starts_[index] : index * width);
        *to++ = width == 0 ? std::string_view(start + sizeof(uint32_t), load<uint32_t>(start))
                           : std::string_view(start, width);
    }
}

std::string_view Dictionary::fetch(uint64_t index, size_t most) {
    if (width_ != 0) return page_.at(index * width_, std::min(width_, most));
    uint64_t offset = starts_[index >> shift_];
    for (uint64_t entry = index >> shift_ << shift_;; ++entry) {
        const size_t length = load<uint32_t>(page_.at(offset, sizeof(uint32_t)).data());
        offset += sizeof(uint32_t);
        if (entry == index) return page_.at(offset, std::min(length, most));
        offset += length;
    }
}

}  // namespace trilith::parquet
