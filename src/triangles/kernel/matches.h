// The triangles that a kernel has found, as positions in its block and chunk. They are handed on
// in batches, grouped into fans: the triangles that share u and v.
#pragma once

#include <functional>

#include "runtime/buffer.h"

namespace trilith {

/// An edge (u, v) from a cone to a pivot.
struct Visit {
    uint32_t cone;      ///< Among the block's cones.
    uint32_t pivot_at;  ///< In the block's targets.
};

struct Fan : Visit {
    uint32_t end;  ///< Of its triangles in the batch; they begin where the fan before ends.
};

/// How much a consumer needs to know of each triangle. A kernel may tell more.
enum class Detail {
    kCount,
    kConeEdges,  ///< Where (u, v) and (u, w) lie in the block.
    kAllEdges,   ///< Also where (v, w) lies in the chunk.
};

/// What a consumer adds the triangles up by, if that is all it does with them. A kernel may then
/// give it sums in the place of some triangles.
enum class Summed { kNot, kByVertex, kByEdge };

struct TakeSums {
    Summed summed = Summed::kNot;
    /// By vertex. A cone is given by its number in the block.
    std::function<void(Rank rank, uint64_t triangles)> at_rank = nullptr;
    std::function<void(uint32_t cone, uint64_t triangles)> at_cone = nullptr;
    /// By edge: one for each edge of the pivot's list. The kernel adds those of the cones' edges to
    /// the counters beside the block.
    std::function<void(Rank pivot, std::span<const uint32_t> triangles)> on_list = nullptr;
};

class Matches {
public:
    static constexpr size_t kBytesPerMatch = sizeof(Fan) + 2 * sizeof(uint32_t);
    static constexpr size_t kBytesPerListEntry = 2 * sizeof(uint32_t);

    Matches(const Budget& budget, Detail detail, size_t batch, size_t longest_list,
            std::function<void()> take, TakeSums sums)
        : detail_(detail),
          batch_(batch),
          fans_(budget, batch + 1),
          in_block_(budget, batch + longest_list),
          in_chunk_(budget, batch + longest_list),
          take_(std::move(take)),
          sums_(std::move(sums)) {}

    Detail detail() const { return detail_; }
    const TakeSums& sums() const { return sums_; }

    // For kernels. There is always room for one more fan.
    void add_count(uint64_t triangles) { total_ += triangles; }
    uint32_t* counters() const { return counters_; }
    uint32_t* next_in_block() const { return in_block_.data() + size_; }
    uint32_t* next_in_chunk() const { return in_chunk_.data() + size_; }
    /// Starts fetching what the consumer will touch for a triangle at this position of the block.
    void fetch_for_consumer(uint32_t position) const { __builtin_prefetch(touched_ + position); }
    /// Keeps the `triangles` that were written at the two places above.
    void close_fan(Visit visit, uint32_t triangles) {
        size_ += triangles;
        fans_[fan_count_] = {visit, size_};
        fan_count_ += static_cast<size_t>(triangles != 0);
        if (size_ >= batch_) flush();
    }
    /// The same for many visits, with its state in registers. `write(i, in_block, in_chunk)`
    /// returns how many triangles it wrote.
    template <class Write>
    [[gnu::always_inline]] void close_fans(std::span<const Visit> visits, const Write& write) {
        Fan* fans = fans_.data();
        uint32_t* in_block = in_block_.data();
        uint32_t* in_chunk = in_chunk_.data();
        const size_t batch = batch_;
        for (size_t i = 0; i < visits.size();) {
            uint32_t size = size_;
            size_t fan_count = fan_count_;
            for (; i < visits.size() && size < batch; ++i) {
                const uint32_t triangles = write(i, in_block + size, in_chunk + size);
                size += triangles;
                fans[fan_count] = {visits[i], size};
                fan_count += static_cast<size_t>(triangles != 0);
            }
            size_ = size;
            fan_count_ = fan_count;
            if (size >= batch) flush();
        }
    }
    void flush() {
        total_ += size_;
        if (size_ > 0 && detail_ != Detail::kCount) take_();
        size_ = 0;
        fan_count_ = 0;
    }

    // For consumers.
    /// Names the array that the consumer indexes by positions in the block.
    void will_touch(const uint32_t* beside_block) { touched_ = beside_block; }
    void will_count_in(uint32_t* counters) { touched_ = counters_ = counters; }
    std::span<const Fan> fans() const { return fans_.first(fan_count_); }
    /// The consumer may write over these.
    std::span<uint32_t> in_block() const { return in_block_.first(size_); }
    std::span<const uint32_t> in_chunk() const { return in_chunk_.first(size_); }
    /// Drops the triangles of the batch for which `keeps(fan, in_block)` is false.
    template <class Keeps>
    void keep_if(const Keeps& keeps) {
        uint32_t size = 0;
        size_t fan_count = 0;
        uint32_t next = 0;
        for (const Fan fan : fans()) {
            const uint32_t before = size;
            for (; next < fan.end; ++next) {
                in_chunk_[size] = in_chunk_[next];
                in_block_[size] = in_block_[next];
                size += static_cast<uint32_t>(keeps(fan, in_block_[size]));
            }
            if (size > before) fans_[fan_count++] = {fan, size};
        }
        total_ -= std::exchange(size_, size) - size;
        fan_count_ = fan_count;
    }

    /// The triangles since the last call.
    uint64_t take_total() { return std::exchange(total_, 0); }

private:
    Detail detail_;
    size_t batch_;
    Buffer<Fan> fans_;
    Buffer<uint32_t> in_block_;
    Buffer<uint32_t> in_chunk_;
    std::function<void()> take_;
    TakeSums sums_;
    const uint32_t* touched_ = nullptr;
    uint32_t* counters_ = nullptr;
    size_t fan_count_ = 0;
    uint32_t size_ = 0;
    uint64_t total_ = 0;
};

}  // namespace trilith
