// The bytes that the program writes, and where it writes them.
#include <nlohmann/json.hpp>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Results : public Sandbox {
protected:
    Results() {
        write("g", "0 1\n1 2\n2 0\n2 3\n");
        write("odd", "=1+1,\"a\tb\\\n\"\"c\"\n=1+1,007\n007,\"a\tb\\\n\"\"c\"\n");
    }
};

TEST_F(Results, EachCommandWritesItsRows) {
    EXPECT_EQ(output_of("trilith list --sort g"), "0\t1\t2\n");
    EXPECT_EQ(output_of("trilith vertices --sort g"),
              "0\t2\t1\t1\n1\t2\t1\t1\n2\t3\t1\t0.3333333333333333\n3\t1\t0\t0\n");
    EXPECT_EQ(output_of("trilith edges --sort --limit 2 --output-format csv g"),
              "source,target,triangles\r\n0,1,1\r\n0,2,1\r\n");
    EXPECT_EQ(output_of("trilith vertices --sort --limit 1 --output-format jsonl g"),
              "{\"id\":\"0\",\"degree\":2,\"triangles\":1,\"clustering\":1}\n");
    EXPECT_EQ(output_of("trilith stats --json g"),
              "{\"vertices\":4,\"edges\":4,\"triangles\":1,\"self_loops\":0,\"repeated_edges\":0,"
              "\"max_degree\":3,"
              "\"wedges\":5,\"transitivity\":0.6,\"average_clustering\":0.5833333333333334,"
              "\"average_clustering_degree2\":0.7777777777777778}\n");
}

TEST_F(Results, AnEmptyGraphHasNoRatios) {
    EXPECT_EQ(output_of(": | trilith count; trilith list -; : >e; trilith vertices <e; trilith "
                        "edges - --strategy deal"),
              "0\n");
    EXPECT_EQ(
        output_of("trilith prepare -q --compress modules -o e -; trilith list e; trilith count "
                  "--shard 1/2 e"),
        "0\n");
    EXPECT_TRUE(
        nlohmann::json::parse(output_of("trilith stats --json -"))["transitivity"].is_null());
    EXPECT_THAT(output_of("trilith stats -"), HasSubstr("undefined (no wedges)"));
}

TEST_F(Results, AnIdStaysTextInEachFormat) {
    const std::string list = "trilith list --sort odd --output-format ";
    EXPECT_EQ(output_of(list + "tsv"), "007\t=1+1\ta\\tb\\\\\\n\"c\n");
    EXPECT_EQ(output_of(list + "csv"), "a,b,c\r\n007,=1+1,\"a\tb\\\n\"\"c\"\r\n");
    EXPECT_EQ(output_of(list + "excel"),
              "\xef\xbb\xbf"
              "a,b,c\r\n'007,'=1+1,\"a\tb\\\n\"\"c\"\r\n");
    EXPECT_EQ(nlohmann::json::parse(output_of(list + "jsonl")),
              nlohmann::json({{"a", "007"}, {"b", "=1+1"}, {"c", "a\tb\\\n\"c"}}));
    EXPECT_EQ(output_of("trilith edges odd --output-format csv | trilith list --sort"),
              output_of(list + "tsv"));
    expect_failure(list + "bin64", 1, "text");
}

TEST_F(Results, BinaryTriplesAreLittleEndianAndChecked) {
    EXPECT_EQ(output_of("trilith list --sort g -o t.bin32; od -An -tu4 t.bin32 | xargs"),
              "0 1 2\n");
    write("wide", "1 2\n2 4294967296\n4294967296 1\n");
    EXPECT_EQ(output_of("trilith list --sort wide --output-format bin64 | od -An -tu8 | xargs"),
              "1 2 4294967296\n");
    expect_failure("trilith list wide --output-format bin32", 1, "4294967296 does not fit");
}

TEST_F(Results, CompressedOutputIsWhole) {
    const std::string plain =
        output_of("makegraph clique 7 >k; trilith list --sort k --output-format csv | md5sum");
    EXPECT_EQ(output_of("trilith list --sort k -o t.csv.gz && gzip -dc t.csv.gz | md5sum"), plain);
    EXPECT_EQ(output_of("trilith list --sort k -o t.csv.zst && zstd -dc t.csv.zst | md5sum"),
              plain);
    EXPECT_EQ(output_of("trilith list --sort k -o t.csv.xz && xz -dc t.csv.xz | md5sum"), plain);
    EXPECT_EQ(output_of("trilith list --sort k -o t.csv.bz2 && bzip2 -dc t.csv.bz2 | md5sum"),
              plain);
    EXPECT_EQ(output_of("trilith list k -t 3 -o t.gz && gzip -dc t.gz | sort -u | wc -l"),
              "341376\n");
    EXPECT_EQ(output_of("trilith list - -o none.gz && gzip -dc none.gz"), "");
}

TEST_F(Results, FifosDevicesAndLinksAreWrittenInPlace) {
    EXPECT_EQ(output_of("mkfifo f; cat f & trilith count g -o f; wait; test -p f"), "1\n");
    EXPECT_EQ(output_of("echo first; trilith count g -o /dev/stdout; trilith count g -o /dev/null"),
              "first\n1\n");
    EXPECT_EQ(output_of("ln -s real link; trilith count g -o link; test -L link && cat real"),
              "1\n");
    EXPECT_EQ(output_of("chmod 600 real; trilith count g -o real; stat -c %a real"), "600\n");
}

TEST_F(Results, AReplacedFileKeepsWhoMayUseIt) {
    if (run("touch out; chown 12:34 out && setfacl -m u:56:r,g::-,o::- out").status != 0)
        GTEST_SKIP() << "this needs root, and a file system with ACLs";
    const std::string before = output_of("getfacl -n out");
    EXPECT_EQ(output_of("trilith count g -o out; getfacl -n out"), before);
}

TEST_F(Results, AFileThatCannotBeReplacedIsFoundOutFirst) {
    const std::string as_another = "setpriv --reuid 12 --regid 34 --clear-groups ";
    if (run("chmod 755 .. .; mkdir -m 1777 sticky; " + as_another + "touch $PWD/sticky/theirs")
            .status != 0)
        GTEST_SKIP() << "this needs root";
    // Reading this input would wait for ever.
    expect_failure(
        "cp \"$(command -v trilith)\" .; touch sticky/out; chmod 666 sticky/out; mkfifo -m 666 f; "
        "exec 3<>f; timeout 20 " +
            as_another + "./trilith count -T sticky f -o sticky/out",
        1, "sticky directory");
}

TEST_F(Results, TheReportHasItsFields) {
    output_of("makegraph kron 16 | trilith count -m 32M --report r -o /dev/null");
    const auto report = nlohmann::json::parse(read("r"));
    EXPECT_EQ(report["edges"].get<int>() + report["self_loops"].get<int>() +
                  report["repeated_edges"].get<int>(),
              16 << 16);
    for (const char* key :
         {"vertices", "triangles", "chunks", "peak_rss_bytes", "peak_scratch_bytes"})
        EXPECT_GT(report[key], 0) << key;
    EXPECT_EQ(report["phases"].back()["name"], "list");
    EXPECT_GT(report["phases"].back()["bytes_read"], 0);
    EXPECT_GT(report["phases"].back()["cpu_seconds"], 0);
    EXPECT_EQ(report["inputs"][0]["rows"]["edges"], 16 << 16);
    EXPECT_THAT(output_of("TRILITH_SIMD=off trilith list g -o /dev/null --report -"),
                HasSubstr("\"simd\": \"off\""));
}

TEST_F(Results, EndsSilentlyWhenTheReaderLeaves) {
    // All of its triangles would take hours to write, and the second input never ends.
    const std::string status = "; echo \"${PIPESTATUS[0]}\"";
    EXPECT_EQ(output_of("makegraph clique 12 >k; timeout 60 trilith list k | head -1 >/dev/null" +
                        status),
              "141\n");
    EXPECT_EQ(output_of("mkfifo f; exec 3<>f; timeout 60 trilith count f | true" + status),
              "141\n");
}

TEST_F(Results, CountsPast32Bits) {
    EXPECT_EQ(output_of("makegraph clique 12 1 bin32 | trilith count --input-format bin32"),
              "11444858880\n");
}

TEST_F(Results, RunsAtTheSameTimeDoNotMeet) {
    EXPECT_EQ(
        output_of("makegraph mesh 19 >m; trilith count -m 32M m & trilith count -m 32M m; wait"),
        "1045506\n1045506\n");
    EXPECT_EQ(files(), (std::set<std::string>{"g", "odd", "m"}));
}

}  // namespace
}  // namespace trilith::test
