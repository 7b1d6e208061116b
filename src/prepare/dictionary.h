// Numbers ids from 0 in their sorted order, within the budget. It serves names, and numbers too
// sparse to index an array. Ids are compared whole, so two never merge.
//
// 1. Each thread numbers the ids of its rows with a table that stays in the processor's cache. When
//    that is full its ids are dealt into buckets by their hash, each with a tag.
// 2. A bucket has all mentions of its ids, and few enough ids for another such table. So an id goes
//    on to the sort once, whatever the order of the rows and the number of threads. It goes more
//    often only if that table overflows too.
// 3. The sort gives the ordinals. They are passed back to the tags, and from there to the rows.
#pragma once

#include <mutex>
#include <optional>

#include "prepare/epochs.h"
#include "prepare/id_sorter.h"
#include "prepare/numbered_rows.h"
#include "prepare/numbering.h"
#include "storage/workspace.h"

namespace trilith {

template <class Key>
class Dictionary {
public:
    /// It takes `bytes` until `finish`.
    Dictionary(const WorkPhase& phase, size_t bytes, unsigned threads, size_t tail_bytes);

    void add(unsigned thread, std::span<const std::array<Key, 2>> edges, const RowTail* tails);
    /// With `are_signed`, the numbers that were added are two's complements.
    NumberedRows finish(Workspace& workspace, uint64_t rows, bool are_signed);

private:
    struct alignas(kCacheLine) Adder {
        Adder(const Budget& budget, size_t bytes, size_t most_ids)
            : table(budget, bytes, most_ids) {}

        Numbering<Key> table;
        std::optional<Buckets::Writer> buckets;
        uint64_t mentions = 0;  // In this epoch.
        /// While it is above 0, ids are not looked up, since they were hardly ever found.
        unsigned epochs_without_lookups = 0;
    };

    void make_buckets(size_t count);
    void end_epoch(unsigned thread);
    void end_adding();
    void drop_repeats(Epochs& links, IdSorter<Key>& sorter, const WorkPhase& phase);
    Column<uint32_t> ordinals_of_tags(Ids& ids, bool are_signed, const WorkPhase& phase);
    std::unique_ptr<EdgeRows> translate(const Column<uint32_t>& ordinals, const WorkPhase& phase);

    WorkPhase adding_;
    Budget budget_;

    size_t tail_bytes_;
    size_t table_bytes_;
    size_t writer_bytes_;
    Epochs rows_;
    std::mutex mutex_;
    std::optional<Buckets> buckets_;
    std::vector<Adder> adders_;
};

}  // namespace trilith
