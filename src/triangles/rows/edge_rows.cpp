#include "triangles/rows/edge_rows.h"

#include "triangles/query_plan.h"
#include "triangles/rows/late_join.h"

namespace trilith {
namespace {

// The payload of an edge is its count. Unless that is all, its arcs, its values and its further
// figures follow.
struct EdgePayload {
    static constexpr size_t kArcsAt = sizeof(uint32_t);
    static constexpr size_t kValuesAt = kArcsAt + 1;

    const EdgeFigures& figures;
    EdgeColumns columns;

    bool is_count_alone() const { return !columns.any() && figures.further.empty(); }
    size_t further_at() const { return kValuesAt + columns.value_bytes(); }
    size_t bytes() const {
        return is_count_alone() ? kArcsAt
                                : further_at() + figures.further.size() * sizeof(uint64_t);
    }
};

// One thread's band of G*, with all that its rows show but the targets' ids.
struct EdgeBand {
    EdgeBand(const Budget& budget, const BandLimits& band, const EdgePayload& shape)
        : buffer(budget, band.lists, band.edges),
          counts(budget, band.edges),
          figures(budget, shape.figures.further.empty() ? 0 : band.edges),
          cell_room(budget, band.edges * shape.columns.cell_bytes()),
          payloads(budget, shape.is_count_alone() ? 0 : band.edges * shape.bytes()) {}

    static size_t bytes_per_edge(const EdgePayload& shape) {
        return sizeof(Rank) + sizeof(uint32_t) +
               (shape.figures.further.empty() ? 0 : sizeof(uint64_t)) +
               (shape.is_count_alone() ? 0 : shape.columns.cell_bytes() + shape.bytes());
    }

    Payload load_payload(const EdgePayload& shape) const {
        const EdgeColumns& columns = shape.columns;
        const size_t edges = lists.targets.size();
        if (shape.figures.counts) shape.figures.counts->read(lists.first_edge, counts.first(edges));
        const size_t stride = shape.bytes();
        if (shape.is_count_alone())
            return {nullptr, reinterpret_cast<const char*>(counts.data()), stride};
        const Cells cells = load_cells(columns, lists.first_edge, edges, cell_room.data());
        for (size_t at = 0; at < edges; ++at) {
            char* to = store(store(&payloads[at * stride], counts[at]),
                             columns.is_directed ? cells.arcs[at] : kForward);
            if (columns.has_values())
                copy_loosely(to,
                             {cells.values + at * columns.value_bytes(), columns.value_bytes()});
        }
        char* first = &payloads[shape.further_at()];
        for (const EdgeFigure& figure : shape.figures.further) {
            figure(lists, counts.first(edges), figures.first(edges));
            for (size_t at = 0; at < edges; ++at) store(first + at * stride, figures[at]);
            first += sizeof(uint64_t);
        }
        return {nullptr, payloads.data(), stride};
    }

    ListsBuffer buffer;
    Lists lists;
    Buffer<uint32_t> counts;
    Buffer<uint64_t> figures;
    Buffer<char> cell_room;
    Buffer<char> payloads;
    IdTable ids;
};

// Rows of two 32-bit ids and perhaps a count. They stay numbers until a batch of them is spelt.
class NarrowEdgeRows {
public:
    NarrowEdgeRows(const EdgePayload& /*shape*/, Rows& rows, unsigned threads) {
        for (unsigned thread = 0; thread < threads; ++thread)
            batches_.emplace_back(rows.writer(thread));
    }

    static const Format& format_of_labels() { return kBin32; }
    static RowShape shape() { return {.known_ids = 1, .each_bytes = sizeof(uint32_t)}; }

    template <class Target>
    void add_fan(unsigned thread, std::string_view cone, std::string_view /*none*/, size_t count,
                 const Target& target, Payload payload) {
        NarrowBatch& batch = batches_[thread];
        const auto id = load<uint32_t>(cone.data());
        for (size_t i = 0; i < count; ++i)
            batch.add({id, load<uint32_t>(target(i).data()), load<uint32_t>(payload.of(i))});
    }

    void flush() {
        for (NarrowBatch& batch : batches_) batch.flush();
    }

private:
    std::vector<NarrowBatch> batches_;
};

// Rows with any ids, and a row for each arc of a directed edge.
class LabelledEdgeRows {
public:
    LabelledEdgeRows(const EdgePayload& shape, Rows& rows, unsigned /*threads*/)
        : shape_(shape), rows_(rows) {}

    const Format& format_of_labels() const { return rows_.format(); }
    RowShape shape() const { return {.known_ids = 1, .each_bytes = shape_.bytes()}; }

    template <class Target>
    void add_fan(unsigned thread, std::string_view cone, std::string_view /*none*/, size_t count,
                 const Target& target, Payload payload) {
        for (size_t i = 0; i < count; ++i) {
            const char* own = payload.of(i);
            const unsigned arcs =
                shape_.columns.is_directed ? load<uint8_t>(own + EdgePayload::kArcsAt) : kForward;
            const std::string_view other = target(i);
            if ((arcs & kForward) != 0) add_row(thread, cone, other, own, 0);
            if ((arcs & kBackward) != 0) add_row(thread, other, cone, own, 1);
        }
    }

    static void flush() {}

private:
    void add_row(unsigned thread, std::string_view from, std::string_view to, const char* payload,
                 size_t way) {
        const std::vector<Figure>& kinds = rows_.table().figures;
        const char* further = payload + shape_.further_at();
        std::array<uint64_t, Table::kMostColumns> figures;
        for (size_t i = 0; i < kinds.size(); ++i) {
            figures[i] =
                i == 0 && shape_.figures.counts ? load<uint32_t>(payload)
                : kinds[i] == Figure::kValue
                    ? load<uint64_t>(payload + EdgePayload::kValuesAt + way * sizeof(uint64_t))
                    : load<uint64_t>(std::exchange(further, further + sizeof(uint64_t)));
        }
        rows_.writer(thread).add_row(
            [&](char* at, size_t column) { return copy_loosely(at, column == 0 ? from : to); },
            std::span(figures).first(kinds.size()));
    }

    const EdgePayload& shape_;
    Rows& rows_;
};

template <class EdgeRows>
void scan_edges(const PreparedGraph& graph, const EdgePayload& shape, const WorkPhase& phase,
                Rows& rows, const Portion& portion) {
    // How far ahead a target's label is fetched. That looks into the slack of a Buffer.
    constexpr size_t kTargetsAhead = 16;
    EdgeRows edge_rows(shape, rows, phase.threads());
    LateJoin join(
        phase, graph.ids, edge_rows.format_of_labels(), phase.bytes() / 4 * 3, graph.lists.edges(),
        edge_rows,
        portion.is_dealt ? labels_worth_keeping(graph.lists, portion.shard.count) : UINT32_MAX);
    const size_t list = graph.lists.longest_list + 1;
    const size_t per_edge = EdgeBand::bytes_per_edge(shape);
    const Threads threads = join.threads().at_most(phase.bytes() / 2 / (list * per_edge));
    const size_t share = plan_batch(phase.bytes(), threads);
    const BandLimits limits{
        .lists = share / (sizeof(uint32_t) + IdTable::bytes_per_id(graph.ids)) + 1,
        .edges = std::max(2 * share / per_edge, list),
        .bytes = share,
        .ids = &graph.ids};
    const auto write_band = [&](unsigned thread, const EdgeBand& band, const auto labels) {
        const Lists lists = band.lists;
        const Payload payload = band.load_payload(shape);
        for (Rank cone = lists.first; cone < lists.end; ++cone) {
            const auto targets = lists.of(cone);
            for (const Rank& target : targets)
                prefetch(labels.address_of((&target)[kTargetsAhead]));
            if (!targets.empty())
                join.add(thread, labels, band.ids[cone], {}, targets,
                         payload.from(lists.begin_of(cone)));
        }
    };
    for (BandCutter cutter(graph.lists, portion.own_cones(graph.lists), limits); !cutter.is_done();
         join.catch_up(phase.budget())) {
        const Budget budget = phase.budget().at_least(2 * list * per_edge);
        auto bands = one_per_thread<EdgeBand>(threads, budget, limits, shape);
        cutter.run(
            threads, [&](Position /*next*/) { return join.is_full(); },
            [&](unsigned thread, Position from, Position to) {
                EdgeBand& band = bands[thread];
                band.lists = band.buffer.load(graph.lists, from, to);
                check_lists(graph.lists, band.lists);
                band.ids.load(graph.ids, from.vertex, to.vertex, budget);
                join.with_labels([&](const auto labels) { write_band(thread, band, labels); });
                phase.monitor().advance(to.edge - from.edge);
            });
    }
}

}  // namespace

EdgeColumns columns_shown(const Table& table, const EdgeColumns& all) {
    if (table.value_kind != ValueKind::kNone) return all;
    return table.is_directed ? all.without_values() : EdgeColumns();
}

EdgeFigure figure_stored_in(const Column<uint64_t>& column) {
    return [=](const Lists& band, std::span<const uint32_t> /*counts*/,
               std::span<uint64_t> figures) { column.read(band.first_edge, figures); };
}

void write_edge_rows(const PreparedGraph& graph, const EdgeFigures& figures, const WorkPhase& phase,
                     Rows& rows, const Portion& portion) {
    phase.monitor().begin("output", graph.lists.edges() / portion.shard.count, "rows");
    const EdgePayload shape{figures, columns_shown(rows.table(), graph.columns)};
    const auto scan = graph.ids.are_narrow() && shape.is_count_alone()
                          ? scan_edges<NarrowEdgeRows>
                          : scan_edges<LabelledEdgeRows>;
    scan(graph, shape, phase, rows, portion);
}

}  // namespace trilith
