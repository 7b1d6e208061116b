// What the machine, the cgroup and the resource limits allow this process.
#pragma once

#include <optional>
#include <string>

#include "runtime/types.h"

namespace trilith {

struct CgroupLimits {
    std::optional<uint64_t> memory;
    std::optional<uint64_t> cpus;
    /// A limit on memory, less what its group holds apart from the page cache.
    std::optional<uint64_t> unheld_memory;
};

/// The tightest limits on this process's cgroups and their ancestors, in v1 and v2. The files are
/// looked for under `root`.
CgroupLimits read_cgroup_limits(const std::string& root = "");

/// The least of total RAM and the cgroup's limit.
uint64_t total_memory();
/// The least of available RAM and the cgroup's limit.
uint64_t available_memory();
/// The same, less what the cgroup already holds: the room for this process and its cached files.
uint64_t memory_for_cache();

size_t system_page_bytes();
/// Of transparent huge pages; 0 if there are none. The file is looked for under `root`.
uint64_t system_huge_page_bytes(const std::string& root = "");

uint64_t peak_resident_bytes();
/// Unmaps the pages of all code that has been run, which come back if it runs again. Returns what
/// is resident afterwards.
uint64_t forget_resident_code();
/// Of all threads, in user and in system mode.
double process_cpu_seconds() noexcept;
/// The size that `ulimit -f` allows a file.
uint64_t file_size_limit();

/// It differs between systems, and after each restart. It is empty if it is unknown.
std::string boot_id();

/// An empty variable counts as unset.
std::optional<std::string> environment(const char* name);

}  // namespace trilith
