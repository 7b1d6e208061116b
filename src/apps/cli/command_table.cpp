#include "apps/cli/command_table.h"

#include "runtime/errors.h"

namespace trilith::cli {

std::span<const CommandSpec> command_table() {
    using enum Question::Kind;
    // clang-format off
    static constexpr auto kCommands = std::to_array<CommandSpec>({
        {"list", kTriangles, "every triangle once, three ids to a line",
         "The columns are a b c. Then come type with --directed, time1 time2 time3 with --within, the values "
         "(ab bc ac, all six arcs, or value1 value2 value3), and the columns of --keep.",
         "zcat web.txt.gz | trilith list -m 2G | downstream\n"
         "trilith list calls.csv --value minutes --top 100 --by 'sum(value)'\n"
         "trilith list ledger/ --directed --time ts --within 48h --type cyclic \\\n"
         "    --keep txn_id --having 'min(amount) > 1000' -o rings.parquet"},
        {"count", std::nullopt, "the number of triangles",
         "One number. With --histogram, the columns are type triangles.",
         "trilith count edges.csv.gz\n"
         "trilith count follows.txt --directed --histogram"},
        {"vertices", kVertices, "the degree, triangles and clustering of each vertex",
         "The columns are id degree triangles clustering, then those of --with and --keep. With --type, --within "
         "or --having they begin with id triangles.",
         "trilith vertices edges.csv -o vertices.parquet\n"
         "trilith vertices edges.csv --top 10 --by triangles"},
        {"edges", kEdges, "the triangles on each edge, and how alike its ends are",
         "The columns are source target triangles, then any value, then those of --with and --keep.",
         "trilith edges edges.csv --with jaccard -o edges.parquet\n"
         "trilith edges follows.txt --directed --type 030C"},
        {"pairs", kPairs, "the common neighbours of listed pairs, joined or not",
         "The columns are source target triangles, then those of --with, for each row of --pairs in its order.",
         "trilith pairs web.tri --pairs candidates.csv --with jaccard,adamic-adar"},
        {"clusters", kClusters, "the structural cluster of each vertex, or hub or outlier",
         "The columns are id cluster role. The role is core, border, hub or outlier; the last two have no cluster.",
         "trilith clusters edges.csv --similarity 0.5 --neighbours 4"},
        {"truss", kTrusses, "the greatest k-truss that each edge lies in",
         "The columns are source target truss; with -k, source target; with --histogram, truss edges.",
         "trilith truss edges.csv --histogram\n"
         "trilith truss edges.csv -k 5 -o core.csv"},
        {"communities", kCommunities, "the edges of a k-truss, grouped by joined triangles",
         "The columns are source target community; with --summary, community vertices edges triangles.",
         "trilith communities edges.csv -k 4 --summary\n"
         "trilith communities edges.csv -k 4 --touching suspects.txt"},
        {"stats", std::nullopt, "totals, transitivity and average clustering",
         "A line for each figure, and with --directed the census of triads.",
         "trilith stats edges.csv --json"},
        {"prepare", std::nullopt, "store the oriented graph in one file, which any command reads",
         "The file of -o, with any directions, values, times and columns of --keep.",
         "trilith prepare part-*.csv.zst -o web.tri && trilith count web.tri"},
        {"estimate", std::nullopt, "the graph's size, and the space and time that it would take",
         "A line for each figure, from one pass over the inputs. It takes all options of the real run.",
         "trilith estimate huge.csv.zst -m 8G -o triangles.parquet"},
        {"inspect", std::nullopt, "how each input would be read, from a sample of it",
         "For each input: its format, columns and first edges, and the flags that spell that reading out.",
         "trilith inspect export.csv"},
        {"config", std::nullopt, "the settings in force, and where each came from",
         "A config file, with the origin of each setting in a comment.",
         "trilith config -m 8G -T /scratch -o trilith.conf"},
    });
    // clang-format on
    return kCommands;
}

const CommandSpec& find_command(std::string_view name) {
    return find_named(command_table(), name, "command");
}

}  // namespace trilith::cli
