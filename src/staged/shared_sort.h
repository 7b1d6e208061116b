// The sort of edges or events by all peers. Each has a range of the keys, which are sent there as
// they are made. That is the only time at which rows cross between peers.
#pragma once

#include "checkpoint/key_log.h"
#include "cluster/exchange.h"
#include "prepare/edge_sorter.h"
#include "staged/preparation.h"

namespace trilith {

/// One row in this many is sampled, to cut the keys evenly.
inline uint64_t sample_stride(const Cluster& cluster, uint64_t all_rows) {
    constexpr uint64_t kSampled = 32 * kKiB;
    constexpr uint64_t kLeastByPeer = 128;
    return all_rows / std::max(kSampled, kLeastByPeer * cluster.size()) + 1;
}

/// Sends each key to the peer that sorts it.
template <class Key>
class SendingInlet final : public KeyInlet<Key> {
public:
    /// `own` must be set before the first key.
    SendingInlet(Cluster& cluster, std::vector<Key> cuts, const WorkPhase& phase)
        : cuts_(std::move(cuts)),
          calls_(phase.threads()),
          exchange_(cluster, phase, phase.bytes() / 6, sizeof(Key),
                    [this](unsigned thread, unsigned /*from*/, std::string_view keys) {
                        own->add(thread, {reinterpret_cast<Key*>(const_cast<char*>(keys.data())),
                                          keys.size() / sizeof(Key)});
                    }) {
        Key after_all;
        std::memset(&after_all, 0xff, sizeof after_all);
        cuts_.resize(std::bit_ceil(cuts_.size() + 1), after_all);
    }

    KeyInlet<Key>* own = nullptr;

    void add(unsigned thread, std::span<Key> keys) override {
        constexpr unsigned kCallsBetweenLooks = 32;
        Exchange::Sender& sender = exchange_.sender(thread);
        const Key* cuts = cuts_.data();
        // The searches of a few keys go step by step together, so that none waits for its loads.
        constexpr size_t kAtOnce = 256;
        for (size_t first = 0; first < keys.size(); first += kAtOnce) {
            const auto some = keys.subspan(first, std::min(kAtOnce, keys.size() - first));
            std::array<unsigned, kAtOnce> peers{};
            for (auto step = narrow<unsigned>(cuts_.size() / 2); step > 0; step /= 2) {
                for (size_t i = 0; i < some.size(); ++i)
                    peers[i] +=
                        step & (0U - static_cast<unsigned>(cuts[peers[i] + step - 1] <= some[i]));
            }
            for (size_t i = 0; i < some.size(); ++i) {
                char* to = sender.claim(peers[i], sizeof(Key));
                __builtin_prefetch(to + 2 * kCacheLine, 1);
                store(to, some[i]);
            }
        }
        if (++calls_[thread].count % kCallsBetweenLooks == 0) sender.take_arrivals();
    }
    void make_room_together(uint64_t keys) override { own->make_room_together(keys); }
    void finish() { exchange_.finish(); }

private:
    struct alignas(kCacheLine) Calls {
        unsigned count = 0;
    };

    std::vector<Key> cuts_;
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
          phase_(phase),
          merging_bytes_(phase.bytes()),
          cuts_(from_record<std::vector<Key>>(stored_.cuts)) {}

    /// Returns a record of the cuts. The sample's ends are ranks.
    static std::string cut(const Keys& keys, std::span<const SampledRow> sample, Cluster& cluster) {
        std::vector<Key> own;
        for (const auto& [ends, tail] : sample) {
            std::array<Key, Keys::kMostPerRow> some;
            for (const Key key :
                 std::span(some.data(), keys.put(some.data(), ends[0], ends[1], tail)))
                own.push_back(Keys::cut_near(key));
        }
        return record_of(cut_evenly(cluster, own));
    }

    /// `produce` adds the keys of this peer's rows, and returns how many rows were loops. The sort
    /// takes all that the phase has left by now.
    void add_keys(const std::function<uint64_t(KeyInlet<Key>&)>& produce) {
        std::optional<SendingInlet<Key>> sending;
        if (!cluster_.is_alone()) sending.emplace(cluster_, cuts_, phase_);
        const auto bins =
            size_.order != nullptr && std::is_same_v<Keys, PlainKeys>
                ? EdgeBins::plan(*size_.order, own_rows(), phase_, merging_bytes_, cones())
                : std::nullopt;
        sorter_.emplace(keys_, own_rows(), bins, phase_);
        SkippingInlet<Key> skipping(stored_, *sorter_);
        KeyInlet<Key>& own = is_resumed() ? static_cast<KeyInlet<Key>&>(skipping) : *sorter_;
        if (sending) sending->own = &own;
        stored_.loops = produce(sending ? *sending : own);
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

    RankRange cones() const {
        const auto first_of = [&](unsigned peer) {
            if (peer == 0) return Rank{0};
            if (peer == cluster_.size()) return size_.vertices;
            return std::min(Keys::first_cone_after(cuts_[peer - 1]), size_.vertices);
        };
        return {first_of(cluster_.self()), first_of(cluster_.self() + 1)};
    }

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
    WorkPhase phase_;
    size_t merging_bytes_;
    std::vector<Key> cuts_;
    std::optional<EdgeSorter<Keys>> sorter_;
};

}  // namespace trilith
