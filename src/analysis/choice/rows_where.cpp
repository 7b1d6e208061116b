#include "analysis/choice/rows_where.h"

#include "graph/lists.h"
#include "io/read/table/condition.h"
#include "runtime/plan.h"
#include "runtime/text.h"

namespace trilith {
namespace {

class RowFilter {
public:
    RowFilter(std::span<const std::string> conditions, const PreparedGraph& graph,
              const WorkPhase& phase, const EdgeRows::TakeRows& take)
        : kind_(graph.events ? graph.events->value_kind : graph.columns.value_kind),
          scale_(graph.events ? graph.events->scale : TimeScale()),
          attributes_(attributes_of(graph)),
          take_(take),
          batches_(phase.threads()) {
        for (const std::string& text : conditions) {
            const Condition condition(text);
            const std::string column = lowercase(condition.column());
            if (column == "value" && attributes_.reads_values) {
                of_value_.push_back(condition);
            } else if (column == "time" && attributes_.has_times) {
                of_time_.push_back(condition);
            } else {
                condition.fail(
                    "a prepared graph has no columns but `value` and `time`, and those only if it "
                    "was prepared with --value and --time");
            }
        }
    }

    void offer(unsigned thread, const Event& row) {
        Pending& batch = batches_[thread];
        const Value value = value_of(row.value, kind_);
        const int64_t time = signed_of_code(row.time);
        if (!std::ranges::all_of(of_value_, [&](auto& one) { return one.holds_for(value); }) ||
            !std::ranges::all_of(
                of_time_, [&](auto& one) { return one.holds_for(scale_.moment_of(time)); })) {
            ++batch.left_out;
            return;
        }
        RowTail tail = tail_of(value).value_or(RowTail());
        batch.value_flags |= tail.flags;
        tail.time = time;
        tail.flags |= narrow<uint8_t>(scale_.decimals / 3 * RowTail::kThousandths);
        batch.tails[batch.size] = tail;
        batch.ends[batch.size++] = {row.source, row.target};
        if (batch.size == batch.ends.size()) flush(thread);
    }

    FilteredRows finish(const Ids& ids) {
        FilteredRows result{
            {.ordinals = ids.size(), .ids = ids, .attributes = attributes_, .time_scale = scale_},
            0};
        for (unsigned thread = 0; thread < batches_.size(); ++thread) {
            flush(thread);
            result.left_out += batches_[thread].left_out;
            result.rows.value_flags |= batches_[thread].value_flags;
        }
        return result;
    }

private:
    struct alignas(kCacheLine) Pending {
        SmallBuffer<Pair, 2048> ends;
        SmallBuffer<RowTail, 2048> tails;
        size_t size = 0;
        uint64_t left_out = 0;
        uint8_t value_flags = 0;
    };

    void flush(unsigned thread) {
        Pending& batch = batches_[thread];
        take_(thread, batch.ends.first(std::exchange(batch.size, 0)), batch.tails.data());
    }

    ValueKind kind_;
    TimeScale scale_;
    Attributes attributes_;
    const EdgeRows::TakeRows& take_;
    std::vector<Pending> batches_;
    std::vector<Condition> of_value_;
    std::vector<Condition> of_time_;
};

void offer_arcs(const PreparedGraph& graph, RowFilter& filter, const WorkPhase& phase) {
    const EdgeColumns& columns = graph.columns;
    const size_t each = columns.values_per_edge();
    for_each_band(graph.lists, phase.threads(), phase.budget(),
                  plan_batch(phase.bytes(), phase.threads(), kMiB),
                  [&](unsigned thread, const Lists& lists) {
                      ColumnReader<uint8_t> arcs(columns.arcs);
                      ColumnReader<uint64_t> values(columns.values);
                      uint64_t edge = lists.first_edge;
                      for (Rank cone = lists.first; cone < lists.end; ++cone) {
                          for (const Rank target : lists.of(cone)) {
                              const unsigned ways = columns.is_directed ? arcs[edge] : kForward;
                              if ((ways & kForward) != 0)
                                  filter.offer(thread, {0, cone, target, values[edge * each]});
                              if ((ways & kBackward) != 0)
                                  filter.offer(thread, {0, target, cone, values[edge * each + 1]});
                              ++edge;
                          }
                      }
                      phase.monitor().advance(lists.targets.size());
                  });
}

}  // namespace

Attributes attributes_of(const PreparedGraph& graph) {
    const auto& events = graph.events;
    return {graph.columns.is_directed, events ? events->has_values() : graph.columns.has_values(),
            Fold::kSame, events.has_value(), events ? events->scale.unit : TimeUnit::kUnknown};
}

FilteredRows rows_where(std::span<const std::string> conditions, const PreparedGraph& graph,
                        const WorkPhase& phase) {
    auto rows = std::make_unique<EdgeRows>(phase, phase.threads(), phase.bytes() / 2,
                                           attributes_of(graph).tail_bytes());
    FilteredRows filtered =
        rows_where(conditions, graph, phase, std::bind_front(&EdgeRows::add, rows.get()));
    rows->close();
    filtered.rows.rows = std::move(rows);
    return filtered;
}

FilteredRows rows_where(std::span<const std::string> conditions, const PreparedGraph& graph,
                        const WorkPhase& phase, const EdgeRows::TakeRows& take) {
    phase.monitor().begin("choose", graph.events ? graph.events->size() : graph.lists.edges());
    RowFilter filter(conditions, graph, phase, take);
    if (!graph.events) {
        offer_arcs(graph, filter, phase);
        return filter.finish(graph.ids);
    }
    for_each_piece(phase.threads(), graph.events->size(), 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       for_each_event(*graph.events, graph.totals.vertices, first, first + count,
                                      [&](const Event& event) { filter.offer(thread, event); });
                       phase.monitor().advance(count);
                   });
    return filter.finish(graph.ids);
}

}  // namespace trilith
