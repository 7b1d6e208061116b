#include "measure/tally_rows.h"

#include "output/late_join.h"

namespace trilith {
namespace {

constexpr size_t kRowsPerTask = 8 * kColumnBlock;

EdgeColumns columns_for(const Table& table, const EdgeColumns& all) {
    if (table.value_kind != ValueKind::kNone) return all;
    return table.is_directed ? all.without_values() : EdgeColumns();
}

// An edge's cone and figures are at hand as G* is scanned, and its target is joined late.
class EdgeRowWriter {
public:
    EdgeRowWriter(const PreparedGraph& graph, const Column<uint32_t>* counts, Workspace& workspace,
                  Rows& rows, size_t bytes)
        : graph_(graph),
          counts_(counts),
          columns_(columns_for(rows.table(), graph.columns)),
          figure_bytes_(sizeof(uint32_t) + (columns_.any() ? 1 + columns_.value_bytes() : 0)),
          workspace_(workspace),
          rows_(rows),
          join_(workspace, graph.ids, rows.format(),
                {.bytes = bytes,
                 .resident_bytes = bytes / 4 * 3,
                 .known_bytes = figure_bytes_ + graph.ids.longest_bytes(),
                 .known_varies = graph.ids.are_names,
                 .edges = graph.lists.edges()}),
          bytes_left_(less(bytes, join_.held_bytes())) {}

    void write() {
        const size_t list = graph_.lists.longest_list + 1;
        const size_t per_edge = sizeof(Rank) + figure_bytes_;
        const Threads threads = join_.threads().at_most(bytes_left_ / 2 / (list * per_edge));
        const size_t share = plan_batch(bytes_left_, threads);
        const size_t lists = share / (sizeof(uint32_t) + IdTable::bytes_per_id(graph_.ids)) + 1;
        const BandLimits limits{.lists = lists,
                                .edges = std::max(2 * share / per_edge, list),
                                .bytes = share,
                                .ids = &graph_.ids};
        for (BandCutter bands(graph_.lists, graph_.lists.ranks(), limits); !bands.is_done();
             catch_up()) {
            auto readers = one_per_thread<Reader>(threads, limits, columns_.cell_bytes());
            bands.run(
                threads, [&](Position /*next*/) { return join_.is_full(); },
                [&](unsigned thread, Position from, Position to) {
                    write_band(thread, readers[thread], from, to);
                });
        }
    }

private:
    // The first `figure_bytes_` of it wait with a row.
    struct [[gnu::packed]] Figures {
        uint32_t count;
        uint8_t arcs;
        uint64_t forward;
        uint64_t backward;
    };

    struct Reader {
        Reader(const BandLimits& band, size_t cell_bytes)
            : lists(band.lists, band.edges), counts(band.edges), cells(band.edges * cell_bytes) {}
        ListsBuffer lists;
        Buffer<uint32_t> counts;
        Buffer<char> cells;
        IdTable ids;
        Buffer<char> spare{2 * kMaxLabelBytes};
    };

    void add_row(unsigned thread, std::string_view from, std::string_view to, uint64_t count,
                 uint64_t value) {
        const std::array<uint64_t, 2> figures = {count, value};
        rows_.writer(thread).add_row(
            [&](char* at, size_t column) { return copy_loosely(at, column == 0 ? from : to); },
            std::span(figures).first(rows_.table().figures.size()));
    }

    void add_rows(unsigned thread, std::string_view cone, std::string_view target,
                  const Figures& figures) {
        const unsigned arcs = columns_.is_directed ? figures.arcs : kForward;
        if ((arcs & kForward) != 0) add_row(thread, cone, target, figures.count, figures.forward);
        if ((arcs & kBackward) != 0) add_row(thread, target, cone, figures.count, figures.backward);
    }

    Figures figures_at(const Reader& reader, Cells cells, size_t at) const {
        Figures figures{reader.counts[at], columns_.is_directed ? cells.arcs[at] : kForward, 0, 0};
        if (!columns_.has_values()) return figures;
        const char* values = cells.values + at * columns_.value_bytes();
        figures.forward = load<uint64_t>(values);
        figures.backward = load<uint64_t>(values + sizeof(uint64_t));
        return figures;
    }

    void write_band(unsigned thread, Reader& reader, Position from, Position to) {
        const Lists band = reader.lists.load(graph_.lists, from, to);
        check_lists(graph_.lists, band);
        if (counts_ != nullptr)
            counts_->read(band.first_edge, reader.counts.first(band.targets.size()));
        const Cells cells =
            load_cells(columns_, band.first_edge, band.targets.size(), reader.cells.data());
        reader.ids.load(graph_.ids, band.first, band.end);
        const Rank resident_end = join_.resident().ranks().end;
        const bool has_room = join_.has_room();
        join_.resident().with_labels([&](const auto labels) {
            for (Rank cone = band.first; cone < band.end; ++cone) {
                std::string_view label;
                for (uint32_t at = band.begin_of(cone); at < band.end_of(cone); ++at) {
                    const Rank target = band.targets[at];
                    // It is copied in whole steps, so it has room to spare.
                    const std::array<Figures, 2> figures = {figures_at(reader, cells, at)};
                    if (target >= resident_end && has_room) {
                        join_.put_off(thread, bytes_of(figures).substr(0, figure_bytes_),
                                      reader.ids[cone], {&target, 1});
                        continue;
                    }
                    // This looks ahead into the slack of a Buffer.
                    prefetch(labels.address_of(band.targets.data()[at + 16]));
                    if (label.empty()) label = label_of(reader.ids[cone], reader.spare.data());
                    add_rows(thread, label,
                             target < resident_end
                                 ? labels[target]
                                 : join_.read_label(thread, target, &reader.spare[kMaxLabelBytes]),
                             figures[0]);
                }
            }
        });
        workspace_.monitor().advance(band.targets.size());
    }

    std::string_view label_of(std::string_view id, char* to) const {
        return spell(rows_.format(), graph_.ids.are_names, id, to);
    }

    void catch_up() {
        join_.finish(bytes_left_, [&](unsigned thread, std::span<const LateJoin::Waiting> waiting,
                                      std::span<const uint32_t> slots, const LabelTable& table) {
            std::array<char, kMaxLabelBytes> spare;
            table.with_labels([&](const auto labels) {
                const LabelFetcher fetcher(labels, slots);
                for (const LateJoin::Waiting& edge : waiting) {
                    fetcher.reach(edge.end - 1);
                    const auto [figures, cone] = join_.parts_of(edge.known, figure_bytes_);
                    add_rows(thread, label_of(cone, spare.data()), labels[slots[edge.end - 1]],
                             load<Figures>(figures.data()));
                }
            });
        });
    }

    const PreparedGraph& graph_;
    const Column<uint32_t>* counts_;
    EdgeColumns columns_;
    size_t figure_bytes_;
    Workspace& workspace_;
    Rows& rows_;
    LateJoin join_;
    size_t bytes_left_;
};

}  // namespace

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, Workspace& workspace,
                       Rows& rows) {
    workspace.monitor().begin("output", graph.totals.vertices, "rows");
    const auto write_some = [&](unsigned thread, uint64_t first, size_t count) {
        Speller speller(graph.ids, rows.format(), 0);
        ColumnReader<uint32_t> degrees(tally.degrees);
        ColumnReader<uint64_t> triangles(tally.triangles);
        ColumnReader<uint64_t> mutual(tally.mutual.value_or(Column<uint64_t>()));
        for (uint64_t rank = first; rank < first + count; ++rank) {
            std::array<uint64_t, 3> figures = {degrees[rank], triangles[rank]};
            // The arcs among its neighbours, over twice their pairs.
            if (tally.mutual)
                figures[2] = std::bit_cast<uint64_t>(
                    clustering_of(figures[0], figures[1] + mutual[rank]) / 2);
            rows.writer(thread).add_row(
                [&](char* to, size_t /*column*/) { return to + speller.spell(rank, to).size(); },
                std::span(figures).first(rows.table().kept_figures()));
        }
        workspace.monitor().advance(count);
    };
    for_each_piece(workspace.threads(), graph.totals.vertices, kRowsPerTask, write_some);
}

void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>* counts,
                     Workspace& workspace, Rows& rows, size_t bytes) {
    workspace.monitor().begin("output", graph.lists.edges(), "rows");
    EdgeRowWriter(graph, counts, workspace, rows, bytes).write();
}

}  // namespace trilith
