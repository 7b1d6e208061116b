#include "extsort/runs.h"

#include <algorithm>

namespace trilith {
namespace {

// Smaller blocks make slow transfers, and larger ones gain nothing.
constexpr size_t kLeastBlockBytes = 32 * kKiB;
constexpr size_t kMostBlockBytes = kMiB;

}  // namespace

size_t whole_blocks(size_t bytes) {
    return std::max(bytes - bytes % kBlockAlignment, kBlockAlignment);
}

RunWriter::RunWriter(std::shared_ptr<Spool> spool, size_t block_bytes)
    : run_{std::move(spool)}, block_bytes_(whole_blocks(block_bytes)), blocks_(2 * block_bytes_) {
    run_.offset = run_.spool->size();
}

void RunWriter::send() {
    const size_t padded = round_up(used_, kBlockAlignment);
    run_.spool->start(Direction::kWrite, run_.spool->reserve(padded), {block(), padded},
                      transfers_[current_]);
    run_.bytes += std::exchange(used_, 0);
    transfers_[current_ ^= 1].wait();
}

void RunWriter::append_across_blocks(std::string_view bytes) {
    while (!bytes.empty()) {
        const size_t count = bytes.copy(block() + used_, block_bytes_ - used_);
        bytes.remove_prefix(count);
        if ((used_ += count) == block_bytes_) send();
    }
}

StoredRun RunWriter::finish() {
    send();
    for (Transfer& transfer : transfers_) transfer.wait();
    return run_;
}

RunPrefetcher::RunPrefetcher(StoredRun run, size_t block_bytes)
    : run_(std::move(run)), block_bytes_(block_bytes), blocks_(2 * block_bytes) {
    for (uint64_t block = 0; block < transfers_.size(); ++block) {
        run_.spool->start(Direction::kRead, run_.offset + block * block_bytes_, place_of(block),
                          transfers_[block]);
    }
}

std::span<char> RunPrefetcher::place_of(uint64_t block) const {
    const uint64_t left = less(round_up(run_.bytes, kBlockAlignment), block * block_bytes_);
    return {blocks_.data() + block % 2 * block_bytes_, std::min(block_bytes_, left)};
}

std::array<std::string_view, 2> RunPrefetcher::bytes(uint64_t from, uint64_t end) {
    for (; arrived_blocks_ * block_bytes_ < end; ++arrived_blocks_) {
        transfers_[arrived_blocks_ % 2].wait();
        run_.spool->release(run_.offset + arrived_blocks_ * block_bytes_,
                            place_of(arrived_blocks_).size());
    }
    const size_t start = from % blocks_.size();
    const size_t before_wrap = std::min(end - from, blocks_.size() - start);
    return {{{blocks_.data() + start, before_wrap}, {blocks_.data(), end - from - before_wrap}}};
}

void RunPrefetcher::drop_first_block() {
    const uint64_t block = first_block_++ + 2;
    run_.spool->start(Direction::kRead, run_.offset + block * block_bytes_, place_of(block),
                      transfers_[block % 2]);
}

SortPlan::SortPlan(size_t bytes, unsigned threads, size_t per_run) : per_run_(per_run) {
    // A slice of this size is merged within the processor's cache.
    constexpr size_t kMostSliceBytes = 512 * kKiB;
    constexpr size_t kMostFanIn = 4096;
    // A merge pass that writes a longer run has two blocks of a slice's size for that.
    const size_t slices = 2 * (threads + size_t{1});
    const auto [runs, all_slices] = divide(bytes, Need{7}, Need{1, 0, slices * kMostSliceBytes});
    run_bytes = runs;
    slice_bytes = all_slices / slices;
    fan_in = std::clamp<size_t>(runs / (2 * kLeastBlockBytes + kBlockAlignment + per_run), 3,
                                kMostFanIn);
}

size_t SortPlan::block_bytes(size_t runs) const {
    return whole_blocks(
        std::min(less(run_bytes / runs, per_run_ + kBlockAlignment) / 2, kMostBlockBytes));
}

void StoredRuns::add(StoredRun run) {
    const std::lock_guard lock(mutex_);
    runs_.push_back(std::move(run));
}

std::vector<StoredRun> StoredRuns::reduce(Pages& pages, const SortPlan& plan,
                                          const MergeInto& merge_into) {
    const auto spool = make_run_spool(pages);
    size_t first = 0;
    while (runs_.size() - first > plan.fan_in) {
        const size_t count = std::min(plan.fan_in, runs_.size() - first - plan.fan_in + 1);
        RunWriter merged(spool, plan.slice_bytes);
        merge_into(std::span(runs_).subspan(first, count), merged);
        runs_.push_back(merged.finish());
        first += count;
    }
    runs_.erase(runs_.begin(), runs_.begin() + static_cast<std::ptrdiff_t>(first));
    return std::exchange(runs_, {});
}

}  // namespace trilith
