// One JSON object to a line. Ids are strings, since many readers round large numbers.
#include <fmt/core.h>

#include "io/write/format.h"

namespace trilith {
namespace {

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

Punctuation json_punctuation(std::span<const std::string_view> columns) {
    Punctuation punctuation{"", {}, "}\n"};
    for (const auto column : columns)
        punctuation.before.push_back((punctuation.before.empty() ? '{' : ',') +
                                     spelt_by(json_text, column) + ':');
    return punctuation;
}

}  // namespace

const Format kJsonLines = {"jsonl",          ".jsonl .ndjson",
                           json_punctuation, NumberSpeller::of_decimal<json_number, '"'>(),
                           json_text,        spell_decimal,
                           spell_real,       UINT64_MAX,
                           {"\"", "null"}};

}  // namespace trilith
