#include "io/read/options.h"

#include <algorithm>

#include "io/bytes/encoding.h"
#include "io/read/formats/format.h"
#include "runtime/text.h"

namespace trilith {

std::span<const FoldName> fold_names() {
    static constexpr auto kFolds = std::to_array<FoldName>({{"same", Fold::kSame},
                                                            {"sum", Fold::kSum},
                                                            {"min", Fold::kMin},
                                                            {"max", Fold::kMax},
                                                            {"count", Fold::kCount}});
    return kFolds;
}

Fold fold_named(std::string_view name) {
    return find_named(fold_names(), name, "rule for repeats").fold;
}

Attributes attributes_of_input(const InputOptions& options, bool has_values) {
    const bool has_times = !options.time.empty();
    Attributes attributes{options.directed, has_values, fold_named(options.repeats), has_times,
                          time_unit_named(options.time_unit)};
    if (has_times && attributes.fold != Fold::kSame)
        throw UsageError(fmt::format("with {}, repeated rows stay separate events; leave out {}",
                                     option("time"), option("repeats")));
    if (!options.keep.empty()) return attributes.with_records();
    if (attributes.fold != Fold::kSame && !attributes.has_values())
        throw UsageError(fmt::format("{} needs values; give {}", option("repeats", options.repeats),
                                     option("value", "COLUMN")));
    return attributes;
}

void check_options(const InputOptions& options) {
    fold_named(options.repeats);
    if (!options.vertex_id.empty() && options.vertex_table.empty() &&
        options.vertex_rows == nullptr)
        throw UsageError(fmt::format("{} is a column of {}; give that too", option("vertex-id"),
                                     option("vertex-table", "FILE")));
    if (!options.checkpoint.empty() && (!options.keep.empty() || !options.vertex_table.empty()))
        throw UsageError(
            fmt::format("a checkpoint holds no kept columns; leave out {}, or {} and {}",
                        option("checkpoint"), option("keep"), option("vertex-table")));
    const auto& spaces = options.id_spaces;
    const auto is_space = [](const std::string& space) {
        return !space.empty() && space.size() <= 256 && is_utf8(space) &&
               space.find_first_of(std::string_view(":\0", 2)) == std::string::npos;
    };
    if (!spaces.empty() && spaces != std::vector<std::string>{"same"} &&
        (spaces.size() != 2 || !std::ranges::all_of(spaces, is_space)))
        throw UsageError(fmt::format(
            "{} takes two short names without a colon, as in user,film, or the word same",
            option("id-spaces")));
    if (to_number(options.value) == 0U)
        throw UsageError(fmt::format("{} takes a name, or a number from 1", option("value")));
    if (to_number(options.time) == 0U)
        throw UsageError(fmt::format("{} takes a name, or a number from 1", option("time")));
    time_unit_named(options.time_unit);
    check_time_format(options.time_format);
    if (!options.time_format.empty() && options.time.empty() && options.where.empty() &&
        options.keep.empty())
        throw UsageError(fmt::format("{} is the form of the dates in {} or {}; give that too",
                                     option("time-format"), option("time", "COLUMN"),
                                     option("where")));
    if (options.keep_zeros && options.skip_zeros)
        throw UsageError(fmt::format("{} and {} contradict each other", option("keep-zeros"),
                                     option("skip-zeros")));
    if (options.decimal_mark.value_or('.') != '.' && options.decimal_mark != ',')
        throw UsageError(fmt::format("{} is a point or a comma", option("decimal")));
    const auto is_word = [](const std::string& word) { return !word.empty() && word.size() < 64; };
    if (options.missing && !std::ranges::all_of(*options.missing, is_word))
        throw UsageError(fmt::format("{} takes words of 1 to 63 bytes, parted by commas, or none",
                                     option("missing")));
    for (const std::string& condition : options.where) Condition::columns_of(condition);
    if (options.format != "auto") find_named(input_formats(), options.format, "input format");
    if (!options.encoding.empty()) check_encoding(options.encoding);
    const auto& columns = options.columns;
    const auto is_column = [](const std::string& column) {
        return !column.empty() && to_number(column) != 0U;
    };
    if (!columns.empty() && (columns.size() != 2 || columns[0] == columns[1] ||
                             !std::ranges::all_of(columns, is_column)))
        throw UsageError(fmt::format("{} takes two different names or numbers from 1, as in 2,3",
                                     option("columns")));

    const char quote = options.quote.value_or('"');
    const auto is_reserved = [](char c) { return is_line_end(c) || is_digit(c); };
    if (options.delimiter && (*options.delimiter == quote || is_reserved(*options.delimiter)))
        throw UsageError(
            fmt::format("a quote, a digit or a line end cannot be the {}", option("delimiter")));
    if (is_reserved(quote) || is_blank(quote))
        throw UsageError(
            fmt::format("a blank, a digit or a line end cannot be the {}", option("quote")));
    if (std::ranges::any_of(options.comment.value_or(""), [&](char c) {
            return is_reserved(c) || is_blank(c) || !is_ascii({&c, 1});
        }))
        throw UsageError(
            fmt::format("{} takes ASCII characters other than blanks, digits and line ends",
                        option("comment")));
}

InputOptions for_edges_alone(InputOptions options) {
    if (!options.keep.empty() && options.value.empty() && options.repeats != "count")
        options.repeats = "same";
    if (!options.keep.empty() && options.time.empty() && options.where.empty())
        options.time_format.clear();
    options.keep.clear();
    options.question = nullptr;
    return options;
}

void refuse_options_of_text(const InputOptions& options, std::string_view input) {
    const std::string given = options.delimiter           ? option("delimiter")
                              : options.quote             ? option("quote")
                              : options.comment           ? option("comment")
                              : options.header == false   ? option("no-header")
                              : !options.encoding.empty() ? option("encoding")
                                                          : "";
    if (!given.empty())
        throw UsageError(fmt::format("{} is for text, and {} is none", given, input));
}

}  // namespace trilith
