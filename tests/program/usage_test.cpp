// Commands, options, configuration and messages, seen from a shell.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "apps/cli/console.h"
#include "apps/cli/option_table.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Usage : public Sandbox {
protected:
    Usage() { write("g", "0 1\n1 2\n2 0\n2 3\n"); }
};

TEST_F(Usage, ReadsFilesPipesAndPreparedGraphs) {
    for (const char* script : {
             "trilith count g",
             "trilith count <g",
             "cat g | trilith count -",
             "trilith count <(head -2 g) <(tail -2 g)",
             "xz <g | trilith count",
             "trilith -t 16 count -m 1.5GiB -- g",
             "TRILITH_SIMD=off trilith count -m 50% g",
             "trilith prepare g -o p && trilith count p",
             "trilith count <p",
             "cat p | trilith count",
             "trilith prepare p -o p.zst && trilith count p.zst",
             "trilith prepare -q p --compress modules -o c && trilith count c",
             "trilith prepare c -o p && trilith count p",
             "mkdir a b; trilith count -T a -T b g",
         }) {
        EXPECT_EQ(output_of(script), "1\n") << script;
    }
}

TEST_F(Usage, BadUsageIsStatusTwo) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"tally g", "unknown command 'tally'"},
        {"count --mem 1G g", "--mem"},
        {"count -m 512 g", "no unit"},
        {"count -m 31M g", "the least is 32M"},
        {"count -m 1X g", "'1X'"},
        {"count -m -1G g", "-1G"},
        {"count -t 0 g", "--threads"},
        {"count --kernel fast g", "compact-forward"},
        {"list --limit x g", "--limit"},
        {"list --shard 3/3 g", "--shard"},
        {"vertices --shard 0/2 g", "does not apply"},
        {"prepare g", "-o"},
        {"list g -o --sort", "--sort is an option"},
        {"count --quote ab g", "--quote"},
        {"edges --output-format bin32 g", "only triangles"},
        {"count --strategy grid g", "scan, deal"},
        {"count --columns 1 g", "--columns"},
        {"count --encoding klingon g", "encoding"},
        {"count - - <g", "only once"},
        {"count --config none g", "none"},
    };
    for (const auto& [arguments, words] : cases) expect_failure("trilith " + arguments, 2, words);
    EXPECT_EQ(files(), std::set<std::string>{"g"});
    EXPECT_EQ(read("g"), "0 1\n1 2\n2 0\n2 3\n");
    EXPECT_THAT(run("trilith").err, HasSubstr("Usage: trilith COMMAND"));
    EXPECT_THAT(run("script -qec 'trilith list' /dev/null").out,
                HasSubstr("Usage: trilith COMMAND"));
}

TEST_F(Usage, BadInputIsStatusOneAndLeavesNothing) {
    expect_failure("trilith list g missing -o out", 1, "cannot open missing: No such file");
    expect_failure("printf '1 2\\n3\\n' | trilith list -o out", 1, "stdin:2:");
    expect_failure("trilith list g -T missing -o out", 1, "missing");
    expect_failure("trilith list g -o missing/out", 1, "missing/out");
    expect_failure("trilith list g -o .", 1, "directory");
    expect_failure("trilith count $'bad\\nname'", 1, "bad\\nname");
    expect_failure("trilith count g >&-", 1, "standard output");
    EXPECT_EQ(files(), std::set<std::string>{"g"});
}

TEST_F(Usage, SettingsComeInOrderOfPrecedence) {
    write("xdg/trilith/trilith.conf", "memory = 1G\nthreads = 3\nkernel = aot\nstrategy = deal\n");
    write("my.conf",
          "\xef\xbb\xbf# note\r\nmemory=2G\r\nthreads = 4 # note\r\nkernel = dodg\r\ntemp-dir = "
          "a\r\ntemp-dir = \"b #\"\r\nno-progress = yes\r\n");
    const std::string shown = output_of(
        "TRILITH_MEMORY=3G TRILITH_THREADS=5 trilith config --config my.conf -m 8gb | tee shown");
    for (const char* line :
         {"# command line\nmemory = 8gb\n", "# TRILITH_THREADS\nthreads = 5\n",
          "# my.conf:4\nkernel = dodg\n", "trilith.conf:4\nstrategy = deal\n",
          "# default\n#ids = auto\n", "temp-dir = a\ntemp-dir = \"b #\"\n", "progress = false\n"}) {
        EXPECT_THAT(shown, HasSubstr(line));
    }
    EXPECT_EQ(output_of("trilith config --config shown | grep -v '^#'"),
              output_of("grep -v '^#' shown"));
    expect_failure("printf 'memory = 1G\\n\\nmemroy = 2G\\n' >bad; trilith count --config bad g", 2,
                   "bad:3: unknown key 'memroy'");
    expect_failure("echo 'memory = 1M' >bad; trilith count --config bad g", 2, "bad:1:");
    expect_failure("TRILITH_THREADS=many trilith count g", 2, "TRILITH_THREADS");
}

TEST_F(Usage, AConfigFileMayBeTypedLoosely) {
    write("loose",
          "Memory\u00a0=\u00a01\u00a0G\u00a0# note\n\u00a0KERNEL = Compact-Forward\u00a0\n");
    EXPECT_THAT(
        output_of("trilith config --config loose"),
        testing::AllOf(HasSubstr("memory = 1 G\n"), HasSubstr("kernel = compact-forward\n")));
    EXPECT_EQ(output_of("trilith count --config loose --strategy SCAN g"), "1\n");
}

TEST_F(Usage, AFoundConfigFileCannotChangeAnAnswer) {
    for (const std::string line : {"shard = 0/2", "limit = 0", "directed = no", "where = $1 > 0",
                                   "output = x", "report = x", "checkpoint = x", "no-header = 1"}) {
        write("xdg/trilith/trilith.conf", line);
        expect_failure("trilith count g", 2, "--config");
    }
    write("xdg/trilith/trilith.conf", "limit = 0");
    EXPECT_EQ(output_of("trilith count --config xdg/trilith/trilith.conf g"), "0\n");
    EXPECT_EQ(output_of("trilith config >xdg/trilith/trilith.conf; trilith count g"), "1\n");
}

TEST_F(Usage, AFoundConfigFileHoldsOnlyWhereItCan) {
    write("xdg/trilith/trilith.conf",
          "sort = yes\noutput-format = excel\nkernel = aot\nstrategy = deal\nquiet = yes\n");
    write("events", "1 2 5\n2 3 6\n3 1 7\n");
    for (const auto& [script, out] :
         {std::pair("trilith list g | tail -1", "0,1,2\r\n"),
          {"trilith list g -o t.csv; cat t.csv", "a,b,c\r\n0,1,2\r\n"},
          {"trilith edges g --limit 1 -o t.tsv; cat t.tsv", "0\t1\t1\n"},
          {"trilith prepare g -o p; trilith stats p >/dev/null; trilith count p", "1\n"},
          {"trilith count events --time 3 --within 9", "1\n"}})
        EXPECT_EQ(output_of(script), out) << script;
    write("xdg/trilith/trilith.conf", "output-format = bin32\n");
    expect_failure("trilith list g --directed", 2, "trilith.conf:1: bin32");
    EXPECT_EQ(output_of("trilith edges g --sort --limit 1"), "0\t1\t1\n");
}

TEST_F(Usage, ListsAddUpAcrossFlagsAndANamedConfigFile) {
    write("t.csv", "src,dst,x\n1,2,1\n2,3,2\n3,4,3\n");
    write("conf", "where = x > 1\n");
    EXPECT_EQ(output_of("trilith edges t.csv --sort --config conf --where 'x < 3'"), "2\t3\t0\n");
}

TEST_F(Usage, AKeyOfANamedConfigFileMeansWhatItsFlagMeans) {
    for (const auto& [command, key, value] : {std::tuple("count --directed", "histogram", ""),
                                              {"vertices --directed --sort", "type", "030C"},
                                              {"count", "repeats", "sum"},
                                              {"count", "k", "3"},
                                              {"list", "shards", "2"},
                                              {"truss -k 3", "histogram", ""}}) {
        write("conf", fmt::format("{} = {}", key, *value != 0 ? value : "true"));
        const Outcome by_flag = run(fmt::format("trilith {} g --{} {}", command, key, value));
        const Outcome by_key = run(fmt::format("trilith {} g --config conf", command));
        EXPECT_EQ(by_key.status, by_flag.status) << key;
        EXPECT_EQ(by_key.out, by_flag.out) << key;
    }
}

TEST_F(Usage, AnOptionThatCannotBeHonouredIsRefused) {
    write("in", "from,to,v,t\n1,2,5,6\n2,3,5,7\n3,1,5,8\n");
    output_of("trilith prepare -q --value v --time t in -o p");
    const auto before = files();
    for (const auto& [arguments, words] :
         {std::pair("list in -o out.json", "--output-format"),
          {"edges in -o OUT.XLSX", "--output-format"},
          {"list in -o out.feather.gz/", "--output-format"},
          {"stats in -o out.json", "--output-format"},
          {"stats in -o out.csv", "cannot write csv"},
          {"stats in --json -o out.parquet", "cannot write parquet"},
          {"count in --output-format bin32", "cannot write bin32"},
          {"prepare in -o out --output-format csv", "--output-format"},
          {"prepare in -o out.parquet", "graph.tri"},
          {"prepare in -o out.json.gz", "graph.tri"},
          {"edges in -o out/", "only a list"},
          {"count in --shards 2", "-o DIR/"},
          {"vertices in --value v", "unweighted"},
          {"count in --time-format %Y", "--time COLUMN"},
          {"count in --time-unit s", "--time COLUMN"},
          {"count in --time t --within 5 --kernel aot", "--kernel"},
          {"list p --within 5 --strategy scan", "--strategy"},
          {"list p --repeats max", "--repeats changes nothing"},
          {"list p --value t", "--value changes nothing"},
          {"list p --time v --within 5", "--time changes nothing"},
          {"list p --id-spaces a,b", "--id-spaces changes nothing"},
          {"list p --columns 2,1", "--columns changes nothing"},
          {"estimate p --ids text", "--ids changes nothing"}})
        expect_failure(fmt::format("trilith {}", arguments), 2, words);
    EXPECT_EQ(files(), before);
    EXPECT_EQ(output_of("trilith list g --sort -o out.json --output-format tsv; cat out.json; "
                        "trilith stats g --json -o out.json"),
              "0\t1\t2\n");
}

TEST_F(Usage, ListsAddUpAndOtherOptionsAreGivenOnce) {
    write("two", "1 2\n2 3\n3 1\n4 5\n5 6\n4 6\n");
    write("conf", "limit = 1\nlimit = 2\n");
    EXPECT_EQ(output_of("trilith count two --directed --type 030C --type 030T -m 1G -m 32M"),
              "2\n");
    EXPECT_EQ(output_of("trilith vertices two --directed --sort --with truss --with fagiolo"),
              output_of("trilith vertices two --directed --sort --with truss,fagiolo"));
    for (const char* flags :
         {"--limit 1 --limit 2", "--header --no-header", "-o a -o b", "--columns 1,2 --columns 2,1",
          "--touching g --touching two", "--config conf"})
        expect_failure(fmt::format("trilith count two {}", flags), 2, "may be given once");
}

TEST_F(Usage, InspectGivesFlagsThatSpellTheReadingOut) {
    write("in.csv", "Made by hand\n\nid;payer;payee\n1;a;b\n2;b;c\n3;c;a\n4;c;d\n");
    const auto inputs =
        nlohmann::json::parse(output_of("gzip -k in.csv; trilith inspect --json in.csv.gz g"));
    EXPECT_EQ(inputs[0]["codec"], "gzip");
    EXPECT_EQ(inputs[0]["columns"][1], nlohmann::json({{"number", 3}, {"name", "payee"}}));
    EXPECT_EQ(inputs[0]["first_edges"][0], nlohmann::json({"a", "b"}));
    EXPECT_EQ(inputs[1]["delimiter"], "space");
    EXPECT_EQ(
        output_of(
            "eval trilith count -q $(trilith inspect in.csv | sed -n 's/^  flags//p') in.csv"),
        "1\n");
    EXPECT_THAT(output_of("yes '1 2' | trilith inspect; exit ${PIPESTATUS[1]}"),
                HasSubstr("1 -- 2"));
}

TEST_F(Usage, TheSampleConfigIsValidWithEveryKeyOn) {
    EXPECT_THAT(output_of("sed -E 's/^#([a-z])/\\1/' '" SOURCE_DIR
                          "/config/trilith.conf' >all; trilith config --config all"),
                HasSubstr("memory = 8G"));
}

TEST_F(Usage, DefaultsHonourLimits) {
    EXPECT_THAT(output_of("ulimit -v 204800; trilith config"), HasSubstr("memory = 100M"));
    EXPECT_THAT(output_of("taskset -c \"$(taskset -cp $$ | grep -oE '[0-9]+$')\" trilith config"),
                HasSubstr("threads = 1\n"));
    EXPECT_EQ(output_of("makegraph kron 18 >k; ulimit -v 102400; trilith count k"), "82804204\n");
}

TEST_F(Usage, HelpManPageAndCompletionsHoldEveryOption) {
    const std::string help = output_of("trilith estimate --help");
    const std::string manual = output_of("sed 's/\\\\-/-/g' '" BINARY_DIR "/trilith.1'");
    const std::string bash = output_of(
        "source '" BINARY_DIR
        "/trilith.bash'; COMP_CWORD=2; _trilith trilith -- list; echo \"${COMPREPLY[@]}\"");
    const std::string reference = read_file(SOURCE_DIR "/docs/commands.md");
    for (const cli::OptionSpec& option : cli::option_table()) {
        for (const std::string& text :
             {help, manual, bash, read_file(BINARY_DIR "/_trilith"), reference}) {
            EXPECT_THAT(text, HasSubstr("--" + std::string(option.name)));
        }
    }
    EXPECT_THAT(output_of("trilith --version"), testing::MatchesRegex("trilith [0-9.]+\n"));
}

TEST_F(Usage, HelpFitsAScreenAndEachCommandHasItsOwn) {
    EXPECT_EQ(output_of("trilith --help | awk 'length > 79 || NR > 23'"), "");
    const std::string help = output_of("trilith pairs --help");
    for (const char* text : {"--pairs FILE", "source target triangles", "trilith pairs web.tri"})
        EXPECT_THAT(help, HasSubstr(text));
    EXPECT_THAT(help, testing::Not(HasSubstr("--within")));
    EXPECT_THAT(help, testing::Not(HasSubstr("--kernel")));
    EXPECT_EQ(output_of("trilith help pairs"), help);
    EXPECT_EQ(output_of("source '" BINARY_DIR
                        "/trilith.bash'; COMP_WORDS=(trilith pairs --wi); COMP_CWORD=2; "
                        "_trilith trilith --wi pairs; echo \"${COMPREPLY[@]}\""),
              "--with\n");
}

TEST_F(Usage, AMistypedNameGetsTheNearest) {
    expect_failure("trilith verticies g", 2, "did you mean 'vertices'?");
    expect_failure("trilith list g --memmory 1G", 2, "did you mean '--memory'?");
    expect_failure("trilith list g --output-format parqet", 2, "did you mean 'parquet'?");
    expect_failure("trilith edges g --with jacard", 2, "did you mean 'jaccard'?");
    expect_failure("trilith list g --format csv", 2, "did you mean '--output-format'?");
    expect_failure("trilith list g --directed --type cylic", 2, "did you mean 'cyclic'?");
    write("e.csv", "src,dst,amount,minutes\n1,2,3,4\n");
    write("v.csv", "id,team\n1,red\n");
    expect_failure("trilith vertices e.csv --top 1 --by trangles", 2, "did you mean 'triangles'?");
    expect_failure("trilith edges e.csv --with jaccard --top 1 --by jacard", 2,
                   "did you mean 'jaccard'?");
    expect_failure("trilith list e.csv --vertex-table v.csv --keep taem", 1,
                   "did you mean 'team'?");
    expect_failure("trilith list e.csv --where 'amount > minuts'", 2, "did you mean 'minutes'?");
    expect_failure("echo 'memroy = 1G' >c; trilith count g --config c", 2,
                   "did you mean 'memory'?");
}

TEST_F(Usage, ProgressGoesToStandardErrorAndFitsItsWidth) {
    const Outcome outcome = run("trilith count --progress g");
    EXPECT_EQ(outcome.out, "1\n");
    EXPECT_THAT(outcome.err, HasSubstr("list"));
    EXPECT_EQ(output_of("trilith count --progress -q g"), "1\n");
    const Progress half{"list", "edges", 5'000'000, 10'000'000, 100};
    EXPECT_EQ(cli::progress_line(half, 63), "list   [#####     ]  50%  50.0k edges/s  1:40 left");
    EXPECT_EQ(cli::progress_line(half, 30), "list    50%  1:40 left");
    for (size_t width = 0; width < 200; ++width)
        EXPECT_LE(cli::progress_line(half, width).size(), width);
}

}  // namespace
}  // namespace trilith::test
