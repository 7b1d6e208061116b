// What a graph and the work on it are going to come to, as far as a sample tells.
#pragma once

#include <cstdint>
#include <string>

namespace trilith {

struct EstimateOptions {
    /// Each gives another sample.
    std::uint64_t seed = 0;
    /// That of the triangles which `output_bytes` is for.
    std::string output_format = "tsv";
};

struct Estimate {
    std::uint64_t rows = 0;  ///< They are counted, not estimated.
    std::uint64_t vertices = 0;
    std::uint64_t edges = 0;
    /// Of the undirected graph, with a 95% interval.
    std::uint64_t triangles = 0;
    std::uint64_t triangles_low = 0;
    std::uint64_t triangles_high = 0;
    /// Whether the sample was the whole graph, which makes the figures above exact.
    bool exact = false;

    std::uint64_t prepared_bytes = 0;
    std::uint64_t scratch_bytes = 0;
    std::uint64_t output_bytes = 0;

    /// Each from the inputs as they were given, under the same settings, on this machine.
    double prepare_seconds = 0;
    double count_seconds = 0;
    double list_seconds = 0;
};

}  // namespace trilith
