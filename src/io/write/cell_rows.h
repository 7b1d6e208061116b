// Writes rows of cells to a destination: as they come, sorted, or those that rank highest.
#pragma once

#include "io/read/conditions/scalar.h"
#include "io/write/rows.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

class CellRows {
public:
    /// The table has its `cells`. This writes the header, and takes up to a third of the phase.
    CellRows(const WorkPhase& phase, Destination destination, const Table& table,
             const Selection& selection);

    /// `score` is that of --by. It may throw LimitReached.
    void add(unsigned thread, std::span<const Cell> row, const Scalar& score);
    /// No row whose score is roughly less is wanted any more.
    const std::atomic<double>& cutoff() const { return cutoff_; }

    /// Calls `produce`, up to the limit, and returns the number of rows.
    uint64_t fill(const std::function<void()>& produce);

private:
    /// A row that may be among the first. Its key is that of its score, and then its cells.
    struct Candidate {
        std::string key;
        size_t score_bytes;
        double score;

        size_t bytes() const { return 2 * sizeof(Candidate) + key.capacity() + sizeof(void*); }
    };
    struct alignas(kCacheLine) Worker {
        std::string rows;
        std::string key;
        std::vector<Candidate> candidates;
        size_t candidate_bytes = 0;
        /// Empty, or a key that enough others are below.
        std::string last_wanted;
        uint64_t written = 0;
    };

    void write(unsigned thread, std::span<const Cell> row);
    void flush(unsigned thread);
    void keep_first_candidates(Worker& worker);
    void sort_candidates(unsigned thread);
    void write_sorted();

    const WorkPhase& phase_;
    Destination destination_;
    const Table& table_;
    Punctuation punctuation_;
    bool has_scores_;
    uint64_t limit_;
    size_t buffer_bytes_;
    size_t candidate_bytes_;
    Budget held_;
    std::vector<Worker> workers_;
    std::optional<StringSorter> sorter_;
    std::atomic<uint64_t> claimed_ = 0;
    std::atomic<double> cutoff_ = -HUGE_VAL;
};

}  // namespace trilith
