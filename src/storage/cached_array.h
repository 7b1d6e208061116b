// One thread's access to single entries of an array in a spool, through a cache of small blocks.
#pragma once

#include "runtime/buffer.h"
#include "storage/spool.h"

namespace trilith {

template <class T>
class CachedArray {
public:
    CachedArray(Spool& spool, const Budget& given, size_t bytes)
        : spool_(&spool), size_(spool.size() / sizeof(T)) {
        const size_t slots =
            std::bit_floor(std::max<size_t>(std::min(bytes / kSlotBytes, 2 * size_ / kBlock), 1));
        const Budget budget = given.split(std::min(bytes, slots * kSlotBytes), kSlotBytes);
        entries_ = Buffer<T>(budget, slots * kBlock, Use::kPart);
        slots_ = Buffer<Slot>(budget, slots);
        used_ = Buffer<uint32_t>(budget, slots);
    }

    T operator[](uint64_t index) { return entries_[slot_of(index) * kBlock + index % kBlock]; }

    void set(uint64_t index, T value) {
        const size_t slot = slot_of(index);
        entries_[slot * kBlock + index % kBlock] = value;
        slots_[slot].is_changed = true;
    }

    uint64_t misses() const { return misses_; }

    /// Stores the changes and empties the cache, so that others may use the spool.
    void flush() {
        for (const uint32_t slot : used_.first(std::exchange(used_count_, 0))) evict(slot);
    }

private:
    // Reading this many takes hardly longer than reading one.
    static constexpr size_t kBlock = 128;

    struct Slot {
        uint64_t end;  // Of its block, counted in blocks; 0 for none.
        bool is_changed;
    };
    static constexpr size_t kSlotBytes = kBlock * sizeof(T) + sizeof(Slot) + sizeof(uint32_t);

    void move(Direction direction, size_t slot, uint64_t block) {
        const uint64_t first = block * kBlock;
        const size_t bytes = std::min(kBlock, size_ - first) * sizeof(T);
        direction == Direction::kRead
            ? spool_->read(first * sizeof(T), &entries_[slot * kBlock], bytes)
            : spool_->overwrite(first * sizeof(T), &entries_[slot * kBlock], bytes);
    }

    void evict(size_t slot) {
        const Slot held = std::exchange(slots_[slot], {});
        if (held.is_changed) move(Direction::kWrite, slot, held.end - 1);
    }

    size_t slot_of(uint64_t index) {
        const uint64_t block = index / kBlock;
        const size_t slot = block & (slots_.size() - 1);
        if (slots_[slot].end == block + 1) [[likely]]
            return slot;
        if (slots_[slot].end == 0) used_[used_count_++] = narrow(slot);
        ++misses_;
        evict(slot);
        move(Direction::kRead, slot, block);
        slots_[slot].end = block + 1;
        return slot;
    }

    Spool* spool_;
    uint64_t size_;
    Buffer<T> entries_;
    Buffer<Slot> slots_;
    Buffer<uint32_t> used_;
    size_t used_count_ = 0;
    uint64_t misses_ = 0;
};

}  // namespace trilith
