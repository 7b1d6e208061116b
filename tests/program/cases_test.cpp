// Inputs that are easy to misread, in the directories that the TRILITH_TEST_ variables name.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "runtime/system.h"
#include "runtime/text.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Cases : public Sandbox {
protected:
    static nlohmann::json counts_of(const Outcome& outcome) {
        if (outcome.status != 0) return "refused";
        const auto stats = nlohmann::json::parse(outcome.out);
        return {stats["vertices"], stats["edges"], stats["triangles"]};
    }

    Outcome try_case(const nlohmann::json& one) const {
        const std::string file = one["file"];
        if (one.contains("make")) {
            write("make.sh", one["make"]);
            output_of(fmt::format("bash make.sh >'{}'", file));
        } else {
            write(file, one["input"]);
        }
        const auto beside = one.value("beside", nlohmann::json::object());
        for (const auto& [name, text] : beside.items()) write(name, text);
        return run(fmt::format("trilith {} '{}' {}", one.value("command", "stats --json"), file,
                               fmt::join(one.value("args", std::vector<std::string>()), " ")));
    }

    void expect_right_or_refused(const char* variable) const {
        const auto directory = environment(variable);
        if (!directory) GTEST_SKIP() << variable << " is not set";
        const auto cases = nlohmann::json::parse(read_file(*directory + "/cases.json"));
        ASSERT_FALSE(cases.empty());
        for (const auto& one : cases) {
            const Outcome outcome = try_case(one);
            const bool is_right =
                outcome.status == 0 && (outcome.err.empty() || !one.value("silent", false)) &&
                (one.contains("command")
                     ? nlohmann::json(outcome.out) == one.value("stdout", nlohmann::json())
                     : counts_of(outcome) == one.value("right", nlohmann::json()));
            const bool is_refused =
                (outcome.status == 1 || outcome.status == 2) &&
                (one.contains("or_says") ? contains(outcome.err, one["or_says"].get<std::string>())
                                         : one.value("may_refuse", false));
            EXPECT_TRUE((is_right || is_refused) && !contains(outcome.err, "warning"))
                << one["name"] << '\n'
                << outcome;
        }
    }
};

TEST_F(Cases, Doubts) { expect_right_or_refused("TRILITH_TEST_DOUBTS"); }
TEST_F(Cases, Misreads) { expect_right_or_refused("TRILITH_TEST_MISREADS"); }
TEST_F(Cases, Layouts) { expect_right_or_refused("TRILITH_TEST_LAYOUTS"); }
TEST_F(Cases, Meanings) { expect_right_or_refused("TRILITH_TEST_MEANINGS"); }

TEST_F(Cases, RealFilesNeedNoFlag) {
    if (!environment("TRILITH_TEST_MISREADS")) GTEST_SKIP() << "TRILITH_TEST_MISREADS is not set";
    output_of("ln -s \"$TRILITH_TEST_MISREADS\" misreads");
    const std::string table = read("misreads/expected.tsv");
    const auto rows = split(table, "\n");
    ASSERT_GT(rows.size(), 1U);
    for (const std::string_view row : std::span(rows).subspan(1)) {
        const auto fields = split(row, "\t");
        EXPECT_EQ(counts_of(run(fmt::format("trilith stats --json misreads/{}", fields[0]))).dump(),
                  fmt::format("[{},{},{}]", fields[1], fields[2], fields[3]));
    }
}

}  // namespace
}  // namespace trilith::test
