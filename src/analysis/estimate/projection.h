// From a sample to the space and the time of the real work. docs/long-runs.md has the method.
#pragma once

#include "analysis/estimate/row_sampler.h"
#include "analysis/estimate/sample_count.h"
#include "graph/prepared_graph.h"
#include "io/write/format.h"
#include "trilith/estimate.h"

namespace trilith {

/// What one pass over the inputs has shown.
struct Survey {
    Attributes attributes;
    RowSummary rows = {};
    SampleCount sample = {};
    double reading_seconds = 0;
    /// Of a prepared input.
    std::optional<PreparedReport> prepared = std::nullopt;
    /// False for one that is used as it is.
    bool needs_sorting = true;
    /// The mean length of a prepared graph's ids, whose rows have only ranks.
    std::optional<double> name_bytes = std::nullopt;
};

/// What a run under the same settings has.
struct Resources {
    unsigned threads;
    size_t usable_bytes;
    size_t pool_bytes;
    uint64_t cache_bytes;
};

Estimate project(const Survey& survey, const Resources& resources, const Format& format);

}  // namespace trilith
