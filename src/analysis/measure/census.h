// Counts the triangles of a directed graph by their types.
#pragma once

#include "cluster/cluster.h"
#include "graph/triads.h"
#include "triangles/triangle_sink.h"

namespace trilith {

class CensusSink final : public TriangleSink {
public:
    CensusSink(const EdgeColumns& columns, unsigned threads)
        : columns_(columns.without_values()), counts_(threads) {}

    Needs needs() const override { return {.detail = Detail::kAllEdges, .columns = columns_}; }
    void take(unsigned thread, const Fans& fans) override;

    /// By TriadType, and of all peers.
    std::array<uint64_t, 7> triads(Cluster& cluster) const;

private:
    struct alignas(kCacheLine) Counts {
        // Two sets are used in turn, so that equal triangles do not wait for each other.
        std::array<std::array<uint64_t, kTriads.size()>, 2> by_arcs{};
    };

    EdgeColumns columns_;
    std::vector<Counts> counts_;
};

uint64_t count_arcs(const Column<uint8_t>& ways, Threads threads);

}  // namespace trilith
