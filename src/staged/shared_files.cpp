#include "staged/shared_files.h"

#include <filesystem>

#include "graph/packed_column.h"
#include "input/formats/format.h"

namespace trilith {
namespace {

// Copies on the nodes' own disks count as the same, if they have kept their times.
uint64_t sum_of_sizes_and_times(const InputFiles& files) {
    uint64_t sum = 0;
    for (const InputFiles::Entry& entry : files.entries)
        sum = checksum(fmt::format("{} {} {}", entry.path, entry.bytes, entry.modified), sum);
    return sum;
}

uint64_t identity_of_inputs(const InputFiles& files) {
    namespace fs = std::filesystem;
    uint64_t sum = 0;
    const auto add = [&](const InputFiles::Entry& entry) {
        const bool is_pipe = entry.changed == 0;
        const std::string name = is_pipe ? "" : fs::path(entry.path).filename();
        sum = checksum(fmt::format("{} {} {} {}", name, is_pipe ? 0 : entry.bytes, entry.modified,
                                   entry.changed),
                       sum);
    };
    for (const InputFiles::Entry& entry : files.entries) {
        add(entry);
        if (is_webgraph(entry.path))
            add(files_in_silence({fs::path(entry.path).replace_extension("properties")}, {})
                    .entries.at(0));
    }
    return sum;
}

uint64_t identity_of_options(const InputOptions& options) {
    // This names them all, so that no new one can be forgotten.
    const auto& [format, delimiter, header, columns, ids, encoding, skip_zeros, comment, quote,
                 skip_bad_rows, members, come_from_flags, directed, value, repeats, id_spaces, time,
                 time_unit, time_format, where, checkpoint] = options;
    return checksum(record_of(std::vector{format, encoding, value, repeats, time, time_unit,
                                          time_format, record_of(comment), record_of(delimiter),
                                          record_of(quote), record_of(header), record_of(ids)}) +
                        record_of(std::vector{columns, members, id_spaces, where}) +
                        record_of(std::array{skip_zeros, skip_bad_rows, directed}),
                    0);
}

}  // namespace

InputFiles files_in_silence(const std::vector<std::string>& paths, const InputOptions& options) {
    Monitor silent(Settings{.memory = 0, .threads = 0, .temp_dirs = {}});
    return {paths, options, silent};
}

WorkIdentity identity_of(const InputFiles& files, const InputOptions& options, unsigned peers) {
    return {identity_of_inputs(files), identity_of_options(options), peers};
}

SharedFiles::SharedFiles(const std::vector<std::string>& paths, const InputOptions& options,
                         Cluster& cluster, Monitor& monitor) {
    if (cluster.leads()) own = InputFiles(paths, options, monitor);
    can_be_read_again = cluster.value_of(0, own.can_be_read_again);
    if (!can_be_read_again) return;
    try {
        if (!cluster.leads()) own = files_in_silence(paths, options);
    } catch (const Error&) {
        // The leader may still read them for all.
    }
    const uint64_t sum = sum_of_sizes_and_times(own);
    are_divided = cluster.holds_for_all(sum == cluster.value_of(0, sum));
    if (are_divided) return;
    if (cluster.leads()) {
        monitor.note(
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
    const auto open = [&] {
        return std::make_unique<Checkpoint>(options.checkpoint, identity, cluster.self(), phase);
    };
    // Nobody touches a directory that the leader finds in use, or adds to one that any refuses.
    auto checkpoint = cluster.leads() ? open() : nullptr;
    cluster.wait_for_all();
    if (!checkpoint) checkpoint = open();
    cluster.wait_for_all();
    return checkpoint;
}

}  // namespace trilith
