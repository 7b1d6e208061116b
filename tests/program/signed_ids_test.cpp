// Graphs with negative ids, which stay numbers in every order and format.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/sandbox.h"
#include "trilith/trilith.h"

namespace trilith::test {
namespace {

class SignedIds : public Sandbox {
protected:
    SignedIds() {
        write("small", "10 -2\n-2 -10\n-10 10\n9 10\n9 -2\n");
        write("extreme",
              "9223372036854775807 -9223372036854775808\n-9223372036854775808 -999999999999999\n"
              "-999999999999999 9223372036854775807\n");
    }

    static constexpr const char* kTriangles = "-10\t-2\t10\n-2\t9\t10\n";

    /// A filter that puts an awk expression of `id` into the first columns.
    static std::string renaming(const std::string& expression, int columns) {
        return fmt::format(
            " | awk -F '[ \\t]' -v OFS='\\t' '{{ for (i = 1; i <= {}; ++i) {{ id = $i; $i = {} }} "
            "print }}'",
            columns, expression);
    }

    /// A renaming that keeps the order of the ids must change nothing else in any answer.
    void expect_same_answers_after(const std::string& expression) const {
        output_of("makegraph kron 7 | awk '{ print $0, NR % 7, NR % 5 }' >plain; cat plain" +
                  renaming(expression, 2) + " >signed; seq 0 9 127 >plain.ids; cat plain.ids" +
                  renaming(expression, 1) + " >signed.ids");
        const std::vector<std::pair<std::string, int>> questions = {
            {"list $g", 3},
            {"list $g --directed --value 3 --repeats sum", 3},
            {"list $g --time 4 --value 3 --within 0", 3},
            {"list $g --directed --time 4 --within 0", 3},
            {"list $g --touching $g.ids", 3},
            {"vertices $g --with truss", 1},
            {"edges $g", 2},
            {"edges $g --directed", 2},
            {"truss $g", 2},
            {"truss $g -k 5", 2},
            {"communities $g -k 4", 2},
            {"list $g.tri --where 'value > 2'", 3},
            {"list $g.modules", 3},
            {"edges $g.modules", 2}};
        output_of(
            "for g in plain signed; do trilith prepare -q --columns 1,2 $g --value 3 --repeats max "
            "-o $g.tri; trilith prepare -q --columns 1,2 $g --compress modules -o $g.modules; "
            "done");
        for (const auto& [question, ids] : questions) {
            const std::string command = "trilith " + question + " -q --sort";
            const std::string right = output_of("g=plain; " + command + renaming(expression, ids));
            ASSERT_NE(right, "") << question;
            EXPECT_TRUE(output_of("g=signed; " + command) == right) << question;
        }
        // Without --sort, ids are spelt in other places, and come in any order.
        const std::string ids = " | tr '\\t' '\\n' | sort | cksum";
        for (const std::string form : {"", ".modules"}) {
            EXPECT_EQ(output_of(fmt::format("trilith list -q signed{}{}", form, ids)),
                      output_of(fmt::format("trilith list -q plain{}{}{}", form,
                                            renaming(expression, 3), ids)));
        }
    }
};

TEST_F(SignedIds, AreSortedAsNumbers) {
    EXPECT_EQ(output_of("trilith list --sort small"), kTriangles);
    EXPECT_EQ(output_of("trilith edges --sort small"),
              "-10\t-2\t1\n-10\t10\t1\n-2\t9\t1\n-2\t10\t2\n9\t10\t1\n");
    EXPECT_EQ(output_of("trilith vertices --sort extreme"),
              "-9223372036854775808\t2\t1\t1\n-999999999999999\t2\t1\t1\n"
              "9223372036854775807\t2\t1\t1\n");
}

TEST_F(SignedIds, ChangeNoAnswerAroundZero) { expect_same_answers_after("id - 64"); }

// Their codes fit 32 bits, and so take the paths of narrow ids.
TEST_F(SignedIds, ChangeNoAnswerNearTheLeast) {
    expect_same_answers_after(R"("-9223372036854775" (808 - id))");
}

TEST_F(SignedIds, AreJoinedLateWhenTheirLabelsDoNotFit) {
    const std::string shift = "id - 1000000";
    output_of("makegraph mesh 20 >plain; cat plain" + renaming(shift, 2) + " >signed");
    EXPECT_EQ(output_of("trilith list -m 32M signed | LC_ALL=C sort | cksum"),
              output_of("trilith list plain" + renaming(shift, 3) + " | LC_ALL=C sort | cksum"));
}

TEST_F(SignedIds, AreWrittenInEachFormat) {
    const auto listed = [&](const std::string& format, const std::string& graph) {
        return output_of("trilith list --sort --output-format " + format + " " + graph);
    };
    EXPECT_EQ(listed("csv", "small"), "a,b,c\r\n-10,-2,10\r\n-2,9,10\r\n");
    EXPECT_EQ(listed("excel", "small"), "\xef\xbb\xbf" + listed("csv", "small"));
    // A spreadsheet would round a number of more than 15 digits.
    EXPECT_EQ(listed("excel", "extreme").substr(3),
              "a,b,c\r\n'-9223372036854775808,-999999999999999,'9223372036854775807\r\n");
    EXPECT_EQ(listed("jsonl", "small"), R"({"a":"-10","b":"-2","c":"10"})"
                                        "\n"
                                        R"({"a":"-2","b":"9","c":"10"})"
                                        "\n");
    EXPECT_EQ(output_of("trilith edges small -o e.parquet; trilith list -q --sort e.parquet"),
              kTriangles);
    for (const std::string command : {"list", "estimate"}) {
        for (const char* format : {"bin32", "bin64"})
            expect_failure(fmt::format("trilith {} small --output-format {}", command, format), 1,
                           fmt::format("an id is negative, which does not fit {}", format));
    }
}

TEST_F(SignedIds, AreNamedInListsAndMessages) {
    write("some", "-10\n-7\n18446744073709551614\n");
    const Outcome outcome = run("trilith list --sort small --touching some");
    EXPECT_EQ(outcome.out, "-10\t-2\t10\n");
    EXPECT_THAT(outcome.err, HasSubstr("lacks 2 of the 3 ids"));
    write("some", "-7\n");
    EXPECT_THAT(run("trilith count small --touching some").err, HasSubstr("such as '-7'"));
    // It is not taken for the unsigned id with the same bits.
    write("huge", "18446744073709551609 1\n1 2\n2 18446744073709551609\n");
    EXPECT_EQ(output_of("trilith count -q huge --touching some"), "0\n");

    write("twice", "3 -4 1\n-4 3 2\n");
    expect_failure("trilith count --value 3 twice", 1, "the edge -4 -- 3 is given with different");
}

TEST_F(SignedIds, ArePreparedUnderAVersionThatEarlierReleasesRefuse) {
    output_of("trilith prepare small -o g.tri");
    EXPECT_EQ(read("g.tri").substr(12, 4), std::string("\1\1\0\0", 4));
    EXPECT_THAT(output_of("trilith inspect --json g.tri"), HasSubstr(R"("ids": "number")"));
    EXPECT_EQ(output_of("trilith list --sort " SOURCE_DIR "/tests/fixtures/v257-signed.tri"),
              kTriangles);
    write("unmarked", read("g.tri").replace(13, 1, 1, '\0'));
    expect_failure("trilith list unmarked", 1, "its header or footer has changed");
}

TEST_F(SignedIds, OutlastACheckpoint) {
    ASSERT_EQ(run("trilith prepare small --checkpoint kept -o /dev/full").status, 1);
    const Outcome outcome = run("trilith list --sort small --checkpoint kept");
    EXPECT_THAT(outcome.err, HasSubstr("going on from the checkpoint"));
    EXPECT_EQ(outcome.out, kTriangles);
}

TEST_F(SignedIds, AreEstimatedAtTheirLength) {
    write("in", "-10 -20\n-20 300\n300 -10\n");
    output_of("trilith prepare in -o in.tri");
    for (const std::string graph : {"in", "in.tri"}) {
        const auto estimate = nlohmann::json::parse(output_of("trilith estimate --json " + graph));
        EXPECT_EQ(estimate["output_bytes"], 12) << graph;
    }
}

TEST_F(SignedIds, ReachTheLibraryAsSignedColumnsOrNames) {
    Graph graph = Graph::read({path("small")});
    EXPECT_FALSE(graph.has_names());
    std::vector<int64_t> firsts;
    graph.stream({.selection = {.sort = true}}, [&](unsigned /*thread*/, const RowBatch& batch) {
        for (size_t row = 0; row < batch.size; ++row)
            firsts.push_back(batch.column<int64_t>(0)[row]);
    });
    EXPECT_THAT(firsts, testing::ElementsAre(-10, -2));

    std::string named;
    graph.named_triangles(
        [&](std::span<const NamedTriangle> rows) {
            for (const auto& [a, b, c] : rows) named += fmt::format("{}\t{}\t{}\n", a, b, c);
        },
        {.sort = true});
    EXPECT_EQ(named, kTriangles);
    EXPECT_THAT([&] { graph.triangles([](std::span<const Triangle> /*rows*/) {}); },
                testing::ThrowsMessage<UsageError>(HasSubstr("ask for named rows")));
    EXPECT_EQ(graph.count({.touching = VertexList{.ids = {"-10"}}}), 1U);
}

}  // namespace
}  // namespace trilith::test
