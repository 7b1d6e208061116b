#include "analysis/truss/supports.h"

#include <algorithm>
#include <limits>
#include <tuple>

namespace trilith {
namespace {

constexpr size_t kWordsAtOnce = 8 * kColumnBlock;

// The loops have no branch and keep to the width of a word, so that they become vector code. No
// flag may be kInBatch.
template <class Word>
uint32_t least_of(std::span<const Word> words) {
    // Every processor has the signed minimum. A peeled word becomes the largest number.
    using Signed = std::make_signed_t<Word>;
    constexpr Signed kLargest = std::numeric_limits<Signed>::max();
    Signed least = kLargest;
    for (const Word word : words) {
        const auto number = static_cast<Signed>(word);
        least = std::min(
            least, static_cast<Signed>((number | number >> (8 * sizeof word - 1)) & kLargest));
    }
    return least == kLargest ? kSupportBits : std::min(static_cast<uint32_t>(least), kSupportBits);
}

// Of the words up to `most`: how many they are, and their sum.
template <class Word>
std::pair<uint64_t, uint64_t> tally_up_to(std::span<const Word> words, uint32_t most) {
    const auto bound = static_cast<Word>(std::min<uint32_t>(most, Word(~Word{0}) >> 2));
    Word count = 0;
    std::conditional_t<sizeof(Word) == 2, uint32_t, uint64_t> sum = 0;
    for (const Word word : words) {
        count = static_cast<Word>(count + (word <= bound ? 1 : 0));
        sum += word <= bound ? word : Word{0};
    }
    return {count, sum};
}

// The due edges are left out if they come after the level `wanted`.
template <class Word>
SupportSurvey survey_of(std::span<const Word> words, uint32_t least_level, uint32_t wanted) {
    static_assert(kWordsAtOnce <= UINT16_MAX);
    SupportSurvey survey{.level = std::max(least_of(words), least_level)};
    std::tie(survey.edges, survey.support_sum) = tally_up_to(words, kSupportBits);
    if (survey.level <= wanted)
        std::tie(survey.due, survey.due_support_sum) = tally_up_to(words, survey.level);
    return survey;
}

void add_survey(SupportSurvey& all, const SupportSurvey& part) {
    all.edges += part.edges;
    all.support_sum += part.support_sum;
    if (part.level < all.level) all = {all.edges, all.support_sum, part.level};
    if (part.level > all.level) return;
    all.due += part.due;
    all.due_support_sum += part.due_support_sum;
}

}  // namespace

std::span<const uint32_t> Supports::read_run(uint64_t first, std::span<uint32_t> room) const {
    constexpr size_t kAhead = 32 * kWordsAtOnce;
    if (first % kAhead == 0) column_.read_ahead(first + kAhead, kAhead);
    read(first, room);
    return room;
}

template <class Take>
void Supports::for_each_run(const Take& take) const {
    for_each_piece(phase_.threads(), size_, kWordsAtOnce,
                   [&](unsigned /*thread*/, uint64_t first, size_t count) {
                       std::array<uint32_t, kWordsAtOnce> room;
                       take(first, read_run(first, {room.data(), count}));
                   });
}

uint64_t Supports::measure() {
    std::atomic<uint64_t> wide_edges = 0;
    for_each_run([&](uint64_t first, std::span<const uint32_t> words) {
        uint32_t bits = 0;
        for (const uint32_t word : words) bits |= word;
        if (bits > HeldSupports::kLargestNarrow) raise_to(wide_edges, first + words.size());
    });
    wide_edges_ = wide_edges;
    return (size_ + wide_edges_) * sizeof(uint16_t);
}

void Supports::open(bool in_memory) {
    if (in_memory) {
        wide_ = Buffer<uint32_t>(phase_.budget(), wide_edges_, Use::kAll);
        narrow_ = Buffer<uint16_t>(phase_.budget(), size_ - wide_edges_, Use::kAll);
    } else {
        stored_ = std::make_shared<Spool>(phase_.pages());
        stored_->reserve(size_ * sizeof(uint32_t));
    }
    for_each_run([&](uint64_t first, std::span<const uint32_t> words) {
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

bool Supports::may_have_due(uint64_t first, size_t count, uint32_t level) const {
    return !are_narrow_from(first) || least_of(narrow_words(first, count)) <= level;
}

SupportSurvey Supports::survey(uint32_t least_level) const {
    std::vector<SupportSurvey> parts(phase_.threads());
    for_each_piece(
        phase_.threads(), size_, kWordsAtOnce, [&](unsigned thread, uint64_t first, size_t count) {
            SupportSurvey& part = parts[thread];
            std::array<uint32_t, kWordsAtOnce> room;
            add_survey(part, are_narrow_from(first)
                                 ? survey_of(narrow_words(first, count), least_level, part.level)
                                 : survey_of(read_run(first, {room.data(), count}), least_level,
                                             part.level));
        });
    SupportSurvey all;
    for (const SupportSurvey& part : parts) add_survey(all, part);
    return all;
}

}  // namespace trilith
