// A command with all its options understood and checked.
#pragma once

#include "cli/arguments.h"
#include "trilith/trilith.h"

namespace trilith::cli {

struct Job {
    std::string command;
    std::vector<std::string> inputs;
    Settings settings;
    InputOptions input;
    Selection selection;
    /// The config file and line of the limit, if it has one.
    std::string limit_origin;
    std::string output = "-";
    std::string output_format;
    std::optional<std::string> report;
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
    /// About options that will not do what they may seem to.
    std::vector<std::string> warnings;

    EstimateOptions estimate() const {
        return {seed, output_format.empty() ? "tsv" : output_format};
    }
    bool writes_parts() const { return command == "list" && output.ends_with('/'); }
};

/// For a command that writes rows.
Question question_of(const Job& job);

/// Throws a UsageError if raw input has events and the job says nothing of a window, or the
/// reverse.
void check_window(const Job& job, const InputReport& input);

/// Throws a UsageError for anything that can be seen to be wrong without reading the inputs.
Job make_job(const Arguments& arguments);

}  // namespace trilith::cli
