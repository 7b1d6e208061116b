#include "scratch/sums.h"

#include <atomic>

namespace trilith {
namespace {

template <class Addition>
void add_all(std::span<const Addition> additions, uint64_t* sums) {
    constexpr size_t kAhead = 16;
    for (size_t i = 0; i < additions.size(); ++i) {
        if (i + kAhead < additions.size())
            __builtin_prefetch(sums + additions[i + kAhead].index, 1);
        const uint64_t amount = additions[i].amount;
        if (amount == 0) continue;
        std::atomic_ref(sums[additions[i].index]).fetch_add(amount, std::memory_order_relaxed);
    }
}

}  // namespace

Sums::Adder::Adder(Sums& sums, size_t bytes)
    : sums_(&sums),
      cache_(std::bit_floor(
          std::clamp<size_t>(std::min(bytes / 4 / sizeof(Addition), sums.size_), 1, 16384))),
      evicted_(std::min<size_t>(cache_.size(), 512)) {
    if (sums.buckets_) writer_.emplace(*sums.buckets_, bytes / 2);
}

void Sums::Adder::pass_on_evicted() { pass_on(evicted_.first(std::exchange(evicted_count_, 0))); }

void Sums::Adder::pass_on(std::span<const Addition> additions) {
    if (!writer_) {
        add_all(additions, sums_->sums_.data());
        return;
    }
    const unsigned bits = sums_->plan_.range_bits;
    for (const auto [index, amount] : additions) {
        if (amount == 0) continue;
        writer_->add(index >> bits, {low_half(index & ((uint64_t{1} << bits) - 1)), amount});
    }
}

void Sums::Adder::flush() {
    pass_on_evicted();
    pass_on(cache_);
    if (writer_) writer_->flush();
}

Sums::Sums(Workspace& workspace, uint64_t size, size_t adding_bytes, size_t summing_bytes)
    : workspace_(workspace),
      size_(size),
      plan_(plan_sums(size, adding_bytes, summing_bytes, workspace.threads())) {
    if (plan_.in_memory) {
        sums_ = Buffer<uint64_t>(size);
    } else {
        buckets_.emplace(workspace.pages(), (size >> plan_.range_bits) + 1);
    }
    adders_ = one_per_thread<Adder>(workspace.threads(), *this, plan_.adder_bytes);
}

void Sums::finish(const std::function<void(uint64_t, std::span<const uint64_t>)>& take) {
    for (Adder& adder : adders_) adder.flush();
    adders_.clear();
    if (plan_.in_memory) {
        take(0, sums_);
    } else {
        sums_ = Buffer<uint64_t>(size_t{1} << plan_.range_bits);
        for (size_t range = 0; range < buckets_->size(); ++range) {
            const uint64_t first = range * sums_.size();
            const auto sums = sums_.first(std::min(sums_.size(), size_ - first));
            std::ranges::fill(sums, 0);
            for_each_batch<Spilled>((*buckets_)[range], Afterwards::kFree, workspace_.threads(),
                                    plan_.batch_bytes,
                                    [&](unsigned /*thread*/, std::span<const Spilled> batch) {
                                        add_all(batch, sums.data());
                                    });
            buckets_->free(range);
            take(first, sums);
        }
    }
    sums_ = {};
}

}  // namespace trilith
