// For supports that do not fit in memory: a copy of those of one batch's lists, numbered from 0 in
// the order of their edges.
#pragma once

#include "analysis/truss/supports.h"
#include "runtime/simd.h"
#include "storage/sparse_access.h"

namespace trilith {

class BorrowedSupports {
public:
    static constexpr size_t kBytesPerEntry = 2 * sizeof(uint64_t) + 2 * sizeof(uint32_t);
    static constexpr unsigned kPlaceBits = 24;
    static constexpr size_t kMostEntries = size_t{1} << kPlaceBits;

    BorrowedSupports(Spool& stored, const Budget& budget, size_t entries, Threads threads)
        : stored_(stored),
          threads_(threads),
          keys_(budget, entries),
          edges_(budget, entries),
          words_(budget, entries),
          before_(budget, entries) {}

    /// Reads the words of these edges, and gives the edges their new numbers.
    template <class Index>
    void borrow(std::span<Index> edges) {
        const auto keys = keys_.first(edges.size());
        for (size_t i = 0; i < edges.size(); ++i) keys[i] = uint64_t{edges[i]} << kPlaceBits | i;
        sort_keys(keys);
        count_ = 0;
        uint64_t previous = UINT64_MAX;
        for (const uint64_t key : keys) {
            count_ += static_cast<size_t>(key >> kPlaceBits !=
                                          std::exchange(previous, key >> kPlaceBits));
            edges_[count_ - 1] = previous;
            edges[key % kMostEntries] = narrow<Index>(count_ - 1);
        }
        visit_extents<uint32_t>(
            stored_, Direction::kRead, threads_, count_,
            [&](size_t i) {
                return Extent{edges_[i], edges_[i] + 1};
            },
            [&](size_t i, uint64_t /*done*/, auto word) { words_[i] = before_[i] = word[0]; });
    }

    HeldSupports held() const { return {words_, nullptr}; }
    uint64_t edge_of(uint64_t number) const { return edges_[number]; }
    /// It is UINT64_MAX if the edge was not borrowed.
    uint64_t number_of(uint64_t edge) const {
        const uint64_t number =
            first_failing(0, count_, [&](size_t i) { return edges_[i] < edge; });
        return number < count_ && edges_[number] == edge ? number : UINT64_MAX;
    }

    /// Stores the words that have changed.
    void give_back() {
        size_t changed = 0;
        for (size_t i = 0; i < count_; ++i) {
            keys_[changed] = i;
            changed += static_cast<size_t>(words_[i] != before_[i]);
        }
        visit_extents<uint32_t>(
            stored_, Direction::kWrite, threads_, changed,
            [&](size_t i) {
                return Extent{edges_[keys_[i]], edges_[keys_[i]] + 1};
            },
            [&](size_t i, uint64_t /*done*/, auto word) { word[0] = words_[keys_[i]]; });
    }

private:
    Spool& stored_;
    Threads threads_;
    Buffer<uint64_t> keys_;
    Buffer<uint64_t> edges_;
    Buffer<uint32_t> words_;
    Buffer<uint32_t> before_;
    size_t count_ = 0;
};

}  // namespace trilith
