// The triangles that edges have lost, on their way to the supports. An atomic operation for each
// would wait for its cache miss, so a thread gathers them by stripes of edges, and takes a stripe's
// lock for many at once.
#pragma once

#include <mutex>

#include "analysis/truss/supports.h"
#include "analysis/truss/undirected_lists.h"
#include "runtime/spin.h"

namespace trilith {

/// What all threads share while one batch is peeled.
struct PeelRound {
    struct alignas(kCacheLine) Lock {
        std::mutex mutex;
    };

    static size_t stripes_for(unsigned threads) {
        return std::min<size_t>(std::bit_ceil(2 * threads), 64);
    }

    explicit PeelRound(unsigned threads) : locks(stripes_for(threads)) {}

    std::vector<Lock> locks;
    HeldSupports supports{{}, nullptr};
    uint32_t level = 0;
    /// Told of each edge that has fallen to the level.
    std::function<void(unsigned thread, Rank end, Rank other_end, uint64_t edge)> on_due;
};

template <class Index>
class Losses {
public:
    struct Loss {
        Index edge;
        uint32_t triangles;
        Pair ends;
    };
    static constexpr size_t kHeld = 256;
    /// Its owner pays for this.
    static size_t bytes_for(unsigned threads) {
        return PeelRound::stripes_for(threads) * kHeld * sizeof(Loss);
    }

    Losses(PeelRound& round, unsigned thread)
        : round_(&round),
          thread_(thread),
          counts_(Buffer<uint16_t>::small(round.locks.size() + kCacheLine)),
          mask_(round.locks.size() - 1),
          held_(Buffer<Loss>::prepaid(round.locks.size() * kHeld)) {}

    /// `loss_of(i)` gives each.
    template <class LossOf>
    void add(size_t count, const LossOf& loss_of) {
        // A stripe is some cache lines of supports.
        constexpr size_t kStripeEdges = 256;
        uint16_t* counts = counts_.data();
        Loss* held = held_.data();
        const size_t mask = mask_;
        for (size_t i = 0; i < count; ++i) {
            const Loss loss = loss_of(i);
            const size_t stripe = loss.edge / kStripeEdges & mask;
            held[stripe * kHeld + counts[stripe]] = loss;
            if (++counts[stripe] == kHeld) [[unlikely]]
                apply(stripe);
        }
    }

    void flush() {
        for (size_t stripe = 0; stripe <= mask_; ++stripe) {
            if (counts_[stripe] > 0) apply(stripe);
        }
    }

private:
    void apply(size_t stripe) {
        constexpr size_t kAhead = 12;
        const HeldSupports supports = round_->supports;
        const uint32_t level = round_->level;
        const auto losses = held_.slice(stripe * kHeld, std::exchange(counts_[stripe], 0));
        size_t due = 0;
        {
            const auto lock = lock_after_spinning(round_->locks[stripe].mutex);
            for (const Loss& loss : losses) {
                supports.fetch((&loss)[kAhead].edge);
                if (supports.lower(loss.edge, loss.triangles, level)) [[unlikely]]
                    losses[due++] = loss;
            }
        }
        for (const Loss& loss : losses.first(due))
            round_->on_due(thread_, loss.ends[0], loss.ends[1], loss.edge);
    }

    PeelRound* round_;
    unsigned thread_;
    Buffer<uint16_t> counts_;
    size_t mask_;
    Buffer<Loss> held_;
};

}  // namespace trilith
