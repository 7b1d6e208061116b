#include "analysis/columns/arrange_records.h"

#include <cmath>

#include "analysis/choice/listed_ids.h"
#include "analysis/passes/passes.h"
#include "io/read/conditions/scalar.h"
#include "io/read/table/cell_records.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {
namespace {

using PlaceRecord = std::function<void(uint64_t number, uint64_t place)>;

// `give` says where up to `most` records go. They reach `take` by place and then by their bytes, so
// the order in which they were read leaves no trace.
void sort_records(const Records& records, std::span<const KeptColumn> columns, uint64_t most,
                  const std::function<void(const PlaceRecord&)>& give, const WorkPhase& all,
                  const std::function<void(uint64_t place, std::string_view record)>& take) {
    const WorkPhase phase = all.on_at_most(1);
    phase.monitor().begin("columns", most, "rows");
    StringSorter by_place(phase, phase.bytes() / 2, 1);
    {
        KeySorter<uint128_t> by_number(phase, phase.bytes(), most);
        give([&](uint64_t number, uint64_t place) {
            by_number.writer(0).add(uint128_t{number} << 64 | place);
        });
        RecordReader reader(records);
        std::vector<Cell> cells(columns.size());
        std::string key;
        by_number.drain({nullptr, [&](unsigned /*thread*/, std::span<const uint128_t> pairs) {
                             for (const uint128_t pair : pairs) {
                                 key = bytes_of(__builtin_bswap64(static_cast<uint64_t>(pair)));
                                 cells_of_record(reader[static_cast<uint64_t>(pair >> 64)], columns,
                                                 cells.data());
                                 for (const Cell& cell : cells) put_cell(key, cell);
                                 by_place.writer(0).add(key, "");
                             }
                             phase.monitor().advance(pairs.size());
                         }});
    }
    drain_each<StringRecord>(by_place, [&](StringRecord record) {
        take(__builtin_bswap64(load<uint64_t>(record.key().data())),
             record.key().substr(sizeof(uint64_t)));
    });
}

// Nothing if it overflows. Both are of the column's type.
std::optional<Cell> sum_of_cells(const Cell& one, const Cell& other) {
    if (one.type == CellType::kReal) {
        const double sum = one.real() + other.real();
        return std::isfinite(sum) ? std::optional(Cell::of_real(sum)) : std::nullopt;
    }
    if (one.type == CellType::kDecimal) {
        const unsigned scale = std::max(one.scale, other.scale);
        int128_t sum = 0;
        if (__builtin_add_overflow(scaled_to(scale, one), scaled_to(scale, other), &sum))
            return std::nullopt;
        return Cell::of_wide(one.type, sum, scale);
    }
    const int128_t sum = Scalar::of(one).numerator + Scalar::of(other).numerator;
    const Cell cell{one.type, 0, static_cast<uint64_t>(sum)};
    return Scalar::of(cell).numerator == sum ? std::optional(cell) : std::nullopt;
}

// Writes a record for each place, which those that are given for it fold into.
class RecordFolder {
public:
    /// `name_place` and `advice` are for the message about a place whose cells do not fold.
    RecordFolder(std::span<const KeptColumn> columns, Fold fold, Pages& pages,
                 std::function<std::string(uint64_t place)> name_place, std::string advice)
        : columns_(columns),
          fold_(fold),
          writer_(pages),
          name_place_(std::move(name_place)),
          advice_(std::move(advice)),
          folded_(columns.size()),
          next_(columns.size()) {}

    void add(uint64_t place, std::string_view record) {
        close_before(place);
        if (open_.empty()) {
            open_ = record;
            return;
        }
        cells_of_record(open_, columns_, folded_.data());
        cells_of_record(record, columns_, next_.data());
        spare_.clear();
        for (const KeptColumn& column : columns_)
            put_cell(spare_, folded(column, folded_[column.place], next_[column.place]));
        if (spare_.size() > Records::kMostBytes)
            throw InputError(
                fmt::format("the kept cells of {} have more than 4 KiB of text; keep fewer columns",
                            name_place_(place)));
        open_.swap(spare_);
    }

    Records finish(uint64_t places) {
        close_before(places);
        return writer_.finish();
    }

private:
    void close_before(uint64_t place) {
        for (; writer_.size() < place; open_.clear()) writer_.push(open_);
    }

    Cell folded(const KeptColumn& column, const Cell& one, const Cell& other) const {
        const bool adds = is_number(cell_type_of(column.type)) &&
                          (fold_ == Fold::kSum || (fold_ == Fold::kCount && column.is_value));
        const bool has_null = one.type == CellType::kNull || other.type == CellType::kNull;
        if (has_null &&
            (adds || fold_ == Fold::kMin || fold_ == Fold::kMax || one.type == other.type))
            return one.type == CellType::kNull ? other : one;
        if (adds) {
            if (const auto sum = sum_of_cells(one, other)) return *sum;
            throw InputError(
                fmt::format("the sum of {} for {} overflows; scale it down, or give another {}",
                            excerpt(column.name), name_place_(writer_.size()), option("repeats")));
        }
        if (!has_null) {
            const auto order = order_of(Scalar::of(one), Scalar::of(other));
            if (!column.odd_cell.empty() && std::is_neq(order) && fold_ != Fold::kSame)
                throw InputError(
                    fmt::format("{} cannot fold {}", option("repeats"), fault_of_mixed(column)));
            if (std::is_eq(order) || fold_ == (std::is_lt(order) ? Fold::kMin : Fold::kMax))
                return one;
            if (fold_ == Fold::kMin || fold_ == Fold::kMax) return other;
        }
        const auto spelt = [](const Cell& cell) {
            return cell.type == CellType::kNull ? "an empty cell" : shown(cell);
        };
        throw InputError(fmt::format("{} has rows that differ in {}, with {} and {}; {}",
                                     name_place_(writer_.size()), excerpt(column.name), spelt(one),
                                     spelt(other), advice_));
    }

    std::span<const KeptColumn> columns_;
    Fold fold_;
    RecordWriter writer_;
    std::function<std::string(uint64_t)> name_place_;
    std::string advice_;
    std::string open_;
    std::string spare_;
    std::vector<Cell> folded_;
    std::vector<Cell> next_;
};

std::string name_of_arc(const PreparedGraph& graph, uint64_t arc) {
    const bool is_directed = graph.columns.is_directed;
    const uint64_t edge = is_directed ? arc / 2 : arc;
    const uint64_t cone = first_failing(0, graph.lists.vertices(), [&](uint64_t rank) {
        return graph.lists.offsets.at(rank + 1) <= edge;
    });
    std::array ends = {shown_id(graph.ids, cone),
                       shown_id(graph.ids, graph.lists.targets.at(edge))};
    if (is_directed ? arc % 2 != 0 : ends[1] < ends[0]) std::swap(ends[0], ends[1]);
    return fmt::format(fmt::runtime(is_directed ? "the arc {} -> {}" : "the edge {} -- {}"),
                       ends[0], ends[1]);
}

// Questions that need no records still find the values beside G*.
void copy_values_from_records(PreparedGraph& graph, Pages& pages) {
    const KeptColumn& column = graph.kept.columns[0];
    RecordReader records(graph.kept.of_edges);
    ColumnWriter<uint64_t> values(pages);
    for (uint64_t arc = 0; arc < graph.kept.of_edges.size(); ++arc) {
        Cell cell;
        cells_of_record(records[records[arc].empty() ? arc ^ 1 : arc], {&column, 1}, &cell);
        values.push(cell.type == CellType::kReal     ? code_of_real(cell.real())
                    : cell.type == CellType::kSigned ? cell.word ^ kTopBit
                                                     : cell.word);
    }
    graph.columns.value_kind = column.type == Field::Type::kReal     ? ValueKind::kReal
                               : column.type == Field::Type::kSigned ? ValueKind::kSigned
                                                                     : ValueKind::kUnsigned;
    graph.columns.values = values.finish();
}

}  // namespace

void give_edges_records(PreparedGraph& graph, const Records& records, Fold fold,
                        const WorkPhase& phase) {
    KeptCells& kept = graph.kept;
    if (graph.events) {
        kept.of_edges = records;
        kept.unarranged = std::exchange(graph.events->values, {});
        graph.events->value_kind = ValueKind::kNone;
        return;
    }
    // The sort has left the numbers of the records in the order of the arcs. The value of each arc
    // says how many of them are its own.
    const Column<uint64_t> numbers = std::exchange(kept.unarranged, std::nullopt).value();
    const EdgeColumns counted = std::exchange(graph.columns, graph.columns.without_values());
    const auto give = [&](const PlaceRecord& place) {
        ColumnReader<uint64_t> counts(counted.values);
        ColumnReader<uint8_t> arcs(counted.arcs);
        ColumnReader<uint64_t> reader(numbers);
        for (uint64_t arc = 0, next = 0; arc < counted.values.size(); ++arc) {
            if (counted.is_directed && (arcs[arc / 2] >> arc % 2 & 1) == 0) continue;
            for (const uint64_t end = next + (counts[arc] ^ kTopBit); next < end; ++next)
                place(reader[next] ^ kTopBit, arc);
        }
    };
    const std::vector<KeptColumn> columns = kept.columns_of(false);
    RecordFolder folder(
        columns, fold, phase.pages(), [&](uint64_t arc) { return name_of_arc(graph, arc); },
        fmt::format("give {} to keep each row as an event, or {} {}min or max to fold them{}",
                    option("time", "COLUMN"), option("repeats"), fold == Fold::kSum ? "" : "sum, ",
                    counted.is_directed
                        ? ""
                        : fmt::format(", or {} if each way has its own", option("directed"))));
    sort_records(records, columns, numbers.size(), give, phase,
                 std::bind_front(&RecordFolder::add, &folder));
    kept.of_edges = folder.finish(counted.values.size());
    if (kept.has_value()) copy_values_from_records(graph, phase.pages());
}

uint64_t give_vertices_records(PreparedGraph& graph, const Ids& listed, const Records& records,
                               const WorkPhase& phase) {
    phase.monitor().begin("columns", 0, "rows");
    ColumnReader<uint32_t> ranks(find_ranks(listed, graph.ids, phase));
    uint64_t found = 0;
    const auto give = [&](const PlaceRecord& place) {
        for (uint64_t row = 0; row < listed.size(); ++row) {
            if (ranks[row] == 0) continue;
            place(row, ranks[row] - 1);
            ++found;
        }
    };
    const std::vector<KeptColumn> columns = graph.kept.columns_of(true);
    RecordFolder folder(
        columns, Fold::kSame, phase.pages(),
        [&](uint64_t rank) { return "in the vertex table, " + shown_id(graph.ids, rank); },
        fmt::format("leave one row for each vertex, or check {}", option("vertex-id")));
    sort_records(records, columns, listed.size(), give, phase,
                 std::bind_front(&RecordFolder::add, &folder));
    graph.kept.of_vertices = folder.finish(graph.ids.size());
    return found;
}

void arrange_event_records(PreparedGraph& graph, const WorkPhase& phase) {
    if (!graph.kept.unarranged) return;
    const Events events = graph.with_record_numbers().events.value();
    // Events that differ only in their records share a place.
    const auto give = [&](const PlaceRecord& place) {
        Event last{};
        uint64_t places = 0;
        for_each_event(events, graph.totals.vertices, 0, events.size(), [&](const Event& event) {
            if (std::tie(event.time, event.source, event.target) !=
                std::tie(last.time, last.source, last.target))
                ++places;
            place(event.value ^ kTopBit, places);
            last = event;
        });
    };
    RecordWriter writer(phase.pages());
    sort_records(graph.kept.of_edges, graph.kept.columns_of(false), events.size(), give, phase,
                 [&](uint64_t /*place*/, std::string_view record) { writer.push(record); });
    graph.kept.of_edges = writer.finish();
    graph.kept.unarranged.reset();
}

void drop_hidden_columns(KeptCells& kept, Pages& pages) {
    for (const bool vertices : {false, true}) {
        const std::vector<KeptColumn> columns = kept.columns_of(vertices);
        if (std::ranges::all_of(columns, &KeptColumn::is_shown)) continue;
        Records& records = vertices ? kept.of_vertices : kept.of_edges;
        RecordReader reader(records);
        RecordWriter writer(pages);
        std::vector<Cell> cells(columns.size());
        for (uint64_t number = 0; number < records.size(); ++number) {
            const std::string_view whole = reader[number];
            cells_of_record(whole, columns, cells.data());
            std::string record;
            for (const KeptColumn& column : columns) {
                if (column.is_shown && !whole.empty()) put_cell(record, cells[column.place]);
            }
            writer.push(record);
        }
        records = std::ranges::any_of(columns, &KeptColumn::is_shown) ? writer.finish() : Records();
        for (KeptColumn& column : kept.columns) {
            if (column.is_of_vertices == vertices)
                column.place = narrow<size_t>(std::ranges::count_if(
                    std::span(columns).first(column.place), &KeptColumn::is_shown));
        }
    }
    std::erase_if(kept.columns, [](const KeptColumn& column) { return !column.is_shown; });
}

}  // namespace trilith
