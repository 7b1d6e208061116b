#include <fmt/core.h>

#include "support/text_input.h"

namespace trilith::test {
namespace {

using namespace std::string_literals;
using EdgeList = TextInput;

TEST_F(EdgeList, ReadsNumbersAsPeopleWriteThem) {
    for (const char* text : {
             "1 2\n2 3\n3 1\n",
             "1\t2\r\n\r\n2\t3\r\n3\t1",
             "1,2\r2,3\r3,1\r",
             "  1   2 \n\t2\t\t3\n3 1\t\n",
             "1\t\t2\n2\t\t3\n3\t\t1\n",
             "1, 2\n2, 3\n3, 1\n",
             "1|2\n2|3\n3|1\n",
             ",1,2\n,2,3\n,3,1\n",
             "1 2\n2,3\n3\t1\n",
             "# a\n% b\n1 2\n  # c\n2 3\n3 1\n#",
             "\xef\xbb\xbf"
             "1,2\n2,3\n3,1\n",
             "\"1\",\"2\"\n\"2\",\"3\"\n\"3\",\"1\"\n",
             "1,2.0\n2.,3.000e+00\n0.3e1,100e-2\n",
             "1 2 {}\n2 3 {'w': 2}\n3 1 {\"w\": 2, \"k\": \"x\"}\n",
             "1 2 0,5\n2 3 1,5\n3 1 2,5\n",
             "1,2,\n2,3,,\n3,1,x\n,,\n",
             "1 2\n2 3 1 1082407219\n3 1\n",
             "1,2,\"two\nlines\"\n2,3,\"4,5\n6,7\"\n3,1,\n",
             "u v\n1 2\n2 3\n3 1\n",
             "a,b\n1,2\n2,3\na,b\n3,1\n",
             "Export of links\n1 2\n2 3\n3 1\n",
             "Links 2024\n\n1 2\n2 3\n3 1\n",
             "Edges from A to B\n1 2\n2 3\n3 1\n",
             "Nodes: 3\nEdges: 3\n1 2\n2 3\n3 1\n",
             "Survey, second wave\nMade on "
             "2024-01-02\n\nwho;whom;weight\n1;2;0,5\n2;3;1,5\n3;1;2\n;;\n",
             "Report,,\n,,\nid1,id2,w\n1,2,7\n2,3,7\n3,1,7\n",
             "sep=;\n1;2\n2;3\n3;1\n",
             "weight,Target,SOURCE\n9,1,2\n8,2,3\n7,3,1\n",
             "#w,src,dst\n9,1,2\n8,2,3\n7,3,1\n",
             ",x,y\n0,1,2\n1,2,3\n2,3,1\n",
             ",0,1\n0,1,2\n1,2,3\n2,3,1\n",
             "\tx\ty\n0\t1\t2\n1\t2\t3\n2\t3\t1\n",
             "Unnamed: 0,x,y\n0,1,2\n1,2,3\n2,3,1\n",
             "\"\",\"V1\",\"V2\"\n\"7\",1,2\n\"8\",2,3\n\"9\",3,1\n",
             "\"V1\" \"V2\"\n\"7\" 1 2\n\"8\" 2 3\n\"9\" 3 1\n",

             "1 2\n2 3\n3 1\n\x1a",
         }) {
        EXPECT_EQ(parsed(text), kNumbered) << text;
    }
}

TEST_F(EdgeList, ReadsNamesAsPeopleWriteThem) {
    for (const char* text : {
             "a b\nb c\nc a\n",
             "a,b\nb,c\nc,a",
             "Source;Target\na;b\nb;c\nc;a\n",
             "My network\n\nFrom_Node,To_Node\na,b\nb,c\nc,a\n",
             "My network\n\na,b\nb,c\nc,a\n",
             "score\tprotein1\tprotein2\n5\ta\tb\n5\tb\tc\n5\tc\ta\n",
             "payer,payee,amount\na,b,1\nb,c,2\nc,a,3\n",
             "source,target\na,b\nb,c\nsource,target\nc,a\n",
             "a b {'w': 1, 'k': 2}\nb c {'w': 1, 'k': 2}\nc a {'w': 1, 'k': 2}\n",
             "a;b;0,5\nb;c;1,5\nc;a;2,5\n",
             "a b 0,5\nb c 1,5\nc a 2,5\n",
             ",x,y\n0,a,b\n1,b,c\n2,c,a\n",
             "a | b\nb | c\nc | a\n",
             "a -> b\nb -> c\nc -> a\n",
             "a pp b\nb pp c\nc pp a\n",
             "from,to\n----,--\na,b\nb,c\nc,a\n",
             "Details,,Values\npayer,payee,note\na,b,x\nb,c,x\nc,a,x\n",
             "lender,borrower\na,b\nb,c\nc,a\n",
             "a\001b\nb\001c\nc\001a\n",
             "A small network\na b\nb c\nc a\n",
         }) {
        EXPECT_EQ(parsed(text), kLettered) << text;
    }
}

TEST_F(EdgeList, KeepsNamesAsTyped) {
    EXPECT_EQ(parsed("\"Oak, red\",Silver birch\n\" x\"\"y\",\"two\nlines\"\n"),
              "4:  x\"y two\nlines|Oak, red Silver birch");
    EXPECT_EQ(parsed("Lee, Ann;Ray, Bo\nRay, Bo;Fox, Cy\n"), "3: Fox, Cy Ray, Bo|Lee, Ann Ray, Bo");
    EXPECT_EQ(parsed("\"Big\" Tom\tx, y\n"), "2: \"Big\" Tom x, y");
    EXPECT_EQ(parsed("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n"), "3: sp|P1|A sp|P2|B|sp|P2|B sp|P3|C");
    EXPECT_EQ(parsed("007 123\n010 007\n"), "3: 007 010|007 123");
    EXPECT_EQ(parsed("node1 node2\nnode2 node3\n"), "3: node1 node2|node2 node3");
    EXPECT_EQ(parsed("head tail\ntail foot\n"), "3: foot tail|head tail");
    EXPECT_EQ(parsed("x://a,1 x://b,2\nx://b,2 x://c,3\n"), "3: x://a,1 x://b,2|x://b,2 x://c,3");
    EXPECT_EQ(parsed("a,1 b\nb c\nc a,1\n"), "3: a,1 b|a,1 c|b c");
    EXPECT_EQ(parsed("7 7.0\n", {.ids = IdKind::kText}), "2: 7 7.0");
    EXPECT_EQ(parsed("007 8\n", {.ids = IdKind::kNumber}), "2: 7 8");
}

TEST_F(EdgeList, KnowsTheEndsOfTheNumbers) {
    EXPECT_EQ(parsed("0 18446744073709551615\n99999999 100000000\n"),
              "4: 0 18446744073709551615|99999999 100000000");
    EXPECT_EQ(parsed("1.8446744073709551615e19 9007199254740993.0\n"),
              "2: 9007199254740993 18446744073709551615");
    EXPECT_EQ(parsed("18446744073709551616 1\n1 0\n"), "3: 0 1|1 18446744073709551616");
    expect_error("1.007;2.007\n7;1.007\n", ":1: the id '1.007' looks like a whole number");
    expect_error("2;3\n1.000;2\n", ":2: the point in the id '1.000' may part thousands");
    EXPECT_EQ(parsed("2.000 3.000\n"), "2: 2 3");
    EXPECT_EQ(parsed("2000 3.000\n4 5.0\n"), "4: 3 2000|4 5");
    EXPECT_EQ(parsed(""), "0: ");
    EXPECT_EQ(parsed("source,target\n"), "0: ");
    EXPECT_EQ(parsed("5 5\n"), "1: ");
    EXPECT_EQ(parsed("a,b\na,b\na,b\na,b\na,b\na,b\na,b\na,b\n"), "2: a b");
}

TEST_F(EdgeList, ObeysItsOptions) {
    EXPECT_EQ(parsed("when,payer,payee\n1,a,b\n2,b,c\n3,c,a\n", {.columns = {"payer", "PAYEE"}}),
              kLettered);
    EXPECT_EQ(parsed("x 1 2\ny 2 3\nz 3 1\n", {.columns = {"2", "3"}}), kNumbered);
    EXPECT_EQ(parsed("when,payer,payee\nx,1,2\ny,2,3\nz,3,1\n", {.columns = {"2", "3"}}),
              kNumbered);
    EXPECT_EQ(parsed("x,y\na,b\nb,c\nc,a\n", {.header = true}), kLettered);
    EXPECT_EQ(parsed("8,9\n1,2\n2,3\n3,1\n", {.header = true}), kNumbered);
    EXPECT_EQ(parsed("source target\n", {.header = false}), "2: source target");
    EXPECT_EQ(parsed("a,1:b\n", {.delimiter = ':'}), "2: a,1 b");
    EXPECT_EQ(parsed("1 2 3 4\n2 3 4\n3 1\n", {.format = "edges"}), kNumbered);
    expect_error("x,y\n1,2\n", "'z'", {.columns = {"x", "z"}});
}

TEST_F(EdgeList, ReadsEncodings) {
    const std::string wanted = "2: Zoë €";
    EXPECT_EQ(parsed("\xff\xfeZ\0o\0\xeb\0,\0\xac\x20\n\0"s), wanted);
    expect_error("\0Z\0o\0\xeb\0,\x20\xac\0\n"s, "--encoding UTF-16BE");
    EXPECT_EQ(parsed("\0Z\0o\0\xeb\0,\x20\xac\0\n"s, {.encoding = "UTF-16BE"}), wanted);
    EXPECT_EQ(parsed("\xef\xbb\xbfZoë,€\n", {.encoding = "WINDOWS-1252"}), wanted);
    expect_error("Zo\xeb,\x80\n", "--encoding");
    EXPECT_EQ(parsed("a,b,Zo\xeb\nb,c,Zo\xeb\nc,a,Zo\xeb\n"), kLettered);
    EXPECT_EQ(parsed("Zo\xeb,\xa4\n", {.encoding = "ISO-8859-15"}), wanted);
    EXPECT_EQ(parsed("a b\nb c\nc a", {.encoding = "CP1258"}), kLettered);
    EXPECT_EQ(parsed("a \xe1", {.encoding = "CP1255"}), "2: a ב");
    expect_error("Zo\xeb,x\n", "not valid utf-8", {.encoding = "utf-8"});
    expect_error(
        "\xff\xfe"
        "1\0 \0"
        "2"s,
        "not valid UTF-16");
    std::string mixed = "é a\n";
    while (mixed.size() < 2 * kMiB) mixed += "a b\n";
    expect_error(mixed + "\xe9 a\n", "--encoding");
}

TEST_F(EdgeList, NamesTheLineOfAFault) {
    std::string numbers;
    for (int i = 0; i < 120; ++i) numbers += fmt::format("{} {}\n", i, i + 1);
    for (const char* id : {"12x", "1.5", "NULL"}) {
        expect_error(numbers + id + " 4\n", fmt::format(":121: '{}'", id));
    }
    expect_error(numbers + "007 4\n", ":121: the ids '0' and '007'");
    expect_error(numbers + "x 4\n", "--ids text");
    expect_error(numbers + "\x1b[0m 4\n", "'\\x1b[0m'");
    expect_error("1 2\n2 3\n3\n3 1\n", ":3: the row has only one endpoint");
    expect_error("from,to\n,b\na,b\n", ":2: the row has only one endpoint");
    expect_error("from,to,w\na,b,1\n,,5\n", ":3: the row has only one endpoint");
    expect_error("3\n1 2\n2 3\n", ":1: the row has only one endpoint");
    expect_error("# c\r\na,b\r\nb,\r\nc,a\r\n", ":3: the row has only one endpoint");
    expect_error("1\t2\t9\n2\t\t9\n3\t1\t9\n", ":2: the row has only one endpoint");
    expect_error("a,b,\"x\ny\"\nb,c,z\nc\nc,a,z\n", ":4:");
    expect_error("a,b\nb,c\n\"c,a\nd,e\n", ":3: a quote opens here");
    expect_error("\"a\nb\"c\nx y\ny z\nz x\n", ":1: a quote opens here");
    expect_error("a b\nb c\n\"c\n", ":3: a quote opens here");
    expect_error("a b\n\"c\n", "in:");
    expect_error("(1, 2)\n(2, 3)\n", "tuples");
    expect_error("1 2 3 4\n2 3 4\n3 4\n", "adjlist or metis");
    expect_error(numbers + "1 2 3\n1 2 3 4\n", ":122: rows of 2, 3 and 4 integers");
    expect_error("a b\nb " + std::string(4097, 'c') + "\n", ":2: the id 'ccc");
    expect_error("1 2\n2 3 " + std::string(kMiB, 'x') + "\n", ":2: the line is longer than 1 MiB");
    EXPECT_EQ(parsed("1 2\n2 3 " + std::string(kMiB - 4, 'x') + "\r\n3 1\n"), kNumbered);
}

TEST_F(EdgeList, RefusesIdsThatLookLikeComments) {
    expect_error("a,b\n#tag,a\n", ":2: '#tag,a' begins as a comment does");
    EXPECT_EQ(parsed("a,b\n\"#tag\",a\n# note, with a comma\n"), "3: #tag a|a b");
}

TEST_F(EdgeList, FlagsAreNeverOverruled) {
    const InputOptions every_row{.header = false, .columns = {"1", "2"}, .comment = ""};
    EXPECT_EQ(parsed("Title here too\n#a b\nsource target\n", every_row),
              "6: #a b|Title here|source target");
    expect_error("Title\na b\nb c\n", ":1: the row has only one endpoint", every_row);
    EXPECT_EQ(parsed("//x y\n#a b\n", {.comment = "/"}), "2: #a b");
    EXPECT_EQ(parsed("\"a,b\n", {.quote = 0}), "2: \"a b");
    EXPECT_EQ(parsed("'a,1',b\n", {.delimiter = ',', .quote = '\''}), "2: a,1 b");
    EXPECT_EQ(parsed("NA b\n", {.missing = std::vector<std::string>()}), "2: NA b");
}

TEST_F(EdgeList, RefusesColumnsThatCannotBeTheEndpoints) {
    expect_error("ppi,ppi,1.5\nppi,ppi,2.5\n", "--columns");
    expect_error("1,10,20\n2,20,30\n3,30,10\n", "--columns 2,3");
    expect_error("person,colleague,from,to\na,b,2001,2002\nb,c,2003,2001\nc,a,2002,2003\n",
                 "--columns 1,2");
    expect_error("0,1\n7,8\n8,9\n9,7\n", "--header");
    expect_error("u1,m1,a\nu1,m2,b\nu2,m1,c\n", "share no id");
}

TEST_F(EdgeList, OnlyUnquotedCellsInTheirExactSpellingAreMissing) {
    EXPECT_EQ(parsed("\"NA\",Nan\nNan,na\n"), "3: NA Nan|Nan na");
    const std::vector<std::string> own = {"0", "none given"};
    EXPECT_EQ(parsed("1 2\n2 3\n3 1\n3 0\n2 0.0\n", {.skip_bad_rows = true, .missing = own}),
              kNumbered);
    EXPECT_EQ(parsed("a,NA\nnone given,a\n", {.skip_bad_rows = true, .missing = own}), "2: NA a");
}

TEST_F(EdgeList, SkipsBadRowsWhenAsked) {
    const std::string text = "1,2\n2,3\n4,\nNA,5\n3,1\n";
    expect_error(text, "--skip-bad-rows");
    std::string notes;
    EXPECT_EQ(parsed(text, {.skip_bad_rows = true}, "in",
                     {.on_note = [&](const std::string& note) { notes += note; }}),
              kNumbered);
    EXPECT_THAT(notes, HasSubstr("skipped 2 bad rows; the first is number 3"));
}

TEST_F(EdgeList, TheEndOfTheInputBacksTheSampleUp) {
    std::string text;
    while (text.size() < 2 * kMiB) text += "a\tb\tx\nb\tc\tx\nc\ta\tx\n";
    EXPECT_EQ(parsed(text), kLettered);
    expect_error(text + "a\tNULL\tx\n", "'NULL' stands for a missing value");
    expect_error(text + "#d\ta\tx\n", "--comment none");
    expect_error(text + "a\td\t\"x\nb\td\ty\"\n", "--quote none");
    expect_error(text + "a\tb@x.org;c@x.org\tx\n", "several ids");
    std::string pointed;
    while (pointed.size() < 2 * kMiB) pointed += "a,b,1.250\n";
    expect_error(pointed + "b,c,900\n", "--decimal", {.value = "3"});
    expect_error("7\ta\tx\n" + text + "a\t7.0\tx\n", "spelt in two ways");

    constexpr int kRows = 200000;
    std::string counted = fmt::format("{} {}\n", kRows + 1, kRows);
    for (int v = 1; v <= kRows; ++v) counted += fmt::format("{} {}\n", v, v + 1);
    expect_error(counted, "--header");
}

TEST_F(EdgeList, AccountsForEveryRow) {
    const std::string file =
        write("in", "My links\n\nsource,target\n1,2\n# note\n\n2,\nsource,target\n2,3\n");
    const InputReport input =
        Graph::read({file}, {}, {.skip_bad_rows = true}).report().inputs.at(0);
    const RowCounts rows = input.rows.value_or(RowCounts{});
    EXPECT_THAT((std::array{rows.edges, rows.comments, rows.blank, rows.above_data, rows.bad}),
                testing::ElementsAre(2, 1, 2, 3, 1));
    EXPECT_EQ(input.lines_skipped, 3U);
    EXPECT_EQ(input.columns.at(1).name, "target");
}

TEST_F(EdgeList, AHeaderFileAppliesToThePartsAfterIt) {
    EXPECT_EQ(Graph::read({write("header.csv", "weight,:START_ID,:END_ID\n"),
                           write("1.csv", "7,1,2\n8,2,3\n"), write("2.csv", "9,3,1\n")})
                  .count(),
              1U);
}

TEST_F(EdgeList, ItsOwnCsvReadsBackExactly) {
    for (uint64_t seed = 0; seed < seeds(200) && !HasFailure(); ++seed) {
        Random random(seed);
        std::vector<std::string> names(6);
        for (std::string& name : names) {
            for (uint64_t pieces = 1 + below(random, 3); pieces > 0; --pieces) {
                name += one_of(
                    random,
                    {"#",  "%", "\\", "\"", ",", ";", "|",  "\t",     " ",      "\n",
                     "\r", "7", "0",  ".",  "a", "é", "NA", "source", "target", "\xef\xbb\xbf",
                     "<",  "{"});
            }
        }
        std::vector<NamedEdge> edges = {{"x", names[0]}};
        while (edges.size() < 10)
            edges.push_back({edges[below(random, edges.size())][1], names[below(random, 6)]});
        const auto csv_of = [&](Graph graph) {
            Output file(path("out.csv"), "csv");
            graph.write_edges(file, {.sort = true});
            file.commit();
            return read("out.csv");
        };
        const Settings small{.memory = kLeastMemory, .threads = 1};
        std::span<const NamedEdge> rest = edges;
        const std::string csv =
            csv_of(Graph::from_named_batches([&] { return std::exchange(rest, {}); }, small));
        EXPECT_EQ(csv_of(Graph::read({write("edges.csv", csv)}, small, {.ids = IdKind::kText})),
                  csv)
            << seed;
    }
}

TEST_F(EdgeList, JoinsInputsThatEachHaveAHeader) {
    const auto first = write("a.csv", "source,target\n1,2\n");
    const auto second = write("b.tsv", "w\tTarget\tSource\n5\t2\t3\n5\t3\t1\n");
    const auto names = write("c.csv", "source,target\n1,x\n2,x\n");
    EXPECT_EQ(Graph::read({write("empty", ""), first, second}).count(), 1U);
    EXPECT_THROW(Graph::read({first, write("d.csv", "from,to\n2,3\n")}), InputError);
    EXPECT_EQ(Graph::read({names, first, second}).count(), 2U);
    EXPECT_THAT(
        [&] {
            Graph::read({first, names});
        },
        testing::ThrowsMessage<InputError>(HasSubstr("c.csv:2: 'x'")));
}

TEST_F(EdgeList, ResultsDoNotDependOnWhereInputIsSplit) {
    for (uint64_t seed = 0; seed < seeds(150) && !HasFailure(); ++seed) {
        Random random(seed);
        const bool named = below(random, 2) == 0;
        const bool adjacency = seed % 5 == 0;
        const std::string separator = adjacency ? " " : one_of(random, {" ", "\t", ",", ";"});
        const auto id = [&] {
            const std::string plain =
                (named ? "né" : "") + std::to_string(below(random, 30) * 7654321);
            return !adjacency && below(random, 8) == 0 ? '"' + plain + '"' : plain;
        };
        std::string text;
        std::string tidy;
        for (uint64_t row = 0, rows = 110 + below(random, 100); row < rows; ++row) {
            const std::string edge = id().append(separator).append(id());
            tidy += edge + "\n";
            text += edge;
            if (!adjacency && below(random, 4) == 0)
                text += separator +
                        one_of(random, {"0.5", "\"a\nb\"", "\"\r\n\"\"#\"", "5\"", "\"x\"y"});
            text += one_of(random, {"\n", "\r\n", "\r", "\n\n", "\r\n# \"\r\n"});
        }
        const bool faulty = !adjacency && seed % 3 == 0;
        if (faulty) text += "lone\n1 2\n";
        const InputOptions options{.format = adjacency ? "adjlist" : named ? "edges" : "auto"};
        const std::string whole = parsed(text, options);
        EXPECT_TRUE(faulty ? whole.starts_with("error: ") : whole == parsed(tidy, options))
            << "seed " << seed << whole;
        const Settings split =
            settings_with({.usable_bytes = 65536, .text_block_bytes = 1 + below(random, 100)},
                          1 + narrow(below(random, 4)));
        EXPECT_EQ(parsed(text, options, "in", split), whole) << "seed " << seed;
    }
}

}  // namespace
}  // namespace trilith::test
