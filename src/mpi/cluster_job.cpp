#include "mpi/cluster_job.h"

#include <filesystem>

#include "api/parts.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "mpi/rank_report.h"
#include "mpi/share_out.h"

namespace trilith::mpi {
namespace {

namespace fs = std::filesystem;

class Run {
public:
    Run(World& world, cli::Job job)
        : world_(world),
          job_(std::move(job)),
          writes_parts_(is_among(job_.command, "list vertices edges")),
          console_(job_.quiet, false) {
        if (writes_parts_) job_.output = directory_name(job_.output);
        console_.attach(job_.settings);
        job_.settings.on_input = [this](const InputReport& input) {
            cli::check_window(job_, input);
        };
        // Every rank and every shard has the same to say.
        if (job_.settings.on_note) {
            job_.settings.on_note = [this, say = job_.settings.on_note](const std::string& note) {
                if (world_.leads() && std::exchange(last_note_, note) != note) say(note);
            };
        }
    }

    void run() {
        if (world_.leads()) mark_ = cli::finish_mark_of(job_);
        if (world_.value_of(0, mark_ && mark_->ends_earlier_run())) return;
        if (world_.leads()) open_outputs();
        if (writes_parts_) check_shared_directory();
        if (job_.selection.touching) check_shared_list(*job_.selection.touching);
        graph_.emplace(world_, job_.inputs, job_.settings, job_.input);
        if (job_.command == "prepare") {
            prepare();
        } else {
            graph_->make_whole(writes_parts_ ? job_.output : job_.settings.temp_dirs[0]);
            answer();
        }
        finish();
    }

private:
    Graph& graph() { return graph_->graph(); }

    void open_outputs() {
        for (const std::string& warning : job_.warnings) job_.settings.on_warning(warning);
        if (job_.report) report_.emplace(*job_.report);
        writes_parts_ ? create_directory(job_.output)
                      : void(output_.emplace(job_.output, job_.output_format));
    }

    // A directory of the same name on each node would get some of the parts each.
    void check_shared_directory() const {
        std::optional<TemporaryName> probe;
        if (world_.leads()) Output(probe.emplace(job_.output).path()).commit();
        const std::string name =
            world_.value_of(0, probe ? fs::path(probe->path()).filename().string() : "");
        if (std::error_code error; !fs::exists(fs::path(job_.output) / name, error)) {
            throw ResourceError(
                fmt::format("rank {} does not see the directory that rank 0 has at {}; write "
                            "to a shared file system",
                            world_.self(), printable(job_.output)));
        }
        world_.wait_for_all();
    }

    void check_shared_list(const VertexList& list) const {
        const std::string sum = checksum_of_list(list);
        if (sum == world_.value_of(0, sum)) return;
        throw ResourceError(
            fmt::format("rank {} does not see the list that rank 0 has at {}; put it on a "
                        "shared file system",
                        world_.self(), printable(list.file)));
    }

    void prepare() {
        if (graph_->save(output_ && !job_.compress ? &*output_ : nullptr) || !world_.leads())
            return;
        compression_ = cli::prepare(job_, graph(), *output_);
    }

    void answer() {
        if (job_.command == "stats") {
            const Stats stats = graph().stats();
            if (output_) output_->write(cli::stats_in(output_->format(), job_, stats));
        } else if (job_.command == "list" || job_.command == "count") {
            take_shards();
        } else {
            write_own_rows();
        }
    }

    // No part is begun before those of another job have gone.
    uint64_t open_parts(uint64_t shards, bool are_chosen) {
        kind_ = graph_->part_kind(job_.output, job_.output_format, job_.selection);
        if (job_.command != "list") kind_.rows = job_.command;
        if (world_.leads()) parts_.emplace(job_.output, kind_, shards, are_chosen);
        if (parts_ && !parts_->note().empty()) console_.note(parts_->note());
        return world_.value_of(0, parts_ ? parts_->shards() : 0);
    }

    void write_own_rows() {
        const Question question = cli::question_of(job_);
        graph().fields(question);
        open_parts(world_.size(), true);
        const std::string path = part_path(job_.output, kind_, world_.self());
        Output part(path, kind_.format);
        const uint64_t rows = graph().write(question, part);
        part.commit();
        const auto sizes = world_.gather(PartSize{rows, fs::file_size(path)});
        for (size_t rank = 0; parts_ && rank < sizes.size(); ++rank)
            parts_->record(rank, sizes[rank]);
    }

    // Each shard reads the graph again. For a count they only have to even out the ranks, but the
    // parts of a list are also what a failed job keeps.
    uint64_t usual_shards() const {
        if (writes_parts_) return std::max<uint64_t>(kUsualShards, 4 * world_.size());
        return world_.is_alone() ? 1 : 2 * world_.size();
    }

    void take_shards() {
        shards_ = job_.shards.value_or(usual_shards());
        if (writes_parts_) shards_ = open_parts(shards_, job_.shards.has_value());
        triangles_ = parts_ ? parts_->rows() : 0;
        Sharing sharing{[this](uint64_t shard) { return work_on(shard); },
                        {},
                        [this](uint64_t shard, ShardResult result) { note_done(shard, result); }};
        for (uint64_t shard = 0; world_.leads() && shard < shards_; ++shard) {
            if (!parts_ || !parts_->finished().contains(shard)) sharing.shards.push_back(shard);
        }
        share_out(world_, sharing);
        if (output_ && job_.histogram) {
            graph().write_type_histogram(
                std::span(by_type_).first(job_.selection.within ? kTimedTypeNames.size()
                                                                : kTriadNames.size()),
                *output_);
        } else if (output_) {
            output_->write(cli::count_in(output_->format(), *triangles_));
        }
    }

    ShardResult work_on(uint64_t shard) {
        Selection selection = job_.selection;
        selection.shard = {shard, shards_};
        if (writes_parts_) return {write_part(graph(), job_.output, kind_, selection)};
        if (!job_.histogram) return {{graph().count(selection)}};
        ShardResult result;
        std::ranges::copy(graph().type_histogram(selection), result.by_type.begin());
        result.size.rows = graph().report().triangles.value_or(0);
        return result;
    }

    void note_done(uint64_t shard, ShardResult result) {
        if (__builtin_add_overflow(*triangles_, result.size.rows, &*triangles_))
            fail_count_overflow();
        std::ranges::transform(by_type_, result.by_type, by_type_.begin(), std::plus());
        if (parts_) parts_->record(shard, result.size);
        ++done_;
        if (job_.progress)
            console_.note(fmt::format("{} of {} shards done",
                                      parts_ ? parts_->finished().size() : done_, shards_));
    }

    // The result gets its name only when every rank has come this far.
    void finish() {
        const cli::Json ranks = report_of_ranks(world_, *graph_);
        if (report_) {
            const Totals totals = graph().totals();
            Report report = graph().report();
            if (triangles_) report.triangles = triangles_;
            cli::Json json = cli::report_json(totals, report, compression_);
            json["ranks"] = ranks;
            report_->write(cli::text_of(json));
            report_->commit();
        }
        if (parts_) parts_->write_manifest();
        if (output_) mark_ ? mark_->commit(*output_) : output_->commit();
        if (compression_) console_.note(cli::compression_text(graph().totals(), *compression_));
        world_.wait_for_all();
        graph().clear_checkpoint();
        graph_.reset();
        world_.wait_for_all();
        if (mark_) mark_->remove();
    }

    World& world_;
    cli::Job job_;
    bool writes_parts_;
    cli::Console console_;
    std::string last_note_;
    // These four are rank 0's.
    std::optional<FinishMark> mark_;
    std::optional<Output> output_;
    std::optional<Output> report_;
    std::optional<PartDirectory> parts_;
    std::optional<ClusterGraph> graph_;
    std::optional<Compression> compression_;
    PartKind kind_ = {};
    uint64_t shards_ = 0;
    uint64_t done_ = 0;
    std::optional<uint64_t> triangles_;
    std::array<uint64_t, kTimedTypeNames.size()> by_type_{};
};

}  // namespace

void run_on_cluster(World& world, cli::Job job) {
    Run run(world, std::move(job));
    try {
        run.run();
    } catch (...) {
        world.fail();
    }
}

}  // namespace trilith::mpi
