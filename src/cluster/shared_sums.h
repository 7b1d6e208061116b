// Sums to which all peers add, and of which each peer ends up with a share. Only what is not zero
// crosses, as the step from the index before and the amount, each in as few bytes as it needs.
#pragma once

#include "cluster/shared_columns.h"
#include "storage/sums.h"

namespace trilith {

/// All peers make one, and use it on one thread.
template <class T>
class SharedSums {
public:
    SharedSums(Cluster& cluster, const WorkPhase& phase, ShareBounds bounds);

    void add(uint64_t index, T amount);
    /// Outside this peer's share it has zeros.
    Column<T> finish();

private:
    void take(unsigned from, std::string_view message);

    WorkPhase phase_;
    ShareBounds bounds_;
    uint64_t first_;
    uint64_t size_;
    Exchange exchange_;
    Sums<T> own_;
    unsigned last_owner_ = 0;
    // The last index, by peer.
    std::vector<uint64_t> sent_;
    std::vector<uint64_t> taken_;
};

/// One thread's additions, kept in scratch space until the peers are ready to exchange them.
class alignas(kCacheLine) AdditionLog {
public:
    explicit AdditionLog(Pages& pages) : bytes_(pages) {}

    void add(uint64_t index, uint64_t amount);
    template <class T>
    void move_into(SharedSums<T>& sums);

private:
    ColumnWriter<char> bytes_;
    uint64_t last_ = 0;
};

/// Adds up the peers' columns, of which each then has its part of `equal_shares`.
template <class T>
Column<T> sum_of_share(Cluster& cluster, const Column<T>& column, const WorkPhase& phase);

}  // namespace trilith
