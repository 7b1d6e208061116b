#include "output/edge_rows.h"

#include "graph/lists.h"
#include "output/late_join.h"

namespace trilith {
namespace {

// How far ahead a target's label is fetched. That looks into the slack of a Buffer.
constexpr size_t kTargetsAhead = 16;

struct EdgeSource {
    const PreparedGraph& graph;
    const Column<uint32_t>* counts;
    EdgeColumns columns;

    // A count, and then the arcs and values if there are any.
    size_t figure_bytes() const {
        return sizeof(uint32_t) + (columns.any() ? 1 + columns.value_bytes() : 0);
    }
};

// One thread's band of G*, with all that its rows show but the targets' ids.
struct EdgeBand {
    EdgeBand(const BandLimits& band, size_t cell_bytes)
        : buffer(band.lists, band.edges), counts(band.edges), cell_room(band.edges * cell_bytes) {}

    void load(const EdgeSource& source, Position from, Position to) {
        lists = buffer.load(source.graph.lists, from, to);
        check_lists(source.graph.lists, lists);
        if (source.counts != nullptr)
            source.counts->read(lists.first_edge, counts.first(lists.targets.size()));
        cells =
            load_cells(source.columns, lists.first_edge, lists.targets.size(), cell_room.data());
        ids.load(source.graph.ids, lists.first, lists.end);
    }

    ListsBuffer buffer;
    Lists lists;
    Buffer<uint32_t> counts;
    Buffer<char> cell_room;
    Cells cells;
    IdTable ids;
    Buffer<char> spare{2 * kMaxLabelBytes};
};

// Rows of two 32-bit ids and perhaps a count. They stay numbers until a batch of them is spelt.
class NarrowEdgeRows {
public:
    NarrowEdgeRows(const EdgeSource& /*source*/, LateJoin& join, Rows& rows)
        : join_(join), rows_(rows) {}

    static const Format& format_of_labels(const Rows& /*rows*/) { return kBin32; }
    static constexpr bool kAreNarrow = true;

    void write(unsigned thread, const EdgeBand& band) {
        const Lists lists = band.lists;
        const Rank resident_end = join_.resident().ranks().end;
        const bool has_room = join_.has_room();
        NarrowBatch batch(rows_.writer(thread));
        join_.resident().with_labels([&](const auto labels) {
            for (Rank cone = lists.first; cone < lists.end; ++cone) {
                const uint32_t id = band.ids.narrow_ids()[cone];
                for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                    const Rank target = lists.targets[at];
                    if (target >= resident_end && has_room) {
                        join_.narrow_put_off(thread)({id, band.counts[at]}, {&target, 1});
                        continue;
                    }
                    prefetch(labels.address_of(lists.targets.data()[at + kTargetsAhead]));
                    const std::string_view other =
                        target < resident_end ? labels[target]
                                              : join_.read_label(thread, target, band.spare.data());
                    batch.add({id, load<uint32_t>(other.data()), band.counts[at]});
                }
            }
        });
        batch.flush();
    }

    void catch_up(size_t bytes) {
        join_.finish_narrow(bytes, [&](unsigned thread, std::span<NarrowRow> joined) {
            for (NarrowRow& row : joined) std::swap(row[1], row[2]);
            rows_.writer(thread).add_narrow(joined);
        });
    }

private:
    LateJoin& join_;
    Rows& rows_;
};

// Rows with any ids, and a row for each arc of a directed edge.
class LabelledEdgeRows {
public:
    LabelledEdgeRows(const EdgeSource& source, LateJoin& join, Rows& rows)
        : are_names_(source.graph.ids.are_names),
          columns_(source.columns),
          figure_bytes_(source.figure_bytes()),
          join_(join),
          rows_(rows) {}

    static const Format& format_of_labels(const Rows& rows) { return rows.format(); }
    static constexpr bool kAreNarrow = false;

    void write(unsigned thread, const EdgeBand& band) {
        const Lists lists = band.lists;
        const Rank resident_end = join_.resident().ranks().end;
        const bool has_room = join_.has_room();
        join_.resident().with_labels([&](const auto labels) {
            for (Rank cone = lists.first; cone < lists.end; ++cone) {
                std::string_view label;
                for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                    const Rank target = lists.targets[at];
                    // It is copied in whole steps, so it has room to spare.
                    const std::array<Figures, 2> figures = {figures_at(band, at)};
                    if (target >= resident_end && has_room) {
                        join_.put_off(thread, bytes_of(figures).substr(0, figure_bytes_),
                                      band.ids[cone], {&target, 1});
                        continue;
                    }
                    prefetch(labels.address_of(lists.targets.data()[at + kTargetsAhead]));
                    if (label.empty()) label = label_of(band.ids[cone], band.spare.data());
                    add_rows(thread, label,
                             target < resident_end
                                 ? labels[target]
                                 : join_.read_label(thread, target, &band.spare[kMaxLabelBytes]),
                             figures[0]);
                }
            }
        });
    }

    void catch_up(size_t bytes) {
        join_.finish(bytes, [&](unsigned thread, std::span<const LateJoin::Waiting> waiting,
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

private:
    // The first `figure_bytes_` of it wait with a row.
    struct [[gnu::packed]] Figures {
        uint32_t count;
        uint8_t arcs;
        uint64_t forward;
        uint64_t backward;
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

    Figures figures_at(const EdgeBand& band, size_t at) const {
        Figures figures{band.counts[at], columns_.is_directed ? band.cells.arcs[at] : kForward, 0,
                        0};
        if (!columns_.has_values()) return figures;
        const char* values = band.cells.values + at * columns_.value_bytes();
        figures.forward = load<uint64_t>(values);
        figures.backward = load<uint64_t>(values + sizeof(uint64_t));
        return figures;
    }

    std::string_view label_of(std::string_view id, char* to) const {
        return spell(rows_.format(), are_names_, id, to);
    }

    bool are_names_;
    EdgeColumns columns_;
    size_t figure_bytes_;
    LateJoin& join_;
    Rows& rows_;
};

template <class EdgeRows>
void scan_edges(const EdgeSource& source, Workspace& workspace, Rows& rows, size_t bytes) {
    const PreparedGraph& graph = source.graph;
    LateJoin join(workspace, graph.ids, EdgeRows::format_of_labels(rows),
                  {.bytes = bytes,
                   .resident_bytes = bytes / 4 * 3,
                   .known_bytes = source.figure_bytes() + graph.ids.longest_bytes(),
                   .known_varies = graph.ids.are_names,
                   .edges = graph.lists.edges(),
                   .are_narrow = EdgeRows::kAreNarrow});
    EdgeRows edge_rows(source, join, rows);
    const size_t left = less(bytes, join.held_bytes());
    const size_t list = graph.lists.longest_list + 1;
    const size_t per_edge = sizeof(Rank) + source.figure_bytes();
    const Threads threads = join.threads().at_most(left / 2 / (list * per_edge));
    const size_t share = plan_batch(left, threads);
    const BandLimits limits{
        .lists = share / (sizeof(uint32_t) + IdTable::bytes_per_id(graph.ids)) + 1,
        .edges = std::max(2 * share / per_edge, list),
        .bytes = share,
        .ids = &graph.ids};
    for (BandCutter cutter(graph.lists, graph.lists.ranks(), limits); !cutter.is_done();
         edge_rows.catch_up(left)) {
        auto bands = one_per_thread<EdgeBand>(threads, limits, source.columns.cell_bytes());
        cutter.run(
            threads, [&](Position /*next*/) { return join.is_full(); },
            [&](unsigned thread, Position from, Position to) {
                bands[thread].load(source, from, to);
                edge_rows.write(thread, bands[thread]);
                workspace.monitor().advance(to.edge - from.edge);
            });
    }
}

EdgeColumns columns_for(const Table& table, const EdgeColumns& all) {
    if (table.value_kind != ValueKind::kNone) return all;
    return table.is_directed ? all.without_values() : EdgeColumns();
}

}  // namespace

void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>* counts,
                     Workspace& workspace, Rows& rows, size_t bytes) {
    workspace.monitor().begin("output", graph.lists.edges(), "rows");
    const EdgeSource source{graph, counts, columns_for(rows.table(), graph.columns)};
    const auto scan = graph.ids.are_narrow() && !source.columns.any()
                          ? scan_edges<NarrowEdgeRows>
                          : scan_edges<LabelledEdgeRows>;
    scan(source, workspace, rows, bytes);
}

}  // namespace trilith
