// One JSON object to a line. Ids are strings, since many readers round large numbers.
#include <fmt/core.h>

#include "output/format.h"

namespace trilith {
namespace {

Layout json_layout(std::span<const std::string_view> columns) {
    Layout layout{"", {}, "}\n"};
    for (const auto column : columns) {
        layout.before.push_back(
            fmt::format("{}\"{}\":", layout.before.empty() ? '{' : ',', column));
    }
    return layout;
}

char* json_number(char* to, Id id) { return store(spell_decimal(store(to, '"'), id), '"'); }

char* json_text(char* to, Name id) {
    *to++ = '"';
    if (!holds_control_or(id, '"', '\\')) return store(copy_name(to, id), '"');
    for (const char c : id) {
        if (static_cast<unsigned char>(c) < ' ') {
            to += fmt::format("\\u{:04x}", static_cast<int>(c)).copy(to, 6);
            continue;
        }
        if (c == '"' || c == '\\') *to++ = '\\';
        *to++ = c;
    }
    return store(to, '"');
}

}  // namespace

const Format kJsonLines = {
    "jsonl",   ".jsonl .ndjson", json_layout, NumberSpeller::of<json_number>(),
    json_text, spell_decimal,    spell_real};

}  // namespace trilith
