// The whole process's peak resident memory, as the kernel reports it to GNU time.
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <regex>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Budget : public Sandbox {
protected:
    // Runs `trilith ARGUMENTS`, which may go on into a pipe, and expects it to stay within 32 MiB.
    std::string within_32m(const std::string& arguments, const std::string& feed = "") const {
        std::string out = output_of(feed + "/usr/bin/time -f %M -o rss trilith " + arguments);
        EXPECT_LE(std::stoi(read("rss")), 32 * 1024) << arguments;
        return out;
    }
};

// mesh 23 has 8.4 M vertices, so no array over them fits.
constexpr const char* kMesh23Triangles = "16764930\n";

TEST_F(Budget, HoldsWhenTheVerticesAloneExceedIt) {
    within_32m("prepare -m 32M -t 16 --input-format bin32 -o g", "makegraph mesh 23 1 bin32 | ");
    write("small.conf", "memory = 32M\n");
    EXPECT_EQ(within_32m("count --config small.conf -t 1 g"), kMesh23Triangles);
    EXPECT_EQ(within_32m("list -m 32M -t 16 --strategy deal g | wc -l"), kMesh23Triangles);
    EXPECT_EQ(within_32m("vertices -m 32M g | wc -l"), "8388608\n");
}

TEST_F(Budget, HoldsForEveryCommandOnASkewedGraph) {
    output_of("makegraph kron 18 | zstd --long=23 >k.zst");
    within_32m("prepare -m 32M -t 16 k.zst -o g");
    within_32m("prepare -m 32M -q --compress modules g -o c");
    EXPECT_EQ(within_32m("count -m 32M c"), "82804204\n");
    EXPECT_EQ(within_32m("list -m 32M -t 16 c | wc -l"), "82804204\n");
    EXPECT_EQ(within_32m("count -m 32M -t 16 --kernel aot --strategy deal g"), "82804204\n");
    within_32m("edges -m 32M -t 16 --sort g -o e.zst");
    EXPECT_EQ(output_of("zstd -dc e.zst | awk '{ sum += $3 } END { print sum / 3 }' OFMT=%.0f"),
              "82804204\n");
}

TEST_F(Budget, HoldsWithDirectionsAndValues) {
    // Each arc goes to the larger id and has their sum as its value, so every row can be checked.
    const std::string arcs =
        "makegraph mesh 20 | awk '{ print ($1 < $2 ? $1 \" \" $2 : $2 \" \" $1), $1 + $2 + 0.5 }' "
        "CONVFMT=%.1f OFMT=%.1f | ";
    EXPECT_EQ(
        within_32m("list -m 32M -t 16 --directed --columns 1,2 --value 3 | awk -F '\\t' '$4 == "
                   "\"030T\" && $1 < $2 && $2 < $3 && "
                   "$5 == $1 + $2 + 0.5 && $7 == $2 + $3 + 0.5 && $9 == $1 + $3 + 0.5' | wc -l",
                   arcs),
        "2093058\n");
}

TEST_F(Budget, HoldsWithKeptColumnsTenTimesItsSize) {
    // Each cell spells its own ends, so every row can be checked.
    output_of(
        "makegraph mesh 18 | awk 'BEGIN { print \"from,to,memo\" } { printf \"%d,%d,m%0420d\\n\", "
        "$1, $2, $1 + $2 }' >g.csv; "
        "seq 0 262143 | awk 'BEGIN { print \"id,bio\" } { printf \"%d,b%01300d\\n\", $1, $1 }' "
        ">v.csv");
    const std::string check =
        " | awk -F '\\t' 'substr($4, 2) + 0 == $1 + $2 && substr($6, 2) + 0 == $1 + $3 && "
        "substr($9, 2) + 0 == $3' | wc -l";
    EXPECT_EQ(within_32m("list -m 32M -t 16 g.csv --vertex-table v.csv --keep memo,bio" + check),
              output_of("trilith count g.csv"));
    within_32m("prepare -m 32M g.csv --vertex-table v.csv --keep memo,bio -o g");
    EXPECT_EQ(within_32m("list -m 32M -t 16 g --top 50000 --by 'max(memo)'" + check), "50000\n");
    within_32m("edges -m 32M g --having 'distinct(bio) = 3' -o e.parquet");
}

TEST_F(Budget, HoldsForSimilarity) {
    output_of(
        "makegraph mesh 22 1 bin32 | trilith prepare --input-format bin32 -o g; makegraph uniform "
        "18 >p");
    EXPECT_EQ(within_32m("pairs -m 32M -t 16 g --pairs p --with jaccard,adamic-adar | wc -l"),
              output_of("wc -l <p"));
    EXPECT_EQ(within_32m("clusters -m 32M -t 16 g --similarity 0.5 --neighbours 3 | wc -l"),
              "4194304\n");
    within_32m("edges -m 32M -t 16 g --with structural,adamic-adar >/dev/null");
}

TEST_F(Budget, HoldsForStxxlsSorter) {
    output_of("makegraph uniform 19 1 bin32 >g; trilith prepare --input-format bin32 g -o ours");
    within_32m("prepare -m 32M -t 16 --sorter stxxl --input-format bin32 g -o theirs");
    output_of("cmp ours theirs");
    EXPECT_EQ(files(), (std::set<std::string>{"g", "ours", "rss", "theirs"}));
}

TEST_F(Budget, HoldsForAnyNumberOfFiles) {
    // Their paths alone are more than the budget.
    const std::string folder = "parts/" + std::string(250, 'a') + '/' + std::string(250, 'b') +
                               '/' + std::string(250, 'c');
    constexpr int kFiles = 40'000;
    for (int i = 0; i < kFiles; ++i)
        write(fmt::format("{}/part-{:05}.csv", folder, i),
              fmt::format("{0},{1}\n{0},{2}\n", i, i + 1, i + 2));
    EXPECT_EQ(within_32m("count -m 32M parts"), fmt::format("{}\n", kFiles - 1));
}

TEST_F(Budget, HoldsForAFullCommandLineOfFiles) {
    constexpr int kFiles = 20'000;
    for (int i = 0; i < kFiles; ++i)
        write(fmt::format("part-{:05}-{}.csv", i, std::string(50, 'a')),
              fmt::format("{0},{1}\n{0},{2}\n", i, i + 1, i + 2));
    EXPECT_EQ(within_32m("count -m 32M --report r part-*"), fmt::format("{}\n", kFiles - 1));
}

TEST_F(Budget, RefusesMorePartsThanItCanRecord) {
    expect_failure("trilith list -m 32M --shards 20000 -o out/ - </dev/null", 1, "20000 parts");
}

TEST_F(Budget, HoldsForEvents) {
    within_32m("prepare -m 32M -t 16 --directed --time 3 --value 4 -o g",
               "makegraph kron 14 1 bin32 | events | ");
    for (const char* question : {"count --histogram --within all", "vertices --sort --within 1e7",
                                 "list --sort --within 1e6 --where 'value > 10'"}) {
        EXPECT_EQ(within_32m(fmt::format("{} -m 32M -t 16 g | cksum", question)),
                  output_of(fmt::format("trilith {} -m 1G g | cksum", question)));
    }
}

// Neither the labels nor the list fit, and each row has three ids that are no hubs.
TEST_F(Budget, HoldsForTimedRowsAndListsOfManyVertices) {
    output_of(
        R"(awk 'BEGIN { for (i = 0; i < 1500000; ++i) print "vertex" i, "vertex" (i % 3 == 2 ? i - 2 : i + 1), i }' |
                 trilith prepare --columns 1,2 --time 3 -o g; seq -f vertex%.0f 0 749999 >half)");
    EXPECT_EQ(within_32m("list -m 32M --within 2 g | awk '$1 == \"vertex\" $4 && $2 == \"vertex\" "
                         "$5 && $3 == \"vertex\" $6' | wc -l"),
              "500000\n");
    EXPECT_EQ(within_32m("count -m 32M --touching half g"), "250000\n");
}

TEST_F(Budget, HoldsForABusyPairInManyTriangles) {
    EXPECT_EQ(
        within_32m(
            "count -m 32M --columns 1,2 --time 3 --within all",
            R"(awk 'BEGIN { for (i = 0; i < 1000000; ++i) { print 0, 1, i; if (i % 10 == 0) print 0, i + 2, i "\n" 1, i + 2, i } }' | )"),
        "100000000000\n");
}

TEST_F(Budget, HoldsForParquet) {
    within_32m("list -m 32M -t 16 -o t.parquet", "makegraph kron 16 | ");
    within_32m("edges -m 32M -t 16 --sort -o e.parquet",
               "makegraph mesh 20 | sed 's/[0-9][0-9]*/vertex&/g' | ");
    EXPECT_EQ(within_32m("count -m 32M -t 16 e.parquet"), "2093058\n");
    within_32m("count -m 32M -t 16 --columns a,b t.parquet");
}

TEST_F(Budget, HoldsForOneLongCommunityAndForManySmallOnes) {
    EXPECT_EQ(within_32m("communities --summary -m 32M -t 16",
                         "seq 0 1999999 | awk '{ print $1 * 7919 % 2000003, ($1 + 1) * 7919 % "
                         "2000003; print $1 * 7919 % 2000003, ($1 + 2) * 7919 % 2000003 }' | "),
              "0\t2000001\t3999999\t1999999\n");
    EXPECT_EQ(within_32m("communities -m 32M | awk '$3 == int($1 / 3)' | wc -l",
                         "seq 0 2999999 | awk '{ print $1, ($1 % 3 == 2 ? $1 - 2 : $1 + 1) }' | "),
              "3000000\n");
}

TEST_F(Budget, HoldsForTrusses) {
    output_of("makegraph kron 17 | trilith prepare -o g");
    EXPECT_EQ(within_32m("truss -m 32M -t 16 --histogram g"),
              output_of("trilith truss -m 1G --histogram g"));
}

// One sweep for each command, so that they can run side by side.
class BudgetSweep : public Budget, public testing::WithParamInterface<const char*> {};

TEST_P(BudgetSweep, HoldsFromRawAndPreparedInput) {
    // The text ids and the edges of this graph fit none of the budgets, and it has a few hubs.
    output_of(R"(awk -v n=1500000 'BEGIN { v = n / 4; s = 1; for (i = 0; i < n; ++i) {
        s = s * 16807 % 2147483647; a = s % v; s = s * 16807 % 2147483647
        print "vertex" a, "vertex" (i % 16 ? (a + s % (4 + int(a % 1024 / 64))) % v : s % 8) } }' >raw
        trilith prepare raw -o prepared)");
    const bool needs_values = std::string_view(GetParam()).ends_with("onnela");
    if (needs_values) output_of("trilith prepare raw --repeats count -o prepared");
    const char* raw = needs_values ? "--repeats count raw" : "raw";
    std::set<std::string> results;
    for (const auto& [mebibytes, threads, input] : {std::tuple(32, 1, raw),
                                                    {32, 16, "prepared"},
                                                    {36, 1, "prepared"},
                                                    {40, 16, raw},
                                                    {48, 2, "prepared"},
                                                    {64, 16, raw}}) {
        const std::string command =
            fmt::format("{} -q -m {}M -t {} {} -o out", GetParam(), mebibytes, threads, input);
        results.insert(
            output_of("/usr/bin/time -f %M -o rss trilith " + command + " && wc -l <out"));
        EXPECT_LE(std::stoi(read("rss")), mebibytes * 1024) << command;
    }
    EXPECT_EQ(results.size(), 1U);
}

INSTANTIATE_TEST_SUITE_P(Commands, BudgetSweep,
                         testing::Values("count", "list", "list --sort", "prepare", "stats",
                                         "vertices", "edges --sort", "truss", "truss -k 4",
                                         "communities", "communities --summary",
                                         "vertices --with onnela"),
                         [](const auto& test) {
                             std::string name = test.param;
                             std::erase_if(name, [](char c) { return c == ' ' || c == '-'; });
                             return name;
                         });

// Each round peels a few edges of the two hubs, whose lists do not fit.
TEST_F(Budget, ACascadeAlongHubsReadsWhatItPeels) {
    constexpr uint64_t kPath = 1'000'000;
    EXPECT_EQ(within_32m("truss --histogram -m 32M --report report",
                         fmt::format("awk -v k={} 'BEGIN {{ for (i = 2; i < k + 2; ++i) {{ print "
                                     "0, i; print 1, i; if (i <= k) print i, i + 1 }} }}' | ",
                                     kPath)),
              fmt::format("3\t{}\n", 3 * kPath - 1));
    for (const auto& phase : nlohmann::json::parse(read("report"))["phases"])
        EXPECT_LT(phase["bytes_read"], 1000 * kPath) << phase["name"];
}

TEST_F(Budget, HoldsWithTextIds) {
    output_of(
        "makegraph mesh 20 | awk '{ print \"user-\" $1 \"@example\", \"user-\" $2 \"@example\" }' "
        "| xz -T1 --lzma2=preset=0,dict=8MiB >m.xz");
    EXPECT_EQ(within_32m("list -m 32M --sort m.xz | uniq | wc -l"), "2093058\n");
}

TEST_F(Budget, HoldsWithArchivesAndCompressedOutput) {
    output_of(
        "makegraph mesh 21 >m.txt; echo About >README; tar c README m.txt | gzip -1 >m.tgz; zip "
        "-q1 m.zip README m.txt");
    EXPECT_EQ(within_32m("count -m 32M m.tgz"), within_32m("count -m 32M m.zip"));
    within_32m("list -m 32M -t 4 --limit 300000 m.txt -o t.xz");
    within_32m("list -m 32M -t 4 --limit 300000 m.txt -o t.bz2");
    EXPECT_EQ(output_of("xz -dc t.xz | wc -l; bzip2 -dc t.bz2 | wc -l"), "300000\n300000\n");
}

TEST_F(Budget, HoldsWithZipsOfManyMembersOrLargeDictionaries) {
    write("zips.py", R"(import zipfile
with zipfile.ZipFile("many.zip", "w") as many:
    for i in range(300000):
        many.writestr(f"part-{i}" if i < 3 else f"images/{i}.png", f"{i} {(i + 1) % 3}\n")
with zipfile.ZipFile("lzma.zip", "w", zipfile.ZIP_LZMA) as packed:
    packed.writestr("edges.txt", "1 2\n" * 5000000)
data = bytearray(open("lzma.zip", "rb").read())
data[44:48] = (64 << 20).to_bytes(4, "little")
open("lzma.zip", "wb").write(data)
)");
    output_of("/usr/bin/python3 zips.py");
    EXPECT_EQ(within_32m("count -m 32M many.zip"), "1\n");
    for (const char* count :
         {"trilith count -m 32M lzma.zip", "trilith count -m 32M <(cat lzma.zip)"})
        expect_failure(count, 1, "LZMA dictionary");
    EXPECT_EQ(output_of("trilith count -m 256M lzma.zip"), "0\n");
}

TEST_F(Budget, TheWindowsOfZipMembersCount) {
    // It stores a stream as it is, under the number of its method.
    write("wrap.py", R"(import struct, sys, zlib
text, packed = (open(name, "rb").read() for name in ("edges.txt", "packed"))
sizes = struct.pack("<HHHIIIIHH", 63, 0, int(sys.argv[1]), 0, zlib.crc32(text), len(packed), len(text), 9, 0)
local = b"PK\3\4" + sizes + b"edges.txt" + packed
central = b"PK\1\2\x3f\0" + sizes + bytes(14) + b"edges.txt"
end = b"PK\5\6" + struct.pack("<IHHIIH", 0, 1, 1, len(central), len(local), 0)
sys.stdout.buffer.write(local + central + end)
)");
    output_of("yes '1 2' | head -c 48000000 >edges.txt || true");
    const auto pack = [&](const std::string& codec, int method) {
        output_of(fmt::format("cat edges.txt | {} >packed; /usr/bin/python3 wrap.py {} >g.zip",
                              codec, method));
    };
    for (const auto& [small, large, method, words] :
         {std::tuple("xz -T1 -0", "xz -T1 --lzma2=preset=0,dict=64MiB", 95, "xz dictionary"),
          {"zstd", "zstd --long=26", 93, "zstd window"}}) {
        pack(small, method);
        EXPECT_EQ(within_32m("count -m 32M g.zip"), "0\n");
        pack(large, method);
        for (const char* input : {"g.zip", "<(cat g.zip)"}) {
            expect_failure(
                std::string("/usr/bin/time -q -f %M -o rss trilith count -m 32M ") + input, 1,
                words);
            EXPECT_LE(std::stoi(read("rss")), 32 * 1024);
        }
        EXPECT_EQ(output_of("trilith count -m 400M g.zip"), "0\n");
    }
    // The first two bytes ask for a model of 256 MiB.
    pack(R"({ cat >/dev/null; printf '\367\17\0\0\0\0'; })", 98);
    expect_failure("trilith count -m 32M g.zip", 1, "PPMd model");
}

TEST_F(Budget, ARefusalNamesOneThatWouldDo) {
    for (const char* codec :
         {"zstd --long=27", "zstd --long=31", "xz -T1 --lzma2=preset=0,dict=64MiB"}) {
        const Outcome refused =
            run(std::string("makegraph mesh 18 | ") + codec + " >g; trilith count -m 32M g");
        std::smatch budget;
        ASSERT_TRUE(std::regex_search(refused.err, budget, std::regex("[0-9]+[MG]\\b"))) << refused;
        EXPECT_EQ(output_of("trilith count g -m " + budget.str()), "522242\n");
    }
    EXPECT_EQ(output_of("makegraph mesh 18 | zstd --long=31 | trilith count -m 16G"), "522242\n");
}

TEST_F(Budget, ASmallGraphStaysSmallUnderALargeOne) {
    EXPECT_EQ(within_32m("list -m 16G -t 64 --sort", "printf 'a b\\nb c\\nc a\\n' | "),
              "a\tb\tc\n");
}

TEST_F(Budget, HubsReserveNoMoreAddressSpaceThanOtherVertices) {
    output_of(
        "awk 'BEGIN { print 0, 1; for (i = 2; i < 6000002; ++i) print 0, i \"\\n\" 1, i }' >g");
    EXPECT_EQ(output_of("ulimit -v 2097152; trilith count g"), "6000000\n");
}

TEST_F(Budget, OpenMpBindingDoesNotTakeCpusAway) {
    const std::string threads = "trilith config | grep ^threads";
    const std::string on_one_cpu =
        R"(taskset -c $(grep -Po 'Cpus_allowed_list:\s*\K\d+' /proc/self/status) )" + threads;
    for (const std::string binding :
         {"OMP_PROC_BIND=true ", "OMP_PLACES=cores ", "GOMP_CPU_AFFINITY=0 "}) {
        EXPECT_EQ(output_of(binding + threads), output_of(threads)) << binding;
        EXPECT_THAT(output_of(binding + on_one_cpu), HasSubstr("threads = 1\n"));
    }
}

TEST_F(Budget, WhatCannotFitIsRefused) {
    expect_failure(
        "makegraph mesh 20 2>/dev/null | zstd --long=27 2>/dev/null | trilith count -m 32M; exit "
        "${PIPESTATUS[2]}",
        1, "window");
    expect_failure("yes 7 | tr -d '\\n' | trilith count -m 32M; exit ${PIPESTATUS[2]}", 1,
                   "longer than 1 MiB");
}

}  // namespace
}  // namespace trilith::test
