// Follows a cascade through the lists that are at hand. In a mesh each round peels a thin front
// that is scattered over all stored lists, so rounds would read those again and again. Taking the
// edges that fall due in the order of their ranks instead sweeps the lists once.
//
// That pays only where lists are short and neighbours have close ranks. So its lookups have an
// allowance, which grows a little with each batch, and by what following cascades has saved.
#pragma once

#include "analysis/truss/lone_peeler.h"

namespace trilith {

template <class Index>
class Cascade {
public:
    /// `saving` is what an edge of a cascade would cost in a batch, in the peeler's lookups.
    Cascade(LonePeeler<Index>& peeler, Monitor& monitor, uint64_t saving)
        : peeler_(peeler), monitor_(monitor), saving_(saving) {}

    /// Takes an edge that has fallen due, if a cascade is being followed and there is room.
    bool take(uint128_t edge) {
        if (size_ == heap_.size()) return false;
        heap_[size_++] = edge;
        std::ranges::push_heap(heap_.first(size_));
        return true;
    }

    struct Outcome {
        uint64_t peeled;
        std::span<uint128_t> batch;      ///< What is left of it.
        std::span<const uint128_t> due;  ///< Further edges, which lie in the room.
    };
    /// Starts from the last edges of a batch that is in the order of its targets, since those have
    /// the shortest lists.
    Outcome follow(std::span<uint128_t> batch, std::span<uint128_t> room,
                   uint64_t progress_per_edge) {
        constexpr size_t kEdgesPerLookupAllowed = 4;
        constexpr uint64_t kEdgesPerAdvance = 4096;
        allowance_ += divide_up(batch.size(), kEdgesPerLookupAllowed);
        heap_ = room;
        uint64_t peeled = 0;
        while (spent_ < allowance_ && size_ + batch.size() > 0) {
            const uint64_t before = peeler_.lookups();
            if (size_ > 0) {
                std::ranges::pop_heap(heap_.first(size_--));
                peeler_.peel(heap_[size_]);
                allowance_ += saving_;
            } else {
                peeler_.peel(batch.back());
                batch = batch.first(batch.size() - 1);
            }
            spent_ += peeler_.lookups() - before;
            if (++peeled % kEdgesPerAdvance == 0)
                monitor_.advance(kEdgesPerAdvance * progress_per_edge);
        }
        monitor_.advance(peeled % kEdgesPerAdvance * progress_per_edge);
        heap_ = {};
        return {peeled, batch, room.first(std::exchange(size_, 0))};
    }

private:
    LonePeeler<Index>& peeler_;
    Monitor& monitor_;
    uint64_t saving_;
    uint64_t allowance_ = 0;
    uint64_t spent_ = 0;
    std::span<uint128_t> heap_;
    size_t size_ = 0;
};

}  // namespace trilith
