// Stores items that refer to ids by their numbers in a hash table, which is emptied whenever it is
// full. Each filling of the table is an epoch. The items are read back once it is known what the
// numbers of each epoch stand for.
#pragma once

#include <atomic>
#include <functional>

#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

class Epochs {
public:
    /// A thread's items are kept this long before they are written.
    static constexpr size_t kPendingBytes = 64 * kKiB;

    Epochs(const WorkPhase& phase, unsigned threads, size_t item_bytes);

    /// The place of a few more items, with a Buffer's slack after it.
    char* claim(unsigned thread, size_t items) {
        Writer& writer = writers_[thread];
        if (writer.used + items * item_bytes_ > kPendingBytes) writer.flush();
        return &writer.pending[std::exchange(writer.used, writer.used + items * item_bytes_)];
    }
    /// Ends the thread's epoch, which had that many ids. They get consecutive tags, which no other
    /// epoch has; it returns the first.
    uint64_t end(unsigned thread, uint32_t ids);
    uint64_t tags() const { return tags_; }

    /// Passes on all items, and frees them. `meanings` has an entry for each tag. No more threads
    /// run than the phase has memory for the meanings of an epoch.
    using Take = std::function<void(unsigned thread, const uint32_t* meaning_of_number,
                                    std::span<const char> items)>;
    void replay(const Column<uint32_t>& meanings, const WorkPhase& phase, const Take& take);

private:
    struct Epoch {
        uint64_t thread;
        uint64_t begin;  // In that thread's spool.
        uint64_t end;
        uint64_t first_tag;
        uint64_t ids;
    };
    struct alignas(kCacheLine) Writer {
        explicit Writer(Pages& pages) : items(std::make_unique<Spool>(pages)) {}
        void flush() { items->append(pending.first(std::exchange(used, 0))); }

        std::unique_ptr<Spool> items;
        SmallBuffer<char, kPendingBytes> pending;
        size_t used = 0;
        uint64_t begin = 0;
    };

    size_t item_bytes_;
    std::vector<Writer> writers_;
    Spool table_;  // It grows with the rows, so it is not kept in memory.
    std::atomic<uint64_t> tags_ = 0;
    std::atomic<uint32_t> most_ids_ = 0;
};

}  // namespace trilith
