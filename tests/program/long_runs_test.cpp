// Checkpoints, directories of parts, estimates, and what `inspect` says of a prepared graph.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class LongRuns : public Sandbox {
protected:
    static std::string killed_at(uint64_t call) {
        return fmt::format("env LD_PRELOAD='" BINARY_DIR
                           "/libfault_injector.so' FAULT_KIND=store FAULT_COUNT=calls FAULT_AT={} ",
                           call);
    }

    // It leaves a checkpoint with all the work of preparing.
    void fail_to_save(const std::string& arguments) const {
        ASSERT_EQ(run(arguments + " --checkpoint kept -o /dev/full").status, 1);
    }

    uint64_t bytes_read_of_input() const {
        return nlohmann::json::parse(read("report"))["phases"][0]["bytes_read"];
    }
};

// These preload the fault injector, which sanitizers do not allow.
using WatchedRuns = LongRuns;

TEST_F(WatchedRuns, SurvivesAKillWhereverItStores) {
    output_of(
        "makegraph kron 14 >numbers; makegraph kron 13 | awk '{ print \"v\" $1, \"v\" $2, NR }' "
        ">names");
    for (const std::string input : {"numbers", "names --directed --value 3 --repeats sum"}) {
        const std::string prepare = "trilith prepare -q --checkpoint kept -o out " + input;
        const std::string first = prepare + " -m 256M -t 1";
        const std::string expected = output_of("trilith prepare -o - " + input + " | cksum");
        output_of(killed_at(INT32_MAX) + first + "; rm out");
        const uint64_t calls = std::stoull(read("calls"));
        ASSERT_GT(calls, 30U);
        for (uint64_t call = 1; call <= calls && !HasFailure(); call += 80 / seeds(80)) {
            ASSERT_EQ(run(killed_at(call) + first).status, 137) << call;
            EXPECT_EQ(output_of(prepare + " -m 32M -t 2; ls -A kept; cksum <out; rm out"), expected)
                << input << ", call " << call;
        }
    }
}

TEST_F(WatchedRuns, GoesOnFromWhereItWasKilled) {
    output_of("makegraph kron 16 >edges; trilith prepare edges -o expected");
    const std::string prepare =
        "trilith prepare -t 1 -m 256M edges -o out --checkpoint kept --report report";
    ASSERT_EQ(run(killed_at(30) + prepare).status, 137);
    EXPECT_THAT(run(prepare).err, HasSubstr("going on from the checkpoint"));
    EXPECT_LT(bytes_read_of_input(), read("edges").size() * 3 / 4);
    output_of("cmp out expected");
}

TEST_F(LongRuns, OtherWorkIsRefusedAndKept) {
    output_of("makegraph kron 10 >edges; makegraph kron 10 2 >other");
    fail_to_save("trilith prepare edges");
    const auto before = files();
    expect_failure("trilith prepare other --checkpoint kept -o out", 1, "other inputs");
    expect_failure("trilith count edges --directed --checkpoint kept", 1, "other options");
    expect_failure(
        "cp -p edges was; sleep 0.02; printf 7 | dd of=edges conv=notrunc status=none;"
        "touch -r was edges; rm was; trilith count edges --checkpoint kept",
        1, "inputs that have changed");
    EXPECT_EQ(files(), before);
}

TEST_F(LongRuns, ADamagedCheckpointIsNoticed) {
    const std::string count = output_of("makegraph kron 12 >edges; trilith count edges");
    for (const char* damage : {"truncate -s -1 $last", "rm $first",
                               "printf xx | dd of=$last bs=1 seek=999 conv=notrunc status=none"}) {
        fail_to_save("trilith prepare edges");
        const Outcome outcome =
            run(fmt::format("first=$(ls kept/* | head -1); last=$(ls kept/* | tail -1); {};"
                            "trilith count edges --checkpoint kept; ls kept",
                            damage));
        EXPECT_EQ(outcome.out, count);
        EXPECT_THAT(outcome.err, HasSubstr("damaged")) << damage;
    }
}

TEST_F(LongRuns, ACheckpointKnowsEachFileAndOption) {
    const std::string count = "trilith count t --checkpoint kept ";
    const auto store = [&] {
        output_of(
            "rm -rf t kept; mkdir -p t/day=1 t/day=2; echo 1 2 >t/day=1/0; echo 2 3 >t/day=2/0");
        fail_to_save("trilith prepare t");
    };
    for (const std::string change :
         {"mv t/day=1 t/day=0", "echo 3 1 >t/day=2/1", "rm t/day=2/0",
          "mv t/day=1 x; mv t/day=2 t/day=1; mv x t/day=2", "cp -a t u; rm -r t; mv u t"}) {
        store();
        expect_failure(fmt::format("{}; {}", change, count), 1, "other inputs");
    }
    store();
    for (const InputOptions& options : {InputOptions{.missing = std::vector<std::string>()},
                                        {.decimal_mark = ','},
                                        {.keep_zeros = true},
                                        {.members = {"0"}}}) {
        InputOptions other = options;
        other.checkpoint = path("kept");
        EXPECT_THAT([&] { Graph::read({path("t")}, {}, other); },
                    testing::ThrowsMessage<InputError>(HasSubstr("other options")));
    }
    EXPECT_EQ(output_of(count + "-q"), "0\n");
}

TEST_F(LongRuns, ACheckpointServesAnyListOfVertices) {
    output_of("printf '1 2\\n2 3\\n3 1\\n3 4\\n' >edges; echo 1 >some");
    fail_to_save("trilith count edges --touching some");
    EXPECT_EQ(output_of("echo 4 >some; trilith count -q edges --touching some --checkpoint kept"),
              "0\n");
}

TEST_F(LongRuns, APipeIsReadAgainAndMustGiveTheSameBytes) {
    const std::string count =
        output_of("makegraph kron 12 | sed 's/[0-9]* /v&/; s/ / v/' | tee edges | trilith count");
    const std::string command = " | trilith count --checkpoint kept";
    fail_to_save("cat edges | trilith prepare");
    const Outcome same = run("dd if=edges bs=999 status=none" + command + " --report report");
    EXPECT_EQ(same.out, count);
    EXPECT_THAT(same.err, HasSubstr("going on from the checkpoint"));
    EXPECT_THAT(read("report"), testing::Not(HasSubstr("\"sort\"")));

    fail_to_save("cat edges | trilith prepare");
    const Outcome other = run("printf '1 2\\n2 3\\n3 1\\n'" + command);
    EXPECT_EQ(other.out, "1\n");
    EXPECT_THAT(other.err, HasSubstr("not made from these bytes"));

    fail_to_save("cat edges | trilith prepare");
    output_of("printf xx | dd of=$(ls kept/* | tail -1) bs=1 seek=999 conv=notrunc status=none");
    EXPECT_EQ(run("cat edges" + command).out, count);
}

TEST_F(WatchedRuns, AKilledRunLeavesNothingOpenToOthersOrToAnotherPipe) {
    output_of(
        "makegraph kron 6 >first; makegraph kron 6 2 | tee second | trilith prepare -o expected");
    const std::string prepare = "trilith prepare -q -t 1 -m 256M --checkpoint kept -o out";
    const std::string start = "rm -rf kept out; umask 0; mkdir kept; cat first | ";
    output_of(start + killed_at(INT32_MAX) + prepare);
    for (uint64_t call = std::stoull(read("calls")); call > 0 && !HasFailure(); --call) {
        ASSERT_EQ(run(fmt::format("{}{}{}", start, killed_at(call), prepare)).status, 137);
        EXPECT_EQ(output_of("find kept -type f -perm /077; cat second | " + prepare +
                            "; cmp out expected"),
                  "")
            << call;
    }
}

TEST_F(LongRuns, ACheckpointIsPrivateAndDeletesOnlyItsOwnFiles) {
    output_of("makegraph kron 8 >edges");
    fail_to_save("umask 0; trilith prepare edges");
    EXPECT_EQ(output_of("stat -c %a kept kept/* | sort -u"), "600\n700\n");
    const std::string others =
        "trilith-checkpoint-0.000000.bak\ntrilith-checkpoint-0.7\ntrilith-checkpoint-notes.txt\n";
    write("others", others);
    EXPECT_EQ(output_of("(cd kept; xargs touch) <others; trilith prepare -q edges -o out "
                        "--checkpoint kept; LC_ALL=C ls kept"),
              others);
}

TEST_F(LongRuns, OneRunUsesACheckpointAtATime) {
    const Outcome outcome = run(
        "mkfifo pipe; trilith count --checkpoint kept pipe & exec 3>pipe;"
        "echo 1 2 | trilith count --checkpoint kept; printf '1 2\\n2 3\\n3 1\\n' >&3; exec 3>&-;"
        "wait; ls kept");
    EXPECT_EQ(outcome.out, "1\n");
    EXPECT_THAT(outcome.err, testing::ContainsRegex("another run is using .*/kept"));
}

TEST_F(WatchedRuns, ASecondRunIsKeptOutWhereThereAreNoLocks) {
    for (const char* place : {"--checkpoint kept", "-o kept/"}) {
        const Outcome outcome = run(fmt::format(
            "rm -rf pipe kept; mkfifo pipe; list() {{ {} NO_FLOCK=1 trilith list {} $1; }};"
            "list pipe & exec 3>pipe; list /dev/null; echo $?; exec 3>&-; wait;"
            "list /dev/null",
            killed_at(INT32_MAX), place));
        EXPECT_EQ(outcome.status, 0) << outcome;
        EXPECT_EQ(outcome.out, "1\n");
        EXPECT_THAT(outcome.err, testing::ContainsRegex("if it was killed, remove .*kept/"));
    }
}

TEST_F(WatchedRuns, ListFinishesADirectoryOfParts) {
    const std::string all =
        output_of("makegraph kron 10 >edges; trilith list --sort edges | sort | cksum");
    ASSERT_EQ(
        run(killed_at(40) + "trilith list -t 1 -m 256M --sort --shards 20 edges -o out/").status,
        137);
    const std::string identities = "stat -c '%n %i %y' $(cat early)";
    const std::string early = output_of("ls out/part-* >early; " + identities);
    EXPECT_LT(std::stoi(output_of("wc -l <early")), 20);
    // The prepared graph is the same one.
    EXPECT_EQ(
        output_of(
            "trilith prepare edges -o g; trilith list --sort g -o out/; sort out/part-* | cksum"),
        all);
    EXPECT_EQ(output_of(identities), early);
    const auto manifest = nlohmann::json::parse(read("out/_manifest.json"));
    EXPECT_EQ(manifest["parts"].size(), 20U);
    EXPECT_EQ(manifest["triangles"].dump() + '\n', output_of("trilith count g"));
    EXPECT_EQ(
        output_of(
            "trilith list g -o parts.csv.gz/; zcat parts.csv.gz/part-00015.csv.gz | sed -n 1p"),
        "a,b,c\r\n");
    expect_failure("trilith list g --shards 3 -o file", 2, "-o DIR/");
    expect_failure("trilith list g --limit 3 -o out/", 2, "--limit");
}

TEST_F(WatchedRuns, AnEstimateReadsAPipeAndStoresNothing) {
    output_of("makegraph kron 17 | gzip -1 >edges.gz");
    const auto estimate = nlohmann::json::parse(output_of(
        "cat edges.gz | " + killed_at(INT32_MAX) + "trilith estimate -m 32M --json --seed 3"));
    // Its own output, and a trial of each scratch file on a system that does not tell of direct
    // I/O.
    EXPECT_LE(std::stoi(read("calls")), 16);
    const double truth = std::stod(output_of("trilith count edges.gz"));
    EXPECT_NEAR(estimate["triangles"].get<double>(), truth, truth / 5);
    EXPECT_EQ(estimate["rows"], 16 << 17);
    EXPECT_EQ(estimate["exact"], false);
    EXPECT_GT(estimate["list_seconds"], estimate["count_seconds"]);
    expect_failure("printf '1 2\\n3\\n' | trilith estimate", 1, "stdin:2");
}

TEST_F(LongRuns, AnEstimateRefusesWhatACountRefuses) {
    output_of("echo 1 2 >more.txt && trilith prepare more.txt -o one.tri");
    output_of("tar cf both.tar one.tri more.txt");
    for (const std::string command : {"trilith count", "trilith estimate"}) {
        expect_failure(command + " one.tri --directed", 1, "prepared without directions");
        expect_failure(command + " both.tar --member '*'", 1, "must be the only input");
        const Outcome skipped =
            run("printf '1\\n2\\n' | " + command + " --skip-bad-rows --input-format edges");
        EXPECT_EQ(skipped.status, 1);
        EXPECT_THAT(skipped.err, testing::HasSubstr("every row is bad"));
    }
}

TEST_F(LongRuns, InspectDescribesAPreparedGraph) {
    for (const auto& [name, version, last_column] :
         {std::tuple("v1-modules", 1, "member_neighbours"),
          {"v2-both", 2, "values"},
          {"v3-dates", 3, "event_values"}}) {
        const std::string file = fmt::format(SOURCE_DIR "/tests/fixtures/{}.tri", name);
        const auto graph =
            nlohmann::json::parse(output_of("trilith inspect --json " + file))[0]["prepared"];
        const auto stats = nlohmann::json::parse(output_of("trilith stats --json " + file));
        EXPECT_EQ(graph["version"], version);
        EXPECT_EQ(graph["vertices"], stats["vertices"]);
        EXPECT_EQ(graph["edges"], stats["edges"]);
        EXPECT_EQ(graph["columns"].back()["name"], last_column);
        constexpr size_t kHeaderAndFooterBytes = 336;
        size_t bytes = kHeaderAndFooterBytes;
        for (const auto& column : graph["columns"]) bytes += column["bytes"].get<size_t>();
        EXPECT_EQ(bytes, read_file(file).size());
    }
}

}  // namespace
}  // namespace trilith::test
