// Merges stored runs whose records are grouped into numbered bins, and are in no order within one.
// A run is a series of segments, by rising bin.
#pragma once

#include "storage/sort/loser_tree.h"
#include "storage/sort/runs.h"

namespace trilith {

/// The records follow it.
struct SegmentHead {
    uint32_t bin;
    uint32_t bytes;
};

class BinMerge {
public:
    /// Each run has two blocks, and the budget is shared among them.
    BinMerge(Spool& spool, std::span<const StoredRun> runs, const Budget& budget) {
        const size_t block_bytes = std::min(budget.bytes() / 2 / (runs.size() + 1), kMiB);
        runs_.reserve(runs.size());
        std::vector<Cursor> cursors;
        for (const StoredRun run : runs) {
            runs_.push_back({RunPrefetcher(spool, run, budget, block_bytes)});
            runs_.back().next_head();
            cursors.push_back({this, &runs_.back()});
        }
        left_ = runs_.size();
        if (left_ > 0) tree_.emplace(cursors);
    }
    BinMerge(const BinMerge&) = delete;
    BinMerge& operator=(const BinMerge&) = delete;

    bool is_done() const { return left_ == 0; }

    /// Passes the next segment to `put` in pieces, of which the first is its head if `with_head`.
    void take_segment(bool with_head, const std::function<void(std::string_view)>& put) {
        with_head_ = with_head;
        put_ = &put;
        uint32_t bin = 0;
        if (tree_) tree_->fill({&bin, 1});
    }

private:
    static constexpr uint32_t kEnd = UINT32_MAX;

    struct Run {
        RunPrefetcher blocks;
        std::string_view rest = {};
        SegmentHead head = {};

        template <class Put>
        void pass(size_t bytes, const Put& put) {
            while (bytes > 0) {
                if (rest.empty() && (rest = blocks.next_block()).empty()) return;
                const std::string_view piece = rest.substr(0, bytes);
                put(piece);
                rest.remove_prefix(piece.size());
                bytes -= piece.size();
            }
        }

        void next_head() {
            head.bin = kEnd;
            auto* to = reinterpret_cast<char*>(&head);
            pass(sizeof head, [&](std::string_view piece) { to += piece.copy(to, piece.size()); });
        }
    };

    // The tree's view of a run. To advance it is to take its segment.
    struct Cursor {
        using value_type = uint32_t;
        BinMerge* merge = nullptr;
        Run* run = nullptr;

        uint32_t current() const { return run == nullptr ? kEnd : run->head.bin; }
        bool operator<(const Cursor& other) const { return current() < other.current(); }
        void advance() {
            if (merge->with_head_) (*merge->put_)(bytes_of(run->head));
            run->pass(run->head.bytes, *merge->put_);
            run->next_head();
            if (run->head.bin == kEnd) --merge->left_;
        }
    };

    std::vector<Run> runs_;
    std::optional<LoserTree<Cursor>> tree_;
    size_t left_ = 0;
    bool with_head_ = false;
    const std::function<void(std::string_view)>* put_ = nullptr;
};

}  // namespace trilith
