// The events of an edge that has too many for memory, read from scratch space through a few pages.
#pragma once

#include <algorithm>
#include <functional>

#include "runtime/buffer.h"

namespace trilith {

/// Any page may lie in any slot. Several places in one list advance side by side, and two that
/// shared a slot would displace each other at every step.
class EventCache {
public:
    struct Entry {
        uint64_t stamp;
        uint64_t value;
        uint32_t backward_before;
    };
    using ReadPage = std::function<void(uint64_t page, std::span<Entry> to)>;

    static constexpr size_t kSlots = 16;

    /// `page_size` is a power of two.
    EventCache(const Budget& budget, size_t page_size, ReadPage read)
        : page_bits_(std::countr_zero(page_size)),
          read_(std::move(read)),
          entries_(budget, kSlots * page_size) {
        pages_.fill(UINT64_MAX);
    }

    const Entry& operator[](uint64_t index) {
        const uint64_t page = index >> page_bits_;
        uint8_t& slot = likely_slots_[page % likely_slots_.size()];
        if (pages_[slot] != page) [[unlikely]]
            slot = slot_of(page);
        return entries_[index - ((page - slot) << page_bits_)];
    }

private:
    [[gnu::noinline]] uint8_t slot_of(uint64_t page) {
        auto slot = narrow<size_t>(std::ranges::find(pages_, page) - pages_.begin());
        if (slot == kSlots) {
            slot = pages_read_++ % kSlots;
            read_(page, entries_.slice(slot << page_bits_, size_t{1} << page_bits_));
            pages_[slot] = page;
        }
        return narrow<uint8_t>(slot);
    }

    int page_bits_;
    ReadPage read_;
    Buffer<Entry> entries_;
    std::array<uint64_t, kSlots> pages_{};
    std::array<uint8_t, 256> likely_slots_{};
    size_t pages_read_ = 0;
};

/// A source for an EventList: the cache's events from `first` on.
class StoredEvents {
public:
    StoredEvents(EventCache& cache, uint64_t first)
        : cache_(&cache), first_(first), backward_before_(cache[first].backward_before) {}

    uint64_t stamp(size_t i) const { return at(i).stamp; }
    uint32_t backward_before(size_t i) const { return at(i).backward_before - backward_before_; }
    uint64_t value(size_t i) const { return at(i).value; }

private:
    const EventCache::Entry& at(size_t i) const { return (*cache_)[first_ + i]; }

    EventCache* cache_;
    uint64_t first_;
    uint32_t backward_before_;
};

}  // namespace trilith
