// Numbers ids from 0 in their sorted order, within the budget. It serves names, and numbers too
// sparse to index an array.
//
// Each thread gives ids provisional numbers from a hash table of its own. When the table is full,
// an epoch ends: its ids go to the sorter as one run. Merging the runs brings equal ids together,
// and tells what each provisional number stands for. Ids are compared whole, so two never merge.
#pragma once

#include "extsort/string_sorter.h"
#include "graph/ids.h"
#include "prepare/edge_rows.h"

namespace trilith {

class Dictionary {
public:
    /// Numbers come as their eight bytes, most significant first.
    Dictionary(Workspace& workspace, size_t bytes, unsigned threads, bool are_names);

    void add(unsigned thread, std::span<const NamedEdge> edges) { tables_[thread].add(edges); }

    /// Ends the adding, and returns the ids in the order of their final numbers.
    Ids number_ids();
    /// Then gives the edges in those numbers.
    std::unique_ptr<EdgeRows> translate();

private:
    struct Epoch {
        unsigned thread = 0;
        uint64_t first_pair = 0;  // In that thread's spool.
        uint64_t pairs = 0;
        uint64_t first_id = 0;  // Among the ids of all epochs.
        uint32_t ids = 0;
    };

    class alignas(kCacheLine) Table {
    public:
        Table(Dictionary& dictionary, unsigned thread);
        void add(std::span<const NamedEdge> edges);
        void end_epoch();
        Spool& pairs() { return *pairs_; }

    private:
        uint32_t number_of(Name name, uint32_t hash);
        void grow();
        void flush_pairs();

        Dictionary* dictionary_;
        StringSorter::Writer* records_;
        Buffer<uint64_t> slots_;  // join(hash, place of the record), or 0.
        Epoch epoch_;
        uint32_t epoch_number_ = 0;
        std::unique_ptr<Spool> pairs_;
        std::vector<Pair> pending_;
    };

    Workspace& workspace_;
    bool are_names_;
    StringSorter sorter_;
    std::vector<Table> tables_;
    std::mutex epochs_mutex_;
    std::vector<Epoch> epochs_;
    Column<uint32_t> final_numbers_;  // Of the ids of all epochs.
};

[[noreturn]] void fail_too_many_vertices();

}  // namespace trilith
