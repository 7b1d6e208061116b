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
