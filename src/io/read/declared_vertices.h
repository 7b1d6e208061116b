// Vertices that a header declares. They wait until the end, so that a bad file fails before a huge
// header has been acted on.
#pragma once

#include "io/read/edge_sink.h"
#include "runtime/monitor.h"
#include "runtime/parallel.h"

namespace trilith {

/// Adds a loop on each vertex of the ranges, which are a first id and a count.
inline void add_declared(std::span<const std::pair<Id, uint64_t>> ranges, EdgeSink& sink,
                         const Monitor& monitor) {
    std::vector<Edge> loops;
    for (const auto& [start, count] : ranges) {
        for_each_piece({}, count, 8192, [&, base = start](unsigned, uint64_t first, size_t size) {
            loops.clear();
            for (Id id = base + first; id < base + first + size; ++id) loops.push_back({id, id});
            sink.add(0, std::span<const Edge>(loops), nullptr);
            monitor.check_stop();
        });
        sink.count_declarations(count);
    }
}

}  // namespace trilith
