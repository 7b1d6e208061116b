#include "truss/supports.h"

#include <algorithm>

namespace trilith {
namespace {

constexpr size_t kWordsAtOnce = 8 * kColumnBlock;

// The loops have no branch, so that they become vector code.
Survey survey_of(std::span<const uint32_t> words, uint32_t least_level) {
    uint32_t least = kSupportBits;
    for (const uint32_t word : words) least = std::min(least, word);
    const uint32_t level = std::max(least, least_level);
    uint32_t left = 0;
    uint32_t due = 0;
    uint64_t sum = 0;
    for (const uint32_t word : words) {
        left += static_cast<uint32_t>(word < kInBatch);
        due += static_cast<uint32_t>(word <= level);
        sum += word < kInBatch ? word : 0;
    }
    uint64_t due_sum = uint64_t{due} * level;
    if (least < level) {
        due_sum = 0;
        for (const uint32_t word : words) due_sum += word <= level ? word : 0;
    }
    return {left, sum, level, due, due_sum};
}

void add_survey(Survey& all, const Survey& part) {
    all.edges += part.edges;
    all.support_sum += part.support_sum;
    if (part.level < all.level) all = {all.edges, all.support_sum, part.level};
    if (part.level > all.level) return;
    all.due += part.due;
    all.due_support_sum += part.due_support_sum;
}

}  // namespace

template <class Take>
void Supports::for_each_run(const Take& take) const {
    for_each_piece(workspace_.threads(), size_, kWordsAtOnce,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       constexpr size_t kAhead = 32 * kWordsAtOnce;
                       if (first % kAhead == 0) column_.read_ahead(first + kAhead, kAhead);
                       std::array<uint32_t, kWordsAtOnce> room;
                       read(first, {room.data(), count});
                       take(thread, first, std::span<const uint32_t>(room.data(), count));
                   });
}

uint64_t Supports::measure() {
    std::atomic<uint64_t> wide_edges = 0;
    for_each_run([&](unsigned /*thread*/, uint64_t first, std::span<const uint32_t> words) {
        uint32_t bits = 0;
        for (const uint32_t word : words) bits |= word;
        if (bits > HeldSupports::kLargestNarrow) raise_to(wide_edges, first + words.size());
    });
    wide_edges_ = wide_edges;
    return (size_ + wide_edges_) * sizeof(uint16_t);
}

void Supports::open(bool in_memory) {
    if (in_memory) {
        wide_ = Buffer<uint32_t>(wide_edges_, Paid::kFull);
        narrow_ = Buffer<uint16_t>(size_ - wide_edges_, Paid::kFull);
    } else {
        stored_ = std::make_shared<Spool>(workspace_.pages());
        stored_->reserve(size_ * sizeof(uint32_t));
    }
    for_each_run([&](unsigned /*thread*/, uint64_t first, std::span<const uint32_t> words) {
        if (!in_memory)
            return stored_->overwrite(first * sizeof(uint32_t), words.data(), words.size_bytes());
        if (first < wide_edges_) {
            std::ranges::copy(words, &wide_[first]);
        } else {
            std::ranges::transform(words, &narrow_[first - wide_edges_], HeldSupports::packed);
        }
    });
    is_in_memory_ = in_memory;
    column_ = in_memory ? Column<uint32_t>() : Column<uint32_t>(stored_);
}

void Supports::read(uint64_t first, std::span<uint32_t> words) const {
    if (!is_in_memory_) return column_.read(first, words);
    const size_t wide = std::min(less(wide_edges_, first), words.size());
    if (wide > 0) std::copy_n(&wide_[first], wide, words.data());
    if (wide == words.size()) return;
    const uint16_t* halves = &narrow_[first + wide - wide_edges_];
    for (size_t i = wide; i < words.size(); ++i)
        words[i] = HeldSupports::unpacked(halves[i - wide]);
}

Survey Supports::survey(uint32_t least_level) const {
    std::vector<Survey> parts(workspace_.threads());
    for_each_run([&](unsigned thread, uint64_t /*first*/, std::span<const uint32_t> words) {
        add_survey(parts[thread], survey_of(words, least_level));
    });
    Survey all;
    for (const Survey& part : parts) add_survey(all, part);
    return all;
}

}  // namespace trilith
