// What a run may use, and how it tells its host what is going on.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "trilith/error.h"

namespace trilith {

inline constexpr std::uint64_t kLeastMemory = std::uint64_t{32} << 20;

/// Half of the least of available RAM, the cgroup's limit and the address-space limit.
std::uint64_t default_memory();
/// The CPUs that affinity and the cgroup allow.
unsigned default_threads();
/// `TMPDIR`, else /var/tmp.
std::string default_temp_dir();

std::string_view version();

struct Progress {
    std::string_view phase;
    std::string_view unit;  ///< What `done` and `total` count: "B", "edges" and so on.
    std::uint64_t done = 0;
    std::uint64_t total = 0;  ///< 0 when unknown.
    double seconds = 0;       ///< Since the phase began.
};

struct InputReport;
struct Tuning;

struct Settings {
    /// Ceiling on the peak resident memory of a process that does nothing else, in bytes.
    std::uint64_t memory = default_memory();
    /// The part of `memory` that the host keeps for itself.
    std::uint64_t host_memory = 0;
    /// Fewer are used when the budget cannot feed them.
    unsigned threads = default_threads();
    /// Scratch space is striped over these.
    std::vector<std::string> temp_dirs = {default_temp_dir()};
    /// auto, aot, compact-forward, new-listing or dodg.
    std::string kernel = "auto";
    /// auto, scan or deal.
    std::string strategy = "auto";

    /// Told of what costs time or room but leaves the answer right. A doubt about an input is an
    /// error. This and the other callbacks are called from any of the run's threads, one at a time.
    std::function<void(const std::string&)> on_warning;
    std::function<void(const Progress&)> on_progress;

    /// Lets Trilith's own tests shrink its buffers. Leave it empty.
    std::shared_ptr<const Tuning> tuning;

    /// Told how an input was read, where that was worked out from its data and is not plain to see.
    std::function<void(const std::string&)> on_note;
    /// Once a stop is requested, the graph's calls throw Cancelled within about a second.
    std::stop_token stop;
    /// Told how each input is read, once its first edges are known.
    std::function<void(const InputReport&)> on_input = nullptr;
    /// What sorts the edges, arcs and events: auto for Trilith's own sort, or stxxl.
    std::string sorter = "auto";
    /// How warnings and notes spell the options that they speak of.
    OptionSpeller spell_option = as_flag_and_field;
};

}  // namespace trilith
