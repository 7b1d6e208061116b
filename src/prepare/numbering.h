// A hash table that numbers ids from 0 as it meets them. Its Key is an Id or a Name.
#pragma once

#include <algorithm>
#include <type_traits>

#include "runtime/buffer.h"
#include "trilith/values.h"

namespace trilith {

uint32_t hash_of_name(Name name);

template <class Key>
class Numbering {
public:
    static constexpr bool kAreNames = std::is_same_v<Key, Name>;
    /// Ids are looked up this many at a time, so that their misses overlap.
    static constexpr size_t kStep = 64;

    static uint32_t hash_of(Key id) {
        if constexpr (kAreNames) {
            return hash_of_name(id);
        } else {
            return low_half(scramble(id));
        }
    }

    /// It fills up to `bytes` each time. Its entries and its text may together touch an eighth
    /// more.
    Numbering(const Budget& budget, size_t bytes, size_t most_ids)
        : budget_(budget.split(bytes / 8 * 9)),
          bytes_(std::min<size_t>(bytes, INT32_MAX)),
          most_ids_(std::min(most_ids, bytes_ / kBytesPerId)) {
        begin_afresh();
    }

    uint32_t size() const { return size_; }
    size_t bytes() const { return size_ * kBytesPerId + text_size(); }
    /// Whether a step of new ids would fit. An empty table takes any.
    bool has_room(std::span<const Key> ids) const {
        size_t more = ids.size() * kBytesPerId;
        if constexpr (kAreNames) {
            for (const Name id : ids) more += id.size();
        }
        return size_ == 0 || (size_ + ids.size() <= most_ids_ && bytes() + more <= bytes_);
    }

    /// There are at most kStep.
    void look_up(std::span<const Key> ids, uint32_t* numbers) {
        while (size_ + kStep > slots_.size() / kSlotsPerId) grow();
        has_used_slots_ = true;
        uint32_t* slots = slots_.data();
        const size_t mask = slots_.size() - 1;
        std::array<uint32_t, kStep> hashes;
        for (size_t i = 0; i < ids.size(); ++i) {
            hashes[i] = hash_of(ids[i]);
            __builtin_prefetch(slots + (hashes[i] & mask));
        }
        for (size_t i = 0; i < ids.size(); ++i)
            __builtin_prefetch(&entries_[slots[hashes[i] & mask]]);
        for (size_t i = 0; i < ids.size(); ++i) {
            size_t slot = hashes[i] & mask;
            uint32_t entry = 0;
            while ((entry = slots[slot]) != 0 && !holds(entry, ids[i], hashes[i]))
                slot = (slot + 1) & mask;
            if (entry == 0) slots[slot] = entry = insert(ids[i], hashes[i]);
            numbers[i] = entry - 1;
        }
    }

    /// Gives each a new number, whether or not it has one. They cannot be looked up.
    void append(std::span<const Key> ids, uint32_t* numbers) {
        for (const Key id : ids) *numbers++ = insert(id, hash_of(id)) - 1;
    }

    /// The table must not be empty.
    std::optional<uint32_t> find(Key id) const {
        const uint32_t hash = hash_of(id);
        for (size_t slot = hash;; ++slot) {
            const uint32_t entry = slots_[slot & (slots_.size() - 1)];
            if (entry == 0) return std::nullopt;
            if (holds(entry, id, hash)) return entry - 1;
        }
    }

    /// A name lies in a Buffer.
    Key id(uint32_t number) const {
        if constexpr (kAreNames) {
            return {&text_[low_half(entries_[number])], &text_[low_half(entries_[number + 1])]};
        } else {
            return entries_[number + 1];
        }
    }
    uint32_t hash(uint32_t number) const {
        if constexpr (kAreNames) {
            return high_half(entries_[number + 1]);
        } else {
            return hash_of(id(number));
        }
    }

    void clear() {
        // Memory stays resident once touched. If one filling has touched many entries and another
        // much text, both buffers are made anew, since together they would pass the budget.
        most_text_ = std::max(most_text_, text_size());
        most_size_ = std::max(most_size_, size_);
        if (kAreNames && most_text_ + most_size_ * kBytesPerId > bytes_ / 8 * 9 + kMaxNameBytes)
            return begin_afresh();
        if (std::exchange(has_used_slots_, false)) std::ranges::fill(slots_, 0);
        size_ = 0;
    }

private:
    // A table this empty is seldom probed twice, which would cost a mispredicted branch.
    static constexpr size_t kSlotsPerId = 4;
    static constexpr size_t kBytesPerId = 2 * kSlotsPerId * sizeof(uint32_t) + sizeof(uint64_t);

    void begin_afresh() {
        slots_ = {};
        entries_ = Buffer<uint64_t>::prepaid(most_ids_ + kStep + 1);
        text_ = Buffer<char>::prepaid(kAreNames ? bytes_ + kStep * kMaxNameBytes : 0);
        size_ = most_size_ = 0;
        most_text_ = 0;
    }

    size_t text_size() const { return kAreNames ? low_half(entries_[size_]) : 0; }

    bool holds(uint32_t entry, Key wanted, [[maybe_unused]] uint32_t wanted_hash) const {
        if constexpr (kAreNames) {
            return hash(entry - 1) == wanted_hash && are_equal(id(entry - 1), wanted);
        } else {
            return id(entry - 1) == wanted;
        }
    }

    // Most names have two words, which may overlap. A call to compare or copy those takes longer.
    static bool is_two_words(Name name) {
        return name.size() - sizeof(uint64_t) <= sizeof(uint64_t);
    }
    static std::array<uint64_t, 2> two_words_of(Name name) {
        return {load<uint64_t>(name.begin()), load<uint64_t>(name.end() - sizeof(uint64_t))};
    }
    static bool are_equal(Name one, Name other) {
        if (one.size() != other.size() || !is_two_words(one)) return one == other;
        const auto [first, last] = two_words_of(one);
        const auto [other_first, other_last] = two_words_of(other);
        return ((first ^ other_first) | (last ^ other_last)) == 0;
    }

    uint32_t insert(Key id, [[maybe_unused]] uint32_t hash) {
        if constexpr (kAreNames) {
            char* to = &text_[text_size()];
            if (is_two_words(id)) {
                const auto [first, last] = two_words_of(id);
                store(to, first);
                store(to + id.size() - sizeof last, last);
            } else {
                id.copy(to, id.size());
            }
            entries_[size_ + 1] = join(hash, text_size() + id.size());
        } else {
            entries_[size_ + 1] = id;
        }
        return ++size_;
    }

    void grow() {
        const size_t count = std::max<size_t>(2 * std::exchange(slots_, {}).size(), kStep);
        slots_ = Buffer<uint32_t>(budget_.at_least(2 * kSlotsPerId * kStep * 2 * sizeof(uint32_t)),
                                  count);
        for (uint32_t number = 0; number < size_; ++number) {
            size_t slot = hash(number) & (count - 1);
            while (slots_[slot] != 0) slot = (slot + 1) & (count - 1);
            slots_[slot] = number + 1;
        }
    }

    Budget budget_;
    size_t bytes_;
    size_t most_ids_;
    Buffer<uint32_t> slots_;  // The place of an entry, or 0.
    // From 1 on: the id, or a name's hash above the end of its text.
    Buffer<uint64_t> entries_;
    Buffer<char> text_;
    bool has_used_slots_ = false;
    uint32_t size_ = 0;
    uint32_t most_size_ = 0;
    size_t most_text_ = 0;
};

}  // namespace trilith
