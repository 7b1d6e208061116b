// Asynchronous transfers of blocks, by STXXL's requests, queues and I/O threads.
//
// The files and the queues belong to one graph. STXXL's process-wide configuration, block manager
// and table of queues are never touched: they print, make log files, and are the host's to use.
#pragma once

#include <memory>
#include <vector>

#include "runtime/buffer.h"
#include "runtime/file.h"

namespace trilith {

/// The address, the offset and the size of a block are multiples of this.
inline constexpr size_t kBlockAlignment = 4 * kKiB;

enum class Direction { kRead, kWrite };

/// Memory that blocks may be transferred to and from.
class BlockBuffer {
public:
    BlockBuffer() = default;
    /// What aligns it is never touched, and is not charged.
    BlockBuffer(const Budget& budget, size_t bytes)
        : memory_(budget.split(less(bytes, kBufferSlack), bytes + kBlockAlignment),
                  bytes + kBlockAlignment),
          size_(bytes) {}

    size_t size() const { return size_; }
    char* data() const {
        const auto address = reinterpret_cast<uintptr_t>(memory_.data());
        return memory_.data() + (round_up(address, kBlockAlignment) - address);
    }

private:
    Buffer<char> memory_;
    size_t size_ = 0;
};

class BlockIo;

/// The requests that are under way on one buffer. Declare it after the buffer and after whatever
/// owns the blocks, since its destructor waits for them.
class Transfer {
public:
    Transfer();
    Transfer(Transfer&& other) noexcept;
    ~Transfer();

    /// Waits for all of them, and then throws if one has failed.
    void wait();

private:
    friend BlockIo;
    struct Request;
    std::vector<Request> requests_;
};

class BlockIo {
public:
    /// `files` must outlive it. File i is served by queue i % queues.
    BlockIo(std::span<const File> files, size_t queues);
    ~BlockIo();

    /// Any thread may call this.
    void start(Direction direction, size_t file, uint64_t offset, std::span<char> block,
               Transfer& transfer);

    /// Ends the I/O threads until they are next needed. No transfer may be under way.
    void dismiss() noexcept;

private:
    friend Transfer;
    class Queue;
    class QueuedFile;
    std::vector<std::unique_ptr<Queue>> queues_;
    std::vector<std::unique_ptr<QueuedFile>> files_;
};

}  // namespace trilith
