#include "analysis/choice/rows_where.h"

#include "graph/lists.h"
#include "io/read/conditions/condition.h"
#include "io/read/spelling/duration.h"
#include "io/read/table/column_names.h"
#include "runtime/plan.h"

namespace trilith {
namespace {

// A row's cells are its time, its value and then those of its record.
constexpr size_t kTimeCell = 0;
constexpr size_t kValueCell = 1;
constexpr size_t kFirstRecordCell = 2;

class RowFilter {
public:
    RowFilter(std::span<const std::string> conditions, const PreparedGraph& graph,
              const WorkPhase& phase, const EdgeRows::TakeRows& take)
        : graph_(graph),
          kind_(graph.events ? graph.events->value_kind : graph.columns.value_kind),
          scale_(graph.events ? graph.events->scale : TimeScale()),
          columns_(graph.kept.columns_of(false)),
          take_(take),
          condition_(bound(conditions)),
          batches_(one_per_thread<Pending>(phase.threads(), graph.kept.of_edges,
                                           cells_of_slots_.size())) {}

    /// `number` is that of its record, if it has one.
    void offer(unsigned thread, const Event& row, uint64_t number) {
        Pending& batch = batches_[thread];
        const int64_t time = signed_of_code(row.time);
        batch.cells[kTimeCell] = cell_of_time(time, scale_);
        batch.cells[kValueCell] = cell_of_code(row.value, kind_);
        if (!columns_.empty())
            cells_of_record(batch.records[number], columns_, &batch.cells[kFirstRecordCell]);
        for (size_t slot = 0; slot < batch.slots.size(); ++slot)
            batch.slots[slot][0] = batch.cells[cells_of_slots_[slot]];
        try {
            if (!condition_.holds_for(batch.slots, 0, missing_)) return void(++batch.left_out);
        } catch (const RowFault& fault) {
            throw InputError(fault.message);
        }
        RowTail tail = columns_.empty() ? tail_of(value_of(row.value, kind_)).value_or(RowTail())
                                        : tail_of(number);
        batch.value_flags |= tail.flags;
        tail.time = time;
        tail.flags |= narrow<uint8_t>(scale_.decimals / 3 * RowTail::kThousandths);
        batch.tails[batch.size] = tail;
        batch.ends[batch.size++] = {row.source, row.target};
        if (batch.size == batch.ends.size()) flush(thread);
    }

    FilteredRows finish() {
        FilteredRows result{{.ordinals = graph_.ids.size(),
                             .ids = graph_.ids,
                             .attributes = attributes_of(graph_),
                             .time_scale = scale_},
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
        Pending(const Records& of_edges, size_t slot_count)
            : records(of_edges), slots(slot_count) {}

        RecordReader records;
        std::array<Cell, kFirstRecordCell + 1 + kMostKeptColumns> cells;
        std::vector<TableRows::Column> slots;
        SmallBuffer<Pair, 2048> ends;
        SmallBuffer<RowTail, 2048> tails;
        size_t size = 0;
        uint64_t left_out = 0;
        uint8_t value_flags = 0;
    };

    Condition bound(std::span<const std::string> texts) {
        std::vector<std::string> names;
        std::vector<std::pair<size_t, CellType>> places;
        const auto add = [&](const std::string& name, size_t cell, CellType type) {
            if (name.empty() || find_column(names, name)) return;
            names.push_back(name);
            places.emplace_back(cell, type);
        };
        for (const KeptColumn& column : columns_) {
            if (!column.is_value)
                add(column.name, kFirstRecordCell + column.place, cell_type_of(column.type));
        }
        for (const std::string& name : {graph_.kept.value_name, std::string("value")}) {
            if (graph_.has_values())
                add(name, graph_.kept.has_value() ? kFirstRecordCell : kValueCell, CellType::kReal);
        }
        for (const std::string& name : {graph_.kept.time_name, std::string("time")}) {
            if (graph_.events) add(name, kTimeCell, cell_of_time(0, scale_).type);
        }
        if (names.empty())
            throw UsageError(fmt::format(
                "{} finds no columns in this prepared graph; prepare its edges with {}, {} or {}",
                option("where"), option("value"), option("time"), option("keep")));
        std::vector<CellType> types;
        const auto use = [&](const Term& word) {
            const auto [cell, type] = places[find_column(names, word.text).value()];
            cells_of_slots_.push_back(cell);
            types.push_back(type);
            return types.size() - 1;
        };
        const FilteredTable table{
            {.names = names,
             .has =
                 [&](const std::string& word) {
                     return !word.starts_with('$') && !all_digits(word) && find_column(names, word);
                 },
             .use = use,
             .nanoseconds_in_unit = [unit = graph_.events ? nanoseconds_in_unit_of(*graph_.events)
                                                          : 0] { return unit; }},
            [&](size_t slot) {
                return FilteredTable::Slot{types[slot], {}, {}};
            }};
        std::vector<Condition> conditions;
        for (const std::string& text : texts) conditions.emplace_back(text, table);
        return Condition::all_of(std::move(conditions));
    }

    void flush(unsigned thread) {
        Pending& batch = batches_[thread];
        take_(thread, batch.ends.first(std::exchange(batch.size, 0)), batch.tails.data());
    }

    const PreparedGraph& graph_;
    ValueKind kind_;
    TimeScale scale_;
    std::vector<KeptColumn> columns_;
    const EdgeRows::TakeRows& take_;
    MissingWords missing_;
    std::vector<size_t> cells_of_slots_;
    Condition condition_;
    std::vector<Pending> batches_;
};

void offer_arcs(const PreparedGraph& graph, RowFilter& filter, const WorkPhase& phase) {
    const EdgeColumns& columns = graph.columns;
    const unsigned each = columns.is_directed ? 2 : 1;
    for_each_band(
        graph.lists, phase.threads(), phase.budget(),
        plan_batch(phase.bytes(), phase.threads(), kMiB), [&](unsigned thread, const Lists& lists) {
            ColumnReader<uint8_t> arcs(columns.arcs);
            ColumnReader<uint64_t> values(columns.values);
            const auto offer = [&](Rank from, Rank to, uint64_t arc) {
                filter.offer(thread, {0, from, to, columns.has_values() ? values[arc] : 0}, arc);
            };
            lists.for_each_edge([&](Rank cone, Rank target, uint64_t edge) {
                const unsigned ways = columns.is_directed ? arcs[edge] : kForward;
                if ((ways & kForward) != 0) offer(cone, target, edge * each);
                if ((ways & kBackward) != 0) offer(target, cone, edge * each + 1);
            });
            phase.monitor().advance(lists.targets.size());
        });
}

}  // namespace

Attributes attributes_of(const PreparedGraph& graph) {
    const auto& events = graph.events;
    const Attributes plain{graph.columns.is_directed, graph.has_values(), Fold::kSame,
                           events.has_value(), events ? events->scale.unit : TimeUnit::kUnknown};
    return graph.kept.has_edge_records() ? plain.with_records() : plain;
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
        return filter.finish();
    }
    for_each_piece(phase.threads(), graph.events->size(), 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       uint64_t next = first;
                       for_each_event(
                           *graph.events, graph.totals.vertices, first, first + count,
                           [&](const Event& event) { filter.offer(thread, event, next++); });
                       phase.monitor().advance(count);
                   });
    return filter.finish();
}

}  // namespace trilith
