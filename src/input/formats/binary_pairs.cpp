// Little-endian pairs of 32-bit or 64-bit ids, and nothing else.
#include "base/buffer.h"
#include "base/parallel.h"
#include "input/reader.h"

namespace trilith {
namespace {

template <class Ends>
void read_pairs(Input& input, Reading& reading) {
    reading.settle_ids(IdKind::kNumber);
    const Threads threads = reading.plan.threads;
    const auto buffers =
        one_per_thread<Buffer<Ends>>(threads, reading.plan.block_bytes / sizeof(Ends) + 1);
    std::mutex reading_mutex;
    uint64_t total = 0;
    std::atomic<bool> failed = false;
    for_each_task(threads, threads, [&](unsigned thread, uint64_t /*task*/) {
        const Buffer<Ends>& buffer = buffers[thread];
        try {
            for (size_t bytes = 1; bytes > 0 && !failed;) {
                std::unique_lock lock(reading_mutex);
                bytes = input.stream.read(reinterpret_cast<char*>(buffer.data()),
                                          buffer.size() * sizeof(Ends));
                total += bytes;
                lock.unlock();
                reading.sink.add(thread, std::span<const Ends>(buffer.first(bytes / sizeof(Ends))));
            }
        } catch (...) {
            failed = true;
            throw;
        }
    });
    if (total % sizeof(Ends) != 0) {
        input.fail(fmt::format(
            "{} bytes are not a whole number of {}-byte pairs; the file may be cut short, "
            "or need another --input-format",
            total, sizeof(Ends)));
    }
}

}  // namespace

void read_bin32(Input& input, Reading& reading) { read_pairs<Pair>(input, reading); }
void read_bin64(Input& input, Reading& reading) { read_pairs<Edge>(input, reading); }

}  // namespace trilith
