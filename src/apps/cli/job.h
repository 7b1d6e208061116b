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
    Question question;
    std::string output = "-";
    std::string output_format;
    std::optional<uint64_t> k;
    std::optional<uint64_t> shards;
    uint64_t seed = 0;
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

/// Gives each option its meaning. `command` may be empty, for a graph
/// that will be asked later.
Job fill_job(const std::string& command, const SettingMap& settings);

/// Throws a UsageError for anything that can be seen to be wrong without reading the inputs.
Job make_job(const Arguments& arguments);

}  // namespace trilith::cli
