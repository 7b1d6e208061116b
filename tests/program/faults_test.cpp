// A failure is loud, and never passes for a result.
#include <fmt/core.h>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

constexpr const char* kPreload = "LD_PRELOAD='" BINARY_DIR "/libfault_injector.so' ";

class Faults : public Sandbox {
protected:
    // Fails the calls of one kind at points spread through a run. Returns the points tried.
    int sweep(const std::string& arguments, const std::string& kind, const std::string& cause,
              const std::string& settings = "-t 2", const std::string& variables = "") const {
        constexpr int kPoints = 16;
        const std::string command =
            fmt::format("timeout 60 env {} {} FAULT_KIND={} {{}} trilith {} -q -m 32M {} -o out",
                        kPreload, variables, kind, arguments, settings);
        output_of(fmt::format(fmt::runtime(command), "FAULT_COUNT=calls"));
        const std::string right = read("out");
        const int calls = std::stoi(read("calls"));
        const auto before = files();
        int tried = 0;
        int failures = 0;
        for (int point = 0; point < std::min(calls, kPoints); ++point, ++tried) {
            // The last calls name the output, so each of them is tried.
            const int at =
                point < 4 ? calls - point : 1 + (point - 4) * calls / std::min(calls, kPoints - 4);
            write("out", "earlier");
            const Outcome outcome = run(fmt::format(
                fmt::runtime(command),
                fmt::format("FAULT_AT={}{}", at, point % 2 == 1 ? " NO_TMPFILE=1" : "")));
            const bool failed_well = outcome.status == 1 && read("out") == "earlier" &&
                                     outcome.err.find(cause) != std::string::npos &&
                                     outcome.err.find('\n') == outcome.err.size() - 1;
            const bool survived =
                outcome.status == 0 && outcome.err.empty() && read("out") == right;
            EXPECT_TRUE(failed_well || survived)
                << arguments << ": " << kind << " call " << at << " of " << calls << '\n'
                << outcome;
            EXPECT_EQ(files(), before) << arguments << ": " << kind << " call " << at;
            failures += failed_well ? 1 : 0;
        }
        // A refused thread only costs speed.
        EXPECT_EQ(failures > 0, kind != "thread") << arguments << ": " << kind;
        return tried;
    }

    // A result in three parts, and a job that replaces it by one in two.
    static constexpr const char* kEarlierParts =
        "rm -rf out; trilith list --sort --shards 3 earlier -o out/";
    static std::string replacing_parts(const std::string& variables) {
        return fmt::format("env {} {} trilith list -q -m 32M -t 1 --sort --shards 2 later -o out/",
                           kPreload, variables);
    }
    std::string parts() const { return output_of("cksum out/*"); }
};

TEST_F(Faults, SweepThroughEveryPhase) {
    // Each is just large enough to spill to the scratch disk.
    output_of(
        "makegraph uniform 15 >numbers; makegraph mesh 15 | sed "
        "'s/[0-9][0-9]*/a-rather-long-name-&/g' | gzip >names.gz; trilith prepare numbers -o "
        "prepared");
    int tried = 0;
    for (const char* arguments : {"list --sort numbers", "vertices --sort names.gz",
                                  "edges --sort --strategy deal --limit 9 prepared",
                                  "prepare --compress modules names.gz"}) {
        tried += sweep(arguments, "write", "No space left on device");
        tried += sweep(arguments, "read", "Input/output error");
        tried += sweep(arguments, "map", "memory");
        tried += sweep(arguments, "malloc", "memory");
        tried += sweep(arguments, "open", "Too many open files");
        tried += sweep(arguments, "thread", "");
    }
    std::cout << "The fault sweep tried " << tried << " failure points.\n";
}

TEST_F(Faults, SweepThroughDealingAndTheLateJoin) {
    output_of("mkdir a b; makegraph mesh 21 1 bin32 | trilith prepare --input-format bin32 -o g");
    // With one thread the rows come in a fixed order.
    for (const auto& [kind, cause] :
         {std::pair("write", "No space left on device"), std::pair("read", "Input/output error"),
          std::pair("map", "memory")})
        sweep("list --strategy deal --output-format bin32 g", kind, cause, "-t 1 -T a -T b");
}

TEST_F(Faults, SweepThroughTrussesAndValues) {
    output_of(
        "makegraph kron 13 | trilith prepare -o g; makegraph uniform 15 | awk '{ print $0, NR }' "
        ">valued");
    for (const char* arguments :
         {"truss --sort g", "communities --sort g", "communities --summary --joined-by vertex g",
          "vertices --sort --with onnela,barrat --value 3 --repeats sum valued",
          "list --sort --directed --value 3 --repeats sum valued"}) {
        for (const auto& [kind, cause] :
             {std::pair("write", "No space left on device"),
              std::pair("read", "Input/output error"), std::pair("map", "memory"),
              std::pair("malloc", "memory")})
            sweep(arguments, kind, cause);
    }
}

TEST_F(Faults, SweepThroughEventsAndChoices) {
    output_of(
        "makegraph kron 13 1 bin32 | events >ledger; trilith prepare --time 3 --value 4 ledger -o "
        "g; seq 0 9 9999 >some");
    for (const char* arguments :
         {"list --sort --directed --time 3 --within 300000 ledger",
          "vertices --sort --within all --where 'value > 12' g", "list --sort --touching some g"}) {
        for (const auto& [kind, cause] :
             {std::pair("write", "No space left on device"),
              std::pair("read", "Input/output error"), std::pair("map", "memory"),
              std::pair("malloc", "memory")})
            sweep(arguments, kind, cause);
    }
}

TEST_F(Faults, SweepThroughReplacingADirectoryOfParts) {
    constexpr int kLastCalls = 24;
    constexpr int kOtherPoints = 24;
    output_of("makegraph kron 6 >earlier; makegraph kron 7 >later");
    for (const std::string kind : {"write", "read", "map", "malloc", "open", "rename", "store"}) {
        output_of(kEarlierParts);
        const std::string earlier = parts();
        output_of(replacing_parts("FAULT_COUNT=calls FAULT_KIND=" + kind));
        const std::string later = parts();
        const int calls = std::stoi(read("calls"));
        int failures = 0;
        for (int at = calls; at > 0; at -= calls - at < kLastCalls ? 1 : 1 + calls / kOtherPoints) {
            SCOPED_TRACE(fmt::format("{} call {} of {}", kind, at, calls));
            output_of(kEarlierParts);
            const Outcome outcome = run(replacing_parts(fmt::format(
                "FAULT_KIND={} FAULT_AT={} {}", kind, at, kind == "rename" ? "FAULT_ONCE=1" : "")));
            failures += outcome.status != 0 ? 1 : 0;
            if (kind != "store") {
                EXPECT_EQ(parts(), outcome.status == 0 ? later : earlier) << outcome;
            } else if (files().contains("out/_manifest.json")) {
                EXPECT_THAT(parts(), testing::AnyOf(earlier, later));
            }
            output_of(replacing_parts(""));
            EXPECT_EQ(parts(), later);
            EXPECT_EQ(output_of("LC_ALL=C ls -A out"),
                      "_manifest.json\npart-00000.tsv\npart-00001.tsv\n");
        }
        EXPECT_GT(failures, 0) << kind;
    }
}

TEST_F(Faults, TheStatusAndTheReportAgreeWithTheResultToTheEnd) {
    constexpr int kLastCalls = 40;
    output_of("makegraph kron 6 >g; trilith prepare g -o right");
    for (const std::string kind : {"write", "malloc", "open", "rename", "store"}) {
        const auto prepare = [&](const std::string& variables) {
            return run(fmt::format(
                "rm -rf kept; echo earlier | tee out >report; env {} FAULT_KIND={} {} trilith "
                "prepare -m 32M -t 1 g -o out --report report --checkpoint kept",
                kPreload, kind, variables));
        };
        ASSERT_EQ(prepare("FAULT_COUNT=calls").status, 0);
        const int calls = std::stoi(read("calls"));
        const int step = kind == "malloc" ? 7 : 1;
        for (int at = calls; at > std::max(calls - kLastCalls * step, 0); at -= step) {
            const Outcome outcome = prepare(fmt::format("FAULT_AT={}", at));
            SCOPED_TRACE(fmt::format("{} call {} of {}: {}", kind, at, calls, outcome.err));
            const bool is_new = read("out") == read("right");
            EXPECT_TRUE(is_new || read("out") == "earlier\n");
            EXPECT_TRUE(kind == "store" || is_new == (outcome.status == 0));
            EXPECT_TRUE(is_new || read("report").find("\"status\": 0") == std::string::npos);
        }
    }
}

TEST_F(Faults, SweepThroughTheIoThreads) {
    // With -t 1, all threads but the first are STXXL's.
    output_of("makegraph uniform 18 1 bin32 >g");
    sweep("prepare --input-format bin32 g", "write", "No space left on device", "-t 1",
          "FAULT_THREAD=1");
    sweep("prepare --input-format bin32 g", "read", "Input/output error", "-t 1", "FAULT_THREAD=1");
}

TEST_F(Faults, SweepThroughStxxlsSorter) {
    output_of("makegraph uniform 16 1 bin32 >g");
    for (const auto& [kind, cause] :
         {std::pair("write", "No space left on device"), std::pair("read", "Input/output error"),
          std::pair("map", "memory"), std::pair("malloc", "memory")})
        sweep("prepare --sorter stxxl --input-format bin32 g", kind, cause);
}

TEST_F(Faults, ScratchIsSpreadOverAllItsDirectories) {
    // The first row comes when scratch space is in use, and then the program waits for its reader.
    EXPECT_EQ(
        output_of(
            "mkdir a b; makegraph mesh 20 >g; mkfifo f; trilith list -m 32M -T a -T b g -o f & "
            "pid=$!\n"
            "exec 3<f; read -r <&3; for d in a b; do\n"
            "find /proc/$pid/fd -lname \"$(pwd -P)/$d/*\" | xargs stat -L -c %b |\n"
            "awk '{ sum += $1 } END { print (sum > 4096) }'; done; cat <&3 >/dev/null; wait $pid"),
        "1\n1\n");
}

TEST_F(Faults, OnlyTheCallersThreadReadsTheEnvironment) {
    EXPECT_EQ(output_of(fmt::format(
                  "makegraph mesh 20 | {} WATCH_GETENV=1 trilith list --sort -m 32M -t 3 | wc -l",
                  kPreload)),
              "2093058\n");
}

TEST_F(Faults, RealLimitsGiveOneMessage) {
    output_of("makegraph kron 16 >g; echo earlier >out");
    expect_failure("trilith list g -o /dev/full", 1, "cannot write /dev/full: No space left");
    expect_failure("trilith count g >/dev/full", 1, "cannot write standard output: No space left");
    expect_failure("ulimit -f 100; trilith list -m 1G g -o out", 1,
                   "cannot write out: File too large");
    expect_failure("ulimit -f 100; trilith count -m 32M g -o out", 1, "scratch: File too large");
    expect_failure("ulimit -v 60000; trilith count -m 4G g -o out", 1, "memory");
    EXPECT_EQ(read("out"), "earlier\n");
    EXPECT_EQ(files(), (std::set<std::string>{"g", "out"}));
}

TEST_F(Faults, PathsAreCheckedBeforeAnyInputIsRead) {
    // Reading this input would wait for ever.
    for (const char* arguments :
         {"missing", "-o missing/out", "-T missing", "--report missing/report"}) {
        expect_failure(
            fmt::format("rm -f f; mkfifo f; exec 3<>f; timeout 20 trilith count f {}", arguments),
            1, "missing");
    }
}

TEST_F(Faults, SignalsLeaveNothingBehind) {
    output_of("makegraph clique 11 >g; echo earlier >out");
    for (const auto& [signal, status] :
         {std::pair("INT", 130), std::pair("TERM", 143), std::pair("KILL", 137),
          std::pair("QUIT", 131), std::pair("XCPU", 152), std::pair("USR1", 138),
          std::pair("USR2", 140), std::pair("ALRM", 142)}) {
        for (const std::string& setting : {std::string(), kPreload + std::string("NO_TMPFILE=1")}) {
            if (status == 137 && !setting.empty())
                continue;  // Nothing can remove a named file then.
            // Waits until the program has written well past its scratch data.
            const Outcome outcome =
                run(fmt::format("set -m; ulimit -c 0; {} trilith list -m 32M g -o out & pid=$!\n"
                                "until (( $(awk '/^wchar/ {{ print $2 }}' /proc/$pid/io) > "
                                "100000000 )); do sleep 0.01; done\n"
                                "kill -{} $pid; wait $pid",
                                setting, signal));
            EXPECT_EQ(outcome.status, status) << outcome;
            EXPECT_EQ(read("out"), "earlier\n");
            EXPECT_EQ(files(), (std::set<std::string>{"g", "out"})) << signal << setting;
        }
    }
}

TEST_F(Faults, AFileIsSyncedBeforeItGetsItsName) {
    EXPECT_EQ(run(fmt::format("{} TRACE_CALLS=1 trilith count - -o out", kPreload)).err,
              "fsync link fsync ");
}

TEST_F(Faults, SpillingToRamWarns) {
    if (run("test \"$(stat -f -c %T /dev/shm)\" = tmpfs").status != 0)
        GTEST_SKIP() << "no tmpfs at /dev/shm";
    EXPECT_THAT(run("makegraph mesh 18 | trilith count -m 32M -T /dev/shm").err,
                HasSubstr("held in RAM"));
    EXPECT_EQ(output_of("makegraph mesh 4 | trilith count -m 32M -T /dev/shm"), "18\n");
}

}  // namespace
}  // namespace trilith::test
