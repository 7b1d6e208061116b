// STXXL's loser tree, fed by cursors of our own. A value may so stand for a stretch of many
// records, which lets several threads share a merge.
#pragma once

#include <cassert>
#include <span>

#include <stxxl/bits/algo/losertree.h>

namespace trilith {

/// A Run has a `value_type`, `current()`, `advance()` and `operator<` on its current value. A run
/// that is default-constructed or exhausted must come after all others.
template <class Run>
class LoserTree {
public:
    explicit LoserTree(std::span<const Run> runs)
        : supply_{runs.data()}, tree_(&supply_, static_cast<stxxl::int_type>(runs.size()), {}) {}

    /// The runs must still hold that many values.
    void fill(std::span<typename Run::value_type> out) {
        tree_.multi_merge(out.data(), out.data() + out.size());
    }

private:
    // The names in these three are the ones that STXXL asks for.
    struct Supply {
        const Run* next;
        Run pull_block() { return *next++; }
    };
    struct Cursor {
        using prefetcher_type = Supply;
        using value_type = typename Run::value_type;
        Run buffer;
        Supply* supply = nullptr;

        Supply*& prefetcher() { return supply; }
        void make_inf() { buffer = Run(); }
        value_type current() const { return buffer.current(); }
        [[gnu::always_inline]] void operator++() { buffer.advance(); }
    };
    struct Before {
        bool operator()(const Cursor& a, const Cursor& b) const { return a.buffer < b.buffer; }
    };

    Supply supply_;
    stxxl::loser_tree<Cursor, Before> tree_;
};

}  // namespace trilith
