// Other programs' answers for public graphs, in the directory that TRILITH_TEST_REFERENCES names.
#include <fmt/core.h>
#include <fmt/ranges.h>

#include "runtime/system.h"
#include "runtime/text.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class References : public Sandbox {
protected:
    void SetUp() override {
        if (!environment("TRILITH_TEST_GRAPHS") || !environment("TRILITH_TEST_REFERENCES"))
            GTEST_SKIP() << "TRILITH_TEST_GRAPHS or TRILITH_TEST_REFERENCES is not set";
        output_of(
            "ln -s \"$TRILITH_TEST_GRAPHS\" graphs; ln -s \"$TRILITH_TEST_REFERENCES\" references");
    }

    // Each row of the table is a file, and then what `command FILE after` must print.
    void expect_rows(const std::string& table, const std::string& command,
                     const std::string& after) const {
        const std::string text = read("references/" + table);
        const auto rows = split(text, "\n");
        ASSERT_GT(rows.size(), 1U);
        for (const std::string_view row : std::span(rows).subspan(1)) {
            const std::string_view file = row.substr(0, row.find('\t'));
            EXPECT_EQ(fmt::format("{}{}", file,
                                  output_of(fmt::format("{} graphs/{} {}", command, file, after))),
                      row);
        }
    }
};

TEST_F(References, TheCensusEqualsIgraphs) {
    expect_rows("triads.tsv", "trilith stats -q --directed -m 32M",
                R"(| awk '/^(arcs|triads)/ { printf "\t%s", $NF }')");
}

TEST_F(References, TrussesEqualThePeers) {
    expect_rows(
        "truss.tsv", "trilith truss -q -m 32M",
        R"(| awk '{ sum += $3; ++n[$3]; if ($3 > k) k = $3 } END { printf "\t%d\t%d\t%d\t%d", NR, k, n[k], sum }')");
}

TEST_F(References, DirectedClusteringEqualsLdbcs) {
    EXPECT_EQ(
        output_of(
            R"(trilith vertices --directed --sort references/example-directed.e | awk '{ printf "%s %.12f\n", $1, $4 }')"),
        output_of(R"(awk '{ printf "%s %.12f\n", $1, $2 }' references/example-directed-LCC)"));
}

TEST_F(References, TimedTrianglesEqualThePeersAndABruteForceScripts) {
    const std::string text = read("references/timed.tsv");
    const auto rows = split(text, "\n");
    ASSERT_GT(rows.size(), 1U);
    for (const std::string_view row : std::span(rows).subspan(1)) {
        const auto fields = split(row, "\t");
        const std::string input = fields[0] == "ledger 16" ? "<(makegraph kron 16 1 bin32 | events)"
                                                           : std::string(fields[0]);
        // Sanitizers make the long window too slow, and look for other faults.
        if (seeds(2) < 2 && fields[0] == "ledger 16") continue;
        EXPECT_EQ(output_of(fmt::format(
                      "trilith count --histogram -q -m 64M {} --within {} {} | cut -f 2", fields[1],
                      fields[2], input)),
                  fmt::format("{}\n", fmt::join(std::span(fields).subspan(3), "\n")));
    }
}

TEST_F(References, EnronHasItsCommunities) {
    EXPECT_EQ(output_of("for by in edge vertex; do trilith communities -q -k 4 --summary "
                        "--joined-by $by graphs/snap/email-Enron.txt.gz | wc -l; done"),
              "1216\n367\n");
}

using FeatureColumns = Sandbox;

TEST_F(FeatureColumns, EqualNetworkXsAndIgraphs) {
    write("check.py", R"(import sys, igraph, networkx
rows = [line.split() for line in open("g")]
directed = sys.argv[1] == "fagiolo"
graph = networkx.DiGraph() if directed else networkx.Graph()
graph.add_weighted_edges_from((a, b, float(value)) for a, b, value in rows)
if sys.argv[1] == "barrat":
    same = igraph.Graph.from_networkx(graph)
    right = dict(zip(graph, same.transitivity_local_undirected(weights="weight", mode="zero")))
else:
    right = networkx.clustering(graph, weight=None if directed else "weight")
found = {line.split()[0]: float(line.split()[4]) for line in sys.stdin}
print(found.keys() == right.keys() and max(abs(found[v] - right[v]) for v in right) < 1e-9)
)");
    output_of("makegraph kron 8 | awk '$1 != $2 { print $0, 1.5 ^ (($1 * $2) % 23) / 7 }' >g");
    for (const auto& [feature, flags] :
         {std::pair("onnela", "--value 3"), {"barrat", "--value 3"}, {"fagiolo", "--directed"}})
        EXPECT_EQ(
            output_of(fmt::format(
                "trilith vertices --with {0} --columns 1,2 {1} g | /usr/bin/python3 check.py {0}",
                feature, flags)),
            "True\n")
            << feature;
    expect_failure("trilith vertices --with onnela g", 2, "--value");
    expect_failure("trilith vertices --with fagiolo g", 2, "--directed");
    expect_failure("echo 1 2 0 | trilith vertices --with barrat --value 3", 2, "--value");
}

using TrussCommand = Sandbox;

TEST_F(TrussCommand, EqualsNetworkX) {
    write("truss.py", R"(import sys, networkx
graph = networkx.read_edgelist(sys.argv[1], nodetype=int)
graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
trusses, k = {}, 2
while graph.number_of_edges():
    trusses.update((tuple(sorted(edge)), k) for edge in graph.edges)
    graph = networkx.k_truss(graph, k := k + 1)
for (a, b), k in sorted(trusses.items()):
    print(a, b, k, sep="\t")
)");
    for (const char* graph : {"kron 9", "hosts 9", "mesh 10"}) {
        output_of(fmt::format("makegraph {} >g", graph));
        EXPECT_EQ(output_of("trilith truss --sort g | tee all | cksum"),
                  output_of("/usr/bin/python3 truss.py g | cksum"));
        EXPECT_EQ(output_of("trilith truss -k 5 g | trilith truss --sort"),
                  output_of("awk '$3 >= 5' all"));
    }
    expect_failure("trilith truss -k 1 g", 2, "-k");
    expect_failure("trilith truss -k 3 --histogram g", 2, "not both");
}

}  // namespace
}  // namespace trilith::test
