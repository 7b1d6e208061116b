#include "mpi/cluster_job.h"

#include <filesystem>

#include "base/errors.h"
#include "base/text.h"
#include "cli/console.h"
#include "cli/process.h"
#include "cli/summaries.h"
#include "graph/packed_column.h"
#include "graph/timed_triads.h"
#include "graph/triads.h"
#include "input/bytes/source.h"
#include "mpi/part_directory.h"
#include "mpi/share_out.h"
#include "output/compressor.h"
#include "output/format.h"
#include "output/temporary_name.h"

namespace trilith::mpi {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> chosen_types(const Selection& selection) {
    const auto all =
        selection.within ? std::span<const std::string_view>(kTimedTypeNames) : kTriadNames;
    const TriadSet types = (selection.within ? timed_types_named : triads_named)(selection.types);
    std::vector<std::string> names;
    for (size_t type = 0; type < all.size(); ++type) {
        if ((types >> type & 1) != 0) names.emplace_back(all[type]);
    }
    return names.size() == all.size() ? std::vector<std::string>() : names;
}

std::string checksum_of_list(const std::string& path) {
    if (std::error_code error; !fs::is_regular_file(path, error))
        throw UsageError(
            "each shard reads the list of --touching, so it must be a file that all ranks see");
    const File file = open_input(path);
    const auto size = narrow<uint64_t>(file.status().st_size);
    std::string piece;
    uint64_t sum = 0;
    for (uint64_t at = 0; at < size; at += piece.size()) {
        piece.resize(std::min(size - at, 64 * kKiB));
        file.read_at(at, piece.data(), piece.size());
        sum = checksum(piece, sum);
    }
    return fmt::format("{:016x}", sum);
}

class Run {
public:
    Run(const World& world, ClusterJob job)
        : world_(world),
          job_(std::move(job)),
          lists_(job_.command == "list"),
          leads_(world.rank() == 0),
          console_(job_.quiet, false) {
        console_.attach(job_.settings);
        job_.settings.on_input = [this](const InputReport& input) {
            cli::check_window(job_, input);
        };
        // Every shard has the same to say.
        if (job_.settings.on_note) {
            job_.settings.on_note = [this, say = job_.settings.on_note](const std::string& note) {
                if (leads_ && std::exchange(last_note_, note) != note) say(note);
            };
        }
    }

    [[noreturn]] void fail() const {
        const int status = cli::run_guarded([] { throw; });
        remove_temporary_names();
        world_.abort(status);
    }

    void run() {
        if (leads_) open_outputs();
        if (lists_) check_shared_directory();
        if (job_.selection.touching) check_shared_list(job_.selection.touching->file);
        open_graph();
        const uint64_t wanted =
            job_.shards.value_or(std::max<uint64_t>(16, 4 * static_cast<uint64_t>(world_.size())));
        if (leads_ && lists_) open_parts(wanted);
        std::string shards = std::to_string(parts_ ? parts_->shards() : wanted);
        world_.broadcast(shards);
        shards_ = std::stoull(shards);

        Sharing sharing{[this](uint64_t shard) { return work_on(shard); },
                        {},
                        [this](uint64_t shard, ShardResult result) { note_done(shard, result); }};
        for (uint64_t shard = 0; leads_ && shard < shards_; ++shard) {
            if (!parts_ || !parts_->finished().contains(shard)) sharing.shards.push_back(shard);
        }
        share_out(world_, sharing, [this] { fail(); });
        if (leads_) finish();
    }

private:
    void open_outputs() {
        for (const std::string& warning : job_.warnings) job_.settings.on_warning(warning);
        if (job_.report) report_.emplace(*job_.report);
        if (!lists_) {
            output_.emplace(job_.output, job_.output_format);
        } else if (std::error_code error; !fs::create_directories(job_.output, error) && error) {
            fail_system("create the directory", job_.output, error.value());
        }
    }

    // A directory of the same name on each node would get some of the parts each.
    void check_shared_directory() const {
        std::optional<TemporaryName> probe;
        if (leads_) Output(probe.emplace(job_.output).path()).commit();
        std::string name = leads_ ? fs::path(probe->path()).filename().string() : "";
        world_.broadcast(name);
        if (std::error_code error; !fs::exists(fs::path(job_.output) / name, error)) {
            throw ResourceError(
                fmt::format("rank {} does not see the directory that rank 0 has at {}; write "
                            "to a shared file system",
                            world_.rank(), printable(job_.output)));
        }
        world_.barrier();
    }

    void check_shared_list(const std::string& path) {
        if (leads_) list_checksum_ = checksum_of_list(path);
        world_.broadcast(list_checksum_);
        if (!leads_ && checksum_of_list(path) != list_checksum_)
            throw ResourceError(
                fmt::format("rank {} does not see the list that rank 0 has at {}; put it on a "
                            "shared file system",
                            world_.rank(), printable(path)));
    }

    // Rank 0 goes first, so that a bad input gives one message.
    void open_graph() {
        std::string path = job_.inputs[0];
        if (leads_ &&
            (job_.inputs.size() > 1 || !Graph::is_prepared(path) || !job_.input.where.empty())) {
            prepared_.emplace(fs::absolute(lists_ ? job_.output : job_.settings.temp_dirs[0]));
            path = prepared_->path();
            Output file(path);
            Graph graph = Graph::read(job_.inputs, job_.settings, job_.input);
            graph.save(file);
            rows_filtered_ = graph.report().rows_filtered;
            file.commit();
        }
        // Reading a prepared graph checks that it has the directions and values that are asked for.
        if (leads_)
            graph_ = prepared_ ? Graph::open(path, job_.settings)
                               : Graph::read({path}, job_.settings, job_.input);
        std::string fingerprint = leads_ ? std::to_string(*graph_->fingerprint()) : "";
        world_.broadcast(path);
        world_.broadcast(fingerprint);
        if (!leads_ && Graph::is_prepared(path))
            graph_ = Graph::read({path}, job_.settings, {.time_unit = job_.input.time_unit});
        if (!graph_ || std::to_string(*graph_->fingerprint()) != fingerprint) {
            throw ResourceError(fmt::format(
                "rank {} does not see the graph that rank 0 has at {}; prepare it on a shared file "
                "system, or point --temp-dir at one",
                world_.rank(), printable(path)));
        }
        // A network file system would take a removed file from the other nodes.
        world_.barrier();
        if (world_.ranks_on_this_node() == world_.size()) prepared_.reset();
    }

    PartKind part_kind() const {
        const OutputCodec* codec = codec_for(job_.output);
        return {*graph_->fingerprint(),
                std::string(choose_format(job_.output_format, job_.output).name),
                std::string(codec != nullptr ? codec->extension : ""),
                job_.selection.sort,
                chosen_types(job_.selection),
                job_.selection.within
                    ? std::string(trimmed(*job_.selection.within + " " + job_.input.time_unit))
                    : "",
                list_checksum_};
    }

    void open_parts(uint64_t shards) {
        parts_.emplace(job_.output, part_kind(), shards, job_.shards.has_value());
        if (parts_->replaced_other_job()) {
            console_.note(
                fmt::format("{} held the parts of another graph or format; they are replaced",
                            printable(job_.output)));
        }
        for (const auto& [shard, result] : parts_->finished()) total_ += result.triangles;
    }

    ShardResult work_on(uint64_t shard) {
        Selection selection = job_.selection;
        selection.shard = {shard, shards_};
        if (job_.histogram) {
            ShardResult result;
            std::ranges::copy(graph_->type_histogram(selection), result.by_type.begin());
            result.triangles = graph_->report().triangles.value_or(0);
            return result;
        }
        if (!lists_) return {graph_->count(selection)};
        const std::string path = part_path(job_.output, part_kind(), shard);
        // A part that was finished but not recorded lacks only its count.
        if (fs::exists(path)) return {graph_->count(selection), fs::file_size(path)};
        Output part(path, part_kind().format);
        const uint64_t triangles = graph_->write_triangles(part, selection);
        part.commit();
        return {triangles, fs::file_size(path)};
    }

    void note_done(uint64_t shard, ShardResult result) {
        if (__builtin_add_overflow(total_, result.triangles, &total_)) fail_count_overflow();
        std::ranges::transform(by_type_, result.by_type, by_type_.begin(), std::plus());
        if (parts_) parts_->record(shard, result);
        ++done_;
        if (job_.progress)
            console_.note(fmt::format("{} of {} shards done",
                                      parts_ ? parts_->finished().size() : done_, shards_));
    }

    void finish() {
        prepared_.reset();
        if (report_) {
            Report report = graph_->report();
            report.triangles = total_;
            report.rows_filtered = rows_filtered_;
            report_->write(cli::report_json(graph_->totals(), report));
            report_->commit();
        }
        if (parts_) return parts_->write_manifest();
        if (job_.histogram) {
            graph_->write_type_histogram(
                std::span(by_type_).first(job_.selection.within ? kTimedTypeNames.size()
                                                                : kTriadNames.size()),
                *output_);
        } else {
            output_->write(cli::count_in(output_->format(), total_));
        }
        output_->commit();
    }

    const World& world_;
    ClusterJob job_;
    bool lists_;
    bool leads_;
    cli::Console console_;
    std::optional<Output> output_;
    std::optional<Output> report_;
    std::optional<TemporaryName> prepared_;
    std::optional<Graph> graph_;
    std::optional<PartDirectory> parts_;
    uint64_t shards_ = 0;
    uint64_t done_ = 0;
    uint64_t total_ = 0;
    std::array<uint64_t, kTimedTypeNames.size()> by_type_{};
    uint64_t rows_filtered_ = 0;
    std::string list_checksum_;
    std::string last_note_;
};

}  // namespace

void run_on_cluster(const World& world, ClusterJob job) {
    Run run(world, std::move(job));
    try {
        run.run();
    } catch (...) {
        run.fail();
    }
}

}  // namespace trilith::mpi
