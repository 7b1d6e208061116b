// An estimate beside the real figures.
#include <fmt/core.h>

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Estimating : public Sandbox {
protected:
    // Its sample holds a fraction of half a million edges.
    static Settings small(unsigned threads = 2) {
        return settings_with({.usable_bytes = 12 * kMiB, .page_bytes = 4096}, threads);
    }

    std::string write_edges(const Edges& edges, std::string_view prefix = "") const {
        std::string text;
        for (const auto& [a, b] : edges) text += fmt::format("{0}{1} {0}{2}\n", prefix, a, b);
        return write("edges", text);
    }

    // How many of the seeds' intervals hold the truth.
    static uint64_t seeds_that_hold(const std::string& file, uint64_t truth, uint64_t count) {
        uint64_t holding = 0;
        for (uint64_t seed = 0; seed < count; ++seed) {
            const Estimate estimate = Graph::estimate({file}, small(), {}, {seed});
            EXPECT_FALSE(estimate.exact);
            holding += estimate.triangles_low <= truth && truth <= estimate.triangles_high ? 1 : 0;
        }
        return holding;
    }

    static void expect_near(uint64_t estimated, uint64_t real, double share,
                            const std::string& what) {
        const auto truth = static_cast<double>(real);
        EXPECT_NEAR(static_cast<double>(estimated), truth, share * truth) << what;
    }
};

TEST_F(Estimating, IsExactWhereTheGraphFits) {
    for (uint64_t seed = 0; seed < seeds(60); ++seed) {
        Random random(seed);
        const Edges edges = random_graph(random);
        const Reference expected(edges);
        const Estimate estimate = Graph::estimate({write_edges(edges, seed % 2 == 0 ? "" : "v")},
                                                  small(), {.header = false}, {seed});
        EXPECT_TRUE(estimate.exact);
        EXPECT_EQ(std::tie(estimate.rows, estimate.vertices, estimate.edges),
                  std::tuple(edges.size(), expected.totals.vertices, expected.totals.edges));
        for (const uint64_t count :
             {estimate.triangles, estimate.triangles_low, estimate.triangles_high})
            EXPECT_EQ(count, expected.triangles.size()) << "seed " << seed;
    }
}

TEST_F(Estimating, ItsIntervalHoldsTheTruth) {
    const uint64_t count = seeds(20);
    for (const std::string graph : {"kron 15", "uniform 15", "mesh 18"}) {
        output_of("makegraph " + graph + " >edges");
        EXPECT_GE(seeds_that_hold(path("edges"), Graph::read({path("edges")}).count(), count),
                  count * 4 / 5)
            << graph;
    }
    // All its triangles share one edge, which the sample seldom has.
    constexpr Id kPages = 300'000;
    Edges book = {{0, 1}};
    for (Id page = 2; page < kPages + 2; ++page) book.insert(book.end(), {{0, page}, {page, 1}});
    EXPECT_GE(seeds_that_hold(write_edges(book), kPages, count), count * 4 / 5);
}

TEST_F(Estimating, ItsIntervalAllowsForSeveralEdgesBetweenHubs) {
    const uint64_t count = seeds(20);
    constexpr Id kAccounts = 1'200'000;
    for (const Id hubs : {3U, 5U}) {
        // Each account deals with two of the hubs, which all deal with each other.
        Edges edges = clique(hubs);
        for (Id account = hubs; account < kAccounts; ++account) {
            const Id first = account % hubs;
            edges.insert(
                edges.end(),
                {{account, first}, {account, (first + 1 + account / hubs % (hubs - 1)) % hubs}});
        }
        EXPECT_GE(seeds_that_hold(write_edges(edges), Graph::from_edges(edges).count(), count),
                  count * 17 / 20)
            << hubs;
    }
}

TEST_F(Estimating, DependsOnTheSeedAndNotOnTheOrder) {
    output_of("makegraph kron 15 >edges; cat edges edges | sort -r >twice");
    const Estimate estimate = Graph::estimate({path("edges")}, small(1));
    const Estimate again = Graph::estimate({path("twice")}, small(1));
    EXPECT_EQ(std::tie(again.vertices, again.edges, again.triangles),
              std::tie(estimate.vertices, estimate.edges, estimate.triangles));
    EXPECT_NE(Graph::estimate({path("edges")}, small(1), {}, {1}).triangles, estimate.triangles);
}

TEST_F(Estimating, SizesAreNearTheRealOnes) {
    output_of(
        "makegraph kron 15 | awk '{ print $0, NR % 977, NR }' >numbers;"
        "sed 's/[0-9]* [0-9]*/user-&/; s/ / user-/' numbers >names;"
        "trilith prepare names -o prepared; trilith prepare -q --compress modules numbers -o "
        "modules");
    const std::vector<std::tuple<std::string, InputOptions, std::string>> cases = {
        {"numbers", {}, "bin32"},
        {"numbers", {.directed = true, .value = "3", .repeats = "max"}, "jsonl"},
        {"numbers", {.time = "4"}, "csv"},
        {"names", {}, "tsv"},
        {"prepared", {}, "jsonl"},
        {"modules", {}, "tsv"}};
    for (const auto& [name, options, format] : cases) {
        const Estimate estimate = Graph::estimate({path(name)}, small(), options, {0, format});
        Graph graph = Graph::read({path(name)}, small(), options);
        Output file(path("file"));
        graph.save(file);
        file.commit();
        const std::string what = fmt::format("{} as {}", name, format);
        expect_near(estimate.vertices, graph.totals().vertices, 0.05, what);
        expect_near(estimate.edges, graph.totals().edges, 0.05, what);
        expect_near(estimate.prepared_bytes, read("file").size(), 0.25, what);
        // The first rows are enough to tell the length of one.
        constexpr uint64_t kRows = 200'000;
        Output rows(path("rows"), format);
        graph.write_triangles(rows, {.limit = kRows});
        rows.commit();
        expect_near(estimate.output_bytes, read("rows").size() * graph.count() / kRows, 0.25, what);
    }
}

TEST_F(Estimating, WarnsOfTooLittleScratchSpace) {
    output_of("makegraph kron 15 >edges");
    for (const uint64_t room : {kMiB, 1024 * kMiB}) {
        Settings settings = settings_with({.usable_bytes = 12 * kMiB, .free_scratch_bytes = room});
        std::string warnings;
        settings.on_warning = [&](const std::string& text) { warnings += text; };
        EXPECT_GT(Graph::estimate({path("edges")}, settings).scratch_bytes, 4 * kMiB);
        EXPECT_EQ(warnings.find("scratch space") != std::string::npos, room == kMiB) << warnings;
    }
}

}  // namespace
}  // namespace trilith::test
