#include "storage/pages.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "runtime/errors.h"
#include "runtime/fork.h"
#include "runtime/system.h"

namespace trilith {
namespace {

// A host may change its working directory before a scratch file is made.
std::vector<std::string> absolute_paths(std::vector<std::string> paths) {
    std::error_code error;
    for (std::string& path : paths) path = std::filesystem::current_path(error) / path;
    return paths;
}

}  // namespace

Pages::Pages(const Settings& settings, const ProcessPlan& plan, const Budget& budget,
             const Tuning& tuning, Monitor& monitor)
    : page_bytes_(tuning.page_bytes),
      free_bytes_for_tests_(tuning.free_scratch_bytes),
      cache_bytes_(tuning.cache_bytes ? *tuning.cache_bytes
                                      : less(memory_for_cache(), budget.bytes()) / 8 * 7),
      most_entries_(plan.table_bytes / kTableBytesPerPage),
      monitor_(monitor),
      process_(getpid()),
      forks_(count_of_forks()),
      files_(std::make_unique<ScratchFiles>(absolute_paths(settings.temp_dirs), plan.threads,
                                            monitor)),
      pool_(budget, plan.pool_bytes / page_bytes_ * page_bytes_) {}

uint64_t Pages::room() const {
    const uint64_t used = in_use_ * page_bytes_;
    if (free_bytes_for_tests_) return less(*free_bytes_for_tests_, used);
    const auto kept = static_cast<uint64_t>(std::ranges::count_if(
        pages_, [](State page) { return page.is_on_disk() && page.is_free(); }));
    // The pool's pages may yet have to move to the disk.
    return less(std::min(less(files_->free_bytes() + kept * page_bytes_, pool_.size()) + used,
                         files_->address_limit()),
                used);
}

// Freeing single pages makes a file system slow. So a page that changes its kind gives up its old
// space only if the disk is getting full.
void Pages::claim_space(size_t number, bool direct) {
    State& page = pages_[number];
    if (direct ? page.has_direct_space : page.has_cached_space) return;
    if (page.is_on_disk() &&
        free_bytes_for_tests_.value_or(files_->free_bytes()) < 8 * disk_pages_ * page_bytes_) {
        files_->discard({number * page_bytes_, !direct}, page_bytes_);
        page.has_cached_space = page.has_direct_space = false;
    } else {
        ++disk_pages_;
    }
    page.has_direct_space = page.has_direct_space || direct;
    page.has_cached_space = page.has_cached_space || !direct;
}

Page Pages::allocate(Access access) {
    const std::lock_guard lock(mutex_);
    if (entries_ >= most_entries_)
        fail_budget(fmt::format("over {} of scratch data", readable_size(entries_ * page_bytes_)),
                    budget_with_tables_of(4 * entries_ * kTableBytesPerPage));
    while (first_free_ < pages_.size() && !pages_[first_free_].is_free()) ++first_free_;
    if (first_free_ == pages_.size()) pages_.emplace_back();
    const size_t number = first_free_;
    const bool on_disk = in_pool(number) == nullptr;
    const bool direct =
        on_disk && has_outgrown_cache() && access != Access::kBytes && files_->allow_direct();
    // Writing part of a block would make the system first read what the page last held.
    if (access == Access::kBytes && pages_[number].has_cached_space && has_outgrown_cache())
        files_->forget({number * page_bytes_, false}, page_bytes_);
    if (on_disk) claim_space(number, direct);
    pages_[number].is_used = true;
    ++in_use_;
    ++entries_;
    constexpr uint32_t kNumberMask = UINT32_MAX >> 1;
    return {narrow(number) & kNumberMask, direct};
}

void Pages::release(Page page) noexcept {
    const std::lock_guard lock(mutex_);
    pages_[page.number].is_used = false;
    --in_use_;
    first_free_ = std::min<size_t>(first_free_, page.number);
    if (char* memory = in_pool(page.number)) return_to_system(memory);
}

void Pages::return_to_system(char* memory) {
    char* start = memory - reinterpret_cast<uintptr_t>(memory) % kHugePage;
    if (start < pool_.begin() || start + kHugePage > pool_.end()) return;
    const auto first = static_cast<size_t>(start - pool_.data());
    for (size_t page = first / page_bytes_; page * page_bytes_ < first + kHugePage; ++page) {
        if (page < pages_.size() && pages_[page].is_used) return;
    }
    free_huge_pages({start, kHugePage});
}

char* Pages::in_pool(size_t page) const {
    const size_t start = page * page_bytes_;
    return start < pool_.size() ? pool_.data() + start : nullptr;
}

ScratchFiles& Pages::files_of(Page page) const {
    for (const auto& [files, first, end] : inherited_) {
        if (first <= page.number && page.number < end) return *files;
    }
    return *files_;
}

void Pages::move(Direction direction, Page page, size_t offset, std::span<char> bytes,
                 Transfer* transfer) {
    monitor_.check_stop();
    const bool writes = direction == Direction::kWrite;
    if (char* memory = in_pool(page.number)) {
        std::memcpy(writes ? memory + offset : bytes.data(),
                    writes ? bytes.data() : memory + offset, bytes.size());
        return;
    }
    files_of(page).move(direction, {page.number * page_bytes_ + offset, page.is_direct != 0}, bytes,
                        transfer);
    if (!writes) return;
    // A small graph may need more pages than a small pool has, and that is not worth a warning.
    const uint64_t before = spilled_bytes_.fetch_add(bytes.size());
    if (before < kMiB && before + bytes.size() >= kMiB) files_->warn_if_in_ram();
    // Left to itself, the system writes in long bursts, behind which our reads have to wait.
    constexpr uint64_t kWriteBehindBytes = 16 * kMiB;
    if (before % kWriteBehindBytes + bytes.size() >= kWriteBehindBytes && has_outgrown_cache())
        files_->write_behind();
}

void Pages::read_ahead(Page page, size_t offset, size_t bytes) const {
    if (in_pool(page.number) != nullptr) return;
    files_of(page).read_ahead({page.number * page_bytes_ + offset, page.is_direct != 0}, bytes);
}

void Pages::close_pool() {
    for (size_t page = 0; page < pages_.size() && in_pool(page) != nullptr; ++page) {
        if (!pages_[page].is_used) continue;
        monitor_.check_stop();
        claim_space(page, false);
        files_->move(Direction::kWrite, {page * page_bytes_, false}, {in_pool(page), page_bytes_},
                     nullptr);
    }
    pool_ = {};
}

void Pages::notice_forks() {
    const uint64_t forks = count_of_forks();
    const bool is_child = getpid() != process_;
    if (forks == forks_ && !is_child) return;
    const size_t first = pool_.size() / page_bytes_;
    if (is_child) {
        inherited_.reserve(inherited_.size() + 1);
        inherited_.push_back({std::exchange(files_, files_->make_others()), first, pages_.size()});
        process_ = getpid();
    }
    for (size_t page = first; page < pages_.size(); ++page)
        pages_[page].is_shared = pages_[page].is_shared || pages_[page].is_used || is_child;
    forks_ = forks;
}

void Pages::rest() noexcept {
    expected_bytes_ = 0;
    files_->dismiss_threads();
    for (const Inherited& older : inherited_) older.files->dismiss_threads();
}

}  // namespace trilith
