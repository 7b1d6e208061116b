// Ids spelt in advance, so that writing a row is only copying.
#pragma once

#include "graph/ids.h"
#include "graph/oriented_graph.h"
#include "io/write/format.h"

namespace trilith {

/// Spells an id that is given as its bytes. `to` has room for kMaxLabelBytes.
inline std::string_view spell(const Format& format, bool is_name, std::string_view id, char* to) {
    return {to, is_name ? format.text(to, id) : format.number(to, number_in(id))};
}

/// Spells ids straight from their column.
class alignas(kCacheLine) Speller {
public:
    Speller(const Ids& ids, const Format& format, size_t cache_bytes)
        : ids_(ids, cache_bytes), format_(&format) {}

    Id number(uint64_t index) { return ids_.number(index); }
    /// `to` has room for kMaxLabelBytes.
    std::string_view spell(uint64_t index, char* to) {
        return trilith::spell(*format_, ids_.are_names(), ids_.bytes(index), to);
    }

private:
    IdReader ids_;
    const Format* format_;
};

/// The labels of consecutive ranks. A label's slot is its rank less the first.
class LabelTable {
public:
    /// About what the labels of those ranks take.
    static uint64_t bytes_for(const Ids& ids, const Format& format, RankRange ranks);

    LabelTable(const Ids& ids, const Format& format, const Budget& budget, size_t bytes);

    /// Loads the labels of as many of those ranks as fit, from the first on.
    void load(RankRange ranks, Threads threads);
    RankRange ranks() const { return ranks_; }

    /// Numbers lie at even distances, each after its length, so one costs a single cache miss.
    struct Numbers {
        const char* bytes;
        size_t stride;
        const void* address_of(size_t slot) const { return bytes + slot * stride; }
        std::string_view operator[](size_t slot) const {
            return {bytes + slot * stride + 1, static_cast<uint8_t>(bytes[slot * stride])};
        }
    };
    /// A name's slot holds its offset above 16 bits for its length.
    struct Names {
        const char* bytes;
        const void* address_of(size_t slot) const { return bytes + slot * sizeof(uint64_t); }
        std::string_view operator[](size_t slot) const {
            const auto place = trilith::load<uint64_t>(address_of(slot));
            return {bytes + (place >> 16), place & UINT16_MAX};
        }
    };
    /// Calls `use` with one of the two, which are cheap to keep in a loop's registers.
    template <class Use>
    void with_labels(const Use& use) const {
        stride_ != 0 ? use(Numbers{memory_.data(), stride_}) : use(Names{memory_.data()});
    }

private:
    void load_numbers(Threads threads);
    bool try_to_load_names(Threads threads);

    const Ids& ids_;
    const Format& format_;
    size_t stride_;
    Buffer<char> memory_;
    RankRange ranks_;
};

/// Fetches labels that lie far apart, some slots ahead of their use. Memory is asked for at an even
/// pace, since the processor drops most of a burst of requests.
template <class Labels>
class LabelFetcher {
public:
    /// `slots` lies in a Buffer, or has as much slack.
    LabelFetcher(const Labels& labels, std::span<const uint32_t> slots)
        : labels_(labels), slots_(slots) {
        for (size_t i = 0; i < std::min(2 * kAhead, slots.size()); ++i)
            prefetch(labels.address_of(slots[i]));
    }

    void reach(size_t slot) const {
        prefetch(labels_.address_of(slots_.data()[slot + 2 * kAhead]));
        if constexpr (std::is_same_v<Labels, LabelTable::Names>)
            prefetch(labels_[slots_[std::min(slot + kAhead, slots_.size() - 1)]].data());
    }

private:
    static constexpr size_t kAhead = 8;
    Labels labels_;
    std::span<const uint32_t> slots_;
};

}  // namespace trilith
