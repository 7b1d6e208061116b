#include "analysis/estimate/survey.h"

#include "analysis/choice/rows_where.h"
#include "analysis/modules/compress.h"
#include "graph/lists.h"
#include "graph/prepared_file.h"
#include "io/read/options.h"
#include "io/read/prepared_input.h"
#include "io/read/read.h"

namespace trilith {
namespace {

// A sample of a 64th of a large graph is enough, and more would only take longer.
size_t sample_size(const InputFiles& files, size_t counting_bytes, const WorkPhase& phase) {
    constexpr uint64_t kLeastUseful = 4 * kMiB;
    constexpr uint64_t kForPipe = 8 * kMiB;
    constexpr uint64_t kMostUseful = 256 * kMiB;
    constexpr uint64_t kInputBytesPerEdge = 64 * sizeof(Pair);
    const uint64_t useful =
        files.bytes == 0 ? kForPipe
                         : std::clamp(files.bytes / kInputBytesPerEdge, kLeastUseful, kMostUseful);
    // A smaller table is quicker, and an uncompressed file has at least two bytes for each row.
    const uint64_t possible = files.may_need_decoding ? UINT64_MAX : files.bytes / 2 + 4 * kKiB;
    return std::min({useful, possible,
                     less(phase.bytes(), RowSampler::kVertexBytes) / EdgeSample::kBytesPerEdge,
                     less(counting_bytes, RowSampler::kVertexBytes) / SampleCount::kBytesPerEdge,
                     phase.pages().pool_bytes() / sizeof(uint32_t)});
}

void offer_lists(const PreparedGraph& graph, const EdgeRows::TakeRows& take,
                 const WorkPhase& phase) {
    phase.monitor().begin("read", graph.lists.edges());
    for_each_band(graph.lists, phase.threads(), phase.budget(), kCachedBatchBytes,
                  [&](unsigned thread, const Lists& lists) {
                      std::array<Pair, 4096> pairs;
                      size_t count = 0;
                      lists.for_each_edge([&](Rank cone, Rank target, uint64_t /*edge*/) {
                          pairs[count++] = {cone, target};
                          if (count == pairs.size())
                              take(thread, {pairs.data(), std::exchange(count, 0)}, nullptr);
                      });
                      take(thread, {pairs.data(), count}, nullptr);
                      phase.monitor().advance(lists.targets.size());
                  });
}

// A sample of a prepared graph's values, since its lists are offered without them.
std::vector<RowTail> some_values(const EdgeColumns& columns) {
    constexpr uint64_t kBlocks = 16;
    constexpr uint64_t kInBlock = 64;
    std::vector<RowTail> tails;
    ColumnReader<uint64_t> values(columns.values);
    const uint64_t size = columns.values.size();
    for (uint64_t i = 0; size > 0 && i < kBlocks * kInBlock; ++i) {
        const uint64_t code = values[(size / kBlocks * (i / kInBlock) + i % kInBlock) % size];
        tails.push_back(tail_of(value_of(code, columns.value_kind)).value_or(RowTail()));
    }
    return tails;
}

class Surveyor {
public:
    Surveyor(const std::vector<std::string>& paths, const InputOptions& options, uint64_t seed,
             Workspace& workspace)
        : options_(options),
          seed_(seed),
          phase_(workspace.begin_phase()),
          bytes_(phase_.bytes()),
          files_(paths, options, phase_) {}

    Survey run(const Format& format) {
        read();
        survey_.rows = sampler_->finish(findings_.ids.has_negative);
        findings_.check(!survey_.rows.vertices.empty());
        if (prepared_) note_prepared(*prepared_);
        phase_.monitor().end();
        for (const Phase& phase : phase_.monitor().phases())
            survey_.reading_seconds += phase.seconds;
        check_kind_of_ids(format, survey_.rows.has_names || survey_.name_bytes, has_signed_ids());
        // Dealing would need scratch space.
        Lister lister(Settings{.strategy = "scan"});
        survey_.sample = count_sample(sampler_->edges(), bytes_of_id(format), lister, phase_);
        return std::move(survey_);
    }

private:
    bool has_signed_ids() const {
        return prepared_ ? prepared_->ids.are_signed : survey_.rows.has_negative_ids;
    }

    void begin_sampling(const WorkPhase& phase, bool has_times) {
        sampler_.emplace(phase, sample_size(files_, bytes_, phase), has_times, seed_);
    }

    void read() {
        const TakeWhole open_if_prepared = [&](Input& first, InputQueue& rest) {
            if (!holds_prepared_graph(first)) return false;
            if (files_.entries.size() > 1) fail_beside_prepared_graph(first);
            const auto [file, graph] = open_prepared_input(first, rest, options_, phase_.pages());
            survey_.prepared = describe_prepared(file, prepared_.emplace(graph));
            return true;
        };
        auto findings =
            read_all(files_, options_, phase_, open_if_prepared, [&](Threads) -> EdgeSink& {
                survey_.attributes = attributes_of_input(options_, !options_.value.empty());
                sampler_.reset();
                begin_sampling(phase_, survey_.attributes.has_times);
                return *sampler_;
            });
        if (!findings) return read_prepared(*prepared_);
        findings_ = std::move(*findings);
    }

    void read_prepared(const PreparedGraph& graph) {
        survey_.attributes = attributes_of(graph);
        survey_.needs_sorting = !options_.where.empty();
        const WorkPhase scanning = phase_.part(phase_.bytes() / (graph.modules ? 2 : 4));
        begin_sampling(phase_, survey_.needs_sorting && graph.events);
        const EdgeRows::TakeRows take = [&](unsigned thread, std::span<const Pair> rows,
                                            const RowTail* tails) {
            sampler_->add(thread, rows, tails);
        };
        if (survey_.needs_sorting) {
            rows_where(options_.where, graph, scanning, take);
        } else if (graph.modules) {
            expand_edges(graph, scanning, take);
        } else {
            offer_lists(graph, take, scanning);
        }
    }

    void note_prepared(const PreparedGraph& graph) {
        const auto& [vertices, edges, loops, repeats] = graph.totals;
        if (graph.ids.are_names)
            survey_.name_bytes = static_cast<double>(graph.ids.names.size()) /
                                 static_cast<double>(std::max<uint64_t>(vertices, 1));
        if (survey_.needs_sorting) return;
        RowSummary& rows = survey_.rows;
        rows.rows = edges + loops + repeats;
        rows.tails = some_values(graph.columns);
        for (const RowTail& tail : rows.tails) rows.value_flags |= tail.flags;
    }

    // How long an id is in the output. A prepared graph gives ranks instead of ids, so there the
    // length is taken from ids that are sampled at 16 evenly spaced places.
    std::function<size_t(uint64_t)> bytes_of_id(const Format& format) const {
        std::array<char, 64> text;
        const auto quotes = format.text != nullptr
                                ? narrow<size_t>(format.text(text.data(), "a") - text.data() - 1)
                                : 0;
        const auto of_number = [spell = format.number.for_ids(has_signed_ids())](Id id) {
            std::array<char, 64> spelt;
            return narrow<size_t>(spell(spelt.data(), id) - spelt.data());
        };
        if (survey_.rows.has_names)
            return [=](uint64_t key) { return length_in_key(key) + quotes; };
        if (survey_.rows.has_negative_ids)
            return
                [=](uint64_t key) { return of_number(code_of_signed(static_cast<int64_t>(key))); };
        if (!prepared_) return of_number;
        constexpr uint64_t kBlocks = 16;
        constexpr uint64_t kStride = 16;
        IdReader ids(prepared_->ids);
        const uint64_t size = prepared_->ids.size();
        std::vector<size_t> lengths = {};
        for (uint64_t i = 0; size > 0 && i < kBlocks * kColumnBlock; i += kStride) {
            const uint64_t rank = (size / kBlocks * (i / kColumnBlock) + i % kColumnBlock) % size;
            lengths.push_back(ids.are_names() ? ids.name(rank).size() + quotes
                                              : of_number(ids.number(rank)));
        }
        return [lengths, size](uint64_t rank) {
            constexpr uint64_t kInBlock = kColumnBlock / kStride;
            return lengths[rank * kBlocks / size * kInBlock + scramble(rank) % kInBlock];
        };
    }

    InputOptions options_;
    uint64_t seed_;
    WorkPhase phase_;
    size_t bytes_;
    InputFiles files_;
    std::optional<PreparedGraph> prepared_;
    std::optional<RowSampler> sampler_;
    Findings findings_;
    Survey survey_;
};

}  // namespace

Survey survey_inputs(const std::vector<std::string>& paths, const InputOptions& options,
                     uint64_t seed, const Format& format, Workspace& workspace) {
    return Surveyor(paths, options, seed, workspace).run(format);
}

}  // namespace trilith
