// Fetches the ids and records of rows, and passes on those that the conditions choose. Each thread
// gathers a batch, and reads what it needs in rising order: first for the conditions, and then for
// the rows that are left.
#pragma once

#include "analysis/columns/row_layout.h"
#include "storage/work_phase.h"

namespace trilith {

class RowCompleter {
public:
    /// On all threads. It gets the cells only if they are wanted.
    using Take =
        std::function<void(unsigned thread, const RankedRow& row, std::span<const Cell> cells)>;

    /// It takes a quarter of the phase. `cutoff` is null unless the cells are wanted.
    RowCompleter(const RowLayout& layout, const PreparedGraph& graph, const WorkPhase& phase,
                 const std::atomic<double>* cutoff, Take take);

    const RowLayout& layout() const { return layout_; }
    /// Scores below it can be dropped, even if they were rounded otherwise than --by would.
    double least_score() const;

    void add(unsigned thread, const RankedRow& row);
    /// No other thread may be running.
    void finish();

private:
    /// Where the ids, the vertices' records and the edges' records of a row lie in the arena.
    using Places = std::array<uint32_t, 12>;
    struct alignas(kCacheLine) Worker {
        Worker(const Budget& budget, size_t bytes, size_t cells);

        Buffer<RankedRow> rows;
        Buffer<Places> places;
        Buffer<uint64_t> requests;
        Buffer<char> arena;
        size_t size = 0;
        size_t used = 0;
        std::vector<Cell> row_cells;
    };

    bool is_chosen(std::span<const Cell> cells) const;
    void complete(unsigned thread);
    /// Calls `take(row)` for each, once the worker has its cells.
    template <class TakeRow>
    void for_each_filled(Worker& worker, std::span<RankedRow> rows, Sources sources,
                         const TakeRow& take) const;
    // These two are false if the arena has no room for all.
    bool fetch(Worker& worker, std::span<RankedRow> rows, Sources sources) const;
    template <class NumberOf, class Read>
    static bool fetch_each(Worker& worker, size_t rows, size_t first_place, size_t count,
                           const NumberOf& number_of, Read read);
    void put_in_order(const Worker& worker, RankedRow& row, Places& places) const;

    const RowLayout& layout_;
    const PreparedGraph& graph_;
    Threads threads_;
    const std::atomic<double>* cutoff_;
    Take take_;
    bool has_conditions_;
    Sources to_choose_;
    std::vector<Worker> workers_;
};

}  // namespace trilith
