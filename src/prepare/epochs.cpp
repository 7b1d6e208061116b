#include "prepare/epochs.h"

namespace trilith {

Epochs::Epochs(const WorkPhase& phase, unsigned threads, size_t item_bytes)
    : item_bytes_(item_bytes),
      writers_(one_per_thread<Writer>(threads, phase.pages())),
      table_(phase.pages()) {}

uint64_t Epochs::end(unsigned thread, uint32_t ids) {
    Writer& writer = writers_[thread];
    writer.flush();
    raise_to(most_ids_, ids);
    const uint64_t end = writer.items->size();
    const Epoch epoch{thread, std::exchange(writer.begin, end), end, tags_.fetch_add(ids), ids};
    table_.append(&epoch, sizeof epoch);
    return epoch.first_tag;
}

void Epochs::replay(const Column<uint32_t>& meanings, const WorkPhase& phase, const Take& take) {
    constexpr size_t kAheadBytes = 2 * kMiB;
    const size_t step =
        (plan_batch(phase.bytes(), phase.threads()) / item_bytes_ + 1) * item_bytes_;
    const size_t each = step + most_ids_ * sizeof(uint32_t);
    const Budget budget = phase.budget().at_least(each);
    const Threads threads = phase.threads().at_most(budget.bytes() / each);
    const auto batches = one_per_thread<Buffer<char>>(threads, budget, step);
    const auto numbers = one_per_thread<Buffer<uint32_t>>(threads, budget, most_ids_.load());
    for_each_task(threads, table_.size() / sizeof(Epoch), [&](unsigned thread, uint64_t i) {
        Epoch epoch{};
        table_.consume(i * sizeof epoch, &epoch, sizeof epoch);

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
