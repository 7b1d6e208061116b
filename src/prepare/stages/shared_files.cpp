#include "prepare/stages/shared_files.h"

#include <filesystem>

#include "graph/packed_column.h"
#include "trilith/rows.h"

namespace trilith {
namespace {

uint64_t identity_of_options(const InputOptions& options) {
    // This names them all, so that no new one can be forgotten.
    const auto& [format, delimiter, header, columns, ids, encoding, skip_zeros, comment, quote,
                 skip_bad_rows, members, directed, value, repeats, id_spaces, time, time_unit,
                 time_format, where, checkpoint, missing, decimal_mark, keep_zeros, keep,
                 vertex_table, vertex_id, vertex_rows, question] = options;
    const auto hash = [](const auto&... fields) { return checksum((record_of(fields) + ...), 0); };
    // Kept columns do not go with a checkpoint. Of a question, only these two bear on reading.
    const bool leaves_rows_out = question && question->selection.since;
    const std::string earliest = leaves_rows_out ? record_of(question->kind) +
                                                       record_of(question->selection.since) +
                                                       record_of(question->selection.within)
                                                 : "";
    return hash(earliest, format, delimiter, header, columns, ids, encoding, skip_zeros, comment,
                quote, skip_bad_rows, members, directed, value, repeats, id_spaces, time, time_unit,
                time_format, where, missing, decimal_mark, keep_zeros);
}

}  // namespace

WorkIdentity identity_of(const InputFiles& files, const InputOptions& options, unsigned peers) {
    return {files.identity, identity_of_options(options), peers};
}

SharedFiles::SharedFiles(const std::vector<std::string>& paths, const InputOptions& options,
                         Cluster& cluster, const WorkPhase& phase) {
    if (cluster.leads()) own = InputFiles(paths, options, phase);
    can_be_read_again = cluster.value_of(0, own.can_be_read_again);
    if (!can_be_read_again) return;
    try {
        if (!cluster.leads()) own = InputFiles(paths, options, phase, false);
    } catch (const Error&) {
        // The leader may still read them for all.
    }
    // Copies on the nodes' own disks count as the same, if they have kept their times.
    are_divided = cluster.holds_for_all(own.likeness == cluster.value_of(0, own.likeness));
    if (are_divided) return;
    if (cluster.leads()) {
        phase.monitor().note(
            "not all ranks see the input that rank 0 has, so it reads alone; a shared file system "
            "is faster");
    } else {
        own = {};
    }
}

std::unique_ptr<Checkpoint> open_checkpoint(const SharedFiles& files, const InputOptions& options,
                                            Cluster& cluster, const WorkPhase& phase) {
    if (options.checkpoint.empty()) return nullptr;
    const WorkIdentity identity =
        cluster.value_of(0, identity_of(files.own, options, cluster.size()));
    // A host may change its working directory before the checkpoint is emptied.
    const std::string directory = std::filesystem::absolute(options.checkpoint);
    const auto open = [&] {
        return std::make_unique<Checkpoint>(directory, identity, cluster.self(), phase);
    };
    // Nobody touches a directory that the leader finds in use, or adds to one that any refuses.
    auto checkpoint = cluster.leads() ? open() : nullptr;
    cluster.wait_for_all();
    if (!checkpoint) checkpoint = open();
    cluster.wait_for_all();
    return checkpoint;
}

void match_checkpoint_to_pipes(Checkpoint& checkpoint, uint64_t hash, Cluster& cluster,
                               const WorkPhase& phase) {
    hash = cluster.value_of(0, hash);
    // Damage that showed later could not be mended, since the pipes have been used up.
    checkpoint.check(phase.threads());
    const auto stored = checkpoint.last_note_of<uint64_t>(Work::kHashOfPipes);
    const bool is_same = cluster.holds_for_all(stored == hash);
    if (stored && cluster.leads())
        phase.monitor().note(
            is_same ? "the pipe gave the same bytes as before; going on from the checkpoint"
                    : "the checkpoint was not made from these bytes, so its work is replaced");
    if (is_same) return;
    checkpoint.drop(Work::kHashOfPipes);
    checkpoint.begin();
    checkpoint.keep(Work::kHashOfPipes, record_of(hash));
}

}  // namespace trilith
