// Takes a graph's rows in one pass, and keeps samples of its edges and of its vertices. A vertex is
// known by a key: its number, or a hash of its name.
#pragma once

#include <mutex>
#include <unordered_map>

#include "analysis/estimate/edge_sample.h"
#include "io/read/edge_sink.h"
#include "prepare/time_range.h"
#include "storage/work_phase.h"

namespace trilith {

/// About how long the name is, from the bits that its key has for that.
size_t length_in_key(uint64_t key);

/// What the pass has shown, beside the edges that were kept.
struct RowSummary {
    uint64_t rows = 0;
    bool has_names = false;
    /// The key of a number is then its two's complement.
    bool has_negative_ids = false;
    Id greatest_id = 0;  ///< Or nearly. With negative ids, it is counted from the least.

    /// Each sampled vertex stands for this many.
    uint64_t vertex_weight = 1;
    struct Vertex {
        uint64_t key;
        uint64_t degree = 0;  ///< Among the rows.
        /// In how many of the stretches that a dictionary's table would hold it occurs.
        uint64_t stretches = 0;
        uint64_t last_stretch = 0;
    };
    std::vector<Vertex> vertices;

    uint8_t value_flags = 0;
    /// Of some rows.
    std::vector<RowTail> tails;
    TimeRange times;
};

class RowSampler final : public EdgeSink {
public:
    static constexpr size_t kVertexBytes = kMiB;

    /// It takes kVertexBytes, and what an EdgeSample of that size does.
    RowSampler(const WorkPhase& phase, size_t most_edges, bool has_times, uint64_t seed);

    void use_names() override { summary_.has_names = true; }
    void add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) override;
    void add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) override;
    void declare(Id first, uint64_t count) override { declared_.emplace_back(first, count); }
    void count_declarations(uint64_t loops) override { declarations_ += loops; }

    /// `has_negative_ids` is as for a Collector.
    RowSummary finish(bool has_negative_ids);
    EdgeSample& edges() { return edges_; }

private:
    struct alignas(kCacheLine) Stretch {
        uint64_t number = 0;
        uint64_t rows = UINT32_MAX;
    };
    template <class Ends>
    void add_numbers(unsigned thread, std::span<const Ends> edges, const RowTail* tails);
    template <class Ends, class KeyOf>
    void sample(unsigned thread, std::span<const Ends> edges, const RowTail* tails, KeyOf key_of);
    void add_vertices(std::span<const uint64_t> keys, uint64_t stretch);
    void note_tails(std::span<const RowTail> tails);

    Monitor& monitor_;
    VertexHash hash_;
    bool has_times_;
    Budget of_vertices_;
    std::mutex mutex_;
    EdgeSample edges_;
    std::unordered_map<uint64_t, RowSummary::Vertex> vertices_;
    std::vector<Stretch> stretches_;
    std::atomic<uint64_t> next_stretch_ = 0;
    // Copies that threads read without the lock. They only grow, so old ones let more through.
    std::atomic<uint64_t> colour_mask_ = 0;
    std::atomic<uint64_t> vertex_mask_ = 0;
    uint64_t tails_offered_ = 0;
    RowSummary summary_;
    std::vector<std::pair<Id, uint64_t>> declared_;
    std::atomic<uint64_t> declarations_ = 0;
};

}  // namespace trilith
