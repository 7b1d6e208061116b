#include "scratch/spool.h"

#include <algorithm>

namespace trilith {
namespace {

// The part of a range of bytes that lies in one page.
struct Part {
    size_t index;
    uint32_t page;
    size_t offset;  // In the page.
    size_t done;    // Bytes of the range before this part.
    size_t bytes;
};

}  // namespace

Spool::~Spool() {
    for (const Entry& entry : entries_) {
        if (entry.unconsumed > 0) pages_.release(entry.page);
    }
}

template <class Visit>
void Spool::for_each_page(uint64_t offset, uint64_t bytes, const Visit& visit) const {
    const size_t page_bytes = pages_.page_bytes();
    for (size_t done = 0; done < bytes;) {
        const size_t index = (offset + done) / page_bytes;
        const size_t within = (offset + done) % page_bytes;
        const size_t length = std::min(bytes - done, page_bytes - within);
        std::unique_lock lock(mutex_);
        const uint32_t page = entries_.at(index).page;
        lock.unlock();
        visit(Part{index, page, within, done, length});
        done += length;
    }
}

uint64_t Spool::reserve(size_t bytes) {
    const std::lock_guard lock(mutex_);
    const uint64_t offset = size_;
    while (entries_.size() * pages_.page_bytes() < offset + bytes) {
        entries_.push_back({pages_.allocate(), static_cast<uint32_t>(pages_.page_bytes())});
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
    for_each_page(offset, bytes, [&](const Part& part) {
        pages_.write(part.page, part.offset, static_cast<const char*>(from) + part.done,
                     part.bytes);
    });
}

uint64_t Spool::size() const {
    const std::lock_guard lock(mutex_);
    return size_;
}

void Spool::read(uint64_t offset, void* to, size_t bytes) const {
    for_each_page(offset, bytes, [&](const Part& part) {
        pages_.read(part.page, part.offset, static_cast<char*>(to) + part.done, part.bytes);
    });
}

void Spool::read_ahead(uint64_t offset, uint64_t bytes) const {
    const uint64_t end = std::min(offset + bytes, size());
    for_each_page(offset, end - std::min(offset, end),
                  [&](const Part& part) { pages_.read_ahead(part.page, part.offset, part.bytes); });
}

void Spool::consume(uint64_t offset, void* to, size_t bytes) {
    read(offset, to, bytes);
    for_each_page(offset, bytes, [&](const Part& part) {
        const std::lock_guard lock(mutex_);
        uint32_t& unconsumed = entries_[part.index].unconsumed;
        unconsumed -= static_cast<uint32_t>(part.bytes);
        if (unconsumed == 0) pages_.release(part.page);
    });
}

}  // namespace trilith
