// Each kind of refusal names its cause and a flag, and that flag gives the graph that was meant.
#include <fmt/format.h>

#include <random>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

struct Refusal {
    const char* input;
    const char* command;
    const char* cause;
    /// As it stands in the message.
    const char* advice;
    const char* rows;
    /// What is given, if the message leaves something to fill in.
    const char* flags = advice;
};

constexpr const char* kList = "list --sort";
constexpr const char* kOneTwoThree = "1\t2\t3\n";
constexpr const char* kAdaBoCy = "ada\tbo\tcy\n";

class Advice : public Sandbox {
protected:
    void expect_followed(std::initializer_list<Refusal> refusals) const {
        for (const auto& [input, command, cause, advice, rows, flags] : refusals) {
            write("in", input);
            const Outcome refused = run(fmt::format("trilith {} in", command));
            EXPECT_TRUE(refused.status == 1 || refused.status == 2) << input << refused;
            EXPECT_EQ(refused.out, "") << input;
            EXPECT_THAT(refused.err, testing::AllOf(HasSubstr(cause), HasSubstr(advice))) << input;
            const Outcome followed = run(fmt::format("trilith {} {} in", command, flags));
            EXPECT_EQ(followed.out, rows) << input << followed;
            EXPECT_EQ(followed.status, 0) << input << followed;
        }
    }
};

TEST_F(Advice, OnIds) {
    const char* with_na = "from,to\nada,bo\nbo,cy\ncy,ada\nada,NA\nbo,NA\n";
    const char* padded = "from,to\n7,8\n8,9\n9,007\n";
    const char* pointed = "from;to\n1;2\n2;3\n3;1.000\n";
    expect_followed({
        {with_na, kList, "in:5: 'NA' stands for a missing", "--skip-bad-rows", kAdaBoCy},
        {with_na, kList, "in:5", "--missing none", "NA\tada\tbo\nada\tbo\tcy\n"},
        {padded, kList, "'7' and '007'", "--ids number", "7\t8\t9\n"},
        {padded, kList, "'7' and '007'", "--ids text", ""},
        {"from,to\n\"1,001\",2\n2,3\n3,1001\n", kList, "'1,001'", "--ids number", "2\t3\t1001\n"},
        {pointed, kList, "'1.000' may part thousands", "--decimal point", kOneTwoThree},
        {pointed, kList, "'1.000'", "--ids number with --decimal comma", "",
         "--ids number --decimal comma"},
        {"from;to\n3.700;9\n9;1.000\n1.000;3.700\n", "list --sort --ids number", "'1.000'",
         "--decimal comma", "9\t1000\t3700\n"},
        {"1.23457E+15 1\n1 2\n2 1.23457E+15\n", kList, "lost digits", "--ids number",
         "1\t2\t1234570000000000\n"},
        {"1 2\n2 3\n3 1\n3 x\n", kList, "in:4: 'x' is not a whole", "--ids text", kOneTwoThree},
        {"from,to,sum\nada,bo,1\nbo,cy,1\ncy,ada,1\nTotal,3,3\n", "edges --limit 9 --sort",
         "in:5: the row 'Total,3,3'", "--skip-bad-rows", "ada\tbo\t1\nada\tcy\t1\nbo\tcy\t1\n"},
        {"from,to\nada,bo\nSubtotal,1\nbo,cy\ncy,ada\n", kList, "in:3: 'Subtotal' seems to label",
         "--skip-bad-rows", kAdaBoCy},
        {"from,to\nada,bo\nbo,cy\ncy,ada\nada,bo;cy\n", kList, "several ids", "--ids text",
         kAdaBoCy},
        {"from,to\nZo\xeb,bo\nbo,cy\ncy,Zo\xeb\n", kList, "in:2", "--encoding", "Zoë\tbo\tcy\n",
         "--encoding WINDOWS-1252"},
        {"userId,movieId\n1,2\n2,3\n1,3\n", kList, "different things", "--id-spaces A,B", ""},
        {"userId,movieId\n1,2\n2,3\n1,3\n", kList, "different things", "--id-spaces same",
         kOneTwoThree},
    });
}

TEST_F(Advice, OnRowsAndColumns) {
    const char* hashtag = "from,to\n#ada,bo\n#ada,cy\nbo,cy\ncy,dee\n";
    const char* stray = "from,to,note\nada,bo,\"big\nbo,cy,ok\ncy,ada,5 ft 2\"\n";
    const char* lone_first_row = "mentor,pupil\nada,bo\nbo,cy\ncy,ada\n";
    expect_followed({
        {hashtag, kList, "in:2", "--comment none", "#ada\tbo\tcy\n"},
        {hashtag, kList, "in:2", "--comment '#'", ""},
        {stray, kList, "in:2", "--quote none", kAdaBoCy},
        {stray, kList, "in:2", "--quote '\"'", ""},
        {"5 4\n1 2\n2 3\n3 4\n3 5\n", kList, "first row", "--header", ""},
        {"5 4\n1 2\n2 3\n3 4\n3 5\n", kList, "first row", "--no-header", "3\t4\t5\n"},
        {lone_first_row, "truss --histogram", "may be a header", "--header", "3\t3\n"},
        {lone_first_row, "truss --histogram", "may be a header", "--no-header", "2\t1\n3\t3\n"},
        {"ada bo cy dee\nbo cy\ncy\ndee eve fay\n", kList, "number of words",
         "--input-format adjlist", kAdaBoCy},
        {"ada bo\nbo cy met twice\ncy ada\n", kList, "in:2", "--input-format edges", kAdaBoCy},
        {"1 2 3 4\n2 3 5\n3 6\n", kList, "adjacency rows", "--input-format adjlist", kOneTwoThree},
        {"day,from,to,note\nmo,ada,bo,x\nmo,bo,cy,x\ntu,cy,ada\n", kList,
         "in:4: the row has 3 fields", "--input-format edges", kAdaBoCy},
        {"from,to\nada,bo\nbo,cy\ncy,ada\nbo,Lee, Cy\n", kList, "in:5: the row has 3 fields",
         "--skip-bad-rows", kAdaBoCy},
        {"from_bank,from_card,to_bank,to_card\n7,1,7,2\n7,2,8,3\n8,3,7,1\n", kList, "in doubt",
         "--columns 2,4", kOneTwoThree},
        {"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1\n2 3 0\n3 1 1\n", kList,
         "in:4: this entry is a stored zero", "--keep-zeros", kOneTwoThree},
        {"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1\n2 3 0\n3 1 1\n", kList,
         "in:4", "--skip-zeros", ""},
    });
}

TEST_F(Advice, OnRowsAroundTheEdges) {
    const char* levels = "truss --histogram";
    const char* subtotals = "from,to,sum\nada,bo,1\nada,Total,1\nbo,cy,1\nbo,Total,1\ncy,ada,1\n";
    const char* closed = "3\t3\n";
    const char* with_total = "from,to,sum\nada,bo,1\nbo,cy,1\ncy,ada,1\nGrand Total,All,3\n\n";
    expect_followed({
        {with_total, levels, "in:5: the row 'Grand Total,All,3'", "--skip-bad-rows", closed},
        {with_total, levels, "in:5", "--ids text", "2\t1\n3\t3\n"},
        {"ada bo\nbo cy\ncy ada\n\n3 rows selected.\n", levels, "in:5", "--skip-bad-rows", closed},
        {"from,to\nada,bo\nbo,cy\ncy,ada\nTotal,3 rows\nExported 4 Mar, by cy\n", levels, "in:5",
         "--skip-bad-rows", closed},
        {"from,to\nada,bo\nbo,cy\ncy,ada\nada,#N/D\nbo,#N/D\n", levels, "in:5", "--skip-bad-rows",
         closed},
        {"from,to,sum\nVon,An,EUR\nada,bo,1\nbo,cy,1\ncy,ada,1\n", levels,
         "in:2: this row looks like a second header", "--input-format edges --ids text",
         "2\t1\n3\t3\n"},
        {"from to km\nada bo 1\nbo cy 1\ncy ada 1\nNew York bo\n", levels, "in:5",
         "--skip-bad-rows", closed},
        {"word1,word2\nof,from\nfrom,to\nof,to\n", levels, "in:3: this is a header",
         "--input-format edges --ids text", closed},
        {"client,server,src_port,dst_port\na,b,4001,443\nb,c,4002,443\nc,a,4003,80\na,c,443,4003\n",
         kList, "in doubt", "--columns 1,2", "a\tb\tc\n"},
        {subtotals, levels, "in:3: 'Total' seems to label a sum", "--skip-bad-rows", closed},
        {"from,to,sum\nada,bo,1\nada,All,1\nbo,cy,1\nbo,All,1\ncy,ada,1\n", levels,
         "in:3: 'All' seems to label a sum", "--where", closed, "--where \"to != 'All'\""},
        {"from,to,sum\nada,bo,1\nbo,cy,1\ncy,ada,1\nTotal rows:,3,3\n", levels, "in:5",
         "--skip-bad-rows", closed},
        {"from,to,sum\nada,bo,1\nAda Lovelace Total,1,1\nbo,cy,1\ncy,ada,1\n", levels, "in:3",
         "--skip-bad-rows", closed},
        {"from,to,sum\nada,bo,1\nbo,cy,1\ncy,ada,1\nClosing balance,EUR,3\n", levels, "in:5",
         "--skip-bad-rows", closed},
        {"from,to,sum\nada,bo,1\nbo,cy,1\ncy,ada,1\nSUMME,3,3\n", levels, "in:5", "--skip-bad-rows",
         closed},
        {"from,to\nstring,string\nada,bo\nbo,cy\ncy,ada\n", levels, "in:2: this row looks like a",
         "--skip-bad-rows", closed},
        {"Kunde,Lieferant\nada,bo\nbo,cy\n", levels, "may be a header", "--header", "2\t2\n"},
        {subtotals, kList, "in:3", "--ids text", "Total\tada\tbo\nada\tbo\tcy\n"},
        {"host,peer,src_as,dst_as\nh1,h7,1,2\nh2,h8,2,1\nh1,h8,1,1\nh2,h7,1,2\nh3,h7,2,1\n", kList,
         "in doubt", "--columns 1,2", ""},
    });
}

TEST_F(Advice, OnANumberedTableWithoutAHeader) {
    std::string table;
    for (int row = 0; row < 60; ++row)
        table += fmt::format("{},{},{}\n", row + 1, row * 7 % 59, (row * row + 3) % 61);
    table += "61,70,71\n62,71,72\n63,72,70\n";
    expect_followed({{table.c_str(), "list --sort --where '$1 > 60'", "in doubt", "--columns 2,3",
                      "70\t71\t72\n"}});
}

// Each table has a triangle in its columns of ids, and a small number before or between them.
TEST_F(Advice, OnSmallNumbersBesideTheEndsWithoutAHeader) {
    constexpr uint32_t kRows = 6000;
    const auto table_of = [](const char* form, uint32_t vertices, const auto& small) {
        std::string table;
        std::mt19937 random(1);
        for (uint32_t row = 0; row < kRows; ++row) {
            // An even id and an odd one close no triangle.
            const auto even = random() % vertices / 2 * 2;
            const auto odd = random() % vertices | 1;
            table += fmt::format(fmt::runtime(form), small(row), row % 2 == 0 ? even : odd,
                                 row % 2 == 0 ? odd : even);
        }
        for (const uint32_t end : {0U, 1U, 2U})
            table += fmt::format(fmt::runtime(form), small(kRows - 1), vertices + end,
                                 vertices + (end + 1) % 3);
        return table;
    };
    const auto step = [](uint32_t row) { return row / 30; };
    const auto count = [](uint32_t row) { return 1 + row % 7 / 5; };
    for (const auto& [table, cause, advice] :
         {std::tuple(table_of("{} {} {}\n", 20'000, step), "share no range", "--columns 2,3"),
          {table_of("{} {} {}\n", 20'000,
                    [](uint32_t row) { return row / 4 * 20 * (1 + row / 4500); }),
           "share no range", "--columns 2,3"},
          {table_of("{} {} {}\n", 200, step), "in doubt", "--columns 2,3"},
          {table_of("{:7} {} {}\n", 20'000, count), "in doubt", "--columns 2,3"},
          {table_of("{1} {0} {2}\n", 20'000, count), "share no range", "--columns 1,3"}})
        expect_followed({{table.c_str(), "count", cause, "--columns", "1\n", advice}});
}

TEST_F(Advice, NoneIsNeededForSortedEdgesWithWeightsLikeIds) {
    output_of(
        "makegraph uniform 13 | sort -n >plain; awk '{ print $0, NR * 7919 % 8192 }' plain "
        ">weighted");
    EXPECT_EQ(output_of("trilith count weighted"), output_of("trilith count plain"));
    EXPECT_EQ(output_of("trilith count weighted --where '$3 < 100'"),
              output_of("awk '$3 < 100 { print $1, $2 }' weighted | trilith count"));
    output_of("split -n l/4 weighted part-");
    EXPECT_EQ(output_of("trilith count part-*"), output_of("trilith count plain"));
}

TEST_F(Advice, OnRowsAndColumnsThatOnlyManyRowsShowToBeOdd) {
    // A ring of 120 vertices with one chord.
    const auto ring = [](std::string table, const char* form) {
        for (int row = 0; row <= 120; ++row) {
            const int from = row * 7 % 120;
            table +=
                fmt::format(fmt::runtime(form), from + 2, (from + (row < 120 ? 1 : 2)) % 120 + 2,
                            row % 3, row / 3 % 3, row * 37 % 90, row * 53 % 90);
        }
        return table;
    };
    const char* levels = "truss --histogram";
    const char* right = "2\t118\n3\t3\n";
    const std::string numbered = ring("0,1\n", "{},{}\n");
    const std::string logged = ring("from,to,n\n", "v{},v{},1\n") + "link lost, retrying\n";
    const std::string countries = ring("account,partner,origin,destination\n", "{},{},C{},C{}\n");
    const std::string clocked = ring("", "{2},{3},v{0},v{1}\n");
    const std::string sizes = ring("person,contact,size1,size2\n", "{0},{1},{4},{5}\n");
    expect_followed({
        {numbered.c_str(), levels, "in:1: '0' is in no other row", "--header", right},
        {logged.c_str(), levels, "in:123: the row has 2 fields", "--skip-bad-rows", right},
        {countries.c_str(), levels, "in doubt", "--columns 1,2", right},
        {clocked.c_str(), levels, "in doubt", "--columns 3,4", right},
        {sizes.c_str(), levels, "in doubt", "--columns 1,2", right},
    });
}

TEST_F(Advice, NoneIsNeededForPlainTablesInOddDress) {
    for (const char* table : {
             "ada;bo;7,50 €\nbo;cy;1 101,50 €\ncy;ada;3,- €\n",
             "Calls,2024\nsender,receiver\nada,bo\nbo,cy\ncy,ada\n",
             "3\n3\nfrom,to\nada,bo\nbo,cy\ncy,ada\n",
             "Acme Corp, Inc.\nTransfers, Q1 2024\n\na,b\nb,c\nc,a\na,b\nb,c\nc,a\na,b\nb,c\n",
             "row,col,data\n1,2,1\n2,3,1\n3,1,1\n",
             "source,target,w\n1004.4150,1003.3060,1\n1003.3060,1011.1340,1\n1011.1340,1004.4150,"
             "1\n",
             "Account:,Main "
             "account,\nCurrency:,EUR,\n,,\nEmployee,Manager,Years\nada,bo,1\nbo,cy,2\ncy,ada,3\n",
             "Report,Transfers\nMade by,Ada Smith\n\nEmployee,Manager\nada,bo\nbo,cy\ncy,ada\n",
             "who,else\n---,----\nada,bo\nbo,cy\ncy,ada\n",
             "package,dependency\nstring-width,text-table\ntext-table,ada\nada,string-width\n",
             "06 12 34 01,06 12 34 02\n06 12 34 02,06 12 34 03\n06 12 34 03,06 12 34 01\n06 12 34 "
             "01,06 12 34 03\n",
             "caller\tcallee\n2 5 1\t2 5 2\n2 5 2\t2 5 3\n2 5 3\t2 5 1\n",
             "[2025-01-01 00:00] ada -> bo\n[2025-01-01 00:01] bo -> cy\n[2025-01-01 00:02] cy -> "
             "ada\n[2025-01-01 00:03] cy -> bo\n",
         }) {
        write("in", table);
        EXPECT_EQ(run("trilith truss --histogram in").out, "3\t3\n") << table;
    }
}

TEST_F(Advice, OnAMultilineAdjacencyList) {
    write("g.adjlist", "1 2\n2 {}\n3 {}\n2 1\n3 {'weight': 2}\n3 0\n");
    EXPECT_THAT(run("trilith count g.adjlist").err, HasSubstr("write_edgelist"));
}

TEST_F(Advice, OnTablesPrintedForAScreen) {
    for (const char* table : {"who  else  n\n---  ----  -\nada  bo    1\n",
                              "who = 1\nelse = 2\n\nwho = 2\nelse = 3\n"}) {
        write("in", table);
        EXPECT_THAT(run("trilith count in").err, HasSubstr("export it as CSV")) << table;
    }
}

TEST_F(Advice, OnValuesAndTimes) {
    const char* amounts = "from;to;v\n1;2;1.500\n2;3;900\n3;1;2\n";
    const char* dates = "from,to,t\n1,2,03/04/2025\n2,3,03/05/2025\n3,1,03/06/2025\n";
    const char* within = "count --time t --within 3d";
    expect_followed({
        {amounts, "list --sort --value v", "in:2", "--decimal comma", "1\t2\t3\t1500\t900\t2\n"},
        {amounts, "list --sort --value v", "in:2", "--decimal point", "1\t2\t3\t1.5\t900\t2\n"},
        {"from,to,t\n1,2,20250131235900\n2,3,20250201000000\n3,1,20250202000000\n", within,
         "spell dates", "--time-format '%Y%m%d%H%M%S'", "1\n"},
        {dates, within, "day or month", "--time-format '%m/%d/%Y'", "1\n"},
        {dates, within, "day or month", "--time-format '%d/%m/%Y'", "0\n"},
        {"from,to,t\n1,2,20250101\n2,3,20250601\n3,1,20251201\n", within, "20251201",
         "--time-format", "0\n", "--time-format %Y%m%d"},
        {"from,to,t\n1,2,20250131\n2,3,20250201\n3,1,20250202\n", "count --time t --within 3",
         "spell dates", "--time-unit", "0\n", "--time-unit s"},
        {"from,to,t\n1,2,03/04/2025 11:00:00.5 AM\n2,3,03/04/2025 01:00:00.5 PM\n3,1,03/04/2025 "
         "02:00:00.5 PM\n",
         "count --time t --within 3h", "day or month", "--time-format '%m/%d/%Y %I:%M:%S.%f %p'",
         "1\n"},
        {"from,to,t\n1,2,5\n2,3,6\n3,1,7\n", within, "times such as 7", "--time-unit s", "1\n"},
    });
}

TEST_F(Advice, OnSeveralFiles) {
    write("commas.csv", "from;to;v\n1;2;1,5\n2;3;2,5\n");
    expect_followed({{"from,to,v\n3,1,\"1,500\"\n", "list --sort --value v commas.csv", "in:2",
                      "--decimal comma", "1\t2\t3\t1.5\t2.5\t1.5\n"}});
    write("points.csv", "from,to,v\n1,2,1.500\n2,3,2.500\n");
    expect_followed({{"from,to,v\n3,1,\"1.234,5\"\n", "list --sort --value v points.csv",
                      "decimal comma", "--decimal comma", "1\t2\t3\t1500\t2500\t1234.5\n"}});
    write("short.csv", "person,knows\nada,bo\n");
    expect_followed({{"person,knows\nbo,cy\ncy,ada\n", "truss --histogram short.csv",
                      "begins with this row too", "--header", "3\t3\n"}});
    write("names.csv", "from,to\nada,bo\n");
    expect_followed(
        {{"mittente,destinatario\nbo,cy\ncy,ada\nada,bo\nbo,cy\n", "truss --histogram names.csv",
          "not those of the input before", "--header", "3\t3\n", "--columns 1,2 --header"}});
    write("a.csv", "source,target\n1,2\n2,3\n");
    expect_followed({
        {"p,q\n3,1\n", "list --sort a.csv", "not those of the input before", "--columns 1,2",
         kOneTwoThree},
        {"p,q\n3,1\n", "list --sort a.csv", "in:", "--columns", kOneTwoThree, "--columns 2,1"},
    });
}

}  // namespace
}  // namespace trilith::test
