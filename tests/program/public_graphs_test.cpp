// Published graphs, in the directory that TRILITH_TEST_GRAPHS names.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "runtime/system.h"
#include "runtime/text.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class PublicGraphs : public Sandbox {
protected:
    void SetUp() override {
        if (!environment("TRILITH_TEST_GRAPHS")) GTEST_SKIP() << "TRILITH_TEST_GRAPHS is not set";
        output_of("ln -s \"$TRILITH_TEST_GRAPHS\" graphs");
    }
};

TEST_F(PublicGraphs, GiveTheirCountsPlainAndCompressed) {
    const std::string table = read("graphs/expected.tsv");
    const auto rows = split(table, "\n");
    ASSERT_GT(rows.size(), 1U);
    for (const std::string_view row : std::span(rows).subspan(1)) {
        const auto fields = split(row, "\t");
        const std::string file = fmt::format("graphs/{}{}", fields[0],
                                             contains(fields[0], "zenios") ? " --keep-zeros" : "");
        SCOPED_TRACE(file);
        if (fields[4] != "-") {
            for (const char* cause : {"Git LFS", "cut short", "dense", "not square", "Pajek"}) {
                if (contains(fields[4], cause)) expect_failure("trilith count " + file, 1, cause);
            }
            EXPECT_EQ(run("trilith count " + file).status, 1);
            continue;
        }
        const auto stats = nlohmann::json::parse(output_of("trilith stats -q --json " + file));
        EXPECT_EQ(fmt::format("{} {} {}", stats["vertices"].dump(), stats["edges"].dump(),
                              stats["triangles"].dump()),
                  fmt::format("{} {} {}", fields[1], fields[2], fields[3]));
        EXPECT_EQ(output_of(fmt::format(
                      "trilith prepare -q --compress modules {} -o c && trilith count c", file)),
                  fmt::format("{}\n", fields[3]));
        EXPECT_EQ(output_of("trilith list --sort c | cksum"),
                  output_of(fmt::format("trilith list -q --sort {} | cksum", file)));
    }
}

TEST_F(PublicGraphs, AWebGraphListsTheSameAsItsArcs) {
    EXPECT_EQ(
        output_of("trilith list --sort -m 64M graphs/webgraph/cnr-2000.graph | cksum"),
        output_of(
            "zcat graphs/derived/cnr-2000.txt.gz | trilith list --sort --kernel aot | cksum"));
}

TEST_F(PublicGraphs, ClusteringEqualsLdbcsReference) {
    EXPECT_EQ(output_of("trilith vertices --sort graphs/ldbc/example-undirected.e | awk '{ printf "
                        "\"%s %.15e\\n\", $1, $4 }'"),
              output_of("awk 1 graphs/ldbc/example-undirected-LCC"));
}

TEST_F(PublicGraphs, TalliesEqualNetworkX) {
    for (const char* graph : {"email-Enron", "ca-HepPh"}) {
        EXPECT_EQ(
            output_of(fmt::format("/usr/bin/python3 '{}/tests/program/compare_with_networkx.py' "
                                  "graphs/snap/{}.txt.gz",
                                  SOURCE_DIR, graph)),
            "equal\n");
    }
}

}  // namespace
}  // namespace trilith::test
