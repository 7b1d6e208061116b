// Times, windows and conditions as they are typed.
#include <fmt/format.h>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Times : public Sandbox {
protected:
    /// A cycle whose events have these times.
    void write_cycle(const std::string& first, const std::string& second,
                     const std::string& third) const {
        write("in", fmt::format("from,to,t,amount,kind\na,b,{},5,pay\nb,c,{},70,pay\nc,a,{},,fee\n",
                                first, second, third));
    }

    std::string count(const std::string& flags) const {
        return output_of("trilith count in " + flags);
    }
};

TEST_F(Times, DatesAreExactAndWrittenInUtc) {
    write_cycle("2025-03-04", "2025/03/04 01:30:00.25+01:00", "2025-03-04T01:00:00.000000001Z");
    EXPECT_EQ(
        output_of("trilith list --directed --time t --within 2h --output-format jsonl in"),
        R"({"a":"a","b":"b","c":"c","type":"ab-bc-ca","time1":"2025-03-04T00:00:00Z","time2":"2025-03-04T00:30:00.25Z","time3":"2025-03-04T01:00:00.000000001Z"})"
        "\n");
    EXPECT_EQ(count("--time t --within 1h"), "0\n");
    EXPECT_EQ(count("--time t --within 3600000000001ns"), "1\n");
    write_cycle("0001-01-01", "1969-12-31 23:59:59", "9999-12-31T23:59");
    EXPECT_EQ(output_of("trilith list --time t --within all in"),
              "a\tb\tc\t0001-01-01T00:00:00Z\t1969-12-31T23:59:59Z\t9999-12-31T23:59:00Z\n");
}

TEST_F(Times, ATimeMayComeFirstAndSpanSeveralFields) {
    write("in", "2025-01-01 10:00 x y\n2025-01-01 11:00 y z\n2025-01-01 23:00 z x\n");
    EXPECT_EQ(count("-q --time 1 --within 13h") + count("-q --time 1 --within 12h"), "1\n0\n");
    write("in",
          "x y 2025-01-01 10:00 +0000\ny z 2025-01-01 11:00 +0100\nz x 2025-01-01 23:00 +1200\n");
    EXPECT_EQ(count("-q --time 3 --within 1h"), "1\n");
    write("in", "t,a,b\n1,1,2\n2,2,3\n3,3,1\n");
    EXPECT_EQ(output_of("trilith list -q --time t --within 2 in"), "1\t2\t3\t1\t2\t3\n");
}

TEST_F(Times, NumbersAreExactAndWrittenAsNumbers) {
    write_cycle("-0.5", "1.7e9", "1700000000.100000001");
    EXPECT_EQ(output_of("trilith list --time t --within all in"),
              "a\tb\tc\t-0.5\t1700000000\t1700000000.100000001\n");
    write_cycle("0.1", "0.2", "0.3");
    EXPECT_EQ(count("--time t --within 0.2"), "1\n");
    EXPECT_EQ(count("--time t --time-unit s --within 199ms"), "0\n");
}

TEST_F(Times, AnAmbiguousDateOrUnitIsRefusedWithEachReading) {
    write_cycle("03/04/2025", "04/04/2025", "05/04/2025");
    expect_failure(
        "trilith count --time t --within 2d --skip-bad-rows in", 1,
        "--time-format '%d/%m/%Y' for 2025-04-03, or --time-format '%m/%d/%Y' for 2025-03-04");
    EXPECT_EQ(count("--time t --within 2d --time-format %d/%m/%Y"), "1\n");
    EXPECT_EQ(count("--time t --within 2d --time-format %m/%d/%Y"), "0\n");
    EXPECT_EQ(count("--time t --within 2d --time-format %d/%m/%Y --where 't < 05/04/2025'"), "0\n");
    write_cycle("1700000000000", "1700000001000", "1700000002000");
    expect_failure("trilith count --time t --within 2s in", 2, "--time-unit ms");
    EXPECT_EQ(count("--time t --within 2000"), "1\n");
    EXPECT_EQ(output_of("trilith prepare --time t --time-unit ms in -o g; trilith count --within "
                        "2s g; trilith count --within 2s --time-unit s g"),
              "1\n0\n");
}

TEST_F(Times, AFormatHonoursSecondsFractionsAndOffsets) {
    write_cycle("[04/Mar/2025:09:00:01.5 +0100]", "[04/Mar/2025:03:00:02.25 -05:00]",
                "[04/Mar/2025:08:00:03.0 Z]");
    EXPECT_EQ(
        output_of(
            "trilith list --time t --within 2s --time-format '[%d/%b/%Y:%T.%f %z]' in | cut -f 4-"),
        "2025-03-04T08:00:01.5Z\t2025-03-04T08:00:02.25Z\t2025-03-04T08:00:03Z\n");
    write_cycle("4 Mar 2025 9:00 AM", "Tue Mar 04 2025 10:00:01 GMT+0100 (CET)",
                "20250304T090002Z");
    EXPECT_EQ(count("--time t --within 2s"), "1\n");
    EXPECT_EQ(count("--time t --within 1s"), "0\n");
}

TEST_F(Times, ATimeThatCannotBeReadIsABadRow) {
    for (const char* bad : {"soon", "", "2025-02-30", "7", "2025-01-01T25:00"}) {
        write_cycle("2025-01-01", "2025-01-02", bad);
        expect_failure("trilith count --time t --within all in", 1, "in:4: the time");
        EXPECT_EQ(count("-q --time t --within all --skip-bad-rows"), "0\n");
    }
    write_cycle("0.000000001", "1", "9000000000000");
    expect_failure("trilith count --time t --within all in", 1, "63 bits");
}

TEST_F(Times, OptionsThatDoNotGoTogetherAreUsageErrors) {
    write_cycle("1", "2", "3");
    for (const auto& [flags, words] : {std::pair("--time t", "--within"),
                                       {"--within 5", "--time"},
                                       {"--time t --within 5m", "min"},
                                       {"--time t --within -1", "--within"},
                                       {"--time t --within 5 --repeats count", "--repeats"},
                                       {"--time t --within 5 --directed --type 030C", "ab-bc-ca"},
                                       {"--histogram", "--directed"},
                                       {"--where amount", "--where"},
                                       {"--where 'amount => 5'", "at character 9"},
                                       {"--where 'amount >'", "at its end"},
                                       {"--where 'amount > 5 nor t < 3'", "an operator or the end"},
                                       {"--where 'amount > 1,000'", "a number"},
                                       {"--where 'price > 5'", "no column is named"},
                                       {"--where '$6 > 5'", "no column is named"}})
        expect_failure(fmt::format("trilith count {} in", flags), 2, words);
    expect_failure("trilith prepare in -o g; trilith count --where 'value > 5' g", 2, "--value");
}

TEST_F(Times, ConditionsReadTheCellAsTheLiteral) {
    write_cycle("2025-01-01", "2025-01-02", "2025-01-03");
    const auto edges = [&](const std::string& flags) {
        return output_of("trilith edges --sort --report r in " + flags);
    };
    EXPECT_EQ(edges("--where 'amount>=10'"), "b\tc\t0\n");
    EXPECT_THAT(read("r"), HasSubstr(R"("rows_filtered": 2)"));
    EXPECT_EQ(edges("--where '$4 != 70.0'"), "a\tb\t0\n");
    EXPECT_EQ(edges("--where 'kind = pay' --where 't < 2025-01-01T12:00Z'"), "a\tb\t0\n");
    expect_failure(
        "trilith count --where 'kind > 5' in", 1,
        "in:2: --where 'kind > 5' cannot be decided: the value 'pay' is not a finite number");
}

TEST_F(Times, TouchingNotesTheIdsThatTheGraphLacks) {
    write("in", "1 2\n2 3\n3 1\n3 4\n4 1\n");
    write("list", "\xef\xbb\xbf 4\r\n\r\n9\r\nx");
    const Outcome outcome =
        run("trilith list --sort --touching list in; echo 1 | trilith vertices --touching - in");
    EXPECT_EQ(outcome.out, "1\t3\t4\n1\t3\t2\t0.6666666666666666\n");
    EXPECT_THAT(outcome.err, HasSubstr("lacks 2 of the 3 ids"));
}

TEST_F(Times, TouchingTakesATable) {
    write("in", "1 2\n2 3\n3 1\n4 5\n5 6\n6 4\n");
    for (const char* list :
         {"Watched\n\nwhy;ID\n1;4\n", "4\t1\n5\t1\n", "\"\",\"x\"\n\"1\",4.0\n"}) {
        write("list", list);
        EXPECT_EQ(output_of("trilith list --sort --touching list in"), "4\t5\t6\n") << list;
    }
    write("list", "1,4\n");
    expect_failure("trilith list --touching list in", 1, "one line");
}

TEST_F(Times, ACountBeyond64BitsIsAnError) {
    const auto triangle = [](int events) {
        return fmt::format(
            "awk 'BEGIN {{ for (i = 0; i < {}; ++i) print \"1 2 0\\n2 3 0\\n3 1 0\" }}' | trilith "
            "count -m 1G --time 3 --within 0",
            events);
    };
    EXPECT_EQ(output_of(triangle(2'600'000)), "17576000000000000000\n");
    expect_failure(triangle(2'700'000), 1, "2^64");
}

}  // namespace
}  // namespace trilith::test
