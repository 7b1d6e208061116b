#include "analysis/timed/timed_answers.h"

#include <numeric>

#include "analysis/timed/list_triples.h"
#include "storage/sums.h"
#include "triangles/rows/triple_join.h"

namespace trilith {
namespace {

class TimedCounter final : public TimedSink {
public:
    /// With `sums`, each triple also counts for its three vertices.
    TimedCounter(TriadSet types, unsigned threads, Sums<uint64_t>* sums)
        : types_(types), counts_(threads), sums_(sums) {}

    void take(unsigned thread, const EventTriangle<HeldEvents>& triangle) override {
        count(thread, triangle);
    }
    void take(unsigned thread, const EventTriangle<StoredEvents>& triangle) override {
        count(thread, triangle);
    }

    std::array<uint64_t, kTimedTypeNames.size()> totals() const {
        std::array<uint64_t, kTimedTypeNames.size()> totals{};
        uint128_t all = 0;
        for (const Counts& counts : counts_) {
            all += sum_of(counts.by_type, types_);
            for (size_t type = 0; type < totals.size(); ++type)
                totals[type] += static_cast<uint64_t>(sum_of(counts.by_type, types_ & 1U << type));
        }
        if (all > UINT64_MAX) fail_count_overflow();
        return totals;
    }

private:
    struct alignas(kCacheLine) Counts {
        TypeCounts by_type{};
    };

    template <class Source>
    void count(unsigned thread, const EventTriangle<Source>& triangle) {
        TypeCounts& counts = counts_[thread].by_type;
        if (sums_ == nullptr) return count_triples(triangle, counts);
        const uint128_t before = sum_of(counts, types_);
        count_triples(triangle, counts);
        const auto triples = static_cast<uint64_t>(sum_of(counts, types_) - before);
        if (triples == 0) return;
        for (const Rank rank : triangle.ranks) sums_->adder(thread).add(rank, triples);
    }

    TriadSet types_;
    std::vector<Counts> counts_;
    Sums<uint64_t>* sums_;
};

class TimedRows final : public TimedSink {
public:
    TimedRows(const TimedQuery& query, Rows& rows, const WorkPhase& phase)
        : monitor_(phase.monitor()),
          types_(query.types),
          is_directed_(query.graph.columns.is_directed),
          has_values_(rows.table().value_kind != ValueKind::kNone),
          origin_(query.graph.events->size() == 0 ? 0 : query.graph.events->times.at(0)),
          join_(phase, query.graph.ids, query.graph.events->size(), rows) {}

    Threads threads() const { return join_.threads(); }
    bool needs_values() const override { return has_values_; }
    bool is_full() const override { return join_.is_full(); }
    void catch_up() override { join_.catch_up(); }

    void take(unsigned thread, const EventTriangle<HeldEvents>& triangle) override {
        list(thread, triangle);
    }
    void take(unsigned thread, const EventTriangle<StoredEvents>& triangle) override {
        list(thread, triangle);
    }

private:
    template <class Source>
    void list(unsigned thread, const EventTriangle<Source>& triangle) {
        const auto write = [&](const Triple& at, const TimedTriad& triad) {
            if ((types_ >> triad.type & 1) == 0) return;
            monitor_.check_stop();
            TripleJoin::Row row{.figures = {triad.type}};
            uint64_t* times = &row.figures[is_directed_ ? 1 : 0];
            for (size_t i = 0; i < 3; ++i) {
                const auto& edge = triangle.edges[triad.events[i]];
                row.ranks[i] = triangle.ranks[triad.vertices[i]];
                times[i] = origin_ + edge.time(at[triad.events[i]]);
                if (has_values_) times[3 + i] = edge.value(at[triad.events[i]]);
            }
            join_.add(thread, row);
        };
        if (types_ != kAllTimedTypes) {
            // Forming this many in vain takes about as long as going through the patterns.
            constexpr unsigned kMostUnwanted = 32;
            TypeCounts counts{};
            count_triples(triangle, counts);
            if (sum_of(counts, types_) == 0) return;
            if (sum_of(counts, kAllTimedTypes & ~types_) > kMostUnwanted)
                return for_each_triple_of(triangle, types_, triads_, write);
        }
        for_each_triple(triangle, triads_, write);
    }

    const Monitor& monitor_;
    TriadSet types_;
    bool is_directed_;
    const TriadTable& triads_ = triad_table(is_directed_);
    bool has_values_;
    uint64_t origin_;
    TripleJoin join_;
};

}  // namespace

std::array<uint64_t, kTimedTypeNames.size()> count_timed(const TimedQuery& query,
                                                         const WorkPhase& phase) {
    TimedCounter counter(query.types, phase.threads(), nullptr);
    run_timed(query, counter, phase);
    return counter.totals();
}

VertexTally tally_timed_vertices(const TimedQuery& query, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    Sums<uint64_t> sums(phase, query.graph.totals.vertices, bytes / 2, bytes / 4, bytes / 2);
    TimedCounter counter(query.types, phase.threads(), &sums);
    run_timed(query, counter, phase);
    const auto totals = counter.totals();
    return {.total_triangles = std::accumulate(totals.begin(), totals.end(), uint64_t{0}),
            .triangles = sums.finish()};
}

void write_timed_rows(const TimedQuery& query, Rows& rows, const WorkPhase& phase) {
    TimedRows sink(query, rows, phase);
    run_timed(query, sink, phase.on_at_most(sink.threads()));
}

}  // namespace trilith
