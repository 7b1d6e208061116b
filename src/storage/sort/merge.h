// Merges sorted runs, of keys or of strings, on all threads.
//
// A run is read in stretches of a few records, and STXXL's loser tree merges the stretches by their
// last records. One thread at a time takes the next ones from the tree, and with them whatever else
// comes before their end. That is a slice, which it puts in order while others take theirs. So a
// slice is equally large however the runs overlap, and where they do not it is in order already.
#pragma once

#include <optional>
#include <string>

#include "runtime/parallel.h"
#include "storage/sort/loser_tree.h"
#include "storage/sort/merge_plan.h"
#include "storage/sort/runs.h"
#include "storage/sort/sorted_sink.h"

namespace trilith {

/// A Kind says how records lie in a run:
///
///     Record, key_at(bytes)    What the sink gets, and what orders it.
///     kHeadBytes, length_at    How much of a record tells its length, and that length.
///     kLongest                 No record is longer.
///     kSliceDivisor            Its records fill this part of a slice's memory.
///     last_within(bytes, n)    Where the last record begins that ends within n bytes.
///     length_up_to(bytes, key) Of the first records, which do not come after `key`.
///     Orderer(budget, bytes)   Its `order` gives the records of sorted pieces, in order.
///     bytes_of(records, put)   Passes their bytes to `put`.
template <class Kind>
class Merge {
public:
    using Sink = SortedSink<typename Kind::Record>;

    /// What a stored run takes beside its blocks.
    static constexpr size_t kBytesPerRun = Kind::kLongest + kKiB;

    /// The runs lie in Buffers, and are used up.
    static void of_held(std::span<const std::string_view> held, Threads threads,
                        const Budget& budget, EqualKeys equal_keys, const Sink& sink) {
        Merge merge(plan_held_merge(budget.bytes(), threads, held.size()), budget, held.size());
        for (const std::string_view run : held)
            merge.runs_.push_back({.rest = run, .unfreed = run.data()});
        merge.run(threads, equal_keys, sink);
    }

    /// Takes as many passes as the budget needs.
    static void of_stored(StoredRuns& stored, Threads threads, const Budget& budget,
                          EqualKeys equal_keys, const Sink& sink) {
        Spool& spool = stored.spool();
        const size_t bytes = budget.bytes();
        const auto open = [&](std::span<const StoredRun> runs) {
            Merge merge(plan_stored_merge(bytes, threads, runs.size(), kBytesPerRun), budget,
                        runs.size());
            for (const StoredRun run : runs)
                merge.runs_.push_back({RunPrefetcher(spool, run, budget, merge.plan_.block_bytes)});
            return merge;
        };
        const auto merge_into_one = [&](std::span<const StoredRun> runs) {
            Merge merge = open(runs);
            RunWriter merged(spool, spool.size(), budget, merge.plan_.slice_bytes);
            const auto append = [&](unsigned /*thread*/, auto records) {
                Kind::bytes_of(records, [&](std::string_view some) { merged.append(some); });
            };
            merge.run(threads, equal_keys, {.take = append});
            return merged.finish();
        };
        open(stored.reduce(fan_in_for(bytes, kBytesPerRun), merge_into_one))
            .run(threads, equal_keys, sink);
    }

private:
    struct Run {
        std::optional<RunPrefetcher> stored;
        std::string_view rest;       // Of its block, after the stretch.
        std::string_view stretch;    // What no slice has taken of it.
        const char* last = nullptr;  // The stretch's last record. It is null at the end of the run.
        const char* unfreed = nullptr;
        std::string pieced;  // A record that lay in two blocks.

        void next_stretch(size_t bytes) {
            if (rest.empty() && stored) rest = stored->next_block();
            last = nullptr;
            stretch = {};
            if (rest.empty()) return;
            if (rest.size() < Kind::kHeadBytes || Kind::length_at(rest.data()) > rest.size())
                return piece_together();
            last = Kind::last_within(rest.data(), std::min(bytes, rest.size()));
            stretch = {rest.data(), last + Kind::length_at(last)};
            rest.remove_prefix(stretch.size());
        }

        void piece_together() {
            pieced.clear();
            const auto fill_to = [&](size_t length) {
                while (pieced.size() < length) {
                    if (rest.empty() && stored) rest = stored->next_block();
                    const std::string_view part = rest.substr(0, length - pieced.size());
                    pieced += part;
                    rest.remove_prefix(part.size());
                }
            };
            fill_to(Kind::kHeadBytes);
            const size_t length = Kind::length_at(pieced.data());
            pieced.reserve(length);
            fill_to(length);
            last = pieced.data();
            stretch = pieced;
        }
    };

    struct alignas(kCacheLine) Slice {
        Slice(const Budget& budget, size_t capacity)
            : copies(budget, capacity, Use::kPart), orderer(budget, capacity) {}

        Buffer<char> copies;
        size_t bytes = 0;
        std::vector<std::string_view> pieces;  // Each is in order.
        std::vector<std::span<const char>> used_up;
        typename Kind::Orderer orderer;
        std::span<const typename Kind::Record> records;
    };

    // The tree's view of a run. To advance it is to take its stretch.
    struct Cursor {
        using value_type = const Run*;

        Merge* merge = nullptr;
        Run* run = nullptr;

        bool has_ended() const { return run == nullptr || run->last == nullptr; }
        const Run* current() const { return run; }
        void advance() { merge->take_stretch(*run); }
        bool operator<(const Cursor& other) const {
            if (has_ended() || other.has_ended()) return !has_ended();
            return Kind::key_at(run->last) < Kind::key_at(other.run->last);
        }
    };

    // Whole stretches fill one half of a slice, and a part of one from each run the other.
    Merge(const MergePlan& plan, Budget budget, size_t runs)
        : plan_(plan),
          budget_(std::move(budget)),
          half_bytes_(plan.slice_bytes / 2 / Kind::kSliceDivisor + 1),
          stretch_bytes_(std::max(half_bytes_ / (runs + 1), Kind::kHeadBytes)) {
        runs_.reserve(runs);
    }

    void run(Threads threads, EqualKeys equal_keys, const Sink& sink) {
        std::vector<Cursor> cursors;
        for (Run& run : runs_) {
            run.next_stretch(stretch_bytes_);
            if (run.last != nullptr) cursors.push_back({this, &run});
        }
        if ((runs_left_ = cursors.size()) == 0) return;
        LoserTree<Cursor> tree(cursors);

        threads = threads.at_most(plan_.threads);
        const size_t capacity = half_bytes_ + (runs_.size() + 1) * stretch_bytes_ + Kind::kLongest;
        auto slices = one_per_thread<Slice>(
            threads, budget_.split(2 * plan_.slice_bytes * threads, 2 * capacity * threads),
            capacity);
        const auto pass = [&](const typename Sink::Step& step, unsigned thread) {
            if (step) step(thread, slices[thread].records);
        };
        const auto order = [&](unsigned thread) {
            Slice& slice = slices[thread];
            slice.records = slice.orderer.order(slice.pieces, slice.copies.data(), equal_keys);
            pass(sink.prepare, thread);
        };
        const auto give = [&](unsigned thread) {
            // All slices up to this one are in order, so the sink can have the memory of their
            // runs.
            for (const auto bytes : slices[thread].used_up) free_huge_pages(bytes);
            pass(sink.take, thread);
        };
        run_ordered(threads, {[&](unsigned thread) { return cut(tree, slices[thread]); }, order,
                              give, [&](unsigned thread) { pass(sink.follow, thread); }});
    }

    bool cut(LoserTree<Cursor>& tree, Slice& slice) {
        slice_ = &slice;
        slice.bytes = 0;
        slice.pieces.clear();
        slice.used_up.clear();
        for (const Run* taken = nullptr; slice.bytes < half_bytes_ && runs_left_ > 0;)
            tree.fill({&taken, 1});
        if (slice.bytes == 0) return false;

        const auto bound = Kind::key_at(last_taken_);
        for (Run& run : runs_) {
            // A longer stretch is a single record, which does not come before the bound.
            if (run.stretch.empty() || run.stretch.size() > stretch_bytes_ ||
                bound < Kind::key_at(run.stretch.data()))
                continue;
            take(run, Kind::length_up_to(run.stretch, bound));
        }
        return true;
    }

    void take_stretch(Run& run) {
        if (!run.stretch.empty()) take(run, run.stretch.size(), run.last);
        run.next_stretch(stretch_bytes_);
        if (run.last == nullptr) --runs_left_;
    }

    // Blocks are fetched anew as soon as they are passed, so their records are copied.
    void take(Run& run, size_t length, const char* last = nullptr) {
        Slice& slice = *slice_;
        const char* from = run.stretch.data();
        const char* begin = from;
        if (run.stored) {
            begin = static_cast<char*>(std::memcpy(&slice.copies[slice.bytes], from, length));
        } else if (narrow<size_t>(from - run.unfreed) >= 2 * kHugePage) {
            const char* end = from - reinterpret_cast<uintptr_t>(from) % kHugePage;
            slice.used_up.emplace_back(std::exchange(run.unfreed, end), end);
        }
        // Whole stretches come first, so `last_taken_` ends the piece before.
        if (last != nullptr && slice.bytes > 0 && slice.pieces.back().end() == begin &&
            !(Kind::key_at(begin) < Kind::key_at(last_taken_))) {
            slice.pieces.back() = {slice.pieces.back().data(), begin + length};
        } else {
            slice.pieces.emplace_back(begin, length);
        }
        if (last != nullptr) last_taken_ = begin + (last - from);
        slice.bytes += length;
        run.stretch.remove_prefix(length);
    }

    MergePlan plan_;
    Budget budget_;
    size_t half_bytes_;
    size_t stretch_bytes_;
    std::vector<Run> runs_;
    size_t runs_left_ = 0;
    Slice* slice_ = nullptr;  // The one being cut.
    const char* last_taken_ = nullptr;
};

}  // namespace trilith
