// The sort of edges or events by all peers. Each has a range of the keys, which are sent there as
// they are made. That is the only time at which rows cross between peers.
#pragma once

#include "cluster/exchange.h"
#include "prepare/checkpoint/key_log.h"
#include "prepare/edge_sorter.h"
#include "prepare/stages/key_cuts.h"
#include "prepare/stages/preparation.h"

namespace trilith {

/// One row in this many is sampled, to cut the keys evenly.
inline uint64_t sample_stride(const Cluster& cluster, uint64_t all_rows) {
    constexpr uint64_t kSampled = 32 * kKiB;
    constexpr uint64_t kLeastByPeer = 128;
    return all_rows / std::max(kSampled, kLeastByPeer * cluster.size()) + 1;
}

/// Sends each key to the peer that sorts it.
template <class Keys>
class SendingInlet final : public KeyInlet<typename Keys::Key> {
public:
    using Key = typename Keys::Key;

    /// `own` must be set before the first key.
    SendingInlet(Cluster& cluster, const KeyCuts<Keys>& cuts, const WorkPhase& phase)
        : cuts_(cuts),
          calls_(phase.threads()),
          exchange_(cluster, phase, phase.bytes() / 6, sizeof(Key),
                    [this](unsigned thread, unsigned /*from*/, std::string_view keys) {
                        own->add(thread, {reinterpret_cast<Key*>(const_cast<char*>(keys.data())),
                                          keys.size() / sizeof(Key)});
                    }) {}

    KeyInlet<Key>* own = nullptr;

    void add(unsigned thread, std::span<Key> keys) override {
        constexpr unsigned kCallsBetweenLooks = 32;
        Exchange::Sender& sender = exchange_.sender(thread);
        cuts_.for_each(keys, [&](unsigned peer, const Key& key) {
            char* to = sender.claim(peer, sizeof key);
            __builtin_prefetch(to + 2 * kCacheLine, 1);
            store(to, key);
        });
        if (++calls_[thread].count % kCallsBetweenLooks == 0) sender.take_arrivals();
    }
    void make_room_together(uint64_t keys) override { own->make_room_together(keys); }
    void finish() { exchange_.finish(); }

private:
    struct alignas(kCacheLine) Calls {
        unsigned count = 0;
    };

    const KeyCuts<Keys>& cuts_;
    std::vector<Calls> calls_;
    Exchange exchange_;
};

/// Leaves out the keys that a checkpoint has.
template <class Key>
class SkippingInlet final : public KeyInlet<Key> {
public:
    SkippingInlet(const KeysNote& stored, KeyInlet<Key>& next) : stored_(stored), next_(next) {}

    void add(unsigned thread, std::span<Key> keys) override {
        if (stored_.has_all) return;
        if (stored_.last.empty()) return next_.add(thread, keys);
        const auto last = load<Key>(stored_.last.data());
        size_t kept = 0;
        for (const Key key : keys) {
            keys[kept] = key;
            kept += static_cast<size_t>(key > last);
        }
        next_.add(thread, keys.first(kept));
    }
    void make_room_together(uint64_t keys) override { next_.make_room_together(keys); }

private:
    const KeysNote& stored_;
    KeyInlet<Key>& next_;
};

template <class Keys>
class SharedSort {
public:
    using Key = typename Keys::Key;

    struct Size {
        uint64_t all_rows;
        Rank vertices;
        /// Null if the degrees are not known.
        const RankOrder* order;
    };

    /// `stored` is what the checkpoint has, with the cuts that all peers are to use.
    SharedSort(const Keys& keys, Size size, KeysNote stored, const Preparation& preparation,
               const WorkPhase& phase)
        : keys_(keys),
          size_(size),
          stored_(std::move(stored)),
          cluster_(preparation.cluster),
          checkpoint_(preparation.checkpoint),
          by_stxxl_(preparation.workspace.sorts_by_stxxl()),
          phase_(phase),
          merging_bytes_(phase.bytes()),
          cuts_(stored_.cuts) {}

    /// Returns a record of the cuts. The sample's ends are ranks.
    static std::string cut(const Keys& keys, std::span<const SampledRow> sample, Cluster& cluster) {
        return record_of(cut_evenly(cluster, possible_cuts(keys, sample)));
    }

    /// `produce` adds the keys of this peer's rows, and returns how many rows were loops. The sort
    /// takes all that the phase has left by now.
    void add_keys(const std::function<uint64_t(KeyInlet<Key>&)>& produce) {
        std::optional<SendingInlet<Keys>> sending;
        if (!cluster_.is_alone()) sending.emplace(cluster_, cuts_, phase_);
        sorter_.emplace(keys_, own_rows(),
                        typename EdgeSorter<Keys>::Cones{size_.order, cones(), merging_bytes_},
                        by_stxxl_, phase_);
        SkippingInlet<Key> own(stored_, *sorter_);
        if (sending) sending->own = &own;
        stored_.loops = produce(sending ? static_cast<KeyInlet<Key>&>(*sending) : own);
        if (sending) sending->finish();
    }

    uint64_t loops() const { return stored_.loops; }

    /// This peer's part, with offsets that count from its own first edge.
    PreparedGraph merge() {
        phase_.monitor().begin("merge", less(own_rows(), loops()));
        const auto write = [&](const Drain<Key>& drain) {
            return keys_.write_lists(drain, size_.all_rows, cones(), phase_);
        };
        if (!is_resumed()) return write([&](const SortedSink<Key>& sink) { drain(sink); });
        // The lists are put off until all keys are stored, in case this run is not the last.
        if (!stored_.has_all) drain({.take = [](unsigned, auto) {}});
        sorter_.reset();
        return write([&](const SortedSink<Key>& sink) {
            KeyLog<Key>::replay(*checkpoint_, sink, phase_.threads());
        });
    }

private:
    bool is_resumed() const { return stored_.has_all || !stored_.last.empty(); }
    uint64_t own_rows() const { return divide_up(size_.all_rows, cluster_.size()); }

    RankRange cones() const { return cuts_.cones_of(cluster_.self(), size_.vertices); }

    void drain(SortedSink<Key> sink) {
        if (checkpoint_ == nullptr) return sorter_->drain(sink);
        KeyLog<Key> log(*checkpoint_, stored_, own_rows(), phase_.tuning());
        sink.take = [&log, take = sink.take](unsigned thread, std::span<const Key> keys) {
            take(thread, keys);
            log.append(keys);
        };
        sorter_->drain(sink);
        log.finish();
    }

    Keys keys_;
    Size size_;
    KeysNote stored_;
    Cluster& cluster_;
    Checkpoint* checkpoint_;
    bool by_stxxl_;
    WorkPhase phase_;
    size_t merging_bytes_;
    KeyCuts<Keys> cuts_;
    std::optional<EdgeSorter<Keys>> sorter_;
};

}  // namespace trilith
