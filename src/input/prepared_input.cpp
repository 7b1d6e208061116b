#include "input/prepared_input.h"

#include "input/open_input.h"
#include "input/options.h"

namespace trilith {
namespace {

void check_has_what_is_asked(const PreparedGraph& graph, const InputOptions& options,
                             const Input& input, Monitor& monitor) {
    const EdgeColumns& columns = graph.columns;
    if (!options.time.empty() && !graph.events)
        input.fail("this graph was prepared without times; prepare its edges again with --time");
    if (options.directed && !columns.is_directed)
        input.fail(
            "this graph was prepared without directions; prepare its edges again with --directed");
    if ((!options.value.empty() || options.repeats != "same") &&
        !(graph.events ? graph.events->has_values() : columns.has_values()))
        input.fail(
            "this graph was prepared without values; prepare its edges again with --value or "
            "--repeats count");
    for (const auto& [is_given, flag] : {std::pair(!options.value.empty(), "--value"),
                                         {options.repeats != "same", "--repeats"},
                                         {!options.time_format.empty(), "--time-format"},
                                         {!options.id_spaces.empty(), "--id-spaces"}}) {
        if (is_given)
            monitor.warn(for_caller(
                input.located(
                    0, fmt::format(
                           "a prepared graph is as it was prepared, and {} changes nothing in it",
                           flag)),
                options));
    }
}

}  // namespace

PreparedInput open_prepared_input(Input& first, InputQueue& rest, const InputOptions& options,
                                  Pages& pages) {
    const PreparedBytes file = bytes_at_any_offset(first, pages);
    PreparedGraph graph = open_prepared(file);
    check_has_what_is_asked(graph, options, first, pages.monitor());
    first = {Stream(nullptr, "")};
    if (const auto another = rest.next()) fail_beside_prepared_graph(*another);
    return {file, std::move(graph)};
}

}  // namespace trilith
