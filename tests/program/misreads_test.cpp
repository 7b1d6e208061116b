// Inputs that are easy to misread, in the directory that TRILITH_TEST_MISREADS names.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "base/system.h"
#include "base/text.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Misreads : public Sandbox {
protected:
    void SetUp() override {
        if (!environment("TRILITH_TEST_MISREADS"))
            GTEST_SKIP() << "TRILITH_TEST_MISREADS is not set";
        output_of("ln -s \"$TRILITH_TEST_MISREADS\" misreads");
    }

    static nlohmann::json counts_of(const Outcome& outcome) {
        if (outcome.status != 0) return "refused";
        const auto stats = nlohmann::json::parse(outcome.out);
        return {stats["vertices"], stats["edges"], stats["triangles"]};
    }
};

TEST_F(Misreads, SmallCasesAreReadRightlyOrSayWhy) {
    auto cases = nlohmann::json::parse(read("misreads/cases.json"));
    ASSERT_FALSE(cases.empty());
    if (const auto layouts = environment("TRILITH_TEST_LAYOUTS")) {
        for (const auto& one : nlohmann::json::parse(read_file(*layouts + "/cases.json")))
            cases.push_back(one);
    }
    for (const auto& one : cases) {
        const std::string file = write(one["file"], one["input"]);
        const Outcome outcome =
            run(fmt::format("trilith stats --json '{}' {}", file,
                            fmt::join(one.value("args", std::vector<std::string>()), " ")));
        const bool is_right = counts_of(outcome) == one.value("right", nlohmann::json()) &&
                              (outcome.err.empty() || !one.value("silent", false)) &&
                              !(contains(outcome.err, "warning") && one.value("no_warning", false));
        const bool says_why =
            one.contains("or_says") && contains(outcome.err, one["or_says"].get<std::string>());
        EXPECT_TRUE(is_right || says_why) << one["name"] << '\n' << outcome;
    }
}

TEST_F(Misreads, DirectionsColumnsAndValuesAreReadRightlyOrSayWhy) {
    const auto meanings = environment("TRILITH_TEST_MEANINGS");
    if (!meanings) GTEST_SKIP() << "TRILITH_TEST_MEANINGS is not set";
    const auto cases = nlohmann::json::parse(read_file(*meanings + "/cases.json"));
    ASSERT_FALSE(cases.empty());
    for (const auto& one : cases) {
        write(one["file"], one["input"]);
        const Outcome outcome = run(fmt::format("trilith {} {}", one["command"].get<std::string>(),
                                                one["file"].get<std::string>()));
        const bool is_right =
            outcome.status == 0 && outcome.out == one.value("stdout", nlohmann::json());
        const bool says_why =
            one.contains("or_says") && contains(outcome.err, one["or_says"].get<std::string>());
        EXPECT_TRUE(is_right || says_why) << one["name"] << '\n' << outcome;
    }
}

TEST_F(Misreads, RealFilesNeedNoFlag) {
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
