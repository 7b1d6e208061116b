// Parquet, in and out. TRILITH_TEST_PARQUET names a directory of real files, and
// TRILITH_TEST_PYTHON a Python that has pyarrow, DuckDB and Polars.
#include <fmt/format.h>

#include "runtime/system.h"
#include "runtime/text.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

using Parquet = Sandbox;

TEST_F(Parquet, RealFilesHaveTheirEdges) {
    if (!environment("TRILITH_TEST_PARQUET")) GTEST_SKIP() << "TRILITH_TEST_PARQUET is not set";
    const std::string table = output_of(
        "ln -s \"$TRILITH_TEST_PARQUET\" real; sed 's/\\t\\t/\\t \\t/' real/expected.tsv");
    const auto rows = split(table, "\n");
    ASSERT_GT(rows.size(), 1U);
    for (const std::string_view row : std::span(rows).subspan(1)) {
        const auto fields = split(row, "\t");
        EXPECT_EQ(
            output_of(fmt::format(
                R"(export LC_ALL=C; trilith stats -q -m 32M real/{0} {1} | awk 'NR <= 3 {{ print $2 }}'
            trilith edges -q real/{0} {1} | awk -F '\t' '{{ print ($1 "" < $2 "" ? $1 "\t" $2 : $2 "\t" $1) }}' | sort | md5sum | cut -c -12)",
                fields[0], fields[1])),
            fmt::format("{}\n{}\n{}\n{}\n", fields[2], fields[3], fields[4], fields[5]))
            << fields[0];
    }
}

TEST_F(Parquet, ReadsBackFromFilesPipesArchivesAndFolders) {
    const std::string right = output_of("makegraph kron 10 >g; trilith list --sort g | cksum");
    output_of(
        "mkdir -p out/day=1 out/day=2; trilith edges g -o g.parquet; tar -czf g.tgz g.parquet; cp "
        "g.parquet out/day=1/part-0.parquet;"
        "echo a b | trilith edges -o out/day=2/part-0.parquet; touch out/_SUCCESS; echo x "
        ">out/day=1/.part-0.parquet.crc");
    for (const char* command : {"trilith list --sort g.parquet", "trilith list --sort g.tgz",
                                "trilith edges g --output-format parquet | trilith list --sort"})
        EXPECT_EQ(output_of(fmt::format("{} | cksum", command)), right) << command;
    EXPECT_EQ(output_of("trilith count out"), output_of("trilith count g"));
    EXPECT_EQ(output_of("trilith edges --sort out --where 'day > 1'"), "a\tb\t0\n");
    EXPECT_THAT(output_of("trilith inspect g.parquet"),
                HasSubstr("--input-format parquet --columns 1,2"));
    expect_failure("trilith list g -o out.parquet.gz", 2, "its own pages");
}

TEST_F(Parquet, ACutOrChangedFileGivesAnErrorOrTheRightEdges) {
    const std::string bytes = read_file(SOURCE_DIR "/tests/fixtures/edges.parquet");
    const auto triangles = [&](const std::string& content) {
        Graph graph =
            Graph::read({write("in.parquet", content)}, {.memory = kLeastMemory, .threads = 1},
                        {.format = "parquet", .columns = {"1", "2"}});
        std::string text;
        graph.named_edges(
            [&](auto rows) {
                for (const auto& row : rows) text.append(row.ends[0]).append(row.ends[1]);
            },
            {.sort = true});
        return text;
    };
    const std::string right = triangles(bytes);
    ASSERT_FALSE(right.empty());
    for (size_t at = 1; at < bytes.size(); ++at) {
        EXPECT_THROW(triangles(bytes.substr(0, at)), InputError) << at;
        std::string changed = bytes;
        changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
        try {
            // No checksum covers the footer, where one bit makes a column of text binary.
            const std::string edges = triangles(changed);
            EXPECT_TRUE(edges == right || contains(edges, "0x626f")) << at;
        } catch (const Error&) {
        }
    }
    write("secret", std::string("PARE\0\0\0\0PARE", 12));
    expect_failure("trilith count secret", 1, "encrypted");
}

class ParquetPeers : public Sandbox, public testing::WithParamInterface<const char*> {};

TEST_P(ParquetPeers, Agree) {
    if (!environment("TRILITH_TEST_PYTHON"))
        GTEST_SKIP() << "TRILITH_TEST_PYTHON is not set, so pyarrow, DuckDB and Polars are "
                        "not tried";
    const Outcome outcome = run(fmt::format(
        "\"$TRILITH_TEST_PYTHON\" '" SOURCE_DIR "/tests/program/parquet_peers.py' {}", GetParam()));
    EXPECT_EQ(outcome.status, 0) << outcome;
}

INSTANTIATE_TEST_SUITE_P(Checks, ParquetPeers,
                         testing::Values("reading", "skipping", "large_pages", "writing"),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace trilith::test
