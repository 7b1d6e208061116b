// Real mpirun jobs, on this machine alone.
#include <fmt/core.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include "support/sandbox.h"

namespace trilith::test {
namespace {

class Cluster : public Sandbox {
protected:
    /// Open MPI 5's mpirun will not start on the loopback interface while it sees another, so the
    /// tests get a network with no other. Without the right to make one, mpirun listens on the
    /// machine's, but has no other node to talk to.
    static void SetUpTestSuite() {
        if (unshare(CLONE_NEWNET) != 0) return;
        ifreq loopback{.ifr_ifrn = {"lo"}, .ifr_ifru = {.ifru_flags = IFF_UP}};
        const int control = socket(AF_INET, SOCK_DGRAM, 0);
        EXPECT_EQ(ioctl(control, SIOCSIFFLAGS, &loopback), 0);
        close(control);
    }

    static std::string mpirun(int ranks, const std::string& wrapper = "",
                              const std::string& transport = "^tcp,ofi,openib,uct,usnic") {
        // Open MPI keeps a socket in its own temp dir, whose path must be short. Versions 4 and 5
        // have other names for that, and each ignores the other's.
        return fmt::format(
            "OMPI_MCA_orte_tmpdir_base=/tmp PRTE_MCA_prte_tmpdir_base=/tmp "
            "OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1 "
            "OMPI_MCA_btl={} OMPI_MCA_btl_tcp_if_include=lo "
            "mpirun --allow-run-as-root --oversubscribe --host localhost:3 "
            "-n {} {} trilith-mpi -t 1 -m 48M ",
            transport, ranks, wrapper);
    }

    /// Like separate nodes, its ranks talk over TCP, and each has its own processes and its own
    /// `local` directory. It is empty without the right to arrange that.
    std::string mpirun_apart(int ranks) const {
        write("apart",
              "#!/bin/sh\nexec unshare --mount --pid --fork --mount-proc --kill-child sh -c "
              "'mount --bind node$OMPI_COMM_WORLD_RANK local && \"$@\"' sh \"$@\"\n");
        const bool works =
            run("chmod +x apart; mkdir -p local node{0..4}; OMPI_COMM_WORLD_RANK=0 ./apart true")
                .status == 0;
        return works ? mpirun(ranks, "./apart", "tcp,self") + "-T local " : "";
    }

    /// One rank kills itself at that call among those that store something.
    std::string wrapper_that_kills(int rank, int call) const {
        write("kill",
              fmt::format(
                  "#!/bin/sh\n[ $OMPI_COMM_WORLD_RANK = {} ] && export LD_PRELOAD='" BINARY_DIR
                  "/libfault_injector.so' FAULT_KIND=store FAULT_AT={}\nexec \"$@\"\n",
                  rank, call));
        return "sh ./kill";
    }

    /// Runs a job that may lose a rank, which must then end it.
    Outcome run_at_risk(const std::string& job) const {
        // On its way out, Open MPI 4's mpirun may write to the dead rank after it has dropped its
        // handler of SIGPIPE, or deadlock. It has told of the death by then.
        Outcome outcome = run(
            "timeout -vs KILL 60 env --ignore-signal=PIPE OMPI_MCA_odls_base_sigkill_timeout=0 " +
            job);
        // MPI's own error ends the job if another rank is the first to notice.
        EXPECT_THAT(outcome.status, testing::AnyOf(0, 137, 14)) << outcome;
        EXPECT_THAT(outcome.err,
                    testing::AnyOf(HasSubstr("signal 9"), testing::Not(HasSubstr("timeout:"))));
        return outcome;
    }

    void expect_exact_parts(const std::string& directory, const std::string& graph) const {
        EXPECT_EQ(output_of(fmt::format("cat {}/part-* | LC_ALL=C sort | cksum", directory)),
                  output_of(fmt::format("trilith list --sort {} | LC_ALL=C sort | cksum", graph)));
        const auto manifest = nlohmann::json::parse(read(directory + "/_manifest.json"));
        EXPECT_EQ(manifest["triangles"].dump() + "\n", output_of("trilith count " + graph));
        EXPECT_EQ(output_of(fmt::format("ls -A {} | wc -l", directory)),
                  fmt::format("{}\n", manifest["parts"].size() + 1));
    }
};

TEST_F(Cluster, KeptColumnsAndConditionsGiveTheSameRows) {
    output_of(
        "makegraph kron 9 | awk 'BEGIN { print \"from,to,at,memo\" } { print $1 \",\" $2 \",\" NR "
        "% 500 \",m\" NR }' >g.csv; "
        "seq 0 600 | awk 'BEGIN { print \"id,kind\" } { print $1 \",\" $1 % 3 }' >v.csv");
    const std::string columns =
        " -q g.csv --directed --time at --vertex-table v.csv --keep memo,kind ";
    const std::string chosen = " --within 40 --since 100 --having 'distinct(kind) = 3' ";
    output_of(mpirun(3) + "prepare -o g.tri" + columns + "; trilith prepare -o own.tri" + columns +
              "; cmp g.tri own.tri");
    const std::string flags = columns + chosen;
    for (const std::string& job :
         {"list" + flags, "edges g.tri --keep kind" + chosen, "vertices g.tri" + chosen,
          std::string("edges g.tri --with jaccard,adamic-adar")}) {
        const std::string rows = output_of("trilith " + job + " --sort | sort");
        EXPECT_NE(rows, "");
        EXPECT_EQ(
            output_of("rm -rf out; " + mpirun(3) + job + " --sort -o out; cat out/part-* | sort"),
            rows)
            << job;
    }
    for (const std::string& job :
         {"count" + flags, "list g.tri --top 5 --by 'time3 - time1'" + chosen})
        EXPECT_EQ(output_of(mpirun(2) + job), output_of("trilith " + job)) << job;
}

TEST_F(Cluster, StandardInputIsNamedAndNeverReplaced) {
    write("s.txt", "1 2\n2 3\n3 1\n");
    EXPECT_THAT(run(mpirun(2, "env PRTE_LAUNCHED=1") + "count - <s.txt").err,
                HasSubstr("can repeat parts of standard input"));
    // So little is passed on whole by any launcher.
    const std::string trusting = mpirun(2, "env -u PRTE_LAUNCHED");
    EXPECT_EQ(output_of(trusting + "count - <s.txt"), "1\n");
    EXPECT_THAT(run(trusting + "count -o s.txt - <s.txt").err, HasSubstr("both an input"));
    EXPECT_THAT(run("cat s.txt | " + trusting + "prepare -o s.txt -").err,
                HasSubstr("no prepared"));
    EXPECT_THAT(run(mpirun(2) + "prepare -o s.txt").err, HasSubstr("name an input"));
    EXPECT_EQ(read("s.txt"), "1 2\n2 3\n3 1\n");
}

TEST_F(Cluster, CountsAndListsOnOneToThreeRanks) {
    const std::string count = output_of(
        "makegraph kron 11 >raw; trilith prepare raw -o plain; "
        "trilith prepare -q raw --compress modules -o small; trilith count raw");
    int ranks = 0;
    for (const std::string graph : {"plain", "small", "raw"}) {
        ++ranks;
        EXPECT_EQ(output_of(mpirun(ranks) + "count " + graph), count);
        EXPECT_EQ(output_of(mpirun(ranks) + fmt::format("list --sort -o out-{0} {0}", graph)), "");
        expect_exact_parts("out-" + graph, graph);
    }
    EXPECT_EQ(output_of("ls -A \"$TMPDIR\""), "");
}

TEST_F(Cluster, KeepsDirectionsValuesAndTypes) {
    const std::string raw = "raw --directed --value 3 --repeats max ";
    output_of("makegraph kron 9 | awk '{ print $0, NR }' >raw");
    for (const std::string types : {"--type 030T", "--type cyclic"}) {
        const std::string graph = raw + types;
        run(mpirun(2) + "list --sort -o out " + graph);
        expect_exact_parts("out", graph);
    }
}

TEST_F(Cluster, TakesWindowsConditionsAndLists) {
    output_of(
        "makegraph kron 7 1 bin32 | events >raw; trilith prepare --directed --time 3 --value 4 raw "
        "-o g; seq 0 3 127 >some");
    for (const std::string choice :
         {"g --within 1e6", "g --within 2e8 --where 'value > 50' --touching some -q",
          "raw --directed --time 3 --within 2e6 --type cyclic"}) {
        const Outcome listed = run(mpirun(2) + "list --sort -o out " + choice);
        ASSERT_EQ(listed.status, 0) << listed;
        expect_exact_parts("out", choice);
        EXPECT_EQ(output_of(mpirun(3) + "count --histogram " + choice),
                  output_of("trilith count --histogram " + choice));
    }
}

TEST_F(Cluster, WritesPartsAsParquet) {
    output_of("makegraph kron 9 | trilith edges -o g.parquet; " + mpirun(2) +
              "list --sort g.parquet -o out --output-format parquet");
    EXPECT_EQ(
        output_of("trilith edges --sort --columns a,c out | cksum"),
        output_of("trilith list --sort g.parquet | trilith edges --sort --columns 1,3 | cksum"));
}

TEST_F(Cluster, PreparesTheSameBytes) {
    output_of(
        "makegraph kron 13 | awk '{ print $0, NR % 99, NR % 1000 }' >numbers;"
        "sed 's/^/user/; s/ / user/' numbers >names; mkdir parts;"
        "split -n l/7 -d --filter 'zstd -q >parts/$FILE.txt.zst' numbers part-;"
        "trilith list -m 32M numbers -o wide.parquet");
    int ranks = 0;
    for (const std::string input :
         {"numbers", "names --directed --value 3 --repeats sum", "parts",
          "wide.parquet --columns a,c", "numbers --directed --time 4 --value 3",
          "numbers --compress modules"}) {
        ranks = ranks % 4 + 1;
        const std::string expected = output_of("trilith prepare -q -o - " + input + " | cksum");
        EXPECT_EQ(
            output_of(mpirun(ranks) + "prepare -q -o g.zst " + input + "; zstdcat g.zst | cksum"),
            expected);
        EXPECT_EQ(output_of(mpirun(ranks + 1) + "prepare -q -o g " + input + "; cksum <g"),
                  expected)
            << input;
    }
    output_of("mkfifo pipe; cat names >pipe & " + mpirun(3) +
              "prepare -o g pipe; trilith prepare -o - names | cmp - g");
}

TEST_F(Cluster, NoPageOfThePreparedFileHasTwoWriters) {
    write("trace", "TRACE_WRITES=1 LD_PRELOAD='" BINARY_DIR
                   "/libfault_injector.so' exec \"$@\" 2>writes$OMPI_COMM_WORLD_RANK\n");
    output_of("makegraph kron 16 >raw; " + mpirun(3, "sh ./trace") + "prepare -q raw -o g");
    const uint64_t output = std::stoull(output_of("stat -c %i g"));
    const auto page_bytes = static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
    std::map<uint64_t, int> writers;
    for (int rank = 0; rank < 3; ++rank) {
        const size_t pages_before = writers.size();
        std::istringstream writes(read(fmt::format("writes{}", rank)));
        for (uint64_t file = 0, at = 0, bytes = 0; writes >> file >> at >> bytes;) {
            for (uint64_t page = at / page_bytes; file == output && page * page_bytes < at + bytes;
                 ++page)
                EXPECT_EQ(writers.try_emplace(page, rank).first->second, rank) << page;
        }
        EXPECT_GT(writers.size(), pages_before);
    }
}

TEST_F(Cluster, OneRanksNegativeIdMakesAllIdsSigned) {
    output_of("{ makegraph kron 9; printf '%s\\n' '-5 1' '1 -12' '-12 -5'; } >raw");
    output_of(mpirun(3) + "prepare raw -o g; trilith prepare raw -o - | cmp - g");
    EXPECT_EQ(output_of(mpirun(2) + "list --sort raw -o out; grep -h -e - out/part-*"),
              "-12\t-5\t1\n");
    // Some ranks get no row of this.
    write("tiny", "-1 2\n");
    output_of(mpirun(3) + "prepare tiny -o g; trilith prepare tiny -o - | cmp - g");
}

TEST_F(Cluster, RanksShareTheWorkWithinTheirBudgets) {
    output_of("makegraph kron 19 1 bin32 >raw; " + mpirun(4) +
              "prepare --input-format bin32 raw -o g --report report");
    const auto report = nlohmann::json::parse(read("report"));
    ASSERT_EQ(report["ranks"].size(), 4U);
    for (const auto& rank : report["ranks"]) {
        EXPECT_EQ(rank["rows_read"], (16 << 19) / 4);
        EXPECT_LT(rank["edges_sorted"].get<double>(), report["edges"].get<double>() / 4 * 1.25);
        EXPECT_LT(rank["peak_rss_bytes"], 48 << 20);
        EXPECT_LT(rank["bytes_sent"], (16 << 19) / 4 * 10);
    }
}

TEST_F(Cluster, ManyRanksReadTheGraphOnceInTheLeastBudget) {
    output_of("makegraph kron 18 | trilith prepare -o g");
    const uint64_t file_bytes = std::stoull(output_of("stat -c %s g"));
    std::string command = mpirun(16);
    command.replace(command.find("48M"), 3, "32M");
    for (const std::string question :
         {"count g", "stats g", "edges g -o out", "list g --output-format bin32 -o out"}) {
        output_of(fmt::format("rm -rf out; {}{} --report report", command, question));
        const auto report = nlohmann::json::parse(read("report"));
        EXPECT_EQ(report["triangles"], 82'804'204) << question;
        uint64_t bytes_read = 0;
        for (const auto& rank : report["ranks"]) {
            bytes_read += rank["bytes_read"].get<uint64_t>();
            EXPECT_LT(rank["peak_rss_bytes"], 32 << 20) << question;
        }
        EXPECT_LT(bytes_read, 7 * file_bytes) << question;
    }
}

TEST_F(Cluster, ARankThatDiesAfterDealingEndsTheJob) {
    output_of("makegraph kron 14 | trilith prepare -o g");
    for (const std::string question : {"list", "edges"}) {
        EXPECT_NE(run_at_risk(mpirun(4, wrapper_that_kills(2, 2)) + question + " g -o out").status,
                  0);
        EXPECT_EQ(files().count("out/_manifest.json"), 0U);
        output_of(mpirun(5) + "list --sort -q g -o out");
        expect_exact_parts("out", "g");
        output_of("rm -r out");
    }
}

TEST_F(Cluster, VerticesEdgesAndStatsAreThoseOfOneProcess) {
    output_of(
        "makegraph kron 13 >raw; trilith prepare --directed raw -o directed; seq 0 7 999 >some");
    for (const std::string question :
         {"vertices raw", "vertices directed", "edges raw", "edges directed",
          "vertices raw --with truss --touching some -q"}) {
        EXPECT_EQ(output_of(mpirun(3) + question + " -q -o out; sort out/part-* | cksum"),
                  output_of("trilith " + question + " | sort | cksum"))
            << question;
        EXPECT_EQ(nlohmann::json::parse(read("out/_manifest.json"))["rows"].dump() + '\n',
                  output_of("cat out/part-* | wc -l"));
    }
    for (const std::string question : {"stats raw", "stats --json directed"})
        EXPECT_EQ(output_of(mpirun(3) + question), output_of("trilith " + question));
}

TEST_F(Cluster, RanksNeedNotSeeEachOthersScratchSpace) {
    const std::string apart = mpirun_apart(3);
    if (apart.empty()) GTEST_SKIP() << "namespaces cannot be made here";
    output_of(
        "makegraph kron 16 | sed 's/[0-9][0-9]*/v&/g' >raw; trilith prepare raw -o expected; cp "
        "raw node0");
    output_of(apart + "prepare raw -o g --checkpoint local/kept; cmp g expected");
    // Only rank 0 has this input, and sees this output.
    output_of(apart +
              "prepare -q local/raw -o local/g; cmp node0/g expected; rm node0/g node0/raw");
    const Outcome stats = run(apart + "stats raw");
    EXPECT_EQ(stats.out, output_of("trilith stats raw"));
    EXPECT_THAT(stats.err, HasSubstr("each gets a copy"));
    EXPECT_EQ(output_of(apart + "vertices raw -o out; sort out/part-* | cksum"),
              output_of("trilith vertices raw | sort | cksum"));
    EXPECT_EQ(output_of("find node* -type f; find . -name '.trilith*'"), "");
}

TEST_F(Cluster, ARankThatDiesEndsTheJobAndACheckpointGoesOn) {
    output_of("makegraph kron 14 >raw; trilith prepare raw -o expected");
    int killed = 0;
    for (int call = 1; !HasFailure(); call += 4, ++killed) {
        // Without unnamed files the output has a hidden name, as it has on several nodes.
        const std::string hides = killed % 4 < 2 ? ""
                                                 : "env NO_TMPFILE=1 LD_PRELOAD='" BINARY_DIR
                                                   "/libfault_injector.so' ";
        const std::string prepare = "prepare -q raw -o g --checkpoint kept";
        const int rank = hides.empty() ? killed % 2 : 1;
        if (run_at_risk(mpirun(2, hides + wrapper_that_kills(rank, call)).append(prepare)).status ==
            0)
            break;
        EXPECT_EQ(output_of("[ ! -e g ] || cmp g expected"), "");
        EXPECT_EQ(output_of(mpirun(2) + prepare + "; cmp g expected; rm g; ls -A kept"), "")
            << call;
    }
    EXPECT_GE(killed, 4);
}

TEST_F(Cluster, ARankThatDiesWhileWritingLeavesNoFile) {
    const std::string apart = mpirun_apart(3);
    if (apart.empty()) GTEST_SKIP() << "namespaces cannot be made here";
    output_of("makegraph kron 12 >raw; mkdir out");
    for (const int rank : {0, 2}) {
        // The first files that these ranks write to are the output.
        const std::string command = mpirun(3, "./apart " + wrapper_that_kills(rank, 7), "tcp,self");
        EXPECT_EQ(run_at_risk(command + "prepare raw -o out/g").status, 137);
        EXPECT_EQ(output_of("ls -A out"), "");
    }
}

TEST_F(Cluster, EitherProgramFinishesTheOthersParts) {
    output_of("makegraph kron 10 >raw; trilith list --sort --shards 6 raw -o out/");
    const std::string first = "stat -c '%i %y' out/part-00000.tsv";
    const std::string kept = output_of(first);
    for (const std::string& program : {mpirun(2), std::string("trilith ")}) {
        EXPECT_EQ(output_of(fmt::format("rm out/part-0000[25].tsv; {} list --sort raw -o out/; {}",
                                        program, first)),
                  kept);
        expect_exact_parts("out", "raw");
    }
}

TEST_F(Cluster, ASecondRunFinishesAKilledOne) {
    output_of("makegraph kron 13 | trilith prepare -o g");
    // Each rank notes its process id, and all are killed once a few parts are there.
    write("note", "#!/bin/sh\necho $$ >>pids\nexec \"$@\"\n");
    const Outcome killed = run("chmod +x note; " + mpirun(2, "./note") +
                               "list --sort --shards 400 -o out g & job=$!\n"
                               "until [ -e out/part-00009.tsv ]; do kill -0 $job || exit 0; sleep "
                               "0.005; done; kill -KILL $(cat pids); wait $job");
    ASSERT_NE(killed.status, 0) << killed;
    ASSERT_EQ(files().count("out/_manifest.json"), 0U);
    const std::string identities = "stat -c '%n %i %y' $(cat early)";
    const std::string early = output_of("ls out/part-* >early; " + identities);
    EXPECT_LT(std::stoi(output_of("wc -l <early")), 400);

    EXPECT_EQ(output_of(mpirun(3) + "list --sort -o out g"), "");
    EXPECT_EQ(output_of(identities), early);
    expect_exact_parts("out", "g");
}

TEST_F(Cluster, PartsOfAnotherJobAreNeverKept) {
    output_of("makegraph kron 8 >a; makegraph kron 8 2 >b; " + mpirun(2) +
              "list --shards 20 -o out a");
    EXPECT_THAT(run(mpirun(2) + "list --sort -o out b").err, HasSubstr("another graph or format"));
    expect_exact_parts("out", "b");
    output_of("echo 1 2 3 >>out/part-00003.tsv; rm out/part-00004.tsv; " + mpirun(1) +
              "list --sort -o out b");
    expect_exact_parts("out", "b");
    write("mine/part-1", "precious");
    EXPECT_NE(run(mpirun(1) + "list -o mine a").status, 0);
    EXPECT_EQ(read("mine/part-1"), "precious");
}

TEST_F(Cluster, AFailedJobLeavesInputsAndResultsWholeAndIsReported) {
    output_of("mkdir in; makegraph kron 8 >in/edges; sed 's/^/v/' in/edges >names; " + mpirun(2) +
              "list --sort -o out in");
    for (const auto& [arguments, kind] : {std::pair("prepare in -o in/edges", "usage"),
                                          {"vertices out --columns 1,2 -o out", "usage"},
                                          {"list names --output-format bin32 -o out", "input"}}) {
        EXPECT_NE(run("rm -f r; " + mpirun(2) + arguments + " --report r").status, 0);
        EXPECT_EQ(nlohmann::json::parse(read("r"))["error"]["kind"], kind) << arguments;
        expect_exact_parts("out", "in");
    }
}

TEST_F(Cluster, AllRanksMustSeeTheOutputDirectory) {
    write("apart",
          "#!/bin/sh\nmkdir -p node$OMPI_COMM_WORLD_RANK/out\ncd node$OMPI_COMM_WORLD_RANK\nexec "
          "\"$@\"\n");
    const Outcome outcome = run("chmod +x apart; makegraph kron 8 | trilith prepare -o g; " +
                                mpirun(2, "./apart") + "list -o out $PWD/g");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("rank 1 does not see the directory"));
    EXPECT_EQ(output_of("find node* -name 'part*'"), "");
}

TEST_F(Cluster, AnMpiWithoutThreadsIsRefused) {
    const Outcome outcome = run(
        "echo 1 2 >g; " +
        mpirun(1, "env MPI_ALONE=1 LD_PRELOAD='" BINARY_DIR "/libfault_injector.so'") + "count g");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("does not allow threads"));
}

TEST_F(Cluster, AnErrorEndsTheJob) {
    output_of(
        "makegraph kron 12 | trilith prepare -o g; printf x | dd of=g bs=1 seek=60000 conv=notrunc "
        "status=none");
    for (const auto& [arguments, words] :
         {std::pair("count missing", "missing"), std::pair("list g", "-o DIR"),
          std::pair("list -o out g", "damaged")}) {
        const Outcome outcome = run("timeout 60 env " + mpirun(3) + arguments);
        EXPECT_TRUE((outcome.status == 1 || outcome.status == 2) && outcome.out.empty()) << outcome;
        EXPECT_THAT(outcome.err, HasSubstr(words));
    }
    EXPECT_EQ(files().count("out/_manifest.json"), 0U);
}

}  // namespace
}  // namespace trilith::test
