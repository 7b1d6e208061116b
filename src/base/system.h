// What the machine, the cgroup and the resource limits allow this process.
#pragma once

#include <optional>
#include <string>

#include "base/types.h"

namespace trilith {

struct CgroupLimits {
    std::optional<uint64_t> memory;
    std::optional<uint64_t> cpus;
};

/// The tightest limits on this process's cgroups and their ancestors, in v1 and v2. The files are
/// looked for under `root`.
CgroupLimits read_cgroup_limits(const std::string& root = "");

/// The least of total RAM and the cgroup's limit.
uint64_t total_memory();
/// The least of available RAM and the cgroup's limit.
uint64_t available_memory();
uint64_t peak_resident_bytes();
/// Of all threads, in user and in system mode.
double process_cpu_seconds() noexcept;
/// The size that `ulimit -f` allows a file.
uint64_t file_size_limit();

/// An empty variable counts as unset.
std::optional<std::string> environment(const char* name);

}  // namespace trilith
