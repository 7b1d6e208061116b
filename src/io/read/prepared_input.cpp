#include "io/read/prepared_input.h"

#include "io/read/open_input.h"

namespace trilith {
namespace {

void check_has_what_is_asked(const PreparedGraph& graph, const InputOptions& options,
                             const Input& input) {
    const EdgeColumns& columns = graph.columns;
    if (!options.time.empty() && !graph.events)
        input.fail(
            fmt::format("this graph was prepared without times; prepare its edges again with {}",
                        option("time")));
    if (options.directed && !columns.is_directed)
        input.fail(fmt::format(
            "this graph was prepared without directions; prepare its edges again with {}",
            option("directed")));
    if ((!options.value.empty() || options.repeats != "same") && !graph.has_values())
        input.fail(fmt::format(
            "this graph was prepared without values; prepare its edges again with {} or {}",
            option("value"), option("repeats", "count")));
}

void refuse_options_of_reading(const PreparedGraph& graph, const InputOptions& options,
                               const Input& input) {
    const bool has_numeric_times = graph.events && !graph.events->scale.are_dates;
    // The same command may be run on the table and on its prepared graph.
    const auto is_another = [](const std::string& given, const std::string& stored,
                               std::string_view usual) {
        return !given.empty() && lowercase(given) != lowercase(stored.empty() ? usual : stored);
    };
    for (const auto& [is_given, flag] :
         {std::pair(options.format != "auto", option("input-format")),
          {options.delimiter.has_value(), option("delimiter")},
          {options.header.has_value(),
           options.header == true ? option("header") : option("no-header")},
          {!options.columns.empty(), option("columns")},
          {options.ids != IdKind::kAuto, option("ids")},
          {!options.id_spaces.empty(), option("id-spaces")},
          {!options.encoding.empty(), option("encoding")},
          {options.comment.has_value(), option("comment")},
          {options.quote.has_value(), option("quote")},
          {options.missing.has_value(), option("missing")},
          {options.decimal_mark.has_value(), option("decimal")},
          {options.skip_bad_rows, option("skip-bad-rows")},
          {options.skip_zeros, option("skip-zeros")},
          {options.keep_zeros, option("keep-zeros")},
          {is_another(options.value, graph.kept.value_name, "value"), option("value")},
          {options.repeats != "same", option("repeats")},
          {is_another(options.time, graph.kept.time_name, "time"), option("time")},
          {!options.time_format.empty(), option("time-format")},
          {!options.time_unit.empty() && !has_numeric_times, option("time-unit")}}) {
        if (!is_given) continue;
        throw UsageError(input.located(
            0, fmt::format("a prepared graph is as it was prepared, and {} changes nothing in it; "
                           "leave that out, or prepare the edges again with it",
                           flag)));
    }
}

}  // namespace

PreparedInput open_prepared_input(Input& first, InputQueue& rest, const InputOptions& options,
                                  Pages& pages) {
    const PreparedBytes file = bytes_at_any_offset(first, pages);
    PreparedGraph graph = open_prepared(file);
    check_has_what_is_asked(graph, options, first);
    refuse_options_of_reading(graph, options, first);
    first = {Stream(nullptr, "")};
    if (const auto another = rest.next()) fail_beside_prepared_graph(*another);
    return {file, std::move(graph)};
}

}  // namespace trilith
