#include "storage/block_io.h"

#include <mutex>
#include <optional>

#include <stxxl/bits/io/file.h>
#include <stxxl/bits/io/iostats.h>
#include <stxxl/bits/io/request_queue_impl_qwqr.h>
#include <stxxl/bits/io/serving_request.h>
#include <stxxl/bits/mng/bid.h>

#include "runtime/spin.h"

namespace trilith {

// One of STXXL's I/O threads, started when it is first needed.
class BlockIo::Queue {
public:
    // False if the system refuses the thread.
    bool is_available() {
        const std::lock_guard lock(mutex_);
        try {
            if (!queue_ && !is_refused_) queue_.emplace();
        } catch (const stxxl::resource_error&) {
            is_refused_ = true;
        }
        return queue_.has_value();
    }
    void add(stxxl::request_ptr& request) { queue_->add_request(request); }
    void dismiss() {
        queue_.reset();
        is_refused_ = false;
    }

private:
    std::mutex mutex_;
    std::optional<stxxl::request_queue_impl_qwqr> queue_;
    bool is_refused_ = false;
};

// STXXL's own syscall_file needs a named file, and builds the text of an error on the I/O thread,
// where a failed allocation would end the process. This one keeps the error for whoever waits.
class BlockIo::QueuedFile final : public stxxl::file {
public:
    QueuedFile(const File& opened, Queue& queue) : file_(opened), queue_(queue) {}

    Queue& queue() const { return queue_; }

    stxxl::request_ptr aread(void* buffer, offset_type offset, size_type bytes,
                             const stxxl::completion_handler& on_done) override {
        return submit(buffer, offset, bytes, stxxl::request::READ, on_done);
    }
    stxxl::request_ptr awrite(void* buffer, offset_type offset, size_type bytes,
                              const stxxl::completion_handler& on_done) override {
        return submit(buffer, offset, bytes, stxxl::request::WRITE, on_done);
    }

    void serve(void* buffer, offset_type offset, size_type bytes,
               stxxl::request::request_type type) override {
        const bool writes = type == stxxl::request::WRITE;
        try {
            writes ? file_.write_at(offset, buffer, bytes) : file_.read_at(offset, buffer, bytes);
        } catch (...) {
            const std::lock_guard lock(mutex_);
            if (!failure_) failure_ = std::current_exception();
        }
    }

    std::exception_ptr failure() {
        const std::lock_guard lock(mutex_);
        return failure_;
    }
    void forget_failure() { failure_ = nullptr; }

    // The file grows as it is written, and no other process can open it.
    void set_size(offset_type /*size*/) override {}
    void lock() override {}
    offset_type size() override { return static_cast<offset_type>(file_.status().st_size); }
    int get_queue_id() const override { return DEFAULT_QUEUE; }
    int get_allocator_id() const override { return NO_ALLOCATOR; }
    const char* io_type() const override { return "scratch"; }

private:
    stxxl::request_ptr submit(void* buffer, offset_type offset, size_type bytes,
                              stxxl::request::request_type type,
                              const stxxl::completion_handler& on_done) {
        stxxl::request_ptr request(
            new stxxl::serving_request(on_done, this, buffer, offset, bytes, type));
        try {
            queue_.add(request);
        } catch (...) {
            // STXXL aborts on destroying a request that was never served, so this one is kept.
            request->inc_reference();
            delete_request_ref();
            throw;
        }
        return request;
    }

    const File& file_;
    Queue& queue_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

struct Transfer::Request {
    BlockIo::QueuedFile* file;
    stxxl::request_ptr pending;  // Empty if it was served at once.
};

Transfer::Transfer() = default;
Transfer::Transfer(Transfer&& other) noexcept = default;

Transfer::~Transfer() {
    for (const Request& request : requests_) {
        if (request.pending.valid()) request.pending->wait(false);
    }
}

void Transfer::wait() {
    std::exception_ptr failure;
    for (const Request& request : requests_) {
        if (request.pending.valid()) {
            spin_until([&] { return request.pending->poll(); });
            request.pending->wait(false);
        }
        if (!failure) failure = request.file->failure();
    }
    requests_.clear();
    if (failure) std::rethrow_exception(failure);
}

BlockIo::BlockIo(std::span<const File> files, size_t queues) {
    // A wait is timed in counters that STXXL makes on first use, which is unsafe on two threads.
    [[maybe_unused]] static const auto* const counters = stxxl::stats::get_instance();
    while (queues_.size() < queues) queues_.push_back(std::make_unique<Queue>());
    for (const File& file : files)
        files_.push_back(std::make_unique<QueuedFile>(file, *queues_[files_.size() % queues]));
}

BlockIo::~BlockIo() { dismiss(); }

void BlockIo::start(Direction direction, size_t file, uint64_t offset, std::span<char> block,
                    Transfer& transfer) {
    const bool writes = direction == Direction::kWrite;
    Transfer::Request& request =
        transfer.requests_.emplace_back(Transfer::Request{files_[file].get(), {}});
    if (!request.file->queue().is_available()) {
        request.file->serve(block.data(), offset, block.size(),
                            writes ? stxxl::request::WRITE : stxxl::request::READ);
        return;
    }
    // Blocks grow with the budget, so their ids are those that carry a size.
    const stxxl::BID<0> id(request.file, narrow<stxxl::int64>(offset), narrow(block.size()));
    request.pending = writes ? id.storage->awrite(block.data(), offset, id.size)
                             : id.storage->aread(block.data(), offset, id.size);
}

void BlockIo::dismiss() noexcept {
    for (const auto& queue : queues_) queue->dismiss();
    for (const auto& file : files_) file->forget_failure();
}

}  // namespace trilith
