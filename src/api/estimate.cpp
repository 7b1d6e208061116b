#include "analysis/estimate/survey.h"
#include "api/state.h"
#include "io/read/options.h"

namespace trilith {

Estimate Graph::estimate(const std::vector<std::string>& paths, const Settings& settings,
                         const InputOptions& options, const EstimateOptions& wanted) {
    const InputOptions of_edges = for_edges_alone(options);
    check_options(of_edges);
    const Format& format = find_format(wanted.output_format);
    State state(settings);
    const State::Call call(state);
    Workspace& workspace = state.workspace;
    Pages& pages = workspace.pages();
    const Resources resources{workspace.threads(), workspace.begin_phase().budget().usable_bytes(),
                              pages.pool_bytes(), pages.cache_bytes()};
    const uint64_t room = pages.room();
    const Survey survey = survey_inputs(paths, of_edges, wanted.seed, format, workspace);
    const Estimate estimate = project(survey, resources, format);
    if (estimate.scratch_bytes > room) {
        workspace.monitor().warn(fmt::format(
            "about {} of scratch space will be needed, and there is room for {}; give another {}, "
            "or several",
            readable_size(estimate.scratch_bytes), readable_size(room), option("temp-dir")));
    }
    return estimate;
}

}  // namespace trilith
