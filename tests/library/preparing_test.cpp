// The steps of preparation whose rarer paths no small graph takes.
#include "graph/oriented_graph.h"
#include "prepare/dealt_rows.h"
#include "prepare/edge_bins.h"
#include "storage/workspace.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

// Rows with repeats, whose degrees run from 0 to beyond any table of degrees.
std::vector<Pair> skewed_rows(uint32_t ordinals) {
    Random random(1);
    std::vector<Pair> rows;
    while (rows.size() < 100000) {
        const auto hub = narrow(below(random, 2) == 0 ? below(random, 2) : below(random, 60));
        const Pair row = {below(random, 3) == 0 ? narrow(below(random, ordinals)) : hub,
                          narrow(below(random, 1 + below(random, ordinals)))};
        if (row[0] != row[1]) rows.insert(rows.end(), 1 + below(random, 2), row);
    }
    return rows;
}

TEST(Preparing, BinsGiveEachEdgeOnceAndInOrder) {
    constexpr uint32_t kOrdinals = 70000;
    const std::vector<Pair> rows = skewed_rows(kOrdinals);
    // The first has so little memory that its runs are merged in several passes.
    for (const auto& [threads, bytes] : {std::pair(1U, 64 * kKiB), {3U, kMiB}, {16U, 16 * kMiB}}) {
        Workspace workspace(settings_with({.processor_cache_bytes = 16 * kKiB}, threads));
        const WorkPhase phase = workspace.begin_phase(UINT64_MAX).part(2 * kMiB + bytes);
        Budget kept_for_merging = phase.budget().split(2 * kMiB);
        std::vector<uint32_t> table(kOrdinals);
        for (const Pair& row : rows) {
            for (const uint32_t end : row) ++table[end];
        }
        ASSERT_GT(std::ranges::max(table), 16384U);
        RankOrder order;
        order.count(table, phase.threads());
        order.close();
        EXPECT_FALSE(EdgeBins::plan(order, rows.size(), phase, rows.size()));
        EdgeBins::Plan plan =
            EdgeBins::plan(order, rows.size(), phase, 2 * kMiB).value_or(EdgeBins::Plan{});
        ASSERT_GT(plan.bounds.size(), 50U);
        EdgeBins bins(std::move(plan), phase);

        order.replace(table, phase.threads());
        std::set<uint64_t> expected;
        for (size_t i = 0; i < rows.size(); ++i) {
            const auto [target, cone] = std::minmax(table[rows[i][0]], table[rows[i][1]]);
            const uint64_t& edge = *expected.insert(join(cone, target)).first;
            bins.writer(narrow(i % workspace.threads())).add_all({&edge, 1});
        }
        std::vector<uint64_t> edges;
        kept_for_merging = {};
        if (threads == 1) kept_for_merging = phase.budget().split(1400 * kKiB);
        bins.drain({.take = [&](unsigned /*thread*/, std::span<const uint64_t> some) {
            edges.insert(edges.end(), some.begin(), some.end());
        }});
        EXPECT_TRUE(std::ranges::equal(edges, expected)) << threads;
    }
}

TEST(Preparing, WideIdsMayComeAfterManyNarrowOnes) {
    Edges rows;
    for (Id id = 0; id < 20000; ++id) rows.insert(rows.end(), {{id, id + 1}, {id + 2, id}});
    rows.insert(rows.end(), {{UINT64_MAX, 7}, {8, UINT64_MAX}, {20000, 20001}});
    for (const size_t bytes : {192 * kKiB, 16 * kMiB}) {
        std::span<const Edge> rest = rows;
        Graph graph = Graph::from_batches(
            [&] {
                const auto some = rest.first(std::min<size_t>(rest.size(), 999));
                rest = rest.subspan(some.size());
                return some;
            },
            settings_with({.usable_bytes = bytes, .page_bytes = 4096}, 3));
        EXPECT_TRUE(sorted(triangles_of(graph)) == Reference(rows).triangles);
    }
}

// Threads follow the rows while they are oriented, and the ids while those are put in order.
TEST(Preparing, PhasesMayRunOnDifferentNumbersOfThreads) {
    constexpr Id kVertices = 6000;
    for (const auto& [repeats, spacing] : {Edge{20, 1}, Edge{20, Id{1} << 40}, Edge{1, 1}}) {
        Edges rows;
        for (Id i = 0; i < repeats * kVertices; ++i) {
            const Id id = i % kVertices;
            rows.push_back({id * spacing, (id + 1) * spacing});
            if (id % 2 == 0) rows.push_back({id * spacing, (id + 2) * spacing});
        }
        const Settings settings = settings_with(
            {.usable_bytes = 256 * kKiB, .page_bytes = 4096, .items_per_thread = 2 * kVertices},
            16);
        const Reference expected(rows);
        Graph numbered = Graph::from_edges(rows, settings);
        EXPECT_TRUE(sorted(triangles_of(numbered)) == expected.triangles);
        Graph named = named_graph(rows, settings);
        EXPECT_TRUE(sorted(triangles_of(named)) == expected.triangles);
    }
}

TEST(Preparing, DealtRowsKeepAllTheirBits) {
    Workspace workspace(settings_with({}));
    for (const unsigned range_bits : {1U, 8U, 13U, 24U, 31U, 32U}) {
        for (const uint32_t other : {0U, 255U, 256U, 1U << 27, UINT32_MAX}) {
            const DealtRows rows(range_bits, other + uint64_t{1});
            const uint32_t offset = UINT32_MAX >> (32 - range_bits);
            const std::vector<Pair> given = {{offset, 0}, {0, other}, {offset, other}};
            const WorkPhase phase = workspace.begin_phase();
            Buckets buckets(workspace.pages(), 1, 32 * kKiB, rows.row_bytes());
            Buckets::Writer writer(buckets, phase.budget());
            for (const Pair& row : given) rows.add(writer, row[0], row[1]);
            writer.flush();
            std::vector<Pair> read;
            Buckets::Readers readers(phase);
            buckets.for_each<char>(0, readers, Afterwards::kFree, [&](unsigned, auto bytes) {
                for (size_t at = 0; at < bytes.size(); at += rows.row_bytes())
                    read.push_back({rows.offset_of(&bytes[at]), rows.other_of(&bytes[at])});
            });
            EXPECT_EQ(read, given) << range_bits;
        }
    }
}

TEST(Preparing, OffsetsAreAlikeInEitherWidth) {
    constexpr uint32_t kVertices = 90000;
    std::vector<uint64_t> edges;
    std::vector<uint64_t> expected = {0};
    for (uint32_t cone = 0; cone < kVertices; ++cone) {
        // The last lists are empty, and so is a long stretch of others.
        const uint32_t length = cone / 20000 % 2 == 0 ? 0 : cone % 4;
        for (uint32_t target = 0; target < length; ++target) edges.push_back(join(cone, target));
        expected.push_back(edges.size());
    }
    Workspace workspace(settings_with({}));
    for (const uint64_t most_edges : {uint64_t{edges.size()}, uint64_t{1} << 40}) {
        OrientedGraphWriter writer(workspace.pages(), most_edges);
        const SortedSink<uint64_t> sink = writer.sink(1);
        sink.take(0, edges);
        sink.follow(0, edges);
        const Column<uint64_t> offsets = writer.finish(kVertices).offsets;
        std::vector<uint64_t> whole(offsets.size());
        offsets.read(0, whole);
        EXPECT_TRUE(whole == expected) << most_edges;

        constexpr size_t kFirst = 30001;
        const uint64_t base = expected[kFirst];
        const uint32_t most = narrow(edges.size() - base);
        std::vector<uint32_t> some(expected.size() - kFirst);
        ASSERT_TRUE(offsets.read_differences(kFirst, base, most, some));
        EXPECT_TRUE(std::ranges::equal(some, std::span(expected).subspan(kFirst), {},
                                       [&](uint32_t difference) { return base + difference; }));
        EXPECT_FALSE(offsets.read_differences(kFirst, base, most - 1, some));
        EXPECT_FALSE(offsets.read_differences(kFirst, base + 1, most, some));
    }
}

}  // namespace
}  // namespace trilith::test
