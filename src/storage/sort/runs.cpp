#include "storage/sort/runs.h"

#include <algorithm>

namespace trilith {

size_t whole_blocks(size_t bytes) {
    return std::max(bytes - bytes % kBlockAlignment, kBlockAlignment);
}

RunWriter::RunWriter(Spool& spool, uint64_t offset, const Budget& budget, size_t block_bytes)
    : spool_(spool),
      run_{offset},
      block_bytes_(whole_blocks(block_bytes)),
      blocks_(budget.split(2 * block_bytes, 2 * block_bytes_), 2 * block_bytes_) {}

void RunWriter::send() {
    const uint64_t offset = run_.offset + run_.bytes;
    const size_t padded = round_up(used_, kBlockAlignment);
    spool_.reserve(less(offset + padded, spool_.size()));
    spool_.start(Direction::kWrite, offset, {block(), padded}, transfers_[current_]);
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

RunPrefetcher::RunPrefetcher(Spool& spool, StoredRun run, const Budget& budget, size_t block_bytes)
    : spool_(&spool),
      run_(run),
      block_bytes_(std::min(whole_blocks(block_bytes), round_up(run.bytes, kBlockAlignment))),
      blocks_(budget.split(2 * std::min(block_bytes, block_bytes_), 2 * block_bytes_),
              2 * block_bytes_) {
    fetch(0);
}

std::span<char> RunPrefetcher::place_of(uint64_t block) const {
    const uint64_t left = less(round_up(run_.bytes, kBlockAlignment), block * block_bytes_);
    return {blocks_.data() + block % 2 * block_bytes_, std::min(block_bytes_, left)};
}

void RunPrefetcher::fetch(uint64_t block) {
    spool_->start(Direction::kRead, run_.offset + block * block_bytes_, place_of(block),
                  transfers_[block % 2]);
}

std::string_view RunPrefetcher::next_block() {
    const uint64_t block = next_++;
    const std::span<char> place = place_of(block);
    if (place.empty()) return {};
    fetch(block + 1);
    transfers_[block % 2].wait();
    spool_->release(run_.offset + block * block_bytes_, place.size());
    return {place.data(), std::min(place.size(), run_.bytes - block * block_bytes_)};
}

std::vector<StoredRun> StoredRuns::reduce(size_t fan_in, const MergeInto& merge_into) {
    for (uint64_t first = 0;;) {
        const uint64_t left = table_.size() / sizeof(StoredRun) - first;
        std::vector<StoredRun> runs(left <= fan_in ? left : std::min(fan_in, left - fan_in + 1));
        table_.consume(first * sizeof(StoredRun), runs.data(), runs.size() * sizeof(StoredRun));
        if (left <= fan_in) return runs;
        add(merge_into(runs));
        first += runs.size();
    }
}

}  // namespace trilith
