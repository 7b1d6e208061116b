#include "prepare/dictionary.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "scratch/scatter.h"

namespace trilith {
namespace {

constexpr size_t kFirstSlots = 64;
constexpr size_t kMostPendingPairs = 8192;

// Never 0, so that no full slot looks empty.
uint32_t hash_of(Name name) { return low_half(XXH3_64bits(name.data(), name.size())) | 1U << 31; }

}  // namespace

void fail_too_many_vertices() {
    throw InputError(
        fmt::format("the graph has more than {} vertices, which is Trilith's limit", kMaxVertices));
}

Dictionary::Table::Table(Dictionary& dictionary, unsigned thread)
    : dictionary_(&dictionary),
      records_(&dictionary.sorter_.writer(thread)),
      slots_(kFirstSlots),
      epoch_{.thread = thread},
      pairs_(std::make_unique<Spool>(dictionary.workspace_.pages())) {}

void Dictionary::Table::add(std::span<const NamedEdge> edges) {
    // Slots, and then records, are fetched for a few edges at a time, so that misses overlap.
    constexpr size_t kStep = 32;
    std::array<uint32_t, 2 * kStep> hashes;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const auto some = edges.subspan(first, std::min(kStep, edges.size() - first));
        for (size_t i = 0; i < 2 * some.size(); ++i) {
            hashes[i] = hash_of(some[i / 2][i % 2]);
            __builtin_prefetch(&slots_[hashes[i] & (slots_.size() - 1)]);
        }
        for (size_t i = 0; i < 2 * some.size(); ++i) {
            __builtin_prefetch(
                records_->at(low_half(slots_[hashes[i] & (slots_.size() - 1)])).start);
        }
        for (size_t i = 0; i < some.size(); ++i) {
            const auto [a, b] = some[i];
            if (!records_->has_room(2, a.size() + b.size() + 2 * sizeof(uint64_t))) end_epoch();
            pending_.push_back({number_of(a, hashes[2 * i]), number_of(b, hashes[2 * i + 1])});
        }
        if (pending_.size() + kStep > kMostPendingPairs) flush_pairs();
    }
}

uint32_t Dictionary::Table::number_of(Name name, uint32_t hash) {
    const size_t mask = slots_.size() - 1;
    size_t slot = hash & mask;
    for (; slots_[slot] != 0; slot = (slot + 1) & mask) {
        if (high_half(slots_[slot]) != hash) continue;
        const StringRecord record = records_->at(low_half(slots_[slot]));
        if (record.key() == name) return load<uint32_t>(record.value().data());
    }
    if (epoch_.ids == 0) {
        const std::lock_guard lock(dictionary_->epochs_mutex_);
        epoch_number_ = narrow(dictionary_->epochs_.size());
        dictionary_->epochs_.emplace_back();
    }
    const uint32_t number = epoch_.ids++;
    slots_[slot] = join(hash, records_->put(name, bytes_of(join(epoch_number_, number))));
    if (epoch_.ids > slots_.size() / 4 * 3) grow();
    return number;
}

// At three quarters full, the old and the new slots take kSpareBytesPerRecord together.
void Dictionary::Table::grow() {
    Buffer<uint64_t> larger(2 * slots_.size());
    const size_t mask = larger.size() - 1;
    for (const uint64_t entry : slots_) {
        if (entry == 0) continue;
        size_t slot = high_half(entry) & mask;
        while (larger[slot] != 0) slot = (slot + 1) & mask;
        larger[slot] = entry;
    }
    slots_ = std::move(larger);
}

void Dictionary::Table::flush_pairs() {
    pairs_->append(std::span(pending_));
    epoch_.pairs += pending_.size();
    pending_.clear();
}

void Dictionary::Table::end_epoch() {
    if (epoch_.ids == 0) return;
    flush_pairs();
    slots_ = Buffer<uint64_t>(kFirstSlots);
    records_->end_run();
    const std::lock_guard lock(dictionary_->epochs_mutex_);
    dictionary_->epochs_[epoch_number_] = epoch_;
    epoch_ = {.thread = epoch_.thread, .first_pair = epoch_.first_pair + epoch_.pairs};
}

Dictionary::Dictionary(Workspace& workspace, size_t bytes, unsigned threads, bool are_names)
    : workspace_(workspace), are_names_(are_names), sorter_(workspace, bytes, threads) {
    for (unsigned thread = 0; thread < threads; ++thread) tables_.emplace_back(*this, thread);
}

Ids Dictionary::number_ids() {
    const Threads threads = workspace_.threads();
    for_each_task(threads, tables_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { tables_[i].end_epoch(); });
    sorter_.end_writing();
    uint64_t provisional = 0;
    for (Epoch& epoch : epochs_)
        epoch.first_id = std::exchange(provisional, provisional + epoch.ids);

    const size_t bytes = workspace_.memory();
    Scatter<uint32_t> final_numbers(workspace_, provisional, bytes / 3, bytes);
    IdsWriter ids(workspace_.pages(), are_names_, threads);
    struct alignas(kCacheLine) Slice {
        std::vector<bool> is_new;  // Whether a record's id differs from the one before.
        uint64_t distinct = 0;
        uint64_t first_number = 0;
    };
    std::vector<Slice> slices(threads);
    std::string last;
    uint64_t distinct = 0;
    using Records = std::span<const StringRecord>;
    const auto find_distinct = [&](unsigned thread, Records records) {
        Slice& slice = slices[thread];
        slice.is_new.assign(records.size(), false);
        slice.distinct = 0;
        for (size_t i = 0; i < records.size(); ++i) {
            const std::string_view key = records[i].key();
            if (i > 0 && key == records[i - 1].key()) continue;
            slice.is_new[i] = true;
            ++slice.distinct;
            const Id number = are_names_ ? 0 : __builtin_bswap64(load<Id>(key.data()));
            ids.push(thread, are_names_ ? key : bytes_of(number));
        }
    };
    const auto give_numbers = [&](unsigned thread, Records records) {
        Slice& slice = slices[thread];
        if (distinct > 0 && records.front().key() == last) {
            ids.drop_first(thread);
            --distinct;
        }
        slice.first_number = std::exchange(distinct, distinct + slice.distinct);
        if (distinct > kMaxVertices) fail_too_many_vertices();
        last = records.back().key();
        ids.place(thread);
    };
    const auto store_numbers = [&](unsigned thread, Records records) {
        ids.write(thread);
        uint64_t number = slices[thread].first_number - 1;
        for (size_t i = 0; i < records.size(); ++i) {
            number += slices[thread].is_new[i] ? 1 : 0;
            const auto tag = load<uint64_t>(records[i].value().data());
            final_numbers.set(thread, epochs_[high_half(tag)].first_id + low_half(tag),
                              narrow(number));
        }
    };
    sorter_.drain(bytes / 2, {find_distinct, give_numbers, store_numbers});
    final_numbers_ = final_numbers.finish();
    return ids.finish();
}

std::unique_ptr<EdgeRows> Dictionary::translate() {
    // An epoch's numbers take a small part of what its table did, so those of all threads fit.
    const Threads threads = workspace_.threads().at_most(tables_.size());
    const size_t bytes = workspace_.memory();
    const size_t step = plan_batch(bytes, threads) / sizeof(Pair) + 1;
    auto rows = std::make_unique<EdgeRows>(workspace_, threads, bytes / 2);
    for_each_task(threads, epochs_.size(), [&](unsigned thread, uint64_t i) {
        const Epoch& epoch = epochs_[i];
        const Buffer<uint32_t> numbers(epoch.ids);
        final_numbers_.read(epoch.first_id, numbers);
        const Buffer<Pair> buffer(step);
        for_each_piece({}, epoch.pairs, step, [&](unsigned, uint64_t first, size_t count) {
            const auto batch = buffer.first(count);
            tables_[epoch.thread].pairs().consume((epoch.first_pair + first) * sizeof(Pair),
                                                  batch.data(), batch.size_bytes());
            for (Pair& pair : batch) pair = {numbers[pair[0]], numbers[pair[1]]};
            rows->add(thread, batch);
        });
    });
    rows->close();
    return rows;
}

}  // namespace trilith
