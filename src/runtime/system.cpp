#include "runtime/system.h"

#include <link.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runtime/text.h"
#include "trilith/settings.h"

namespace trilith {
namespace {

std::vector<std::string> lines_of(const std::string& path) {
    std::ifstream file(path);
    std::vector<std::string> lines;
    for (std::string line; std::getline(file, line);) lines.push_back(line);
    return lines;
}

// Empty for a missing file, and for the "max" and "-1" that mean no limit.
std::optional<uint64_t> number_in_file(const std::string& path, size_t word = 0) {
    const auto lines = lines_of(path);
    if (lines.empty()) return std::nullopt;
    const auto words = split(lines[0]);
    return word < words.size() ? to_number(words[word]) : std::nullopt;
}

std::optional<uint64_t> number_after(const std::string& path, std::string_view key) {
    for (const std::string& line : lines_of(path)) {
        const auto words = split(line);
        if (words.size() >= 2 && words[0] == key) return to_number(words[1]).value_or(0);
    }
    return std::nullopt;
}

std::optional<uint64_t> kibibytes_in(const std::string& path, std::string_view key) {
    const auto number = number_after(path, key);
    return number ? std::optional(*number * kKiB) : std::nullopt;
}

void tighten(std::optional<uint64_t>& limit, std::optional<uint64_t> other) {
    if (other && (!limit || *other < *limit)) limit = other;
}

std::optional<uint64_t> cpus_of(std::optional<uint64_t> quota, std::optional<uint64_t> period) {
    if (!quota || !period || *period == 0) return std::nullopt;
    return divide_up(*quota, *period);
}

// What the system cannot take back from a group to make room for cached files.
uint64_t held_by(const std::string& group) {
    const auto in_v2 = number_in_file(group + "/memory.current");
    uint64_t held = in_v2 ? *in_v2 : number_in_file(group + "/memory.usage_in_bytes").value_or(0);
    for (const std::string cached : {"active_file", "inactive_file"})
        held = less(
            held,
            number_after(group + "/memory.stat", in_v2 ? cached : "total_" + cached).value_or(0));
    return held;
}

void add_limits_of(const std::string& group, CgroupLimits& limits) {
    for (const char* file : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
        const auto limit = number_in_file(group + file);
        if (!limit) continue;
        tighten(limits.memory, limit);
        tighten(limits.unheld_memory, less(*limit, held_by(group)));
    }
    tighten(limits.cpus,
            cpus_of(number_in_file(group + "/cpu.max"), number_in_file(group + "/cpu.max", 1)));
    tighten(limits.cpus, cpus_of(number_in_file(group + "/cpu.cfs_quota_us"),
                                 number_in_file(group + "/cpu.cfs_period_us")));
}

uint64_t physical_memory() {
    return static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * system_page_bytes();
}

uint64_t within_cgroup(uint64_t bytes) {
    return std::min(bytes, read_cgroup_limits().memory.value_or(bytes));
}

}  // namespace

CgroupLimits read_cgroup_limits(const std::string& root) {
    CgroupLimits limits;
    // Each line is "number:controllers:path"; v2 has no controllers.
    for (const std::string& line : lines_of(root + "/proc/self/cgroup")) {
        const size_t first = line.find(':');
        const size_t second = line.find(':', first + 1);
        if (second == std::string::npos) continue;
        const std::string controllers = line.substr(first + 1, second - first - 1);
        // A v1 mount is named for its controllers in any order, or for each through a link.
        std::vector<std::string> mounts = {controllers};
        if (!controllers.empty()) {
            if (!contains(controllers, "memory") && !contains(controllers, "cpu")) continue;
            auto names = split(controllers, ",");
            mounts.assign(names.begin(), names.end());
            std::ranges::sort(names);
            constexpr size_t kMostOrders = 24;
            do {
                mounts.push_back(fmt::format("{}", fmt::join(names, ",")));
            } while (mounts.size() < kMostOrders && std::ranges::next_permutation(names).found);
        }
        for (const std::string& mount : mounts) {
            std::string group = fmt::format("{}/sys/fs/cgroup/{}", root, mount);
            add_limits_of(group, limits);
            for (const auto name : split(std::string_view(line).substr(second + 1), "/")) {
                group.append("/").append(name);
                add_limits_of(group, limits);
            }
        }
    }
    return limits;
}

uint64_t total_memory() { return within_cgroup(physical_memory()); }

uint64_t available_memory() {
    return within_cgroup(
        kibibytes_in("/proc/meminfo", "MemAvailable:").value_or(physical_memory()));
}

uint64_t memory_for_cache() {
    return std::min(available_memory(), read_cgroup_limits().unheld_memory.value_or(UINT64_MAX));
}

size_t system_page_bytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

uint64_t system_huge_page_bytes(const std::string& root) {
    return number_in_file(root + "/sys/kernel/mm/transparent_hugepage/hpage_pmd_size").value_or(0);
}

uint64_t peak_resident_bytes() {
    // getrusage would include what the parent held when it forked.
    if (const auto peak = kibibytes_in("/proc/self/status", "VmHWM:")) return *peak;
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return static_cast<uint64_t>(usage.ru_maxrss) * kKiB;
}

uint64_t forget_resident_code() {
    const auto forget = [](dl_phdr_info* object, size_t /*size*/, void* /*unused*/) {
        for (const auto& part : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
            if (part.p_type != PT_LOAD || (part.p_flags & PF_W) != 0) continue;
            const uintptr_t start = round_up(object->dlpi_addr + part.p_vaddr, system_page_bytes());
            const size_t bytes = less(object->dlpi_addr + part.p_vaddr + part.p_memsz, start);
            madvise(std::bit_cast<void*>(start), bytes - bytes % system_page_bytes(),
                    MADV_DONTNEED);
        }
        return 0;
    };
    dl_iterate_phdr(forget, nullptr);
    return kibibytes_in("/proc/self/status", "VmRSS:").value_or(peak_resident_bytes());
}

double process_cpu_seconds() noexcept {
    timespec time{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

uint64_t file_size_limit() {
    rlimit limit{};
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

std::string boot_id() {
    std::string id;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
    return id;
}

std::optional<std::string> environment(const char* name) {
    const char* value = std::getenv(name);
    if (value == nullptr || *value == '\0') return std::nullopt;
    return value;
}

uint64_t default_memory() {
    uint64_t least = available_memory();
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        rlimit limit{};
        if (getrlimit(resource, &limit) == 0) least = std::min<uint64_t>(least, limit.rlim_cur);
    }
    return std::max<uint64_t>(least / 2 / kMiB * kMiB, kLeastMemory);
}

unsigned default_threads() {
    cpu_set_t allowed;
    const auto cpus = static_cast<uint64_t>(sched_getaffinity(0, sizeof allowed, &allowed) == 0
                                                ? CPU_COUNT(&allowed)
                                                : sysconf(_SC_NPROCESSORS_ONLN));
    const uint64_t quota = read_cgroup_limits().cpus.value_or(cpus);
    return static_cast<unsigned>(std::max<uint64_t>(1, std::min(cpus, quota)));
}

std::string default_temp_dir() { return environment("TMPDIR").value_or("/var/tmp"); }

}  // namespace trilith
