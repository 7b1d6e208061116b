#include "triangles/rows/edge_rows.h"

#include "graph/lists.h"
#include "triangles/rows/late_join.h"

namespace trilith {
namespace {

// The payload of an edge. Only as much of it is there as the rows show.
struct [[gnu::packed]] EdgeFigures {
    uint32_t count;
    uint8_t arcs;
    uint64_t forward;
    uint64_t backward;

    static size_t bytes_for(const EdgeColumns& columns) {
        return sizeof(uint32_t) + (columns.any() ? 1 + columns.value_bytes() : 0);
    }
};

// One thread's band of G*, with all that its rows show but the targets' ids.
struct EdgeBand {
    EdgeBand(const Budget& budget, const BandLimits& band, const EdgeColumns& columns)
        : buffer(budget, band.lists, band.edges),
          counts(budget, band.edges),
          cell_room(budget, band.edges * columns.cell_bytes()),
          figures(budget, columns.any() ? band.edges * EdgeFigures::bytes_for(columns) : 0) {}

    static size_t bytes_per_edge(const EdgeColumns& columns) {
        return sizeof(Rank) + sizeof(uint32_t) +
               (columns.any() ? columns.cell_bytes() + EdgeFigures::bytes_for(columns) : 0);
    }

    Payload load_payload(const Column<uint32_t>* counted, const EdgeColumns& columns) const {
        const size_t edges = lists.targets.size();
        if (counted != nullptr) counted->read(lists.first_edge, counts.first(edges));
        const size_t stride = EdgeFigures::bytes_for(columns);
        if (!columns.any()) return {nullptr, reinterpret_cast<const char*>(counts.data()), stride};
        const Cells cells = load_cells(columns, lists.first_edge, edges, cell_room.data());
        for (size_t at = 0; at < edges; ++at) {
            char* to = store(store(&figures[at * stride], counts[at]),
                             columns.is_directed ? cells.arcs[at] : kForward);
            copy_loosely(to, {cells.values + at * columns.value_bytes(), columns.value_bytes()});
        }
        return {nullptr, figures.data(), stride};
    }

    ListsBuffer buffer;
    Lists lists;
    Buffer<uint32_t> counts;
    Buffer<char> cell_room;
    Buffer<char> figures;
    IdTable ids;
};

// Rows of two 32-bit ids and perhaps a count. They stay numbers until a batch of them is spelt.
class NarrowEdgeRows {
public:
    NarrowEdgeRows(const EdgeColumns& /*columns*/, Rows& rows, unsigned threads) {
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
    LabelledEdgeRows(const EdgeColumns& columns, Rows& rows, unsigned /*threads*/)
        : columns_(columns), rows_(rows) {}

    const Format& format_of_labels() const { return rows_.format(); }
    RowShape shape() const {
        return {.known_ids = 1, .each_bytes = EdgeFigures::bytes_for(columns_)};
    }

    template <class Target>
    void add_fan(unsigned thread, std::string_view cone, std::string_view /*none*/, size_t count,
                 const Target& target, Payload payload) {
        for (size_t i = 0; i < count; ++i) {
            const auto figures = load<EdgeFigures>(payload.of(i));
            const unsigned arcs = columns_.is_directed ? figures.arcs : kForward;
            const std::string_view other = target(i);
            if ((arcs & kForward) != 0)
                add_row(thread, cone, other, figures.count, figures.forward);
            if ((arcs & kBackward) != 0)
                add_row(thread, other, cone, figures.count, figures.backward);
        }
    }

    static void flush() {}

private:
    void add_row(unsigned thread, std::string_view from, std::string_view to, uint64_t count,
                 uint64_t value) {
        const std::array<uint64_t, 2> figures = {count, value};
        rows_.writer(thread).add_row(
            [&](char* at, size_t column) { return copy_loosely(at, column == 0 ? from : to); },
            std::span(figures).first(rows_.table().figures.size()));
    }

    const EdgeColumns& columns_;
    Rows& rows_;
};

template <class EdgeRows>
void scan_edges(const PreparedGraph& graph, const Column<uint32_t>* counts,
                const EdgeColumns& columns, const WorkPhase& phase, Rows& rows, RankRange cones) {
    // How far ahead a target's label is fetched. That looks into the slack of a Buffer.
    constexpr size_t kTargetsAhead = 16;
    EdgeRows edge_rows(columns, rows, phase.threads());
    LateJoin join(phase, graph.ids, edge_rows.format_of_labels(), phase.bytes() / 4 * 3,
                  graph.lists.edges(), edge_rows);
    const size_t list = graph.lists.longest_list + 1;
    const size_t per_edge = EdgeBand::bytes_per_edge(columns);
    const Threads threads = join.waiting().threads().at_most(phase.bytes() / 2 / (list * per_edge));
    const size_t share = plan_batch(phase.bytes(), threads);
    const BandLimits limits{
        .lists = share / (sizeof(uint32_t) + IdTable::bytes_per_id(graph.ids)) + 1,
        .edges = std::max(2 * share / per_edge, list),
        .bytes = share,
        .ids = &graph.ids};
    const auto write_band = [&](unsigned thread, const EdgeBand& band, const auto labels) {
        const Lists lists = band.lists;
        const Payload payload = band.load_payload(counts, columns);
        for (Rank cone = lists.first; cone < lists.end; ++cone) {
            const auto targets = lists.of(cone);
            for (const Rank& target : targets)
                prefetch(labels.address_of((&target)[kTargetsAhead]));
            if (!targets.empty())
                join.add(thread, labels, band.ids[cone], {}, targets,
                         payload.from(lists.begin_of(cone)));
        }
    };
    for (BandCutter cutter(graph.lists, cones, limits); !cutter.is_done();
         join.catch_up(phase.budget())) {
        const Budget budget = phase.budget().at_least(2 * list * per_edge);
        auto bands = one_per_thread<EdgeBand>(threads, budget, limits, columns);
        cutter.run(
            threads, [&](Position /*next*/) { return join.waiting().is_full(); },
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

EdgeColumns columns_for(const Table& table, const EdgeColumns& all) {
    if (table.value_kind != ValueKind::kNone) return all;
    return table.is_directed ? all.without_values() : EdgeColumns();
}

}  // namespace

void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>* counts,
                     const WorkPhase& phase, Rows& rows, Shard share) {
    phase.monitor().begin("output", graph.lists.edges() / share.count, "rows");
    const EdgeColumns columns = columns_for(rows.table(), graph.columns);
    const auto scan = graph.ids.are_narrow() && !columns.any() ? scan_edges<NarrowEdgeRows>
                                                               : scan_edges<LabelledEdgeRows>;
    scan(graph, counts, columns, phase, rows, cones_of_share(graph.lists, share));
}

}  // namespace trilith
