// Plans for graphs that are too large to make in a test.
#include "storage/sort/key_sorter.h"
#include "storage/sort/merge_plan.h"
#include "storage/workspace.h"
#include "support/sandbox.h"
#include "triangles/deal_plan.h"
#include "triangles/dealt_cones.h"
#include "triangles/list_plan.h"

namespace trilith::test {
namespace {

TEST(Planning, LongListsGetFewerThreads) {
    Workspace workspace(Settings{.memory = kLeastMemory, .threads = 4});
    // About what sorted or compressed output leaves to the chunk loop.
    const WorkPhase phase = workspace.begin_phase(UINT64_MAX);
    const size_t bytes = phase.bytes() / 2;
    const auto threads_for = [&](size_t longest_list) -> unsigned {
        return plan_listing(phase, bytes, {100'000, 2'000'000'000, longest_list}, kHubKernel,
                            {Detail::kConeEdges, Note::kRank})
            .threads;
    };
    EXPECT_EQ(threads_for(40'000), workspace.threads());
    EXPECT_LT(threads_for(150'000), workspace.threads());
    EXPECT_THAT([&] { threads_for(1'000'000); },
                testing::ThrowsMessage<ResourceError>(HasSubstr("would do")));
}

TEST(Planning, TheLeastBudgetServesBillionsOfEdges) {
    Workspace workspace(Settings{.memory = kLeastMemory, .threads = 4});
    const WorkPhase phase = workspace.begin_phase(UINT64_MAX);
    const size_t bytes = phase.bytes() / 2;
    const ListPlan plan =
        plan_listing(phase, bytes, {700'000'000, 2'000'000'000, 6}, kHubKernel, {});
    EXPECT_GE(plan.chunk.bytes, bytes / 8);
}

constexpr uint64_t kGiB = 1024 * kMiB;

struct Scale {
    GraphShape graph;
    uint64_t budget;
};

std::vector<Scale> large_scales() {
    std::vector<Scale> scales;
    for (const uint64_t edges : {1'000'000'000UL, 10'000'000'000UL, 100'000'000'000UL}) {
        for (const uint64_t budget : {kGiB, 3 * kGiB, 16 * kGiB, 256 * kGiB}) {
            scales.push_back({{std::min(edges / 3, kMaxVertices), edges, 40}, budget});
            scales.push_back({{edges / 30, edges, 2'000}, budget});
            scales.push_back({{edges / 100, edges, 50'000}, budget});
        }
    }
    return scales;
}

constexpr std::array kThreadCounts = {2U, 3U, 8U, 16U, 64U, 128U, 256U};

// The pool is closed for graphs of this size, and is not worth mapping.
Settings settings_at(uint64_t budget, unsigned threads) {
    const ProcessPlan plan = plan_process({.memory = budget, .threads = threads}, {});
    EXPECT_LE(
        plan.limits.usable_bytes + plan.table_bytes + plan.threads * Team::kResidentStackBytes,
        budget);
    Settings settings = settings_with({.usable_bytes = 0}, plan.threads);
    settings.memory = budget;
    return settings;
}

size_t usable_at(uint64_t budget, unsigned threads) {
    return plan_process({.memory = budget, .threads = threads}, {}).limits.usable_bytes;
}

struct Passes {
    uint64_t scan;
    uint64_t deal;
};

Passes plan_and_check_listing(const Scale& scale, unsigned threads, const Needs& needs) {
    const GraphShape& graph = scale.graph;
    Workspace workspace(settings_at(scale.budget, threads));
    const size_t bytes = usable_at(scale.budget, threads) / 4 * 3;
    const ListPlan plan = plan_listing(workspace.begin_phase(), bytes, graph, kHubKernel, needs);
    const uint64_t blocks = graph.edges / plan.block.edges + graph.vertices / plan.block.lists + 1;
    const uint64_t worker = plan.block.edges * (sizeof(Rank) + kHubKernel.per_block_edge) +
                            plan.block.lists * (sizeof(Cone) + sizeof(uint32_t)) +
                            plan.kernel.hubs * kHubKernel.per_hub;
    EXPECT_LE(plan.chunk.bytes + plan.threads * worker + 2 * blocks * sizeof(Position), bytes);

    const uint64_t chunks =
        std::max(divide_up(graph.edges * plan.chunk.per_edge + graph.vertices * plan.chunk.per_list,
                           plan.chunk.bytes),
                 divide_up(graph.edges, plan.chunk.edges));
    const DealPlan deal = plan_dealing(plan, graph, needs, chunks, true);
    EXPECT_LE(deal.threads * (deal.band.edges * Dealer::bytes_per_edge(needs) +
                              Buckets::segments_for(deal.chunks_at_once) * deal.segment_bytes),
              plan.chunk.bytes);
    return {chunks, divide_up(chunks, deal.chunks_at_once)};
}

TEST(Planning, ThreadsNeverMoreThanDoubleThePassesOfListing) {
    for (const Scale& scale : large_scales()) {
        for (const Needs& needs : {Needs{}, Needs{.detail = Detail::kAllEdges,
                                            .note = Note::kFirstEdge,
                                            .counters = true,
                                            .chunk_counters = true}}) {
            const Passes of_two = plan_and_check_listing(scale, 2, needs);
            for (const unsigned threads : kThreadCounts) {
                SCOPED_TRACE(fmt::format("{} edges, lists of {}, {} bytes, {} threads",
                                         scale.graph.edges, scale.graph.longest_list, scale.budget,
                                         threads));
                const Passes passes = plan_and_check_listing(scale, threads, needs);
                EXPECT_LE(passes.scan, 2 * of_two.scan);
                EXPECT_LE(passes.deal, 2 * of_two.deal);
            }
        }
    }
}

// Forming the runs is one pass, and each level of merging another.
uint64_t plan_and_check_sort(const Scale& scale, unsigned wanted_threads) {
    const unsigned threads = settings_at(scale.budget, wanted_threads).threads;
    const size_t bytes = usable_at(scale.budget, wanted_threads);
    // Ranking leaves the sorter at least a quarter, and a run may be spilled when two thirds full.
    const size_t run_bytes = std::min(run_bytes_of(bytes / 4) / threads / 3 * 2, kMostRunBytes);
    const size_t fan_in = fan_in_for(bytes, kKiB);
    uint64_t passes = 1;
    for (uint64_t runs = divide_up(scale.graph.edges * sizeof(uint64_t), run_bytes); runs > 1;
         runs = divide_up(runs, fan_in), ++passes) {
        const size_t merged = std::min(runs, fan_in);
        const MergePlan plan = plan_stored_merge(bytes, threads, merged, kKiB);
        EXPECT_LE(merged * (2 * plan.block_bytes + kBlockAlignment + kKiB) +
                      2 * (plan.threads + 1) * plan.slice_bytes,
                  bytes);
        EXPECT_GE(plan.slice_bytes / merged, kKiB);
    }
    return passes;
}

TEST(Planning, ThreadsNeverMoreThanDoubleThePassesOfTheSort) {
    for (const Scale& scale : large_scales()) {
        for (const unsigned threads : kThreadCounts)
            EXPECT_LE(plan_and_check_sort(scale, threads), 2 * plan_and_check_sort(scale, 2));
    }
}

// The manual's largest graph for each budget rests on 28 bytes of scratch space for each row.
TEST(Planning, TheTablesOfScratchPagesServeTheRowsThatTheManualSays) {
    constexpr size_t kPageBytes = 4096;
    Random random(1);
    Edges rows(400'000);
    for (Edge& row : rows) row = {below(random, rows.size() / 2), below(random, rows.size() / 2)};
    const auto prepare_with = [&](size_t bytes_per_row) {
        const size_t table_bytes =
            rows.size() * bytes_per_row / kPageBytes * Pages::kTableBytesPerPage;
        Graph::from_edges(rows, settings_with({.usable_bytes = kMiB,
                                               .page_bytes = kPageBytes,
                                               .table_bytes = table_bytes}));
    };
    EXPECT_NO_THROW(prepare_with(28));
    EXPECT_THROW(prepare_with(4), ResourceError);
    EXPECT_GE(plan_process({.memory = kLeastMemory}, {}).table_bytes / Pages::kTableBytesPerPage *
                  Tuning().page_bytes / 28,
              3'000'000'000U);
}

TEST(Planning, AnOverdraftOfAnySizeIsAnError) {
    for (const size_t bytes : {kKiB, kGiB}) {
        const Budget whole({bytes, kKiB, 4 * kGiB});
        {
            const Budget part = whole.split(bytes / 2);
            const Buffer<char> buffer(part, bytes / 2);
            EXPECT_THROW(Buffer<char>(part, 3 * kBufferSlack), std::logic_error);
            EXPECT_THROW(whole.split(bytes / 2 + 1), std::logic_error);
            EXPECT_EQ(whole.split(0, kKiB).bytes(), kKiB);
            EXPECT_THROW(whole.split(0, kKiB + 1), std::logic_error);
        }
        EXPECT_EQ(whole.bytes(), bytes);
    }
    EXPECT_THROW(Buffer<char>::small(kSmallBufferBytes + 1), std::logic_error);
    EXPECT_THROW(Buffer<char>(Budget({kMiB, 0, kKiB}), 2 * kKiB), ResourceError);
}

TEST(Planning, ScratchDataBeyondItsTablesIsRefused) {
    Workspace workspace(settings_with(
        {.usable_bytes = 0, .page_bytes = 4096, .table_bytes = 10 * Pages::kTableBytesPerPage}));
    for (int again = 0; again < 2; ++again) {
        Spool spool(workspace.pages());
        spool.reserve(10 * 4096);
        EXPECT_THAT([&] { spool.reserve(1); },
                    testing::ThrowsMessage<ResourceError>(HasSubstr("would do")));
    }
}

}  // namespace
}  // namespace trilith::test
