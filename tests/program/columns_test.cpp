// What the command writes and refuses with kept columns, conditions and pairs.
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Kept : public Sandbox {
protected:
    Kept() {
        write("g.csv",
              "from,to,amount,note\nada,bo,12.50,x\nbo,cy,3,\"say "
              "\"\"hi\"\"\"\ncy,ada,1.25,\ncy,dee,4,\"a,b\"\ndee,ada,5,007\n");
        write("v.csv", "id,city,note\nada,Oslo,n\nbo,Rome,n\ncy,Oslo,n\ndee,,n\n");
    }
};

TEST_F(Kept, TextStaysTextAndDigitsStay) {
    const std::string first =
        "trilith list g.csv --keep amount,note --sort --limit 1 --output-format ";
    EXPECT_EQ(output_of(first + "csv"),
              "a,b,c,amount_ab,amount_bc,amount_ac,note_ab,note_bc,note_ac\r\nada,bo,cy,12.50,3,1."
              "25,x,\"say \"\"hi\"\"\",\r\n");
    EXPECT_THAT(
        output_of(first + "jsonl"),
        HasSubstr(
            R"("amount_ab":12.50,"amount_bc":3,"amount_ac":1.25,"note_ab":"x","note_bc":"say \"hi\"","note_ac":null})"));
    EXPECT_THAT(output_of("trilith edges g.csv --keep note --output-format excel"),
                HasSubstr(",'007\r\n"));
    write("odd.csv", "from,to,\"=a \"\"b\"\"\"\n1,2,=1+1\n");
    EXPECT_THAT(output_of("trilith edges odd.csv --keep 3 --output-format jsonl"),
                HasSubstr(R"("=a \"b\"":"=1+1")"));
    expect_failure("trilith edges odd.csv --keep 3 -o out.csv", 1, "formula");
}

TEST_F(Kept, EachCommandHasItsOwnColumns) {
    EXPECT_EQ(output_of("trilith edges g.csv --vertex-table v.csv --keep city,edge.note --top 1 "
                        "--by amount --output-format csv"),
              "source,target,triangles,city_source,city_target,note\r\nada,bo,1,Oslo,Rome,x\r\n");
    EXPECT_EQ(output_of("trilith vertices g.csv --vertex-table v.csv --keep city --having "
                        "'distinct(city) = 2' --top 2 --by id"),
              "dee\t0\t\ncy\t1\tOslo\n");
    EXPECT_EQ(output_of("trilith truss g.csv --histogram --top 1 --by edges"), "3\t5\n");
}

TEST_F(Kept, RepeatedRowsAgreeOrAreFolded) {
    write("twice.csv", "from,to,amount,day\n1,2,0.10,2025-01-02\n2,1,0.2,2025-01-01\n");
    expect_failure("trilith edges twice.csv --keep amount", 1, "differ in 'amount'");
    EXPECT_EQ(output_of("trilith edges twice.csv --keep amount --repeats sum --sort"),
              "1\t2\t0\t0.30\n");
    EXPECT_EQ(output_of("trilith edges twice.csv --keep day,amount --repeats min --sort"),
              "1\t2\t0\t2025-01-01\t0.10\n");
    expect_failure("trilith edges twice.csv --keep day --repeats sum", 1, "differ in 'day'");
    write("v.csv", "id,city\nada,Oslo\nada,Rome\n");
    expect_failure("trilith list g.csv --vertex-table v.csv --keep city", 1,
                   "'ada' has rows that differ in 'city'");
}

TEST_F(Kept, APreparedGraphRemembersItsColumns) {
    output_of(
        "trilith prepare g.csv --value amount --vertex-table v.csv --keep edge.note,city -o g.tri");
    EXPECT_EQ(output_of("trilith count g.tri --having 'max(amount) > 12 and city_b = Rome'"),
              "1\n");
    EXPECT_EQ(output_of("trilith list g.tri --where 'note is null or amount < 6' --keep city"),
              "ada\tcy\tdee\t1.25\t4\t5\tOslo\tOslo\t\n");
    expect_failure("trilith list g.tri --keep town", 2, "prepared without 'town'");
    output_of(
        "trilith prepare g.tri --keep city -o less.tri; grep -q hi g.tri && ! grep -qa '\"hi' "
        "less.tri");
    write("w.csv", "name,age\ncy,40\nbo,30\nada,20\ndee,10\n");
    EXPECT_EQ(output_of("trilith vertices less.tri --vertex-table w.csv --keep age --top 1 --by "
                        "age | cut -f 1,5"),
              "cy\t40\n");
}

TEST_F(Kept, FormatVersion4Opens) {
    const std::string fixtures = "cd '" SOURCE_DIR "/tests/fixtures'; ";
    EXPECT_EQ(output_of(fixtures + "trilith list v4-arcs.tri --sort"),
              output_of(fixtures + "trilith list payments.csv --directed --value time --repeats "
                                   "sum --keep amount,since --vertex-table people.csv --sort"));
    EXPECT_EQ(output_of(fixtures + "trilith list v4-events.tri --within all --sort"),
              output_of(fixtures + "trilith list payments.csv --time time --keep amount,city,vip "
                                   "--vertex-table people.csv --within all --sort"));
    EXPECT_THAT(
        output_of(fixtures + "trilith list v4-events.tri --within all"),
        HasSubstr("ada\tbo\tcy\t1\t2\t3\t120.5\t118\t115.25\tOslo\t\tRome\ttrue\tfalse\t\n"));
}

TEST_F(Kept, AWrongConditionIsPointedAt) {
    expect_failure("trilith count g.csv --having 'max(amount) > min(amont)'", 2, "at character 19");
    expect_failure("trilith count g.csv --having 'min(amont) > 1'", 2,
                   "'from', 'to', 'amount', 'note'; did you mean 'amount'?");
    expect_failure("trilith count g.csv --having 'amount > 1'", 2, "as in amount_ab");
    expect_failure("trilith count g.csv --having 'amount_ab > note_bc'", 2,
                   "a number cannot be compared with text");
    expect_failure("trilith count g.csv --having 'amount_ab + 1'", 2, "no condition");
    expect_failure("trilith count g.csv --vertex-table v.csv --having 'distinct(note) = 1'", 2,
                   "edge.note or vertex.note");
    expect_failure("trilith count absent --having '" + std::string(101, '(') + "a'", 2,
                   "nested more than 100 deep");
    expect_failure("trilith count absent --having 'a = " + std::string(10'000, '1') + "'", 2,
                   "longer than 10000 bytes");
    expect_failure("trilith list g.csv --top 3", 2, "--top and --by go together");
    expect_failure("trilith list g.csv --since 2025-01-01", 2, "needs --within");
}

TEST_F(Kept, TheOddCellThatIsNamedDoesNotDependOnTheOrderOfRows) {
    for (const std::string rows : {"1,2,void\n2,3,9\n1,3,late\n", "1,3,late\n2,3,9\n1,2,void\n"}) {
        write("d.csv", "from,to,amount\n3,4,5\n4,5,6\n" + rows);
        expect_failure("trilith edges d.csv --top 1 --by amount", 2, "such as 'late'");
    }
}

TEST_F(Kept, AYearNamesAColumnInAConditionToo) {
    write("y.csv", "source,target,2024,2025\n1,2,9.5,1\n2,3,8.5,7\n1,3,6.5,2\n");
    EXPECT_EQ(output_of("trilith count y.csv --having 'max(\"2025\") = 7'"), "1\n");
    EXPECT_EQ(output_of("trilith edges y.csv --top 1 --by '\"2025\"'"), "2\t3\t1\n");
}

TEST_F(Kept, FiguresThatAreTextAreNotOrdered) {
    write("d.csv", "from,to,amount\n1,2,9\n1,2,100\n2,3,100\n1,3,25\n3,4,pending\n");
    expect_failure("trilith edges d.csv --keep amount --repeats max", 1, "such as 'pending'");
    EXPECT_EQ(output_of("trilith edges d.csv --keep amount --repeats max --missing pending --top 1 "
                        "--by amount"),
              "1\t2\t1\t100\n");
    write("d.csv", "from,to,amount\n1,2,9\n2,3,100\n1,3,25\n3,4,pending\n");
    output_of("trilith prepare d.csv --keep amount -o d.tri");
    for (const std::string input : {"d.csv --keep amount", "d.tri"}) {
        expect_failure("trilith edges " + input + " --top 1 --by amount", 2, "such as 'pending'");
        expect_failure("trilith count " + input + " --having 'amount_ab < amount_bc'", 2,
                       "such as 'pending'");
        EXPECT_EQ(output_of("trilith count " + input + " --having 'distinct(amount) = 3'"), "1\n");
    }
}

TEST_F(Kept, NoCellLosesItsDigitsOrItsWord) {
    const auto cells_of = [&](const std::string& a, const std::string& b, const std::string& c) {
        write("d.csv", "from,to,x\n1,2," + a + "\n2,3," + b + "\n1,3," + c + "\n");
        return output_of("trilith list d.csv --sort --keep x | cut -f 4-");
    };
    EXPECT_EQ(cells_of("0.00012345678901234567", "1.10", "9007199254740993"),
              "0.00012345678901234567\t1.10\t9007199254740993\n");
    EXPECT_EQ(cells_of("1e-3", "1.10", "9007199254740993"), "1e-3\t1.10\t9007199254740993\n");
    EXPECT_EQ(cells_of("9.50", "+25.00", "-"), "9.50\t25.00\t\n");
    EXPECT_EQ(cells_of("None", "-", "NULL"), "None\t-\t\n");
    write("d.csv", "from,to,2024,w,w\n1,2,NULL,1,2\n2,3,5,1,2\n");
    EXPECT_EQ(output_of("trilith edges d.csv --sort --keep 2024 --where '\"2024\" > 1'"),
              "2\t3\t0\t5\n");
    expect_failure("trilith edges d.csv --keep w", 1, "two columns are named 'w'");
    expect_failure("trilith list d.csv --keep 2024 -o t.bin32", 2, "holds only ids");
}

TEST_F(Kept, ANightWithoutRowsIsLikeAnyOther) {
    const std::string header = "from,to,at,amount\n";
    write(
        "l.csv",
        header +
            "a,b,2025-03-04T09:00,10.10\nb,c,2025-03-04T10:00,10.20\nc,a,2025-03-05T11:00,10.30\n");
    write("none.csv", header);
    const std::string query =
        " -q --time at --within 48h --keep amount --since 2025-06-01 --having 'max(amount) <= 1.1 "
        "* min(amount) and time3 - time1 < 2d'";
    EXPECT_EQ(output_of("trilith list l.csv" + query), "");
    EXPECT_EQ(output_of("trilith list none.csv" + query), "");
    expect_failure("trilith list l.csv --time at --within all --having 'time3 <= 2025-03-05'", 2,
                   "the start of that day or all of it");
    EXPECT_EQ(output_of("trilith count l.csv --time at --within all --having 'time3 < 2025-03-06'"),
              "1\n");
}

TEST_F(Kept, NoPairIsDroppedOrMadeUp) {
    write("n.txt", "1 2\n2 3\n");
    const auto pairs = [&](const std::string& file) {
        write("p.csv", file);
        return std::string("trilith pairs -q n.txt --pairs p.csv");
    };
    EXPECT_EQ(output_of(pairs("user,suggested\nnew1,new2\n1,3\n")), "new1\tnew2\t0\n1\t3\t1\n");
    EXPECT_EQ(output_of(pairs("1 3\n#second batch\n1 2\n")), "1\t3\t1\n1\t2\t0\n");
    EXPECT_EQ(output_of(pairs("source,target\n#N/A,3\n1,3\n") + " | cut -f 2-"), "3\t0\n3\t1\n");
    EXPECT_EQ(output_of(pairs(",0,1\n0,1,3\n")), "1\t3\t1\n");
    expect_failure(pairs("new1,new2\nnew3,new4\n1,3\n"), 1, "may be a header");
    expect_failure(pairs("label,source,target\n# 2,1,3\nx,1,2\n"), 1, "fits the table");
    expect_failure(pairs("source,target\n(1, 3)\n(1, 2)\n"), 1, "is no id");
    expect_failure(pairs("0.9,1,3\n0.8,1,2\n"), 1, "is no id");
    write("p.csv", "ada,likes,bo\nbo,knows,cy\n");
    expect_failure("trilith pairs g.csv --pairs p.csv", 1, "more than two names");
    expect_failure("trilith pairs --pairs /dev/stdin <n.txt", 2, "cannot be both");
}

TEST_F(Kept, SideTablesAreNeverOutputs) {
    expect_failure("trilith list g.csv --vertex-table v.csv --keep city -o v.csv", 2,
                   "both an input");
    expect_failure("trilith pairs g.csv --pairs v.csv -o v.csv", 2, "both an input");
    expect_failure("trilith list g.csv --vertex-table v.csv --vertex-id city --keep vertex.note", 1,
                   "no id");
}

TEST_F(Kept, PartsOfAnotherConditionAreNotTakenOver) {
    output_of("trilith list g.csv --having 'min(amount) > 0' -o out/");
    output_of("trilith list g.csv --having 'max(amount) > 12' -q -o out/");
    EXPECT_EQ(output_of("cat out/part-*"), "ada\tbo\tcy\n");
}

TEST_F(Kept, PairsKeepTheirOrderAndTheirEnds) {
    const std::string rows = "dee,bo\nada,ada\nzed,bo\ndee,bo\n";
    for (const std::string head : {"", "source,target\n", "u,v\n", "Candidates\nFrom,To\n"}) {
        write("p.csv", head + rows);
        EXPECT_EQ(output_of("trilith pairs -q g.csv --pairs p.csv --with jaccard"),
                  "dee\tbo\t2\t1\nada\tada\t3\t1\nzed\tbo\t0\t0\ndee\tbo\t2\t1\n")
            << head;
    }
    write("p.csv", "patron,suggestion\n" + rows);
    expect_failure("trilith pairs g.csv --pairs p.csv", 1, "may be a header");
    write("p.csv", "1 -2\nx 1\n3 1\n");
    EXPECT_EQ(output_of("printf '1 2\\n2 3\\n' | trilith pairs -q --pairs p.csv"),
              "1\t-2\t0\nx\t1\t0\n3\t1\t1\n");
}

TEST_F(Kept, ClustersAreThoseThatPpScanFinds) {
    EXPECT_EQ(
        output_of("makegraph hosts 12 7919 | trilith clusters --similarity 0.5 --neighbours 4 | "
                  "awk -F '\\t' '$3 == \"core\" && !seen[$2]++ { ++clusters } { ++n[$3] } END { "
                  "print n[\"core\"], clusters, n[\"border\"] }'"),
        "905 111 317\n");
}

TEST_F(Kept, CommunitiesThatAreTouchedKeepTheirNumbers) {
    write("two.txt", "1 2\n2 3\n3 1\n3 4\n4 1\n7 8\n8 9\n9 7\n");
    EXPECT_EQ(output_of("echo 8 | trilith communities two.txt --touching - --sort"),
              "7\t8\t1\n7\t9\t1\n8\t9\t1\n");
    EXPECT_EQ(output_of("echo 8 | trilith communities two.txt --touching - --summary"),
              "1\t3\t3\t1\n");
}

}  // namespace
}  // namespace trilith::test
