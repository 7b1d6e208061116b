// The sinks that add up triangles by vertex or by edge, into sums that need not fit in memory.
#pragma once

#include "cluster/shared_sums.h"
#include "triangles/query_plan.h"

namespace trilith {

template <class T>
class SummingSink : public TriangleSink {
public:
    SummingSink(const WorkPhase& phase, const OrientedGraph& graph, uint64_t size)
        : sums_(phase, size, resident_bytes_for_sums(graph, phase.bytes()), phase.bytes() / 6,
                phase.bytes() / 6),
          // Settling costs a pass over the sums and a chunk's loading, which must be small beside
          // it.
          full_bytes_(std::min(
              std::max({kLeastFullBytes, 2 * graph.edges() * sizeof(Rank), 2 * size * sizeof(T)}),
              less(phase.pages().room(), size * sizeof(T)) / 4)) {}

    bool is_full() const override { return sums_.waiting_bytes() > full_bytes_; }
    // What is left at the end is settled as the sums are finished.
    void catch_up(const Budget& budget) override {
        if (is_full()) sums_.settle(budget);
    }

protected:
    Sums<T>& sums() { return sums_; }

private:
    static constexpr uint64_t kLeastFullBytes = 64 * kMiB;

    Sums<T> sums_;
    uint64_t full_bytes_;
};

class VertexSummingSink : public SummingSink<uint64_t> {
public:
    VertexSummingSink(const WorkPhase& phase, const OrientedGraph& graph)
        : SummingSink(phase, graph, graph.vertices()) {}

    /// Each peer gets the sums of its share.
    Column<uint64_t> finish(Cluster& cluster, const WorkPhase& phase) {
        return sum_of_share(cluster, sums().finish(), phase);
    }
};

/// It adds up in counters beside the edges of each block and chunk. A peer holds no sums for the
/// whole graph, but notes what it adds, and sends that on in the end.
template <class T>
class EdgeSummingSink : public SummingSink<T> {
public:
    EdgeSummingSink(const WorkPhase& phase, const OrientedGraph& graph, const Portion& portion)
        : SummingSink<T>(phase, graph, portion.cluster->is_alone() ? graph.edges() : 0),
          portion_(portion),
          threads_(phase.threads()),
          logs_(one_per_thread<AdditionLog>(portion.cluster->is_alone() ? 0U : threads_,
                                            phase.pages())) {
        this->sums().settle(phase.budget());
    }

    Needs needs() const override {
        return {.detail = Detail::kAllEdges,
                .note = Note::kFirstEdge,
                .counters = true,
                .chunk_counters = true,
                .counter_words = std::is_same_v<T, uint64_t> ? 2 : 1};
    }

    void end_block(unsigned thread, const NotedBlock& block) override {
        if (!std::exchange(workers_[thread].has_counted, false)) return;
        const std::span<T> counters = counters_of(block);
        if (block.band != nullptr) {
            add_range(thread, block.band->first_edge, counters);
            return void(std::ranges::fill(counters, 0));
        }
        for (const Cone& cone : block.cones) {
            const uint64_t first_edge = block.first_edge_of(cone);
            for (uint32_t at = cone.begin; at < cone.end; ++at) {
                if (counters[at] != 0)
                    add(thread, first_edge + (at - cone.begin), std::exchange(counters[at], 0));
            }
        }
    }

    void end_chunk(const Chunk& chunk) override {
        const std::span<T> counters = counters_of(chunk);
        for_each_piece(threads_, counters.size(), 256 * kKiB,
                       [&](unsigned thread, uint64_t first, size_t size) {
                           add_range(thread, chunk.first_edge + first,
                                     counters.subspan(first, size));
                       });
    }

    /// Each peer gets the sums of its share.
    Column<T> finish(const WorkPhase& phase) {
        if (logs_.empty()) return this->sums().finish();
        SharedSums<T> shared(*portion_.cluster, phase, portion_.edge_bounds());
        for (AdditionLog& log : logs_) log.move_into(shared);
        return shared.finish();
    }

protected:
    template <class BlockOrChunk>
    static std::span<T> counters_of(const BlockOrChunk& holder) {
        return {reinterpret_cast<T*>(holder.counters.data()),
                holder.counters.size_bytes() / sizeof(T)};
    }
    void note_counting_in_block(unsigned thread) { workers_[thread].has_counted = true; }

    /// For an edge that no other thread adds to meanwhile.
    void add(unsigned thread, uint64_t edge, T amount) {
        logs_.empty() ? this->sums().add_alone(thread, edge, amount)
                      : logs_[thread].add(edge, amount);
    }

    /// Adds `amount_of(fan)` to (v, w) for each triangle.
    template <class AmountOf>
    void credit_pivot_edges(const Fans& fans, const AmountOf& amount_of) {
        constexpr size_t kAhead = 24;  // Within the slack of a Buffer.
        T* counters = counters_of(fans.chunk).data();
        std::unique_lock<std::mutex> held;
        fans.for_each([&](const FanView fan) {
            prefetch(counters + fan.vw(fan.size() + kAhead));
            const T amount = amount_of(fan);
            if (fans.chunk.of(fan.pivot).size() <= kLongestUnlocked) {
                for (size_t i = 0; i < fan.size(); ++i)
                    std::atomic_ref(counters[fan.vw(i)])
                        .fetch_add(amount, std::memory_order_relaxed);
                return;
            }
            if (std::mutex& wanted = lock_of(fan.pivot); held.mutex() != &wanted) {
                held = {};
                held = std::unique_lock(wanted);
            }
            for (size_t i = 0; i < fan.size(); ++i) counters[fan.vw(i)] += amount;
        });
    }

    /// Adds an amount to each edge of the pivot's list.
    void credit_list(const Chunk& chunk, Rank pivot, std::span<const T> amounts) {
        T* counters = &counters_of(chunk)[chunk.begin_of(pivot)];
        if (amounts.size() <= kLongestUnlocked) {
            for (const T more : amounts)
                std::atomic_ref(*counters++).fetch_add(more, std::memory_order_relaxed);
            return;
        }
        const std::lock_guard lock(lock_of(pivot));
        std::transform(amounts.begin(), amounts.end(), counters, counters, std::plus());
    }

private:
    struct alignas(kCacheLine) Lock {
        std::mutex mutex;
    };
    struct alignas(kCacheLine) Worker {
        bool has_counted = false;  // In the counters of its block.
    };

    // Threads share the chunk's counters. Those of a short list are added to atomically. For the
    // others, a lock for a few pivots costs less than that would for each of their triangles.
    static constexpr size_t kLongestUnlocked = 8;

    std::mutex& lock_of(Rank pivot) { return locks_[pivot / 4 % locks_.size()].mutex; }

    void add_range(unsigned thread, uint64_t first_edge, std::span<const T> amounts) {
        if (logs_.empty()) return this->sums().add_range(first_edge, amounts);
        for (const T amount : amounts) logs_[thread].add(first_edge++, amount);
    }

    const Portion& portion_;
    Threads threads_;
    std::vector<AdditionLog> logs_;
    std::vector<Worker> workers_ = std::vector<Worker>(threads_);
    std::vector<Lock> locks_ = std::vector<Lock>(1024);
};

}  // namespace trilith
