// Archives and directories, as downloads come.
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
            return error.what();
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
        EXPECT_THAT(parsed(read(name)), HasSubstr("is a link")) << name;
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
    for (const std::string other : {"gephi/nodes.csv", "gephi/rel.csv", "TU/TU_graph_indicator.txt",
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

TEST_F(Archives, AnUnfinishedJobDrawsAWarning) {
    write("job/part-0", "1 2\n");
    output_of("mkdir job/_temporary");
    std::string warnings;
    Graph::read({path("job")}, {.on_warning = [&](const std::string& said) { warnings += said; }});
    EXPECT_THAT(warnings, HasSubstr("unfinished"));
    EXPECT_THAT(parsed(output_of("tar c job")), HasSubstr("unfinished"));
    EXPECT_EQ(parsed(output_of("touch job/_SUCCESS; tar c job")), "2: 1 2");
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
