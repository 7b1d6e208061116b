// How a message speaks of an option. The command, the library and Python each spell options in
// their own way, so a message holds a mention, which is spelt only when it reaches the host.
#pragma once

#include <algorithm>
#include <array>

#include "trilith/error.h"

namespace trilith {

struct OptionField {
    std::string_view name;
    std::string_view field;
};

inline constexpr auto kOptionFields = std::to_array<OptionField>({
    {"checkpoint", "InputOptions::checkpoint"},
    {"columns", "InputOptions::columns"},
    {"comment", "InputOptions::comment"},
    {"decimal", "InputOptions::decimal_mark"},
    {"delimiter", "InputOptions::delimiter"},
    {"directed", "InputOptions::directed"},
    {"encoding", "InputOptions::encoding"},
    {"header", "InputOptions::header"},
    {"id-spaces", "InputOptions::id_spaces"},
    {"ids", "InputOptions::ids"},
    {"input-format", "InputOptions::format"},
    {"keep", "InputOptions::keep"},
    {"keep-zeros", "InputOptions::keep_zeros"},
    {"member", "InputOptions::members"},
    {"missing", "InputOptions::missing"},
    {"no-header", "InputOptions::header"},
    {"quote", "InputOptions::quote"},
    {"repeats", "InputOptions::repeats"},
    {"skip-bad-rows", "InputOptions::skip_bad_rows"},
    {"skip-zeros", "InputOptions::skip_zeros"},
    {"time", "InputOptions::time"},
    {"time-format", "InputOptions::time_format"},
    {"time-unit", "InputOptions::time_unit"},
    {"value", "InputOptions::value"},
    {"vertex-id", "InputOptions::vertex_id"},
    {"vertex-table", "InputOptions::vertex_table"},
    {"where", "InputOptions::where"},
    {"by", "Selection::by"},
    {"having", "Selection::having"},
    {"limit", "Selection::limit"},
    {"shard", "Selection::shard"},
    {"since", "Selection::since"},
    {"sort", "Selection::sort"},
    {"top", "Selection::top"},
    {"touching", "Selection::touching"},
    {"type", "Selection::types"},
    {"within", "Selection::within"},
    {"k", "Question::k"},
    {"neighbours", "Question::neighbours"},
    {"pairs", "Question::pairs"},
    {"similarity", "Question::similarity"},
    {"with", "Question::features"},
    {"kernel", "Settings::kernel"},
    {"memory", "Settings::memory"},
    {"strategy", "Settings::strategy"},
    {"temp-dir", "Settings::temp_dirs"},
    {"shards", "PartOptions::shards"},
    {"compress", ""},
    {"histogram", ""},
    {"o", ""},
    {"output-format", ""},
});

/// A name that the table lacks does not compile.
struct OptionName {
    // NOLINTNEXTLINE(google-explicit-constructor)
    consteval OptionName(const char* name)
        : text(std::ranges::find(kOptionFields, name, &OptionField::name)->name) {}

    std::string_view text;
};

/// Text for a message. The `value` must be printable.
std::string option(OptionName name, std::string_view value = "");
/// The same for a name that is known only as the program runs.
std::string option_named(std::string_view name, std::string_view value = "");

std::string with_options_spelt(std::string_view message, OptionSpeller spell);

}  // namespace trilith
