// Inputs whose triangles are easy to get right, and whose directions, columns or values are not.
#include <fmt/format.h>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

using testing::Not;

class Meanings : public Sandbox {
protected:
    Outcome on(const std::string& input, const std::string& command) const {
        write("in", input);
        return run(fmt::format("trilith {} in", command));
    }

    /// The values that the edges of a triangle get from these three fields.
    std::string values_of(char delimiter, const char* a, const char* b, const char* c) const {
        const Outcome outcome =
            on(fmt::format("from{0}to{0}v\n1{0}2{0}{1}\n2{0}3{0}{2}\n3{0}1{0}{3}\n", delimiter, a,
                           b, c),
               "list --sort --value v");
        return outcome.status == 0 ? outcome.out.substr(6) : outcome.err;
    }
};

TEST_F(Meanings, ColumnsTurnOnlyForNamesThatMeanNothingElseAndWithANote) {
    const std::string rows = "\n1,2\n2,3\n1,3\n3,2\n";
    for (const char* header : {"tail,head", "seller,buyer", "child,parent", "source,target"}) {
        const Outcome outcome = on(header + rows, "list --directed --sort");
        EXPECT_EQ(outcome.out, "1\t2\t3\t120D\n") << header;
        EXPECT_THAT(outcome.err, Not(HasSubstr("against"))) << header;
    }
    for (const char* header : {"target,source", "to,from", "dst_id,src_id"}) {
        const Outcome outcome = on(header + rows, "list --directed --sort");
        EXPECT_EQ(outcome.out, "1\t2\t3\t120U\n") << header;
        EXPECT_THAT(outcome.err, HasSubstr("against the order of the columns")) << header;
    }
}

TEST_F(Meanings, MeasuresAreNoEndpointsWhateverTheirNames) {
    for (const char* input : {"i,j,start,end\n15,25,1,4\n25,31,2,6\n31,15,4,9\n15,40,6,7\n",
                              "from,to,a,b\n2020-01-01,2020-01-02,x,y\n2020-01-03,2020-01-04,y,z\n"
                              "2020-01-05,2020-01-06,z,x\n",
                              "source,target,a,b\n1.5,2.25,x,y\n3.5,4.75,y,z\n5.5,6.25,z,x\n"})
        EXPECT_EQ(on(input, "count").out, "1\n") << input;
}

TEST_F(Meanings, AHeaderIsKnownAtAnyWidthAndAboveAnyColumn) {
    std::string header = "s,t";
    std::string rest;
    for (int column = 0; column < 2000; ++column) {
        header += fmt::format(",c{}", column);
        rest += ",1";
    }
    EXPECT_EQ(
        on(fmt::format("{0}\n1,2{1}\n2,3{1}\n3,1{1}\n", header, rest), "list --sort --value c1999")
            .out,
        "1\t2\t3\t1\t1\t1\n");
    for (const char* cell : {"2025-01-01", "true", "$5"}) {
        EXPECT_EQ(on(fmt::format("p,q,r\na,b,{0}\nb,c,{0}\nc,a,{0}\n", cell), "edges --sort").out,
                  "a\tb\t1\na\tc\t1\nb\tc\t1\n")
            << cell;
    }
}

TEST_F(Meanings, WhatAFileDeclaresHoldsUnderAnyFlags) {
    const std::string both_ways = "1\t2\t3\t300\n";
    const std::string list = "list --directed --sort";
    EXPECT_EQ(on("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n3 1\n3 2\n",
                 list + " --columns 1,2")
                  .out,
              both_ways);
    EXPECT_EQ(on("% sym unweighted\n1 2\n2 3\n3 1\n", list + " --columns 1,2 --no-header").out,
              both_ways);
    EXPECT_EQ(on("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n1,3,Directed\n", list).out,
              "3\t1\t2\t120U\n");
    EXPECT_EQ(on("3 3 0\n2\n3\n1\n", list + " --input-format metis").out, "1\t2\t3\t030C\n");
    EXPECT_EQ(on("p min 3 3\na 1 2 0 4 2\na 2 3 0 3 7\na 1 3 0 2 9\n", "list --sort --value 4").out,
              "1\t2\t3\t4\t3\t2\n");
    write("dynamic", "% asym dynamic\n1 2 +1 100\n2 3 +1 101\n2 3 -1 102\n");
    expect_failure("trilith count -q dynamic", 1, "dynamic:4: this row removes an edge");
}

TEST_F(Meanings, WhatAFileDeclaresHoldsForAllItsParts) {
    write("part-1", "% sym unweighted\n1 2\n");
    write("part-2", "2 3\n3 1\n");
    EXPECT_EQ(output_of("trilith list -q --directed --sort part-1 part-2"), "1\t2\t3\t300\n");
}

TEST_F(Meanings, NumbersAreReadAsPeopleSaveThem) {
    EXPECT_EQ(values_of(';', "1,5", "1.234,25", "-3"), "1.5\t1234.25\t-3\n");
    EXPECT_EQ(values_of('\t', "1,234.5", "2,000", "+7"), "1234.5\t2000\t7\n");
    EXPECT_EQ(values_of('\t', "$5", "-$6.50", "$1,007"), "5\t-6.5\t1007\n");
    EXPECT_EQ(values_of(';', "10,50 zł", "5,- zł", "2,25- zł"), "10.5\t5\t-2.25\n");
    EXPECT_EQ(values_of(';', "Fr. 5.50", "Fr. 6", "Fr. 1'000"), "5.5\t6\t1000\n");
    EXPECT_EQ(values_of(',', "+", "-", "+"), "1\t-1\t1\n");
    EXPECT_EQ(values_of(',', "9007199254740993.0", "9.007199254740995e15", "1"),
              "9007199254740993\t9007199254740995\t1\n");
    EXPECT_EQ(on("1 2 {'weight': 0.5}\n2 3 {'c': 1, 'weight': 2.0}\n3 1 {'weight': 4}\n",
                 "list --sort --value weight")
                  .out,
              "1\t2\t3\t0.5\t2\t4\n");
}

TEST_F(Meanings, DatesAreReadAsPeopleAndProgramsSpellThem) {
    for (const std::string date :
         {"04Mar2025:00:05:00", "[04/Mar/2025:01:05:00 +0100]", "2025年03月04日 00:05",
          "20250304 00:05:00", "Dienstag, 2025.03.04 00.05.00", "04-MAR-25 12.05.00.000000 AM",
          "2025-03-04-00.05.00.000000", "mardi 4 mars 2025 à 00:05", "Di., 4. März 2025 0:05 Uhr",
          "4. März 2025 00:05", "4 de marzo de 2025 00:05", "March 4th, 2025 12:05 AM"}) {
        const std::string table = fmt::format("from;to;t\n1;2;{0}\n2;3;{0}\n3;1;{0}\n", date);
        EXPECT_THAT(on(table, "list --time t --within 1h").out,
                    testing::EndsWith("\t2025-03-04T00:05:00Z\n"))
            << date;
    }
}

TEST_F(Meanings, AQuotedNumberIsNotOrderedAsTextWhereThatDiffers) {
    const std::string table = "from,to,v\n1,2,25\n2,3,100\n3,1,30\n";
    EXPECT_THAT(on(table, "count --where \"v > '20'\"").err, HasSubstr("leave out the quotes"));
    EXPECT_EQ(on(table, "count --where \"v > '0'\"").out, "1\n");
}

TEST_F(Meanings, TheKeysOfFoldersAreColumnsOfText) {
    output_of("for key in ada bo cy; do mkdir -p {wide,narrow}/day=1/src=$key; done");
    for (const auto& [source, target] :
         {std::pair<std::string, std::string>("ada", "bo"), {"bo", "cy"}, {"cy", "ada"}}) {
        write("wide/day=1/src=" + source + "/data_0.csv", "dst,amount\n" + target + ",5\n");
        write("narrow/day=1/src=" + source + "/data_0.csv", "dst\n" + target + "\n");
    }
    EXPECT_EQ(output_of("trilith edges -q --sort --directed --value amount --keep day wide"),
              "ada\tbo\t1\t5\t1\nbo\tcy\t1\t5\t1\ncy\tada\t1\t5\t1\n");
    EXPECT_EQ(
        output_of("trilith count narrow && trilith count --columns src,dst --where day=2 wide"),
        "1\n0\n");
}

TEST_F(Meanings, AKeyIsAnEndOnlyBeyondDoubt) {
    for (const char* part : {"source=crm/a.csv", "source=web/a.csv"})
        write(fmt::format("lake/{}", part), "user,target\n1,2\n2,3\n3,1\n");
    EXPECT_EQ(output_of("trilith count lake/source=crm/a.csv"), "1\n");
    expect_failure("trilith count lake", 1, "or --columns 1,2 ('user' and 'target')");
    write("people/user_id=1/a.csv", "friend_id,group_id\n2,7\n3,7\n");
    write("people/user_id=2/a.csv", "friend_id,group_id\n3,8\n");
    expect_failure("trilith count people", 1, "give --columns 3,1 ('user_id' and 'friend_id')");
    EXPECT_EQ(output_of("trilith count --columns 3,1 people"), "1\n");
    write("bare/src=1/a.csv", "2,7\n3,7\n");
    expect_failure("trilith count bare", 1, "the key 'src' of its folder may be an endpoint");
}

TEST_F(Meanings, LastRowsThatOnlyResembleFootersAreEdges) {
    for (const char* last : {"Total Energies,Shell", "C:,D:", "Printed Circuit Co,Eni",
                             "trailer.io,x", "300,Records", "Count,ada"})
        EXPECT_THAT(on(fmt::format("from,to\nada,bo\n{}\n", last), "stats --json").out,
                    HasSubstr("\"edges\":2"))
            << last;
    EXPECT_EQ(on("a b\nb c\nc a\n; Generated by foo\n", "count --comment ';'").out, "1\n");
}

TEST_F(Meanings, CodesThatResembleDatesStayText) {
    for (const char* code : {"12MAR34", "1SET22", "SO-2025-01-12", "Sales 2025-01-12",
                             "de-2025-01-12", "2025-01-12-de"}) {
        EXPECT_EQ(on(fmt::format("from,to,code\n1,2,{}\n", code), "edges --sort --keep code").out,
                  fmt::format("1\t2\t0\t{}\n", code));
    }
}

TEST_F(Meanings, NoRowOfAFurtherPartIsATitle) {
    write("a.csv", "source,target\nada,bo\n");
    write("b.csv", "bo,cy\ncy,ada\nbo,dee\nsource,target\ndee,ada\n");
    EXPECT_EQ(output_of("trilith count --columns source,target a.csv b.csv"), "2\n");
}

TEST_F(Meanings, AnOptionThatTheInputCannotHonourIsRefused) {
    EXPECT_EQ(on("1 2\n", "count --member edges").status, 2);
    EXPECT_EQ(on("p edge 2 1\ne 1 2\n", "count --delimiter ';'").status, 2);
}

TEST_F(Meanings, AnAmbiguousNumberIsRefusedWithItsCause) {
    EXPECT_THAT(values_of('\t', "1,500", "20", "30"), HasSubstr("--decimal comma"));
    EXPECT_THAT(values_of('\t', "$5", "€6", "$7"), HasSubstr("currency"));
    EXPECT_THAT(values_of('\t', "2026-01-01", "2026-01-02", "2026-01-03"), HasSubstr("--time"));
}

TEST_F(Meanings, ARowWiderThanItsHeaderIsBad) {
    for (const char* command : {"count", "count --value amount"}) {
        EXPECT_THAT(on("from,to,amount\n1,2,5\n2,3,1,500\n3,1,30\n", command).err,
                    HasSubstr("in:3: the row has 4 fields, and the header has 3"));
    }
}

TEST_F(Meanings, SkippingEveryRowIsAnError) {
    write("in", "from,to,w\na,b,x\nb,c,y\n");
    expect_failure("trilith count -q --value w --skip-bad-rows in", 1, "every row is bad");
}

TEST_F(Meanings, EdgesReadBackOrANoteNamesCsv) {
    for (const char* id : {"CORP\\a", "\" a\""}) {
        EXPECT_THAT(on(fmt::format("from,to\n{0},a\na,c\nc,{0}\n", id), "truss -k 3").err,
                    HasSubstr("--output-format csv"));
        EXPECT_EQ(output_of("trilith truss -k 3 --output-format csv in | trilith list --sort"),
                  output_of("trilith list --sort in"));
    }
}

TEST_F(Meanings, JoinedArchivesLoseNoMemberInSilence) {
    write("a.txt", "1 2\n2 3\n");
    write("b.txt", "3 1\n");
    output_of(
        "for x in a b; do zip -q $x.zip $x.txt; tar --format=v7 -cf $x.tar $x.txt; done; cat a.zip "
        "b.zip > both.zip; cat a.tar b.tar > both.tar");
    for (const char* command : {"trilith count -q both.zip", "cat both.zip | trilith count -q",
                                "trilith count -q both.tar", "cat both.tar | trilith count -q"})
        expect_failure(command, 1, "follows");
}

TEST_F(Meanings, ALinkInAPipedZipIsNoData) {
    write("a.txt", "1 2\n2 3\n");
    output_of("ln -s '3 1' b.txt && zip -qy in.zip a.txt b.txt");
    expect_failure("cat in.zip | trilith count -q --member '*'", 1, "is a link");
}

}  // namespace
}  // namespace trilith::test
