// What a run may replace, and what it writes for spreadsheets, terminals and --report.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Outputs : public Sandbox {
protected:
    Outputs() {
        write("g", "0 1\n1 2\n2 0\n2 3\n");
        write("in/edges.txt", "4 5\n5 6\n6 4\n");
    }

    /// The names, modes and bytes of everything.
    std::string snapshot() const {
        return output_of("find . -printf '%p %m\\n' | sort; find . -type f | sort | xargs cksum");
    }

    void expect_harmless_failure(const std::string& script, int status,
                                 const std::string& words) const {
        const std::string before = snapshot();
        expect_failure(script, status, words);
        EXPECT_EQ(snapshot(), before) << script;
    }
};

TEST_F(Outputs, NoInputIsReplacedUnderAnyName) {
    write("list", "1\n");
    write("trilith-checkpoint-output", "1 2\n");
    write("my.conf", "threads = 1\n");
    write("xdg/trilith/trilith.conf", "threads = 1\n");
    output_of(
        "ln -s g soft; ln g hard; ln in/edges.txt twin; ln -s in alias; mkdir links; "
        "ln -s ../g links/edges.txt");
    for (const char* arguments :
         {"list g -o soft", "list soft -o g", "list g -o hard", "list -o g <g", "list g >>g",
          "list in -o in/edges.txt", "list in -o twin", "list alias -o in/../in/edges.txt",
          "list links -o g", "count in --report in/edges.txt", "prepare g -o g",
          "count trilith-checkpoint-output --checkpoint .", "list g --touching list -o list",
          "list g --touching list --report list", "list g --touching - -o list <list",
          "list g --config my.conf -o my.conf", "config --config my.conf -o my.conf",
          "count g --report xdg/trilith/trilith.conf"})
        expect_harmless_failure(fmt::format("trilith {}", arguments), 2, "an input and an output");
}

TEST_F(Outputs, NothingIsWrittenWhereTheNextRunWouldReadIt) {
    output_of("mkdir far; ln -s ../far in/near; ln -s in/new.tsv dangling");
    for (const char* output : {"in/new.tsv", "far/new.tsv", "dangling", "in/new/parts/", "in/"})
        expect_harmless_failure(fmt::format("trilith list in -o {}", output), 2, "input directory");
    expect_harmless_failure("trilith list in --checkpoint in/kept", 2, "input directory");
    for (const char* arguments :
         {"--checkpoint in/.kept", "-o in/.out.tsv --report in/.report.json",
          "--member 'e*.txt' -o in/_parts/", "--member 'e*.txt' -o in/out.tsv"})
        output_of(fmt::format("for _ in 1 2; do trilith list in {}; done", arguments));
}

TEST_F(Outputs, TheReportNeverTakesTheResultsPlace) {
    output_of("trilith list g -o out/ --shards 1; echo earlier >x; ln -s x link");
    for (const char* arguments :
         {"-o x --report ./x", "-o link --report x", "--report x >>x", "--report -",
          "-o out/ --report out/_manifest.json", "-o out/ --report out/part-00000.tsv"})
        expect_harmless_failure(fmt::format("trilith list g {}", arguments), 2, "different files");
}

TEST_F(Outputs, OnlyRecordedPartsAreReplaced) {
    output_of("trilith list g -o out/ --shards 3; echo mine >out/notes");
    EXPECT_EQ(
        output_of(
            "trilith list -q in --sort --shards 1 -o out/; LC_ALL=C ls -A out; cat out/part*"),
        "_manifest.json\nnotes\npart-00000.tsv\n4\t5\t6\n");
    expect_harmless_failure("trilith list --columns 1,2 out/part-00000.tsv -o out/", 2, "an input");
    for (const char* name : {"part-notes.txt", "part-00000.tsv.bak", "part-00001.tsv"}) {
        write(fmt::format("out/{}", name), "mine");
        expect_harmless_failure("trilith list g -o out/", 1, name);
        output_of(fmt::format("rm out/{}", name));
    }
    for (const std::string text : {"{\"job\": {}}", "[1]", "mine"}) {
        write("other/_manifest.json", text);
        expect_harmless_failure("trilith list g -o other/", 1, "other/_manifest.json");
    }
}

TEST_F(Outputs, PartsOfTheFirstReleaseAreNeverMixedWithNewOnes) {
    write("out/part-00000.tsv", "7\t8\t9\n");
    write("out/manifest.json",
          R"({"job": {"graph": "5", "format": "tsv", "codec": "", "sorted": false, "shards": 1},
              "triangles": 1, "parts": [{"shard": 0, "triangles": 1, "bytes": 6}]})");
    expect_harmless_failure("trilith list g -o out/", 1, "rename its manifest.json");
    EXPECT_EQ(output_of("mv out/{,_}manifest.json; trilith list -q --sort g -o out/; cat out/p*"),
              "0\t1\t2\n");
}

TEST_F(Outputs, ARefusedRunLeavesThePartsWhole) {
    write("t.csv", "src,dst,ts\n=a,b,1700000000000\nb,c,1700000000001\nc,=a,1700000000002\n");
    output_of("trilith list g -o out.csv/");
    for (const auto& [flags, status, words] :
         {std::tuple("--time ts --within 1d", 2, "--time-unit"),
          {"--output-format bin32", 1, "text"},
          {"--limit 1", 2, "--limit"},
          {"", 1, "formula"}})
        expect_harmless_failure(fmt::format("trilith list -q t.csv -o out.csv/ {}", flags), status,
                                words);
    expect_harmless_failure("trilith list missing -o new/", 1, "missing");
}

TEST_F(Outputs, WhatARunClearsAwayIsNoInputAndNoResult) {
    write("out/.journal", "mine");
    EXPECT_EQ(output_of("trilith list g -o out/; cat out/.journal"), "mine");
    write("out/.trilith-next/deep/edges", "1 2\n");
    for (const char* input : {"out/.trilith-next/deep/edges", "out/.trilith-next"})
        expect_harmless_failure(fmt::format("trilith list {} -o out/", input), 2, "an input");
    expect_harmless_failure("trilith list g -o out/ --report out/.trilith-next/r", 2, "different");
    for (const char* flag : {"-o", "--report"})
        expect_harmless_failure(
            fmt::format("trilith list g --checkpoint in/ {} in/trilith-checkpoint-0.open", flag), 2,
            "file of the checkpoint");
}

TEST_F(Outputs, APartThatWasChangedInPlaceIsMadeAgain) {
    EXPECT_EQ(
        output_of("list() { trilith list g --sort --shards 1 -o out/; }; list;"
                  "touch -d '1 minute ago' out/*; sed -i s/1/9/ out/part-*; list; cat out/p*"),
        "0\t1\t2\n");
}

TEST_F(Outputs, AForgottenInputIsNoEmptyGraph) {
    const std::string before = snapshot();
    for (const char* rest : {"-o g </dev/null", "-o g <&-", "--report g </dev/null"}) {
        const Outcome outcome = run(fmt::format("trilith list {}", rest));
        EXPECT_EQ(outcome.status, 2) << rest;
        EXPECT_THAT(outcome.err, HasSubstr("name an input"));
    }
    EXPECT_EQ(snapshot(), before);
}

TEST_F(Outputs, ARefusedRunsReportReplacesOnlyAReport) {
    write("list", "1\n");
    write("bad.conf", "touching = list\nsrot = true\nreport = r\n");
    write("good.conf", "report = r\n");
    for (const char* flags : {"--config bad.conf", "--touchng=list", "--bogus"})
        expect_harmless_failure(fmt::format("trilith list g {} --report list", flags), 2,
                                "unknown");
    for (const char* flags : {"--config bad.conf", "--config good.conf --bogus"}) {
        output_of("trilith count g --config good.conf");
        expect_failure(fmt::format("trilith count g {}", flags), 2, "unknown");
        EXPECT_EQ(nlohmann::json::parse(read("r"))["status"], 2) << flags;
    }
}

TEST_F(Outputs, OneRunWritesADirectoryAtATime) {
    const Outcome outcome =
        run("mkfifo pipe; trilith list --sort pipe -o out/ & exec 3>pipe;"
            "trilith list in -o out/; echo $?; cat g >&3; exec 3>&-; wait; cat out/part-*");
    EXPECT_EQ(outcome.out, "1\n0\t1\t2\n");
    EXPECT_THAT(outcome.err, HasSubstr("another run is using out"));
}

TEST_F(Outputs, AReplacedPartKeepsItsPermissions) {
    const std::string modes = "; stat -c %a out/_* out/part-* | xargs";
    output_of("trilith list g -o out/ --shards 2; chmod 600 out/*; chmod 640 out/part-00001.tsv");
    EXPECT_EQ(output_of("trilith list -q in -o out/ --shards 3" + modes), "600 600 640 600\n");
    EXPECT_EQ(output_of("echo 7 >>out/part-00001.tsv; trilith list in -o out/" + modes),
              "600 600 640 600\n");
    EXPECT_EQ(output_of("rm out/part-00002.tsv; trilith list in -o out/ --report out/_r" + modes),
              "600 600 600 640 600\n");
    EXPECT_EQ(output_of("cat out/part-* | wc -l"), "1\n");
}

TEST_F(Outputs, AnEstimateTakesTheRealRunsOptionsAndWritesNoFile) {
    output_of("trilith list g -o t.bin64 --report r");
    const std::string before = snapshot();
    for (const char* flags :
         {"-o t.bin64 --report r --checkpoint kept", "-o new.bin64.zst/ --shards 2 --sort",
          "--output-format bin64 --directed --type 030C --touching g --limit 9 --kernel aot",
          "--output-format bin64 -k 3 --summary --with truss --joined-by vertex"}) {
        EXPECT_EQ(nlohmann::json::parse(output_of(
                      fmt::format("trilith estimate --json g {}", flags)))["output_bytes"],
                  24);
    }
    EXPECT_THAT(output_of("trilith estimate g --compress modules -o g.tri"),
                HasSubstr("1 (exact)"));
    EXPECT_EQ(snapshot(), before);
}

TEST_F(Outputs, AFormulaStopsCsvThatWasOnlyGuessed) {
    const auto write_with = [&](const char* id) {
        write("ids", fmt::format("from,to\n{0},a\na,b\nb,{0}\nb,=lone\n", id));
    };
    for (const char* id : {"=1+1", "\"=a,b\"", "+f(1)", "-2|x", "@SUM(A1)"}) {
        write_with(id);
        for (const char* words : {"--output-format excel", "--output-format csv"})
            expect_harmless_failure("trilith list ids -o t.csv.gz", 1, words);
        output_of("trilith list ids --output-format csv -o t.csv; trilith list ids -o t.tsv");
    }
    for (const char* id : {"@ada", "+49 30 1", "-x", "f(x)=1", "\"a,=b\""}) {
        write_with(id);
        output_of("trilith list ids -o t.csv");
        expect_failure("trilith vertices --sort ids -o t.csv", 1, "=lone");
    }
}

TEST_F(Outputs, ATerminalGetsNoControlCharacters) {
    write("ids", "from,to\na\x1b[2J\xc2\x9b,b\nb,c\nc,a\x1b[2J\xc2\x9b\n");
    const std::string list = "trilith list -q --sort ids";
    EXPECT_EQ(output_of("script -qec '" + list + "' /dev/null"), "a\\x1b[2J\\xc2\\x9b\tb\tc\r\n");
    EXPECT_THAT(output_of("script -qec '" + list + " --output-format csv -o /dev/tty' /dev/null"),
                HasSubstr("a\\x1b[2J\\xc2\\x9b,b,c"));
    EXPECT_THAT(output_of("trilith inspect --json ids"), HasSubstr("[2J\\u009b"));
    EXPECT_THAT(run("script -qec 'trilith prepare g -o /dev/tty' /dev/null").out,
                HasSubstr("not written to a terminal"));
    EXPECT_EQ(output_of(list), "a\x1b[2J\xc2\x9b\tb\tc\n");
}

TEST_F(Outputs, TheReportTellsOfSuccessAndOfEachKindOfFailure) {
    output_of("trilith count g --report r");
    const auto good = nlohmann::json::parse(read("r"));
    EXPECT_EQ(good["status"], 0);
    EXPECT_TRUE(good["error"].is_null());
    EXPECT_EQ("trilith " + good["version"].get<std::string>() + '\n',
              output_of("trilith --version"));
    EXPECT_EQ(good["arguments"], nlohmann::json({"count", "g", "--report", "r"}));
    EXPECT_THAT(good["started"].get<std::string>(), testing::MatchesRegex("20..-..-..T..:..:..Z"));
    write("bad", "1 2\n3\n");
    for (const auto& [arguments, status, kind] : {std::tuple("count bad", 1, "input"),
                                                  {"list bad -o out/", 1, "input"},
                                                  {"count g -o /dev/full", 1, "resource"},
                                                  {"count g -T missing", 1, "resource"},
                                                  {"count g --limit x", 2, "usage"},
                                                  {"count g --unheard-of", 2, "usage"},
                                                  {"list g -o g", 2, "usage"}}) {
        const Outcome outcome = run(fmt::format("trilith {} --report r", arguments));
        const auto report = nlohmann::json::parse(read("r"));
        EXPECT_EQ(outcome.status, status) << arguments;
        EXPECT_EQ(report["status"], status) << arguments;
        EXPECT_EQ(report["error"]["kind"], kind) << arguments;
        EXPECT_EQ("trilith: " + report["error"]["message"].get<std::string>() + '\n', outcome.err);
    }
    for (const char* arguments : {"count g --unheard-of --report g", "g --report g",
                                  "count g -o r --limit x --report r", "count g --report --sort"})
        expect_harmless_failure(fmt::format("trilith {}", arguments), 2, "");
}

}  // namespace
}  // namespace trilith::test
