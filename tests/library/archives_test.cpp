// Archives and directories, as downloads come.
#include <fmt/core.h>

#include "support/text_input.h"

namespace trilith::test {
namespace {

class Archives : public TextInput {
protected:
    Archives() {
        write("g/README", "About this graph\n");
        write("g/.hidden", "7 8\n");
        write("g/LICENSE.txt", "Free for all\n");
        write("g/edges.txt", "1 2\n2 3\n3 1\n");
    }

    /// The triangles in some files, or the error.
    std::string counted(const std::string& name,
                        const std::vector<std::string>& members = {}) const {
        try {
            return std::to_string(
                Graph::read({path(name)}, {.memory = 64 * kMiB, .threads = 3}, {.members = members})
                    .count());
        } catch (const InputError& error) {
            return error.worded(as_flag);
        }
    }
};

TEST_F(Archives, HoldOneEdgeFileBesideTheirPapers) {
    for (const char* pack :
         {"tar c g", "tar cz g", "tar cj g", "tar cJ g", "tar c g | zstd", "zip -qr - g | cat",
          "zip -qr0 z g; cat z.zip", "gzip g/edges.txt; tar c g"})
        EXPECT_EQ(parsed(output_of(pack)), kNumbered) << pack;
    EXPECT_EQ(counted("g"), "1");
}

TEST_F(Archives, NumberedPartsAreOneGraph) {
    write("spark/_SUCCESS", "");
    write("spark/.part-00000.crc", "x");
    write("spark/part-00000-a1f.csv", "id,src,dst\n7,1,2\n8,2,3\n");
    write("spark/part-00001-b2e.csv", "9,3,1\n");
    EXPECT_EQ(counted("spark"), "1");
    output_of("tar c --sort=name -f spark.tar spark; gzip spark/part-*");
    EXPECT_EQ(counted("spark.tar"), "1");
    EXPECT_EQ(counted("spark"), "1");
}

TEST_F(Archives, CompressedPartsAreReadSideBySide) {
    std::string text;
    for (const auto& [a, b] : clique(400))
        text += std::to_string(a) + " " + std::to_string(b) + "\n";
    write("all", text);
    output_of("mkdir parts; split -n l/7 all parts/x; gzip parts/*");
    EXPECT_EQ(counted("parts"), "10586800");
    output_of("echo 5 | gzip >>parts/xad.gz");
    EXPECT_THAT(counted("parts"),
                testing::AllOf(HasSubstr("xad.gz:"), HasSubstr("only one endpoint")));
}

TEST_F(Archives, UnlikeFilesNeedAChoice) {
    write("g/labels.txt", "1 red\n2\n");
    output_of("tar cf g.tar g; zip -qr g.zip g");
    for (const char* name : {"g", "g.tar", "g.zip"}) {
        EXPECT_THAT(counted(name), testing::AllOf(HasSubstr("labels.txt"), HasSubstr("edges.txt"),
                                                  HasSubstr("--member")));
        EXPECT_EQ(counted(name, {"e*.txt"}), "1");
        EXPECT_THAT(counted(name, {"none"}), HasSubstr("matches"));
    }
}

TEST_F(Archives, LinksJoinsAndReplacementsAreNamed) {
    write("p/part-0", "1 2\n2 3\n");
    write("elsewhere", "3 1\n");
    output_of(
        "ln -s ../elsewhere p/part-1; tar cf soft.tar p; zip -qry soft.zip p; rm p/part-1; ln "
        "p/part-0 p/part-1; tar cf hard.tar p; rm p/part-1");
    for (const char* name : {"soft.tar", "soft.zip", "hard.tar"})
        expect_error(read(name), "is a link");
    EXPECT_EQ(counted("soft.tar", {"part-0"}), "0");
    expect_error(output_of("tar c p; cp elsewhere p/part-1; tar c p/part-1"),
                 "another tar archive follows");
    expect_error(output_of("tar cf r.tar p; tar rf r.tar p/part-1; cat r.tar"),
                 "'p/part-1' is there twice");
}

TEST_F(Archives, NumberedGraphsWithTheirOwnCountsAreNoParts) {
    write("pace/exact_001.gr", "p td 3 2\n1 2\n2 3\n");
    write("pace/exact_003.gr", "p td 3 1\n1 3\n");
    output_of("tar cf pace.tar pace");
    for (const char* name : {"pace", "pace.tar"}) {
        EXPECT_THAT(counted(name), HasSubstr("separate graphs"));
        EXPECT_EQ(counted(name, {"*.gr"}), "1");
    }
}

TEST_F(Archives, TablesBesideTheEdgesArePassedOverWithANote) {
    const std::string matrix =
        "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n3 1\n";
    write("gephi/edges.csv", "1,2\n2,3\n3,1\n");
    write("TU/TU_A.txt", "1, 2\n2, 3\n3, 1\n");
    write("m/m.mtx", matrix);
    for (const std::string other : {"gephi/nodes.csv", "gephi/rel.txt", "TU/TU_graph_indicator.txt",
                                    "TU/TU_edge_labels.txt", "m/m_b.mtx", "g/citation.txt"}) {
        write(other, "7 8\n");
        const std::string folder = other.substr(0, other.find('/'));
        output_of("tar cf all.tar " + folder);
        for (const std::string& name : {folder, std::string("all.tar")}) {
            std::string notes;
            EXPECT_EQ(Graph::read({path(name)},
                                  {.on_note = [&](const std::string& note) { notes += note; }})
                          .totals()
                          .edges,
                      3U);
            EXPECT_THAT(notes, HasSubstr(other.substr(folder.size() + 1)));
        }
    }
    write("only/citation.txt", "1 2\n2 3\n3 1\n");
    EXPECT_EQ(counted("only"), "1");
}

TEST_F(Archives, WhatMayBeTheEdgesIsNeverPassedOver) {
    const std::vector<std::array<std::string, 2>> pairs = {
        {"citation.csv", "papers.csv"},   {"citation.txt", "papers.txt"},
        {"license.csv", "firms.csv"},     {"_follows.csv", "people.csv"},
        {"calls.log", "people.csv"},      {"payments.json", "accounts.csv"},
        {"edges_v1.csv", "edges_v2.csv"}, {"net_500_nodes.txt", "other.txt"},
        {"part-0.csv", "part-0.csv.bak"}, {"part-0.csv", "part-notes.csv"},
        {"edges.csv", "edges.csv.gz"},    {"calls_b2b.csv", "calls_b2c.csv"}};
    for (const auto& [edges, other] : pairs) {
        write("d/" + edges, "1,2\n2,3\n3,1\n");
        write("d/" + other, "1,7\n");
        output_of("tar c --sort=name -f d.tar d");
        for (const char* name : {"d", "d.tar"}) {
            EXPECT_THAT(counted(name),
                        testing::AllOf(HasSubstr(edges), HasSubstr(other), HasSubstr("--member")));
            EXPECT_EQ(counted(name, {edges}), "1");
        }
        output_of("rm -r d");
    }
    write("d/follows.csv", "");
    write("d/people.csv", "1,7\n");
    EXPECT_THAT(counted("d"), HasSubstr("several files may be the edges"));
}

TEST_F(Archives, PartsAreKnownAsJobsNameThem) {
    const std::vector<std::array<std::string, 2>> pairs = {
        {"000000_0", "000000_0_copy_1"},
        {"20240101_123456_00001_abcde_3f2a9c1e-7b4d-4e8a-9c3f-1a2b3c4d5e6f",
         "20240102_080000_00017_x7kqz_bucket-00000"},
        {"data_3f2a9c1e-7b4d-4e8a-9c3f-1a2b3c4d5e6f.csv",
         "data_abcdefab-face-4e3d-8c2b-aa0f9e8d7c6b.csv"},
        {"part-r-00000", "part-r-00001"},
        {"_day=mon/0000_part_00", "_day=tue/0001_part_00"}};
    for (const auto& [first, second] : pairs) {
        write("d/" + first, "1,2\n2,3\n");
        write("d/" + second, "3,1\n");
        for (const std::string side : {"_SUCCESS", "_manifest.json", "_committed_7", ".a.crc"})
            write("d/" + side, "{}");
        write("d/DONE", "");
        EXPECT_EQ(counted("d"), "1") << first;
        EXPECT_EQ(parsed(output_of("rm d/DONE; tar c d"), {.members = {"*"}}), kNumbered) << first;
        output_of("rm -r d");
    }
}

TEST_F(Archives, AnEmptyFileMustNotPromiseContent) {
    for (const std::string kind : {"csv.gz", "zst", "parquet", "tri", "zip"}) {
        expect_error("", "the file is empty", {}, "alone." + kind);
        output_of(fmt::format(
            "rm -rf d; mkdir d; echo 1 2 | gzip >d/part-0.{0}; touch d/part-1.{0}; tar cf d.tar d",
            kind));
        for (const char* name : {"d", "d.tar"})
            EXPECT_THAT(counted(name),
                        testing::AllOf(HasSubstr("part-1"), HasSubstr("the file is empty")));
    }
    expect_error(output_of("gzip </dev/null"), "no prepared graph", {}, "g.tri.gz");
    EXPECT_EQ(parsed(output_of("gzip </dev/null"), {}, "g.csv.gz"), "0: ");
    write("plain/day1.csv", "");
    write("plain/day2.csv", "1,2\n2,3\n3,1\n");
    EXPECT_EQ(counted("plain"), "1");
}

TEST_F(Archives, TablesOfALakeAreRefusedFromAnySide) {
    for (const auto& [lake, log] : {std::pair("Delta Lake", "_delta_log/00000.json"),
                                    {"Iceberg", "metadata/v2.metadata.json"},
                                    {"Hudi", ".hoodie/hoodie.properties"}}) {
        output_of(
            "rm -rf all; mkdir -p all/t/data/day=1; trilith edges g -o all/t/data/day=1/0.parquet");
        EXPECT_EQ(counted("all"), "1");
        write(std::string("all/t/") + log, "{}");
        output_of("tar cf t.tar all/t");
        const auto is_refused = testing::AllOf(HasSubstr(lake), HasSubstr("from_table"));
        for (const char* name :
             {"all", "all/t", "all/t/data", "all/t/data/day=1/0.parquet", "t.tar"}) {
            EXPECT_THAT(counted(name), is_refused) << name;
            EXPECT_THAT(counted(name, {"*.parquet"}), is_refused) << name;
        }
    }
}

TEST_F(Archives, AnUnfinishedJobIsRefused) {
    write("job/a=1/_SUCCESS", "");
    write("job/a=2/part-0", "1 2\n2 3\n");
    write("job/a=2/_temporary/0/part-1", "3 1\n");
    EXPECT_THAT(counted("job"), HasSubstr("unfinished"));
    expect_error(output_of("tar c job"), "unfinished");
    EXPECT_EQ(counted("job", {"part-*"}), "0");
    EXPECT_EQ(parsed(output_of("touch job/a=2/_SUCCESS; tar c --sort=name job")), "3: 1 2|2 3");
}

TEST_F(Archives, APatternLeavesOutTheAttributesOfMacOs) {
    write("mac/edges.txt", "1 2\n2 3\n3 1\n");
    write("__MACOSX/mac/._edges.txt", std::string("\0\5\26\7", 4));
    output_of("zip -qr mac.zip mac __MACOSX");
    EXPECT_EQ(counted("mac.zip", {"*/*.txt"}), "1");
}

TEST_F(Archives, ZipsThatAreNotReadSayWhy) {
    expect_error(output_of("zip -qP secret locked g/edges.txt; cat locked.zip"), "is encrypted");
    std::string zip = output_of("zip -q0 stored g/edges.txt; cat stored.zip");
    zip[8] = zip[zip.find("PK\1\2") + 10] = 9;
    expect_error(zip, "uses Deflate64");
}

TEST_F(Archives, DamageIsAnError) {
    for (const char* pack :
         {"tar -c -b1 g/edges.txt g/README", "tar cz g", "zip -qr z g; cat z.zip"}) {
        const std::string whole = output_of(pack);
        // A tar is whole once the first of its two closing blocks is there.
        const size_t needed = whole.size() - (whole[0] == 'g' ? 512 : 0);
        for (size_t size = 16; size < needed; size += 16)
            EXPECT_THAT(parsed(whole.substr(0, size)), testing::StartsWith("error: "))
                << pack << ": " << size;
    }
    std::string stored = output_of("zip -q0 stored g/edges.txt; cat stored.zip");
    stored[stored.find("2 3\n")] = '4';
    expect_error(stored, "CRC");
    std::string packed = output_of("tar cz g");
    packed[packed.size() - 8] ^= 1;
    expect_error(packed, "corrupt");
}

}  // namespace
}  // namespace trilith::test
