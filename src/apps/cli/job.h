// A command with all its options understood and checked.
#pragma once

#include "apps/cli/arguments.h"
#include "trilith/trilith.h"

namespace trilith::cli {

struct Job {
    std::string command;
    std::vector<std::string> inputs;
    Settings settings;
    InputOptions input;
    Selection selection;
    std::string output = "-";
    std::string output_format;
    std::optional<uint64_t> k;
    std::optional<uint64_t> shards;
    uint64_t seed = 0;
    JoinedBy joined_by = JoinedBy::kEdge;
    std::vector<std::string> features;
    bool summary = false;
    bool histogram = false;
    bool json = false;
    bool compress = false;
    bool quiet = false;
    bool progress = false;

    /// The output of an estimate only says which format the triangles would have.
    EstimateOptions estimate() const;
    bool writes_rows() const;
    bool writes_parts() const { return output.ends_with('/'); }
};

/// For a command that writes rows.
Question question_of(const Job& job);

/// Throws a UsageError for anything that can be seen to be wrong without reading the inputs.
Job make_job(const Arguments& arguments);

}  // namespace trilith::cli
