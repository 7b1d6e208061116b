#include <fmt/core.h>

#include "support/text_input.h"

namespace trilith::test {
namespace {

using namespace std::string_literals;
using Formats = TextInput;

TEST_F(Formats, MatrixMarket) {
    const std::string real = "%%MatrixMarket matrix coordinate real general\n% note\n\n";
    EXPECT_EQ(parsed(real + "4 4 3\n2 1 1.5\n\n3 1 -2e3\n 3 2 .5"), "4: 1 2|1 3|2 3");
    EXPECT_EQ(
        parsed(
            "%MatrixMarket matrix coordinate pattern symmetric\r\n3 3 3\r\n2 1\r\n3 1\r\n3 2\r\n"),
        kNumbered);
    EXPECT_EQ(parsed("3 3 3\n2 1\n3 1\n3 2\n", {}, "bare.mtx"), kNumbered);
    EXPECT_EQ(parsed("1 2\n2 3\n3 1\n", {}, "edges.mtx"), kNumbered);
    expect_error(real + "3 3 2\n1 2 0.0e0\n2 3 0.01\n", "stored zero");
    EXPECT_EQ(parsed(real + "3 3 2\n1 2 0.0e0\n2 3 0.01\n", {.keep_zeros = true}), "3: 1 2|2 3");
    EXPECT_EQ(parsed(real + "3 3 2\n1 1 0\n2 3 0.01\n"), "3: 2 3");
    EXPECT_EQ(parsed(real + "3 3 2\n1 2 -0.\n2 3 0.01\n", {.skip_zeros = true}), "3: 2 3");
    EXPECT_EQ(
        parsed("%%MatrixMarket matrix coordinate complex hermitian\n3 3 2\n2 1 0 0\n3 2 0 1\n",
               {.skip_zeros = true}),
        "3: 2 3");
    expect_error(real + "3 3 4\n1 2 1\n", "declares 4 entries, and the file has 1");
    expect_error(real + "3 3 1\n1 2 1\n2 3 1\n", "the file has 2");
    expect_error(real + "30 30 2\n2 1 1\n3 2", "cut short inside its last entry");
    expect_error(real + "30 30 2\n2 1 1\n3 2 1e", "cut short inside its last entry");
    std::string pattern = "%%MatrixMarket matrix coordinate pattern general\n30 30 10\n";
    for (int column = 11; column < 20; ++column) pattern += fmt::format("30 {}\n", column);
    expect_error(pattern + "30 2", "cut short inside its last entry");
    EXPECT_EQ(parsed("30 30 1\n3 2", {.format = "mtx"}), "30: 2 3");
    expect_error(real + "3 3 1\n0 2 1\n", ":5: '0' is not a vertex from 1 to 3");
    expect_error(real + "3 4 1\n1 2 1\n", "not square");
    expect_error(real + "5000000000 5000000000 0\n", "limit");
    expect_error("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n", "dense");
}

TEST_F(Formats, Metis) {
    for (const char* text : {
             "3 3\n2 3\n1 3\n1 2\n",
             "% note\n3 3 0\n2 3\n% note\n1 3\n1 2",
             "3 3 001\n2 9 3 9\n1 9 3 9\n1 9 2 9\n",
             "3 3 10\n9 2 3\n9 1 3\n9 1 2\n",
             "3 3 11 2\n9 9 2 9 3 9\n9 9 1 9 3 9\n9 9 1 9 2 9\n",
             "3 3 100\n9 2 3\n9 1 3\n9 1 2\n",
             "3 3 111\r\n9 9 2 9 3 9\r\n9 9 1 9 3 9\r\n9 9 1 9 2 9\r\n",
         }) {
        EXPECT_EQ(parsed(text), kNumbered) << text;
    }
    EXPECT_EQ(parsed("4 1\n\n4\n\n2\n"), "4: 2 4");
    EXPECT_EQ(parsed("1 2\n2 3\n3 1\n", {}, "edges.graph"), kNumbered);
    for (const char* one_ended : {"3 3\n2 3\n3\n\n", "3 3\n\n1\n1 2\n", "3 3\n2\n3\n1\n"})
        EXPECT_EQ(parsed(one_ended, {}, "g.graph"), kNumbered);
    expect_error("4 4\n2 3 4\n1 3\n", "cut short", {}, "short.graph");
    expect_error("3 1\n2\n3\n1\n", "both ends", {.format = "metis"});
    expect_error("2 1\n2\n5\n", ":3: '5' is not a vertex", {.format = "metis"});
    expect_error("2 1 1\n2 9\n1\n", ":3: the row lacks a weight", {.format = "metis"});
}

TEST_F(Formats, MetisIsKnownByContentBeyondTheSample) {
    // Every row of a ring has two numbers, just as in an edge list.
    constexpr int kRing = 100000;
    std::string text = fmt::format("{0} {0}\n", kRing);
    for (int v = 0; v < kRing; ++v)
        text += fmt::format("{} {}\n", (v + kRing - 1) % kRing + 1, (v + 1) % kRing + 1);
    const Totals totals = Graph::read({write("ring", text)}).totals();
    EXPECT_EQ(totals.edges, kRing);
    EXPECT_EQ(totals.self_loops, 0U);
}

TEST_F(Formats, MetisNeverPassesForAnEdgeListInSilence) {
    // No two of the first rows are joined, and all have one length.
    constexpr int kHalf = 100000;
    std::string text = fmt::format("{} {}\n", 2 * kHalf, 3 * kHalf);
    for (const int side : {1, -1}) {
        for (int v = 0; v < kHalf; ++v) {
            for (int step = 0; step < 3; ++step)
                text += fmt::format("{} ",
                                    (v + side * step + kHalf) % kHalf + 1 + (side > 0 ? kHalf : 0));
            text += '\n';
        }
    }
    expect_error(text, "metis");
    EXPECT_EQ(Graph::read({path("in")}, {}, {.format = "metis"}).totals().edges, 3 * kHalf);
}

TEST_F(Formats, RowsMayBeLongerThanABlock) {
    constexpr int kLeaves = 200000;
    std::string metis = fmt::format("{} {} 1\n", kLeaves + 1, kLeaves);
    std::string sif = "hub pp";
    for (int v = 2; v <= kLeaves + 1; ++v) {
        metis += fmt::format("{} 7777777 ", v);
        sif += fmt::format(" leaf{}", v);
    }
    metis += "\n%" + std::string(2 * kMiB, 'x') + "\n";
    for (int v = 2; v <= kLeaves + 1; ++v) metis += "1 7777777\n";
    EXPECT_EQ(Graph::read({write("g.graph", metis)}).totals().edges, kLeaves);
    EXPECT_EQ(Graph::read({write("g.sif", sif)}, {}, {.format = "sif"}).totals().edges, kLeaves);
    expect_error(metis + "5\n", fmt::format(":{}: the METIS header declares only", kLeaves + 4),
                 {.format = "metis"});
}

TEST_F(Formats, Ligra) {
    EXPECT_EQ(parsed("AdjacencyGraph\n4\n3\n0\n0\n2\n3\n2\n3\n3\n"), "4: 1 2|1 3|2 3");
    EXPECT_EQ(parsed("WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n-2.5\n"), "2: 0 1");
    expect_error("AdjacencyGraph\n2\n2\n0\n1\n1\n", "cut short");
    expect_error("AdjacencyGraph\n2\n1\n0\n1\n2\n", ":6: '2' is not a number from 0 to 1");
    expect_error("AdjacencyGraph\n2\n1\n0\n1\n1\n0\n", "goes on");
    constexpr int kRing = 20000;
    std::string ring = fmt::format("AdjacencyGraph\n{}\n{}\n", kRing, 2 * kRing);
    for (int v = 0; v < kRing; ++v) ring += fmt::format("{}\n", 2 * v);
    for (int v = 0; v < kRing; ++v)
        ring += fmt::format("{}\n{}\n", (v + 1) % kRing, (v + 2) % kRing);
    EXPECT_EQ(Graph::read({write("ring", ring)}).count(), kRing);
}

TEST_F(Formats, SifAndTriples) {
    EXPECT_EQ(parsed("a binds b c\nb pd c\nd\n", {}, "g.sif"), "4: a b|a c|b c");
    EXPECT_EQ(parsed("a 1\tpp\tb 2\n", {}, "g.sif"), "2: a 1 b 2");
    EXPECT_EQ(parsed("a b\nb c\nc a\n", {}, "g.sif"), kLettered);
    expect_error("a pp\n", "no target", {.format = "sif"});
    EXPECT_EQ(
        parsed("# note\n<a> <p> _:b.\n<a> <name> \"<b>A</b> .\"@en .\n_:b <p> <c> <graph> .\n"),
        "3: <a> _:b|<c> _:b");
    expect_error("<a> <p> <b> .\n<a> <p> <c", ":2:", {.format = "ntriples"});
}

TEST_F(Formats, Dimacs) {
    EXPECT_EQ(parsed("c note\np edge 4 3\nn 1 5\ne 1 2\ne 2 3\nc note\ne 3 1\n"), "4: 1 2|1 3|2 3");
    EXPECT_EQ(parsed("p sp 3 3\na 1 2 70\na 2 3 80\na 3 1 90\n"), kNumbered);
    expect_error("p edge 3 3\ne 1 2\n", "cut short");
    expect_error("p edge 3 1\ne 1 4\n", ":2: '4' is not a vertex");
    EXPECT_EQ(parsed("c PACE\np tw 3 3\n1 2\n2 3\n3 1\n"), kNumbered);
    expect_error("p cnf 3 1\n1 2 0\n", "formula");
    expect_error("p edge 3 1\nq 1 2\n", ":2:");
    expect_error("e 1 2\ne 2 3\ne 3 1\n", "p edge");
}

TEST_F(Formats, AdjacencyLists) {
    const InputOptions adjlist{.format = "adjlist"};
    EXPECT_EQ(parsed("# note\n1 2 3\n2 3 # note\n3\n7\n", {}, "g.adjlist"), "4: 1 2|1 3|2 3");
    EXPECT_EQ(parsed("1: 2, 3\n2: 3\n", adjlist), kNumbered);
    EXPECT_EQ(parsed("a,b,c\nb,c\n", adjlist), kLettered);
    EXPECT_EQ(parsed("a 1\tb 2\tc 3\nb 2\tc 3\n", adjlist), "3: a 1 b 2|a 1 c 3|b 2 c 3");
    EXPECT_EQ(parsed("a 1|b 2|c 3\nb 2|c 3\n", adjlist), "3: a 1 b 2|a 1 c 3|b 2 c 3");
    EXPECT_EQ(parsed("a\tb c\nb\tc\nc\n", adjlist), kLettered);
    std::string hub = "0";
    for (int v = 1; v <= 300000; ++v) hub += " " + std::to_string(v);
    Graph graph = Graph::read({write("hub", hub + "\n1 2\n9\n")}, {}, adjlist);
    EXPECT_EQ(graph.count(), 1U);
    EXPECT_EQ(graph.totals().self_loops, 0U);
}

TEST_F(Formats, BinaryPairs) {
    const std::array<uint32_t, 6> narrow = {1, 2, 2, 3, 3, 1};
    const std::array<uint64_t, 2> wide = {UINT64_MAX, 0};
    // The first id has the bytes of gzip's magic.
    const std::array<uint32_t, 4> like_gzip = {559903, 1, 559903, 2};
    EXPECT_EQ(parsed(std::string(bytes_of(narrow)), {.format = "bin32"}), kNumbered);
    EXPECT_EQ(parsed(std::string(bytes_of(wide)), {.format = "bin64"}),
              "2: 0 18446744073709551615");
    EXPECT_EQ(parsed(std::string(bytes_of(like_gzip)), {.format = "bin32"}),
              "3: 1 559903|2 559903");
    expect_error(std::string(bytes_of(narrow)), "cut short", {.format = "bin64"});
    expect_error(std::string(bytes_of(narrow)), "--input-format bin32");
}

std::string pack_bits(std::string bits) {
    std::erase(bits, ' ');
    std::string bytes((bits.size() + 7) / 8, '\0');
    for (size_t i = 0; i < bits.size(); ++i)
        bytes[i / 8] = static_cast<char>(bytes[i / 8] | (bits[i] - '0') << (7 - i % 8));
    return bytes;
}

TEST_F(Formats, WebGraph) {
    // Node 0: degree 3, no reference, the interval 1..3. Node 1: degree 3, copies node 0's list but
    // for its first, and has the residual 4. Node 2: degree 1, the residual 0. Nodes 3 and 4:
    // empty.
    const std::string graph =
        pack_bits("00100 1 010 011 010   00100 01 011 1 1 1 1111   010 1 1 1100   1 1");
    const std::string properties =
        "#BVGraph\nnodes=5\narcs=7\nwindowsize=7\nminintervallength=2\nzetak=3\ncompressionflags="
        "\n";
    write("g.properties", properties);
    EXPECT_EQ(parsed(graph, {}, "g.graph"), "5: 0 1|0 2|0 3|1 2|1 3|1 4");
    expect_error(graph.substr(0, 3), "cut short", {}, "g.graph");
    expect_error(graph, ".properties", {.format = "webgraph"}, "alone.graph");
    EXPECT_EQ(parsed("1 2\n2 3\n3 1\n", {}, "g.graph.txt"), kNumbered);
    write("g.properties", properties + "arcs=8\n");
    expect_error(graph, "declares 8 arcs", {}, "g.graph");
}

TEST_F(Formats, WebGraphCodesFollowItsProperties) {
    // As above, with the intervals, the blocks and their count in the delta code.
    const std::string graph =
        pack_bits("00100 1 0100 0101 0100   00100 01 0101 1 1 1 1111   010 1 1 1100   1 1");
    const std::string properties =
        "nodes: 5\narcs: 7\nwindowsize: 7\nminintervallength: "
        "2\ncompressionflags=INTERVALS_DELTA|BLOCKS_DELTA";
    for (const char* ending : {"\nendianness=big\n", "|BLOCK_COUNT_DELTA\n"}) {
        write("g.properties", properties + ending);
        EXPECT_EQ(parsed(graph, {}, "g.graph"), "5: 0 1|0 2|0 3|1 2|1 3|1 4");
    }
}

TEST_F(Formats, RefusesWhatIsNoEdgeList) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"% bip unweighted\n1 2\n", "bipartite"},
        {"% note\n*Vertices 3\n1 \"a\"\n", "Pajek"},
        {"<?xml version=\"1.0\"?>\n<graphml xmlns=\"x\">\n", "GraphML"},
        {"Creator \"x y\"\ngraph\n[\n  node [ id 1 ]\n", "GML"},
        {"graph [\n  directed 0\n", "GML"},
        {"digraph G {\n a -> b\n}\n", "DOT"},
        {"{\"nodes\": [], \"links\": []}\n", "JSON"},
        {"[\n [1, 2],\n [2, 3]\n]\n", "JSON"},
        {"[1, 2]\n[2, 3]\n", "JSON"},
        {"\n<!DOCTYPE html>\n<html lang=\"en\">\n", "HTML"},
        {"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "Git LFS"},
        {"PAR1\x15\x04\x15", "no footer"},
        {"PK\x03\x04 edges.txt", "zip"},
        {"PK\x03\x04 [Content_Types].xml", "xlsx"},
        {"edges.txt" + std::string(248, '\0') + "ustar\0"s + "00", "tar"},
        {"0 1 1\n1 0 1\n1 1 0\n", "dense"},
        {",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n", "dense"},
    };
    for (const auto& [text, cause] : cases) expect_error(text, cause);
    EXPECT_EQ(parsed("graph tree\n<a> [b]\n"), "4: <a> [b]|graph tree");
}

TEST_F(Formats, CodecsReadMembersAndNoticeDamage) {
    std::string text;
    for (int i = 0; i < 400; ++i) text += fmt::format("{} {}\n", i * i, i * 7);
    write("plain", text);
    const std::string wanted = parsed(text + "1 2\n");
    for (const std::string codec : {"gzip", "zstd", "bzip2", "xz"}) {
        SCOPED_TRACE(codec);
        const std::string packed = output_of(codec + " -c plain");
        const std::string more = output_of("echo 1 2 | " + codec);
        EXPECT_EQ(parsed(packed + more), wanted);
        for (size_t size = 10; size < packed.size(); size += size + 40 < packed.size() ? 97 : 1) {
            expect_error(packed.substr(0, size), codec + " stream is cut short");
        }
        expect_error(packed + more.substr(0, more.size() - 1), "cut short");
        const std::string trailed = packed + more + "trailing text that is no member\n";
        expect_error(trailed, "other bytes follow its end");
        // Where each keeps the checksum of the data.
        std::string changed = packed;
        changed[codec == "bzip2" ? 10
                                 : packed.size() - (codec == "gzip"   ? 8
                                                    : codec == "zstd" ? 4
                                                                      : 25)] ^= 1;
        expect_error(changed, codec + " stream is corrupt");
    }
}

TEST_F(Formats, ReadsLzmaAndLongGzipHeaders) {
    write("plain", "1 2\n2 3\n3 1\n");
    EXPECT_EQ(parsed(output_of("xz --format=lzma -1 <plain")), kNumbered);
    // The flags announce a comment and a checksum, which gzip computes for us.
    std::string packed = output_of("gzip -n <plain");
    std::string header = packed.substr(0, 10) + std::string(50000, 'c') + '\0';
    header[3] = 0x12;
    write("header", header);
    header += output_of("gzip <header | tail -c 8 | head -c 2");
    EXPECT_EQ(parsed(header + packed.substr(10)), kNumbered);
}

}  // namespace
}  // namespace trilith::test
