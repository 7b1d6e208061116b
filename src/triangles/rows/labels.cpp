#include "triangles/rows/labels.h"

namespace trilith {
namespace {

constexpr size_t kLabelsPerTask = 8 * kColumnBlock;

// A format writes past a label's end.
using NumberText = std::array<char, 32>;

size_t stride_of(const Ids& ids, const Format& format) {
    if (ids.are_names) return 0;
    NumberText text{};
    // Of signed ids, the one whose code is 0 is the longest.
    const char* end =
        std::max(format.number(text.data(), 0), format.number(text.data(), ids.greatest));
    return 1 + narrow<size_t>(end - text.data());
}

}  // namespace

uint64_t LabelTable::bytes_for(const Ids& ids, const Format& format, RankRange ranks) {
    const uint64_t count = ranks.end - ranks.first;
    if (!ids.are_names) return count * stride_of(ids, format);
    // Most names get no more than a pair of quotes.
    constexpr size_t kAddedToName = sizeof(uint64_t) + 2;
    const uint64_t text =
        std::min(ids.numbers.at(ranks.end) - ids.numbers.at(ranks.first), count * kMaxNameBytes);
    return text + text / 32 + count * kAddedToName;
}

LabelTable::LabelTable(const Ids& ids, const Format& format, const Budget& budget, size_t bytes)
    : ids_(ids), format_(format), stride_(stride_of(ids, format)), memory_(budget, bytes) {}

void LabelTable::load(RankRange ranks, Threads threads) {
    const auto fits = [&](uint64_t end) {
        return bytes_for(ids_, format_, {ranks.first, narrow(end)}) <= memory_.size();
    };
    ranks_ = ranks;
    if (!fits(ranks.end)) ranks_.end = narrow(first_failing(ranks.first + 1, ranks.end, fits) - 1);
    if (!ids_.are_names) return load_numbers(threads);
    while (!try_to_load_names(threads)) ranks_.end = ranks_.first + (ranks_.end - ranks_.first) / 2;
}

void LabelTable::load_numbers(Threads threads) {
    const auto spell_run = [&](uint64_t rank, std::span<const Id> numbers) {
        char* to = memory_.data() + (rank - ranks_.first) * stride_;
        // What lies past the last labels is another thread's memory.
        const size_t loose = less(numbers.size(), sizeof(NumberText));
        for (size_t i = 0; i < numbers.size(); ++i, to += stride_) {
            NumberText spare;
            char* text = i < loose ? to + 1 : spare.data();
            const auto length = narrow<uint8_t>(format_.number(text, numbers[i]) - text);
            store(to, length);
            if (i >= loose) std::memcpy(to + 1, text, length);
        }
    };
    for_each_piece(threads, ranks_.end - ranks_.first, kLabelsPerTask,
                   [&](unsigned /*thread*/, uint64_t first, size_t count) {
                       first += ranks_.first;
                       for_each_number_run(ids_, first, first + count, spell_run);
                   });
}

// Labels are spelt a few at a time, and then claim their room after the slots.
bool LabelTable::try_to_load_names(Threads threads) {
    constexpr size_t kAtOnceBytes = 16 * kKiB;
    const size_t count = ranks_.end - ranks_.first;
    std::atomic<uint64_t> used = count * sizeof(uint64_t);
    auto* places = reinterpret_cast<uint64_t*>(memory_.data());
    for_each_piece(threads, count, kLabelsPerTask, [&](unsigned, uint64_t slot, size_t size) {
        Speller speller(ids_, format_, 0);
        std::array<char, kAtOnceBytes + kMaxLabelBytes> text;
        for (const uint64_t end = slot + size; slot < end && used <= memory_.size();) {
            const uint64_t first = slot;
            size_t bytes = 0;
            for (; slot < end && bytes < kAtOnceBytes; ++slot) {
                const size_t length = speller.spell(ranks_.first + slot, &text[bytes]).size();
                places[slot] = bytes << 16 | length;
                bytes += length;
            }
            const uint64_t offset = used.fetch_add(bytes);
            if (offset + bytes > memory_.size()) return;
            std::memcpy(&memory_[offset], text.data(), bytes);
            for (uint64_t& place : std::span(places + first, places + slot)) place += offset << 16;
        }
    });
    return used <= memory_.size();
}

}  // namespace trilith
