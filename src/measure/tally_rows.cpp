#include "measure/tally_rows.h"

#include "listing/scan.h"
#include "output/plain_labels.h"

namespace trilith {
namespace {

constexpr size_t kRowsPerTask = 8 * kColumnBlock;

}  // namespace

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, Workspace& workspace,
                       Rows& rows) {
    workspace.monitor().begin("output", graph.totals.vertices, "rows");
    for_each_piece(workspace.threads(), graph.totals.vertices, kRowsPerTask,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       Speller speller(graph.ids, rows.format(), 0);
                       ColumnReader<uint32_t> degrees(tally.degrees);
                       ColumnReader<uint64_t> triangles(tally.triangles);
                       const Buffer<char> spelt(kMaxLabelBytes);
                       for (uint64_t rank = first; rank < first + count; ++rank) {
                           const std::string_view label(spelt.data(),
                                                        speller.spell(rank, spelt.data()));
                           const double clustering = clustering_of(degrees[rank], triangles[rank]);
                           const std::array<uint64_t, 3> values = {
                               degrees[rank], triangles[rank], std::bit_cast<uint64_t>(clustering)};
                           rows.writer(thread).add({&label, 1}, values);
                       }
                       workspace.monitor().advance(count);
                   });
}

void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>& supports,
                     Workspace& workspace, Rows& rows, const OutputPlan& plan) {
    const unsigned threads = workspace.threads();
    workspace.monitor().begin("output", graph.totals.edges, "rows");
    PlainLabels plain(graph.ids, rows.format(), threads, plan);
    ChunkLabels& labels = plain.in_advance();
    const ListPlan chunking = plan_listing(plan.query_bytes - labels.resident_bytes(), threads,
                                           graph.lists.shape(), labels.overheads());
    for (const auto [from, to] :
         cut_into_chunks(graph.lists, chunking, {0, low_half(graph.totals.vertices)})) {
        ListsBuffer buffer(to.vertex - from.vertex, to.edge - from.edge);
        const Lists chunk = buffer.load(graph.lists, from, to, threads);
        check_lists(graph.lists, chunk, threads);
        labels.load_chunk(chunk);
        const auto write_lists = [&](unsigned thread, uint64_t first, size_t count) {
            const LabelTable::View table = labels.table();
            const uint32_t* slots = labels.slots(chunk.targets);
            ColumnReader<uint32_t> support(supports);
            for (Rank cone = low_half(chunk.first + first); cone < chunk.first + first + count;
                 ++cone) {
                std::array<std::string_view, 2> ends = {labels.of_pivot(cone)};
                if (ends[0].empty()) ends[0] = plain.spell_late(thread, 0, cone);
                for (uint32_t at = chunk.begin_of(cone); at < chunk.end_of(cone); ++at) {
                    // Both look ahead into the slack of a buffer, which holds zeros.
                    __builtin_prefetch(table.starts + slots[at + 16]);
                    __builtin_prefetch(table.bytes + table.starts[slots[at + 8]]);
                    ends[1] = table[slots[at]];
                    if (ends[1].empty()) ends[1] = plain.spell_late(thread, 1, chunk.targets[at]);
                    const uint64_t triangles = support[chunk.first_edge + at];
                    rows.writer(thread).add(ends, {&triangles, 1});
                }
            }
            workspace.monitor().advance(chunk.offsets[first + count] - chunk.offsets[first]);
        };
        for_each_piece(threads, chunk.end - chunk.first, kColumnBlock, write_lists);
        labels.drop_chunk();
    }
}

}  // namespace trilith
