#include "apps/mpi/cluster_job.h"

#include <filesystem>

#include "api/parts.h"
#include "apps/cli/commands.h"
#include "apps/cli/console.h"
#include "apps/cli/job_checks.h"
#include "apps/mpi/rank_report.h"
#include "apps/mpi/share_out.h"
#include "graph/prepared_file.h"
#include "runtime/text.h"

namespace trilith::mpi {
namespace {

namespace fs = std::filesystem;

class Run {
public:
    Run(World& world, cli::Job job, cli::RunReport& report)
        : world_(world),
          report_(report),
          job_(std::move(job)),
          writes_parts_(writes_parts(job_)),
          console_(job_.quiet, false) {
        if (writes_parts_) job_.output = directory_name(job_.output);
        console_.attach(job_.settings);
        job_.settings.on_input = [this](const InputReport& input) {
            cli::check_times(job_, input);
        };
        // Every rank and every shard has the same to say.
        if (job_.settings.on_note) {
            job_.settings.on_note = [this, say = job_.settings.on_note](const std::string& note) {
                if (world_.leads() && std::exchange(last_note_, note) != note) say(note);
            };
        }
    }

    void run(const InputGuard& guard) {
        if (world_.leads()) open_outputs(guard);
        if (world_.value_of(0, mark_ && mark_->ends_earlier_run())) {
            report_.write_success(cli::Json::object());
            return report_.commit();
        }
        if (writes_parts_) check_shared_directory();
        if (job_.question.selection.touching) check_shared_list(*job_.question.selection.touching);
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

    void open_outputs(const InputGuard& guard) {
        if (writes_parts_) {
            parts_.emplace(job_.output, job_.output_format, guard);
        } else {
            guard.check({job_.output});
            check_hidden_input();
            output_.emplace(job_.output, job_.output_format);
        }
        report_.open();
        mark_ = cli::finish_mark_of(job_);
    }

    // Not every launcher shows which file it passes on as standard input.
    void check_hidden_input() const {
        std::error_code error;
        if (job_.command != "prepare" || std::ranges::count(job_.inputs, "-") == 0 ||
            !fs::is_regular_file(job_.output, error) || fs::is_empty(job_.output, error) ||
            codec_for(job_.output) != nullptr || is_prepared_file(job_.output))
            return;
        throw UsageError(
            fmt::format("{} is no prepared graph, and may be both an input and an output; remove "
                        "it, or write to another file",
                        printable(job_.output)));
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
        if (job_.question.selection.top) {
            graph_->go_alone();
            if (output_) graph().write(job_.question, *output_);
        } else if (job_.command == "stats") {
            const Stats stats = graph().stats();
            if (output_) output_->write(cli::stats_for(job_, stats));
        } else if (job_.command == "count") {
            count();
        } else if (job_.command == "list") {
            list();
        } else {
            write_own_rows();
        }
    }

    PartPlan begin_parts(uint64_t shards, bool are_chosen) {
        writer_.emplace(graph(), job_.question, job_.output,
                        PartOptions{job_.output_format, shards});
        const PartPlan plan = parts_ ? parts_->begin(writer_->job(), are_chosen) : PartPlan();
        if (parts_ && !parts_->note().empty()) console_.note(parts_->note());
        return world_.value_of(0, plan);
    }

    void write_own_rows() {
        plan_ = begin_parts(world_.size(), true);
        const auto sizes = world_.gather(writer_->write(plan_, world_.self()));
        for (size_t rank = 0; parts_ && rank < sizes.size(); ++rank) parts_->add(rank, sizes[rank]);
    }

    void count() {
        const Selection& selection = job_.question.selection;
        if (job_.histogram) {
            const std::vector<uint64_t> counts = graph().type_histogram(selection);
            if (output_) graph_->write_type_histogram(counts, *output_);
        } else {
            const uint64_t triangles = graph().count(selection);
            if (output_) output_->write(cli::count_for(job_, triangles));
        }
    }

    void list() {
        // Several parts for each rank, since they are what a failed job keeps.
        const uint64_t usual = std::max<uint64_t>(kUsualShards, 4 * world_.size());
        plan_ = begin_parts(job_.shards.value_or(usual), job_.shards.has_value());
        const auto missing = world_.from_leader([&] { return parts_->missing(); });
        graph_->go_alone();
        share_out(world_, {[this](uint64_t shard) { return writer_->write(plan_, shard); }, missing,
                           writer_->deal_ahead(plan_, missing, world_),
                           [this](uint64_t shard, PartSize size) { note_done(shard, size); }});
        if (parts_) triangles_ = parts_->record().rows();
    }

    void note_done(uint64_t shard, PartSize size) {
        parts_->add(shard, size);
        if (job_.progress)
            console_.note(
                fmt::format("{} of {} shards done", parts_->record().parts.size(), plan_.shards));
    }

    // The result gets its name only when every rank has come this far.
    void finish() {
        const cli::Json ranks = report_of_ranks(world_, *graph_);
        if (report_.is_open()) {
            const Totals totals = graph().totals();
            Report report = graph().report();
            if (triangles_) report.triangles = triangles_;
            cli::Json json = cli::report_json(totals, report, compression_);
            json["ranks"] = ranks;
            report_.write_success(std::move(json));
        }
        if (parts_) parts_->commit();
        if (output_) mark_ ? mark_->commit(*output_) : output_->commit();
        cli::after_result([&] {
            report_.commit();
            if (compression_) console_.note(cli::compression_text(graph().totals(), *compression_));
        });
        world_.wait_for_all();
        cli::after_result([&] { graph().clear_checkpoint(); });
        writer_.reset();
        graph_.reset();
        world_.wait_for_all();
        if (mark_) cli::after_result([&] { mark_->remove(); });
    }

    World& world_;
    cli::RunReport& report_;
    cli::Job job_;
    bool writes_parts_;
    cli::Console console_;
    std::string last_note_;
    // These three are rank 0's.
    std::optional<FinishMark> mark_;
    std::optional<Output> output_;
    std::optional<PartDirectory> parts_;
    std::optional<ClusterGraph> graph_;
    std::optional<Compression> compression_;
    std::optional<PartWriter> writer_;
    PartPlan plan_;
    std::optional<uint64_t> triangles_;
};

}  // namespace

bool writes_parts(const cli::Job& job) {
    return is_among(job.command, "list vertices edges") && !job.question.selection.top;
}

void run_on_cluster(World& world, cli::Job job, const InputGuard& guard, cli::RunReport& report) {
    Run run(world, std::move(job), report);
    try {
        run.run(guard);
    } catch (...) {
        world.fail();
    }
}

}  // namespace trilith::mpi
