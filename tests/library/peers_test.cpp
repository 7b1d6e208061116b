// Peers that answer a question together give what one process gives, and read the graph about once.
#include <mutex>

#include <fmt/format.h>

#include "api/cluster_graph.h"
#include "api/parts.h"
#include "support/reference.h"
#include "support/sandbox.h"
#include "support/thread_cluster.h"

namespace trilith::test {
namespace {

class Peers : public Sandbox {
protected:
    using Kind = Question::Kind;

    static Settings uneven_settings(Random& random, const std::string& strategy) {
        const Tuning tuning{.usable_bytes = one_of<size_t>(random, {32768, 262144, 4 * kMiB}),
                            .page_bytes = 16384,
                            .processor_cache_bytes = one_of<size_t>(random, {256, kMiB})};
        Settings settings = settings_with(tuning, one_of(random, {1U, 1U, 2U, 3U}));
        settings.strategy = strategy;
        return settings;
    }

    std::string prepare(const Edges& edges, const std::string& prefix,
                        const InputOptions& options) const {
        std::string text = "source,target,amount,at\n";
        for (size_t i = 0; i < edges.size(); ++i)
            text += fmt::format("{0}{1},{0}{2},{3}.{4},{5}\n", prefix, edges[i][0], edges[i][1],
                                i % 89 + 1, i % 7,
                                (options.keep.empty() ? i : edges[i][0] + edges[i][1]) % 40);
        Output file(path("g.tri"));
        Graph::read({write("g.csv", text)}, {}, options).save(file);
        file.commit();
        return path("g.tri");
    }

    struct Answer {
        std::string text;
        uint64_t bytes_read = 0;
    };
    // The rows of triangles are given part by part.
    Answer answer_of(unsigned peers, const Question& question, uint64_t parts,
                     const std::function<Settings(unsigned peer)>& settings_of) const {
        std::mutex mutex;
        Answer answer;
        output_of("rm -rf out; mkdir out");
        run_on_peers(peers, [&](Cluster& cluster) {
            ClusterGraph graph(cluster, {path("g.tri")}, settings_of(cluster.self()), {});
            graph.make_whole(path(""));
            std::string figures;
            if (question.kind != Kind::kTriangles) {
                Output part(path(fmt::format("out/rows{}", cluster.self())));
                graph.graph().write(question, part);
                part.commit();
            } else if (parts == 0) {
                const Stats stats = graph.graph().stats();
                figures = fmt::format(
                    "{} {} {} {} {} {} {}", graph.graph().count(question.selection),
                    stats.triangles, stats.wedges, stats.max_degree,
                    stats.average_clustering.value_or(-1), stats.census.value_or(Census()).cycles,
                    stats.census.value_or(Census()).arcs);
            } else {
                write_parts(graph, cluster, question, parts);
            }
            const std::lock_guard lock(mutex);
            answer.bytes_read += graph.bytes_read();
            if (cluster.is_last()) answer.text = figures;
        });
        answer.text +=
            output_of(question.kind == Kind::kTriangles ? "find out -type f | sort | xargs -r cksum"
                                                        : "sort out/* | cksum");
        return answer;
    }

    // Every fifth part stands for one that an earlier run has written.
    void write_parts(ClusterGraph& graph, Cluster& cluster, Question question,
                     uint64_t parts) const {
        graph.go_alone();
        question.selection.sort = true;
        const PartWriter writer(graph.graph(), question, path("out"), {"", parts});
        const PartPlan plan{"", parts};
        std::vector<uint64_t> missing;
        for (uint64_t shard = 0; shard < parts; ++shard) {
            if (shard % 5 != 3) missing.push_back(shard);
        }
        writer.deal_ahead(plan, missing, cluster);
        for (uint64_t i = cluster.share_start(missing.size(), cluster.self());
             i < cluster.share_start(missing.size(), cluster.self() + 1); ++i)
            writer.write(plan, missing[i]);
    }

    static Question random_question(Random& random, const InputOptions& options) {
        Question question{
            one_of(random, {Kind::kTriangles, Kind::kTriangles, Kind::kVertices, Kind::kEdges})};
        Selection& selection = question.selection;
        if (!options.time.empty() && below(random, 2) == 0) {
            selection.within = "9";
        } else if (options.directed && below(random, 3) == 0) {
            selection.types = {"cyclic"};
        } else if (!options.keep.empty() && below(random, 2) == 0) {
            selection.having = "max(at) < 30";
        } else if (question.kind == Kind::kEdges && below(random, 2) == 0) {
            question.features = {"jaccard", "adamic-adar"};
        } else if (question.kind == Kind::kVertices && options.directed) {
            question.features = {"fagiolo"};
        } else if (question.kind == Kind::kVertices && !options.value.empty()) {
            question.features = {"barrat", "truss", "onnela"};
        }
        return question;
    }
};

TEST_F(Peers, AnswerAsOneDoes) {
    for (uint64_t seed = 0; seed < seeds(150) && !HasFailure(); ++seed) {
        Random random(seed);
        InputOptions options{.format = "edges"};
        options.columns = {"source", "target"};
        options.directed = below(random, 3) == 0;
        const uint64_t kind = below(random, 5);
        if (kind == 0) options.time = "at";
        if (kind == 1) options.keep = {"at"};
        if (kind == 2 || kind == 3) options.value = "amount";
        if (kind == 2 || kind == 3) options.repeats = "max";
        const std::string prefix =
            one_of<std::string>(random, {"", "", "é", std::string(300, 'v')});
        const Edges edges = random_graph(random);
        prepare(edges, prefix, options);
        Question question = random_question(random, options);
        if (question.kind != Kind::kEdges && !edges.empty() && below(random, 8) == 0)
            question.selection.touching = VertexList{.ids = {prefix + std::to_string(edges[0][0])}};
        const uint64_t parts = one_of<uint64_t>(random, {0, 0, 3, 9, 30});
        const std::string plainest = question.selection.within ? "auto" : "scan";
        const std::string strategy = one_of<std::string>(
            random, {"auto", "auto", plainest,
                     question.selection.touching || question.selection.within ? "auto" : "deal"});
        const unsigned peers = one_of(random, {1U, 2U, 3U, 4U, 5U, 9U});
        EXPECT_EQ(
            answer_of(peers, question, parts,
                      [&](unsigned peer) {
                          Random own(seed + peer);
                          return uneven_settings(own, strategy);
                      })
                .text,
            answer_of(1, question, parts, [&](unsigned) { return Settings{.strategy = plainest}; })
                .text)
            << "seed " << seed;
    }
}

TEST_F(Peers, ReadTheGraphAboutOnceWhateverTheirNumber) {
    output_of(
        "makegraph hosts 16 | awk '{ print $0, NR % 9 + 1 }' | trilith prepare --value 3 --repeats "
        "max -o g.tri");
    const uint64_t file_bytes = read("g.tri").size();
    const auto settings = [](unsigned) { return Settings{.memory = kLeastMemory, .threads = 1}; };
    Question chosen;
    chosen.selection.having = "min(value) > 8";
    Question only_ids{.is_plain = true};
    for (const auto& [question, parts, most_files] : {std::tuple(Question(), 0U, 8U),
                                                      {only_ids, 24, 4},
                                                      {chosen, 24, 6},
                                                      {{Kind::kVertices}, 0, 5},
                                                      {{Kind::kEdges}, 0, 5}}) {
        EXPECT_LT(answer_of(12, question, parts, settings).bytes_read, most_files * file_bytes)
            << most_files;
    }
    EXPECT_LT(answer_of(1, chosen, 24, settings).bytes_read, 6 * file_bytes);
}

TEST_F(Peers, GoOnWhenTheirScratchSpaceIsShort) {
    output_of("makegraph uniform 13 | cat - <(makegraph kron 13) | trilith prepare -o g.tri");
    const uint64_t file_bytes = read("g.tri").size();
    for (const auto& [question, parts] :
         {std::pair(Question(), 0U), {Question(), 12}, {{Kind::kEdges}, 0}}) {
        const auto with_room = [&, &asked = question, count = parts](uint64_t bytes) {
            return answer_of(6, asked, count, [bytes](unsigned peer) {
                Tuning tuning{.usable_bytes = 512 * kKiB, .page_bytes = 4096};
                // Each of the six may fill a quarter of its sixth.
                if (peer % 2 == 0) tuning.free_scratch_bytes = 24 * bytes;
                return settings_with(tuning, 1);
            });
        };
        const Answer ample = with_room(100 * file_bytes);
        const Answer in_rounds = with_room(file_bytes / 2);
        EXPECT_EQ(in_rounds.text, ample.text);
        EXPECT_GT(in_rounds.bytes_read, ample.bytes_read);
        EXPECT_EQ(with_room(0).text, ample.text);
    }
}

}  // namespace
}  // namespace trilith::test
