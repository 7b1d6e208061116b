#include "prepare/epochs.h"

namespace trilith {

Epochs::Epochs(Workspace& workspace, unsigned threads, size_t item_bytes)
    : item_bytes_(item_bytes),
      writers_(one_per_thread<Writer>(threads, workspace.pages())),
      table_(workspace.pages()) {}

uint64_t Epochs::end(unsigned thread, uint32_t ids) {
    Writer& writer = writers_[thread];
    writer.flush();
    const uint64_t end = writer.items->size();
    const Epoch epoch{thread, std::exchange(writer.begin, end), end, tags_.fetch_add(ids), ids};
    table_.append(&epoch, sizeof epoch);
    return epoch.first_tag;
}

void Epochs::replay(const Column<uint32_t>& meanings, Threads threads, size_t batch_bytes,
                    const Take& take) {
    constexpr size_t kAheadBytes = 2 * kMiB;
    for (Writer& writer : writers_) writer.pending = {};
    const size_t step = (batch_bytes / item_bytes_ + 1) * item_bytes_;
    const auto batches = one_per_thread<Buffer<char>>(threads, step);
    std::vector<Buffer<uint32_t>> numbers(threads);
    for_each_task(threads, table_.size() / sizeof(Epoch), [&](unsigned thread, uint64_t i) {
        Epoch epoch{};
        table_.consume(i * sizeof epoch, &epoch, sizeof epoch);
        if (numbers[thread].size() < epoch.ids) {
            numbers[thread] = {};
            numbers[thread] = Buffer<uint32_t>(epoch.ids + epoch.ids / 4);
        }
        meanings.read(epoch.first_tag, numbers[thread].first(epoch.ids));

        Spool& items = *writers_[epoch.thread].items;
        for (uint64_t at = epoch.begin; at < epoch.end; at += step) {
            const auto batch = batches[thread].first(std::min(step, epoch.end - at));
            items.read_ahead(at + kAheadBytes, batch.size());
            items.consume(at, batch.data(), batch.size());
            take(thread, numbers[thread].data(), batch);
        }
    });
}

}  // namespace trilith
