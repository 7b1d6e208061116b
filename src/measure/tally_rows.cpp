#include "measure/tally_rows.h"

#include "output/late_join.h"

namespace trilith {
namespace {

constexpr size_t kRowsPerTask = 8 * kColumnBlock;

// An edge's cone and count are at hand as G* is scanned, and its target is joined late.
class EdgeRowWriter {
public:
    EdgeRowWriter(const PreparedGraph& graph, const Column<uint32_t>& triangles,
                  Workspace& workspace, Rows& rows, size_t bytes)
        : graph_(graph),
          triangles_(triangles),
          workspace_(workspace),
          rows_(rows),
          join_(workspace, graph.ids, rows.format(),
                {.bytes = bytes,
                 .resident_bytes = bytes / 4 * 3,
                 .known_bytes = sizeof(uint32_t) + graph.ids.longest_bytes(),
                 .known_varies = graph.ids.are_names,
                 .edges = graph.lists.edges()}),
          bytes_left_(less(bytes, join_.held_bytes())) {}

    void write() {
        const size_t list = graph_.lists.longest_list + 1;
        const Threads threads = join_.threads().at_most(bytes_left_ / 2 / (list * kBytesPerEdge));
        const size_t share = plan_batch(bytes_left_, threads);
        const size_t lists = share / (sizeof(uint32_t) + IdTable::bytes_per_id(graph_.ids)) + 1;
        const BandLimits limits{.lists = lists,
                                .edges = std::max(2 * share / kBytesPerEdge, list),
                                .bytes = share,
                                .ids = &graph_.ids};
        for (BandCutter bands(graph_.lists, graph_.lists.ranks(), limits); !bands.is_done();
             catch_up()) {
            auto readers = one_per_thread<Reader>(threads, limits);
            bands.run(
                threads, [&](Position /*next*/) { return join_.is_full(); },
                [&](unsigned thread, Position from, Position to) {
                    write_band(thread, readers[thread], from, to);
                });
        }
    }

private:
    static constexpr size_t kBytesPerEdge = sizeof(Rank) + sizeof(uint32_t);

    struct Reader {
        explicit Reader(const BandLimits& band)
            : lists(band.lists, band.edges), counts(band.edges) {}
        ListsBuffer lists;
        Buffer<uint32_t> counts;
        IdTable ids;
        Buffer<char> spare{2 * kMaxLabelBytes};
    };

    void add_row(unsigned thread, std::string_view cone, std::string_view target, uint64_t count) {
        rows_.writer(thread).add_row(
            [&](char* to, size_t column) { return copy_loosely(to, column == 0 ? cone : target); },
            {&count, 1});
    }

    void write_band(unsigned thread, Reader& reader, Position from, Position to) {
        const Lists band = reader.lists.load(graph_.lists, from, to);
        check_lists(graph_.lists, band);
        triangles_.read(band.first_edge, reader.counts.first(band.targets.size()));
        reader.ids.load(graph_.ids, band.first, band.end);
        const Rank resident_end = join_.resident().ranks().end;
        const bool has_room = join_.has_room();
        join_.resident().with_labels([&](const auto labels) {
            for (Rank cone = band.first; cone < band.end; ++cone) {
                std::string_view label;
                for (uint32_t at = band.begin_of(cone); at < band.end_of(cone); ++at) {
                    const Rank target = band.targets[at];
                    if (target >= resident_end && has_room) {
                        join_.put_off(thread, bytes_of(reader.counts[at]), reader.ids[cone],
                                      {&target, 1});
                        continue;
                    }
                    // This looks ahead into the slack of a Buffer.
                    prefetch(labels.address_of(band.targets.data()[at + 16]));
                    if (label.empty()) label = label_of(reader.ids[cone], reader.spare.data());
                    add_row(thread, label,
                            target < resident_end
                                ? labels[target]
                                : join_.read_label(thread, target, &reader.spare[kMaxLabelBytes]),
                            reader.counts[at]);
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
                for (const auto [known, end] : waiting) {
                    fetcher.reach(end - 1);
                    const auto [count, cone] = join_.parts_of(known, sizeof(uint32_t));
                    add_row(thread, label_of(cone, spare.data()), labels[slots[end - 1]],
                            load<uint32_t>(count.data()));
                }
            });
        });
    }

    const PreparedGraph& graph_;
    const Column<uint32_t>& triangles_;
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
        for (uint64_t rank = first; rank < first + count; ++rank) {
            rows.writer(thread).add_row(
                [&](char* to, size_t /*column*/) { return to + speller.spell(rank, to).size(); },
                std::array<uint64_t, 2>{degrees[rank], triangles[rank]});
        }
        workspace.monitor().advance(count);
    };
    for_each_piece(workspace.threads(), graph.totals.vertices, kRowsPerTask, write_some);
}

void write_edge_rows(const PreparedGraph& graph, const EdgeTally& tally, Workspace& workspace,
                     Rows& rows, size_t bytes) {
    workspace.monitor().begin("output", graph.totals.edges, "rows");
    EdgeRowWriter(graph, tally.triangles, workspace, rows, bytes).write();
}

}  // namespace trilith
