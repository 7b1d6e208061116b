#include "analysis/timed/timed_answers.h"

#include "analysis/timed/list_triples.h"
#include "triangles/rows/triple_join.h"

namespace trilith {
namespace {

class TimedCounter final : public TimedSink {
public:
    TimedCounter(TriadSet types, unsigned threads, const Credit& credit)
        : types_(types), counts_(threads), credit_(credit) {}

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
        if (!credit_) return count_triples(triangle, counts);
        const uint128_t before = sum_of(counts, types_);
        count_triples(triangle, counts);
        const auto triples = static_cast<uint64_t>(sum_of(counts, types_) - before);
        if (triples > 0) credit_(thread, triangle.ranks, triples);
    }

    TriadSet types_;
    std::vector<Counts> counts_;
    const Credit& credit_;
};

class TimedLister final : public TimedSink {
public:
    /// `join` is where `take` puts the rows, if they may have to wait there.
    TimedLister(const TimedQuery& query, bool has_values, const Monitor& monitor,
                TakeRankedRow take, TripleJoin* join = nullptr)
        : monitor_(monitor),
          types_(query.types),
          is_directed_(query.graph.columns.is_directed),
          has_values_(has_values),
          origin_(query.graph.events->size() == 0 ? 0 : query.graph.events->times.at(0)),
          take_(std::move(take)),
          join_(join) {}

    bool needs_values() const override { return has_values_; }
    bool is_full() const override { return join_ != nullptr && join_->is_full(); }
    void catch_up() override {
        if (join_ != nullptr) join_->catch_up();
    }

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
            RankedRow row{.figures = {triad.type}};
            uint64_t* times = &row.figures[is_directed_ ? 1 : 0];
            for (size_t i = 0; i < 3; ++i) {
                const auto& edge = triangle.edges[triad.events[i]];
                row.ranks[i] = triangle.ranks[triad.vertices[i]];
                times[i] = origin_ + edge.time(at[triad.events[i]]);
                if (has_values_) times[3 + i] = edge.value(at[triad.events[i]]);
            }
            take_(thread, row);
        };
        if (types_ != kAllTimedTypes) {
            // Forming this many unwanted triples takes about as long as a search for each pattern.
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
    TakeRankedRow take_;
    TripleJoin* join_;
};

}  // namespace

std::array<uint64_t, kTimedTypeNames.size()> count_timed(const TimedQuery& query,
                                                         const WorkPhase& phase,
                                                         const Credit& credit) {
    TimedCounter counter(query.types, phase.threads(), credit);
    run_timed(query, counter, phase);
    return counter.totals();
}

void list_timed(const TimedQuery& query, const WorkPhase& phase, const TakeRankedRow& take) {
    TimedLister sink(query, query.graph.events->has_values(), phase.monitor(), take);
    run_timed(query, sink, phase);
}

void write_timed_rows(const TimedQuery& query, Rows& rows, const WorkPhase& phase) {
    TripleJoin join(phase, query.graph.ids, query.graph.events->size(), rows);
    TimedLister sink(query, rows.table().value_kind != ValueKind::kNone, phase.monitor(),
                     std::bind_front(&TripleJoin::add, &join), &join);
    run_timed(query, sink, phase.on_at_most(join.threads()));
}

}  // namespace trilith
