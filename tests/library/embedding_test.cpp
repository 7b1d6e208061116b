// What a program that embeds the library may rely on.
#include <csignal>
#include <future>

#include "runtime/system.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

using Embedding = Sandbox;

TEST_F(Embedding, TwoThreadsUseItAtOnceAndAgain) {
    const auto work = [](uint64_t vertices) {
        Graph graph = Graph::from_edges(clique(vertices), settings_with({.usable_bytes = 8192}));
        return graph.count() + triangles_of(graph).size();
    };
    for (int round = 0; round < 2; ++round) {
        auto other = std::async(std::launch::async, work, 50);
        EXPECT_EQ(work(60), 2 * 34220U);
        EXPECT_EQ(other.get(), 2 * 19600U);
    }
}

TEST_F(Embedding, LeavesStreamsAndSignalsAlone) {
    const auto handlers = [] {
        std::vector<void (*)(int)> found;
        for (const int signal : {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ}) {
            struct sigaction action {};
            sigaction(signal, nullptr, &action);
            found.push_back(action.sa_handler);
        }
        return found;
    };
    const auto before = handlers();
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    Settings settings = settings_with({.usable_bytes = 2048});
    settings.temp_dirs = {path("")};
    const uint64_t triangles = Graph::from_edges(clique(40), settings).count();
    std::cout << "mine" << std::flush;
    EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(),
              "mine");
    EXPECT_EQ(triangles, 9880U);
    EXPECT_EQ(handlers(), before);
    EXPECT_THAT(files(), testing::IsEmpty());
}

TEST_F(Embedding, ErrorsAreTyped) {
    EXPECT_THROW(Graph::read({path("missing")}), ResourceError);
    EXPECT_THROW(Graph::read({write("bad", "1 2\n3\n")}), InputError);
    EXPECT_THROW(Graph::from_edges({}, {.memory = kMiB}), UsageError);
    EXPECT_THROW(Graph::from_edges({}, {.kernel = "fastest"}), UsageError);
    EXPECT_THROW(Graph::from_edges({}, {.temp_dirs = {path("missing")}}), ResourceError);
    EXPECT_THROW(Graph::from_edges({}).count({.shard = {2, 2}}), UsageError);
    EXPECT_THROW(named_graph(clique(3), {}).triangles([](auto /*rows*/) {}), UsageError);
    EXPECT_THROW(Output(path("missing/out")), ResourceError);
    const NamedEdge nameless = {"a", ""};
    EXPECT_THROW(Graph::from_named_batches([&] { return std::span(&nameless, 1); }), InputError);
}

TEST_F(Embedding, NoCallWritesOverAnInput) {
    const std::string edges = write("in/edges.txt", "1 2\n2 3\n3 1\n");
    const std::string list = write("list", "1\n");
    Graph graph = Graph::read({path("in")});
    Output onto_edges(edges);
    Output onto_list(list);
    Output workbook(path("t.xlsx"));
    EXPECT_THROW(graph.write_triangles(onto_edges), UsageError);
    EXPECT_THROW(graph.save(onto_edges), UsageError);
    EXPECT_THROW(graph.write_vertices(onto_list, {.touching = VertexList{.file = list}}),
                 UsageError);
    EXPECT_THROW(graph.write_parts(path("in/parts")), UsageError);
    EXPECT_THROW(graph.write_edges(workbook), UsageError);
    EXPECT_EQ(graph.write_parts(path("parts")), 1U);
}

TEST_F(Embedding, ACallbackMayThrow) {
    Graph graph = Graph::from_edges(clique(40), settings_with({.usable_bytes = 8192}, 3));
    int calls = 0;
    const auto refuse = [&](auto /*rows*/) {
        ++calls;
        throw std::domain_error("enough");
    };
    EXPECT_THROW(graph.triangles(refuse), std::domain_error);
    EXPECT_EQ(calls, 1);
    EXPECT_EQ(graph.count(), 9880U);
}

TEST_F(Embedding, AQueryDoesNotChangeTheGraph) {
    Random random(1);
    Graph graph = Graph::from_edges(substitution_graph(random, 60));
    graph.compress();
    const auto state = [&] {
        Output file(path("graph.tri"));
        graph.save(file);
        file.commit();
        return read("graph.tri") + std::to_string(graph.count({.shard = {0, 3}}));
    };
    const std::string before = state();
    graph.stats();
    graph.vertices([](auto /*rows*/) {});
    graph.edges([](auto /*rows*/) {});
    EXPECT_TRUE(state() == before);
}

TEST_F(Embedding, EveryPhaseCanBeCancelled) {
    std::string text;
    for (const auto& [a, b] : clique(30))
        text += "v" + std::to_string(a) + " v" + std::to_string(b) + "\n";
    const std::string file = write("names", text);
    std::set<std::string> phases;
    std::string stopped_in;
    std::stop_source stop;
    Settings settings = settings_with({.usable_bytes = 8192});
    settings.on_progress = [&](const Progress& progress) {
        if (progress.phase == stopped_in) stop.request_stop();
        if (stopped_in.empty()) phases.emplace(progress.phase);
    };
    const auto work = [&] {
        stop = {};
        settings.stop = stop.get_token();
        Graph graph = Graph::read({file}, settings);
        graph.named_vertices([](auto /*rows*/) {});
        graph.named_triangles([](auto /*rows*/) {}, {.sort = true});
        graph.compress();
        Output output(path("graph.tri"));
        graph.save(output);
    };
    work();
    EXPECT_GE(phases.size(), 8U);
    for (const std::string& phase : phases) {
        stopped_in = phase;
        EXPECT_THROW(work(), Cancelled) << phase;
    }
}

TEST_F(Embedding, AGraphOutlivesACancelledCall) {
    Graph graph = Graph::from_edges(clique(100), settings_with({.usable_bytes = 8192}));
    std::stop_source stop;
    graph.set_stop_token(stop.get_token());
    EXPECT_THROW(graph.triangles([&](auto /*rows*/) { stop.request_stop(); }), Cancelled);
    graph.set_stop_token({});
    EXPECT_EQ(triangles_of(graph).size(), 161700U);
}

TEST_F(Embedding, MessagesNameTheFieldsOfItsOptions) {
    EXPECT_THAT([&] { Graph::read({write("bad", "1 2\n3\n")}); },
                testing::ThrowsMessage<InputError>(
                    HasSubstr("--skip-bad-rows [InputOptions::skip_bad_rows] drops")));
    EXPECT_THAT(
        [&] {
            Graph::from_edges(Edges{{0, 1}}).count({.since = "5"});
        },
        testing::ThrowsMessage<UsageError>(HasSubstr("--within [Selection::within]")));
}

TEST_F(Embedding, AHostSpellsTheOptionsOfMessagesAndNeverTheCellsInThem) {
    const OptionSpeller spell = [](const OptionMention& mention) {
        return "<" + std::string(mention.name) + "=" + std::string(mention.value) + ">";
    };
    std::string said;
    const Settings settings{.on_note = [&](const std::string& note) { said = note; },
                            .spell_option = spell};
    const std::string path = write("bad", "1,2\n2,3\n3,--ids \x1eids\x1e\x1e\n3,1\n");
    const std::string fault =
        "'--ids \\x1eids\\x1e\\x1e' is not a whole number of 64 bits like the other ids; repair "
        "the line, or give <ids=text>";
    Graph::read({path}, settings, {.skip_bad_rows = true});
    EXPECT_THAT(said, testing::EndsWith(fault));
    try {
        Graph::read({path});
    } catch (const InputError& error) {
        said = error.worded(spell);
    }
    EXPECT_THAT(said, testing::EndsWith(fault + "; <skip-bad-rows=> drops such rows"));
}

TEST_F(Embedding, GivesRowsByNumber) {
    Graph graph = Graph::from_edges(Edges{{0, 1}, {1, 2}, {2, 0}, {2, 3}});
    std::vector<double> clustering;
    graph.vertices(
        [&](auto rows) {
            for (const auto& row : rows) clustering.push_back(row.clustering);
        },
        {.sort = true});
    EXPECT_THAT(clustering, testing::ElementsAre(1, 1, 1.0 / 3, 0));
    uint64_t supports = 0;
    graph.edges([&](auto rows) {
        for (const auto& row : rows) supports += row.triangles * (row.ends[0] + row.ends[1]);
    });
    EXPECT_EQ(supports, 6U);
    EXPECT_EQ(graph.stats().average_clustering, 7.0 / 12);
    EXPECT_EQ(graph.stats().average_clustering_degree2, 7.0 / 9);
}

TEST_F(Embedding, DefaultsSeeCgroupLimits) {
    write("v2/proc/self/cgroup", "0::/jobs/one\n");
    write("v2/sys/fs/cgroup/jobs/memory.max", "1073741824\n");
    write("v2/sys/fs/cgroup/jobs/cpu.max", "max 100000\n");
    write("v2/sys/fs/cgroup/jobs/one/memory.max", "max\n");
    write("v2/sys/fs/cgroup/jobs/one/cpu.max", "250000 100000\n");
    EXPECT_EQ(read_cgroup_limits(path("v2")).memory, uint64_t{1} << 30);
    EXPECT_EQ(read_cgroup_limits(path("v2")).cpus, 3U);
    // What the group holds, apart from cached files, is no room for the page cache.
    write("v2/sys/fs/cgroup/jobs/memory.current", std::to_string(900 * kMiB));
    write("v2/sys/fs/cgroup/jobs/memory.stat",
          "anon 1\nactive_file 1048576\ninactive_file 2097152\n");
    EXPECT_EQ(read_cgroup_limits(path("v2")).unheld_memory, (1024 - 900 + 3) * kMiB);

    // In a container the group's own path is often not mounted, and its limits are at the top.
    write("v1/proc/self/cgroup", "5:memory:/box/a\n4:cpu,cpuacct:/box/a\n3:pids:/\n");
    write("v1/sys/fs/cgroup/memory/memory.limit_in_bytes", "268435456\n");
    write("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    write("v1/sys/fs/cgroup/cpu,cpuacct/box/a/cpu.cfs_quota_us", "100000\n");
    write("v1/sys/fs/cgroup/cpu,cpuacct/box/a/cpu.cfs_period_us", "100000\n");
    write("v1/sys/fs/cgroup/memory/memory.usage_in_bytes", std::to_string(100 * kMiB));
    write("v1/sys/fs/cgroup/memory/memory.stat", "active_file 1\ntotal_inactive_file 1048576\n");
    EXPECT_EQ(read_cgroup_limits(path("v1")).memory, 256 * kMiB);
    EXPECT_EQ(read_cgroup_limits(path("v1")).unheld_memory, 157 * kMiB);
    EXPECT_EQ(read_cgroup_limits(path("v1")).cpus, 1U);
    // The controllers need not be listed in the order of the mount's name.
    write("v1/proc/self/cgroup", "4:cpuacct,cpu:/box/a\n");
    EXPECT_EQ(read_cgroup_limits(path("v1")).cpus, 1U);
    EXPECT_EQ(read_cgroup_limits(path("none")).memory, std::nullopt);
}

}  // namespace
}  // namespace trilith::test
