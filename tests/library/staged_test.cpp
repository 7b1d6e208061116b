// Preparing on several peers, and from what a checkpoint has kept, gives what one plain run gives:
// the same bytes, the same warnings, or the same error.
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <mutex>

#include <fmt/format.h>

#include "api/cluster_graph.h"
#include "runtime/text.h"
#include "support/reference.h"
#include "support/sandbox.h"
#include "support/thread_cluster.h"

namespace trilith::test {
namespace {

class Staged : public Sandbox {
protected:
    struct Job {
        std::vector<std::string> paths;
        InputOptions options = {};
    };

    Settings small_settings(Random& random) const {
        Tuning tuning{.usable_bytes = one_of<size_t>(random, {16384, 262144, 4 * kMiB}),
                      .page_bytes = 16384,
                      .processor_cache_bytes = one_of<size_t>(random, {256, kMiB}),
                      .text_block_bytes = one_of<size_t>(random, {64, 1024}),
                      .least_checkpoint_bytes = 256};
        if (has_codecs_) tuning.usable_bytes = 32 * kMiB;
        Settings settings = settings_with(tuning, one_of(random, {1U, 1U, 2U, 3U}));
        settings.sorter = sorter_;
        return settings;
    }

    // Text files with ids of any kind, and perhaps a header, figures, notes over several lines, and
    // a fault.
    Job random_job(Random& random) const {
        Edges edges = random_graph(random);
        if (below(random, 3) == 0) std::ranges::sort(edges);
        const Id shift = below(random, 4) == 0 && edges.size() > 100 ? 70'000 : 0;
        if (shift > 0) edges.resize(12'000, edges[0]);
        const std::string prefix =
            one_of<std::string>(random, {"", "", "é", std::string(300, 'v')});
        const bool has_notes = below(random, 3) == 0;
        const uint64_t bad_row = below(random, 6 * edges.size() + 1);
        std::vector<std::string> texts(one_of<size_t>(random, {1, 1, 2, 7}), "\n");
        texts[0] = "source,target,amount,at,note\n";
        for (size_t i = 0; i < edges.size(); ++i) {
            texts[i * texts.size() / edges.size()] += fmt::format(
                "{0}{1},{2},{3}{4},{5},{6}\n", shift > 0 ? "" : prefix, edges[i][0] + shift,
                i == bad_row ? "" : (shift > 0 ? "" : prefix) + std::to_string(edges[i][1] + shift),
                below(random, 90), below(random, edges.size()) == 0 ? ".5" : "", below(random, 40),
                has_notes && below(random, 3) == 0 ? "\"see\n1,2,3,4,5\n\"" : "x");
        }
        Job job;
        for (const std::string& text : texts)
            job.paths.push_back(write(fmt::format("part{}.csv", job.paths.size()), text));
        InputOptions& options = job.options;
        options.format = "edges";
        options.quote = '"';
        options.skip_bad_rows = below(random, 2) == 0;
        options.directed = below(random, 3) == 0;
        if (below(random, 3) == 0) options.value = "amount";
        if (below(random, 4) == 0) options.time = "at";
        if (below(random, 5) == 0) options.where = {"at > 9"};
        if (options.time.empty() && !options.value.empty())
            options.repeats = one_of(random, {"same", "sum", "sum", "min", "count"});
        return job;
    }

    // The checksum of the file, its rows and what was said; or the error.
    std::string outcome(const Job& job, unsigned peers, uint64_t seed,
                        const std::string& name = "g.tri") const {
        std::mutex mutex;
        std::set<std::string> said;
        std::string rows;
        try {
            run_on_peers(peers, [&](Cluster& cluster) {
                Random random(seed + cluster.self());
                Settings settings = small_settings(random);
                settings.on_warning = settings.on_note = [&](const std::string& text) {
                    const std::lock_guard lock(mutex);
                    if (!contains(text, "checkpoint")) said.insert(text);
                };
                std::optional<Output> file;
                if (cluster.leads()) file.emplace(path(name));
                ClusterGraph graph(cluster, job.paths, settings, job.options);
                const bool is_saved = graph.save(file ? &*file : nullptr);
                if (!file) return;
                if (!is_saved) graph.graph().save(*file);
                file->commit();
                const Report report = graph.graph().report();
                rows = std::to_string(report.rows_filtered);
                for (const InputReport& input : report.inputs)
                    rows += fmt::format(" {}+{}", input.rows.value_or(RowCounts()).edges,
                                        input.rows.value_or(RowCounts()).bad);
            });
        } catch (const Error& error) {
            // Which of several such edges is named depends on the budget.
            const bool is_any = contains(error.what(), "different values") && !has_codecs_;
            return is_any ? "different values" : error.what();
        }
        return fmt::format("{:x} {} {}", checksum(read(name), 0), rows, fmt::join(said, "\n"));
    }

    void expect_same_on_any_peers(const Job& job, const std::string& name = "g.tri") const {
        const std::string expected = outcome(job, 1, 0, name);
        for (const unsigned peers : {2U, 3U, 8U})
            EXPECT_EQ(outcome(job, peers, peers, name), expected) << job.paths[0] << peers;
    }

    std::vector<std::string> segments_of(unsigned peer) const {
        std::vector<std::string> found;
        for (const std::string& file : files()) {
            if (file.starts_with(fmt::format("kept/trilith-checkpoint-{}.", peer)))
                found.push_back(file);
        }
        return found;
    }

    // As a kill or a loss of power might leave it.
    void spoil_checkpoint(Random& random, unsigned peer) const {
        auto segments = segments_of(peer);
        for (size_t kept = below(random, segments.size() + 2); segments.size() > kept;
             segments.pop_back())
            std::filesystem::remove(path(segments.back()));
        if (segments.empty() || below(random, 2) == 0) return;
        const std::string& name = segments[below(random, segments.size())];
        std::string bytes = read(name);
        const size_t at = below(random, bytes.size());
        below(random, 2) == 0 ? bytes.resize(at) : void(bytes[at] ^= 4);
        write(name, bytes);
    }

    bool has_codecs_ = false;
    std::string sorter_ = "auto";
};

TEST_F(Staged, PeersPrepareWhatOneDoes) {
    for (uint64_t seed = 0; seed < seeds(150) && !HasFailure(); ++seed) {
        Random random(seed);
        const Job job = random_job(random);
        const auto peers = one_of(random, {2U, 2U, 3U, 5U, 9U});
        EXPECT_EQ(outcome(job, peers, seed), outcome(job, 1, seed)) << "seed " << seed;
    }
}

TEST_F(Staged, StxxlsSorterPreparesTheSameBytes) {
    for (uint64_t seed = 0; seed < seeds(60) && !HasFailure(); ++seed) {
        Random random(seed);
        Job job = random_job(random);
        sorter_ = "auto";
        const std::string expected = outcome(job, 1, seed);
        sorter_ = "stxxl";
        const auto peers = one_of(random, {1U, 1U, 3U});
        if (below(random, 3) == 0) job.options.checkpoint = path("kept");
        std::filesystem::remove_all(path("kept"));
        for (int run = 0; run < 2; ++run) {
            EXPECT_EQ(outcome(job, peers, seed), expected) << "seed " << seed << ", run " << run;
            spoil_checkpoint(random, 0);
        }
    }
}

TEST_F(Staged, ACheckpointGoesOnUnderAnyBudget) {
    for (uint64_t seed = 0; seed < seeds(60) && !HasFailure(); ++seed) {
        Random random(seed);
        Job job = random_job(random);
        const std::string expected = outcome(job, 1, seed);
        job.options.checkpoint = path("kept");
        std::filesystem::remove_all(path("kept"));
        const auto peers = one_of(random, {1U, 1U, 2U, 3U});
        for (int run = 0; run < 4; ++run) {
            EXPECT_EQ(outcome(job, peers, random()), expected)
                << "seed " << seed << ", run " << run;
            for (unsigned peer = 0; peer < peers; ++peer) spoil_checkpoint(random, peer);
        }
    }
}

TEST_F(Staged, PeersShareEveryKindOfInput) {
    has_codecs_ = true;
    output_of(
        "makegraph kron 8 >plain; makegraph kron 8 1 bin32 >pairs; head -c -3 pairs >cut;"
        "trilith edges plain -o g.parquet; trilith prepare plain -o prepared; : >empty;"
        "split -n l/5 --filter 'gzip >$FILE.gz' plain part; tar cf parts.tar parta?.gz;"
        "iconv -t UTF-16 plain >wide; tr '\\n' '\\r' <plain >returns;"
        "(echo '%%MatrixMarket matrix coordinate pattern general'; echo 300 300 $(wc -l <plain);"
        " awk '{ print $1 + 1, $2 + 1 }' plain) >whole.mtx; head -n -9 whole.mtx >short.mtx;"
        "(printf 'caf\\xc3\\xa9 b\\n'; cat plain; printf 'caf\\xe9 c\\n') >mixed;"
        "(echo to,weight,from; awk -v OFS=, '{ print $1, 7, $2 }' plain) >head.csv;"
        "tail -n 2000 head.csv >rest.csv;"
        "echo ':START_ID(user),:END_ID(film)' >spaces.csv; echo 1,2 >>spaces.csv");
    for (const char* name : {"plain", "g.parquet", "prepared", "empty", "parts.tar", "wide",
                             "returns", "whole.mtx", "short.mtx", "mixed"})
        expect_same_on_any_peers({{path(name)}});
    for (const char* name : {"pairs", "cut"})
        expect_same_on_any_peers({{path(name)}, {.format = "bin32"}});
    for (const auto& names : {split("partaa.gz partab.gz empty partac.gz partad.gz"),
                              split("plain head.csv rest.csv rest.csv plain whole.mtx"),
                              split("plain plain spaces.csv"), split("plain prepared")}) {
        Job job;
        for (const std::string_view name : names) job.paths.push_back(path(std::string(name)));
        expect_same_on_any_peers(job);
    }
    output_of(R"(awk '{ print "v" $1, "v" $2, 1 } END { print "v" $2, "v" $1, 2 }' plain >values)");
    EXPECT_THAT(outcome({{path("values")}, {.value = "3"}}, 1, 0), HasSubstr("values, 1 and 2"));
    expect_same_on_any_peers({{path("values")}, {.value = "3"}});
    // Declared vertices are loops that no stored row has.
    for (int run = 0; run < 2; ++run) {
        EXPECT_EQ(outcome({{path("whole.mtx")}, {.checkpoint = path("kept")}}, 1, 0),
                  outcome({{path("whole.mtx")}}, 1, 0));
        std::filesystem::remove(path(segments_of(0).back()));
    }
    // The peers cannot write this side by side.
    outcome({{path("plain")}}, 3, 0, "g.tri.gz");
    EXPECT_EQ(output_of("zcat g.tri.gz | cksum"), output_of("cksum <prepared"));
}

TEST_F(Staged, TheGraphThatPeersShareIsPrivate) {
    const std::string edges = write("edges", "1 2\n2 3\n3 1\n");
    output_of("mkdir shared");
    const mode_t before = umask(0);
    run_on_peers(2, [&](Cluster& cluster) {
        ClusterGraph graph(cluster, {edges}, {.memory = kLeastMemory}, {});
        graph.make_whole(path("shared"));
        if (!cluster.leads()) return;
        // It may have no name, so it is found by its descriptors.
        EXPECT_EQ(output_of(fmt::format("for f in $(find /proc/{}/fd -lname '*/shared/*' "
                                        "2>/dev/null); do stat -L -c %a $f 2>/dev/null; done | "
                                        "sort -u; true",
                                        getpid())),
                  "600\n");
    });
    umask(before);
}

}  // namespace
}  // namespace trilith::test
