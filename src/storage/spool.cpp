#include "storage/spool.h"

#include <algorithm>

namespace trilith {
namespace {

// The part of a range of bytes that lies in one page.
struct Part {
    size_t index;
    Page page;
    size_t offset;  // In the page.
    size_t done;    // Bytes of the range before this part.
    size_t bytes;
};

}  // namespace

Spool::~Spool() {
    for (const Entry& entry : entries_) {
        if (entry.unreleased > 0) pages_.release(entry.page);
    }
    pages_.forget_entries(entries_.size());
}

template <class Visit>
void Spool::for_each_page(uint64_t offset, uint64_t bytes, const Visit& visit) const {
    const size_t page_bytes = pages_.page_bytes();
    for (size_t done = 0; done < bytes;) {
        const size_t index = (offset + done) / page_bytes;
        const size_t within = (offset + done) % page_bytes;
        const size_t length = std::min(bytes - done, page_bytes - within);
        std::unique_lock lock(mutex_);
        const Page page = entries_.at(index).page;
        lock.unlock();
        visit(Part{index, page, within, done, length});
        done += length;
    }
}

void Spool::move(Direction direction, uint64_t offset, std::span<char> bytes,
                 Transfer* transfer) const {
    for_each_page(offset, bytes.size(), [&](const Part& part) {
        // Copying to or from the page cache takes less time than handing that to another thread.
        const bool queued = part.page.is_direct != 0 || access_ == Access::kQueuedBlocks;
        pages_.move(direction, part.page, part.offset, bytes.subspan(part.done, part.bytes),
                    queued ? transfer : nullptr);
    });
}

uint64_t Spool::reserve(size_t bytes) {
    const std::lock_guard lock(mutex_);
    const uint64_t offset = size_;
    while (entries_.size() * pages_.page_bytes() < offset + bytes) {
        if (entries_.size() == entries_.capacity()) entries_.reserve(entries_.size() / 4 * 5 + 4);
        entries_.push_back({pages_.allocate(access_), narrow(pages_.page_bytes())});
        bypasses_cache_ |= entries_.back().page.is_direct != 0;
    }
    size_ += bytes;
    return offset;
}

uint64_t Spool::append(const void* from, size_t bytes) {
    const uint64_t offset = reserve(bytes);
    overwrite(offset, from, bytes);
    return offset;
}

void Spool::overwrite(uint64_t offset, const void* from, size_t bytes) {
    move(Direction::kWrite, offset, {static_cast<char*>(const_cast<void*>(from)), bytes}, nullptr);
}

uint64_t Spool::size() const {
    const std::lock_guard lock(mutex_);
    return size_;
}

void Spool::read(uint64_t offset, void* to, size_t bytes) const {
    move(Direction::kRead, offset, {static_cast<char*>(to), bytes}, nullptr);
}

void Spool::read_ahead(uint64_t offset, uint64_t bytes) const {
    for_each_page(offset, std::min(bytes, less(size(), offset)),
                  [&](const Part& part) { pages_.read_ahead(part.page, part.offset, part.bytes); });
}

void Spool::start(Direction direction, uint64_t offset, std::span<char> bytes,
                  Transfer& transfer) const {
    move(direction, offset, bytes, &transfer);
}

std::span<char> Spool::in_place(uint64_t offset, size_t bytes) const {
    const size_t within = offset % pages_.page_bytes();
    if (within + bytes + kBufferSlack > pages_.page_bytes()) return {};
    const std::lock_guard lock(mutex_);
    char* page = pages_.in_pool(entries_.at(offset / pages_.page_bytes()).page.number);
    return page == nullptr ? std::span<char>() : std::span(page + within, bytes);
}

bool Spool::bypasses_cache() const {
    const std::lock_guard lock(mutex_);
    return bypasses_cache_;
}

void Spool::release(uint64_t offset, size_t bytes) {
    for_each_page(offset, bytes, [&](const Part& part) {
        const std::lock_guard lock(mutex_);
        uint32_t& unreleased = entries_[part.index].unreleased;
        unreleased -= narrow(part.bytes);
        if (unreleased == 0) pages_.release(part.page);
    });
}

void Spool::consume(uint64_t offset, void* to, size_t bytes) {
    read(offset, to, bytes);
    release(offset, bytes);
}

}  // namespace trilith
