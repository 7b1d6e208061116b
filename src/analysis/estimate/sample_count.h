// Counts the triangles of a sample in memory, and notes what else it tells about the whole graph.
#pragma once

#include "analysis/estimate/edge_sample.h"
#include "triangles/listing.h"

namespace trilith {

/// Of the sample itself.
struct SampleCount {
    /// What counting takes for each edge, that of the EdgeSample included.
    static constexpr size_t kBytesPerEdge = EdgeSample::kBytesPerEdge + 20;

    uint64_t colours = 1;
    uint64_t vertices = 0;
    uint64_t edges = 0;
    uint64_t triangles = 0;
    /// The ordered pairs of triangles that share an edge, and the most triangles on one.
    double sharing_pairs = 0;
    uint64_t most_on_edge = 0;
    /// The greatest degrees, falling.
    std::vector<uint64_t> hub_degrees = {};
    /// The pairs of edges that have the same cone.
    double wedges = 0;
    /// Means: the bytes that a target takes in a prepared file, and those of an id in a triangle.
    double target_bytes = 0;
    double id_bytes = 0;
    /// The mean bits of the difference between two keys in a triangle.
    double gap_bits = 0;
    /// The edges whose keys lie too far apart for a block of 16-bit targets.
    uint64_t far_edges = 0;
};

/// The bytes of each value in a block of a prepared file, whose values are that far apart.
double width_for(double spread);

/// It uses no scratch space, if a word for each edge fits the pool.
SampleCount count_sample(EdgeSample& sample, const std::function<size_t(uint64_t key)>& bytes_of_id,
                         Lister& lister, const WorkPhase& phase);

/// A 95% interval.
struct TriangleEstimate {
    double low;
    double middle;
    double high;
};
TriangleEstimate estimate_triangles(const SampleCount& sample);

}  // namespace trilith
