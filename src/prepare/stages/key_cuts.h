// Cuts the keys of a sort into ranges of about one size, by a sample of the rows.
#pragma once

#include <algorithm>

#include "prepare/edge_keys.h"
#include "runtime/record.h"

namespace trilith {

/// The keys of the sample, each where the sorted keys may be cut. Its ends are ranks.
template <class Keys>
auto possible_cuts(const Keys& keys, std::span<const SampledRow> sample) {
    std::vector<typename Keys::Key> cuts;
    for (const auto& [ends, tail] : sample) {
        std::array<typename Keys::Key, Keys::kMostPerRow> some;
        for (const auto key : std::span(some.data(), keys.put(some.data(), ends[0], ends[1], tail)))
            cuts.push_back(Keys::cut_near(key));
    }
    return cuts;
}

template <class Key>
class KeyCuts {
public:
    /// The record has the least key of each range after the first.
    explicit KeyCuts(const std::string& record)
        : cuts_(from_record<std::vector<Key>>(record)), ranges_(narrow(cuts_.size() + 1)) {
        cuts_.resize(std::bit_ceil(ranges_), kAfterAllKeys<Key>);
    }

    unsigned ranges() const { return ranges_; }
    /// All keys of the range are below it.
    const Key& end_of(unsigned range) const { return cuts_[range]; }

    template <class Keys>
    RankRange cones_of(const Keys& /*keys*/, unsigned range, Rank vertices) const {
        const auto end = [&](unsigned of) {
            return of + 1 == ranges_ ? vertices
                                     : std::min(Keys::first_cone_after(cuts_[of]), vertices);
        };
        return {range == 0 ? 0 : end(range - 1), end(range)};
    }

    /// Calls `take(range, key)`. The searches of a few keys go step by step together, so that none
    /// waits for its loads.
    template <class Take>
    void for_each(std::span<const Key> keys, const Take& take) const {
        constexpr size_t kAtOnce = 256;
        const Key* cuts = cuts_.data();
        for (size_t first = 0; first < keys.size(); first += kAtOnce) {
            const auto some = keys.subspan(first, std::min(kAtOnce, keys.size() - first));
            std::array<unsigned, kAtOnce> ranges{};
            for (auto step = narrow<unsigned>(cuts_.size() / 2); step > 0; step /= 2) {
                for (size_t i = 0; i < some.size(); ++i)
                    ranges[i] +=
                        step & (0U - static_cast<unsigned>(cuts[ranges[i] + step - 1] <= some[i]));
            }
            for (size_t i = 0; i < some.size(); ++i) take(ranges[i], some[i]);
        }
    }

private:
    std::vector<Key> cuts_;
    unsigned ranges_;
};

}  // namespace trilith
