// tsv, csv (RFC 4180), and csv made safe for spreadsheets.
#include <algorithm>

#include "io/read/spelling/id_syntax.h"
#include "io/read/text/fields.h"
#include "io/write/format.h"
#include "runtime/text.h"

namespace trilith {
namespace {

Punctuation separated_by(std::span<const std::string_view> columns, const char* separator,
                         const char* end) {
    Punctuation punctuation{"", std::vector<std::string>(columns.size(), separator), end};
    punctuation.before[0].clear();
    return punctuation;
}

Punctuation tsv_punctuation(std::span<const std::string_view> columns) {
    return separated_by(columns, "\t", "\n");
}

char* tsv_text(char* to, Name id) {
    if (!holds_control_or(id, '\\', '\\')) return copy_name(to, id);
    for (const char c : id) {
        const bool escaped = c == '\t' || c == '\n' || c == '\r' || c == '\\';
        if (escaped) *to++ = '\\';
        *to++ = !escaped ? c : c == '\t' ? 't' : c == '\n' ? 'n' : c == '\r' ? 'r' : c;
    }
    return to;
}

// Readers drop white space around a field, and take NA and the like for no value.
bool changes_unless_quoted(Name id) {
    return ((!is_printed(id.front()) || !is_printed(id.back())) && without_white_space(id) != id) ||
           is_usually_missing(id);
}

// Readers undo no escape, and take a field's quotes for their own.
bool tsv_reads_back(Name id) {
    return !changes_unless_quoted(id) && id[0] != '"' &&
           (!holds_control_or(id, '\\', '\\') || id.find_first_of("\t\n\r\\") == Name::npos);
}

char* csv_field(char* to, Name id, bool guarded) {
    const bool quoted =
        (holds_control_or(id, ',', '"') && id.find_first_of(",\"\r\n") != Name::npos) ||
        changes_unless_quoted(id) || id[0] == '#' || id[0] == '%';
    if (!quoted && !guarded) return copy_name(to, id);
    if (quoted) *to++ = '"';
    if (guarded) *to++ = '\'';
    for (const char c : id) {
        if (c == '"') *to++ = '"';
        *to++ = c;
    }
    if (quoted) *to++ = '"';
    return to;
}

char* csv_text(char* to, Name id) { return csv_field(to, id, false); }

// A spreadsheet keeps 15 digits of a number.
constexpr size_t kExactDigits = 15;

// Whether a spreadsheet would run the id, or change it by reading it as a number or a date.
bool needs_guard(Name id) {
    const size_t first = id.find_first_not_of(' ');
    if (first != Name::npos && contains("=+-@\t\r\n'", id.substr(first, 1))) return true;
    if (all_digits(id)) return id.size() > kExactDigits || (id.size() > 1 && id[0] == '0');
    return std::ranges::any_of(id, is_digit) &&
           id.find_first_not_of("0123456789.,:/-+eE% ") == Name::npos && id[0] != 'e' &&
           id[0] != 'E';
}

char* excel_text(char* to, Name id) { return csv_field(to, id, needs_guard(id)); }

template <char* (*kSpell)(char*, Name)>
Punctuation csv_punctuation(std::span<const std::string_view> columns) {
    Punctuation punctuation = separated_by(columns, ",", "\r\n");
    for (size_t i = 0; i < columns.size(); ++i)
        punctuation.header.append(punctuation.before[i]).append(spelt_by(kSpell, columns[i]));
    punctuation.header += punctuation.end;
    return punctuation;
}

Punctuation excel_punctuation(std::span<const std::string_view> columns) {
    Punctuation punctuation = csv_punctuation<excel_text>(columns);
    punctuation.header.insert(0, "\xef\xbb\xbf");
    return punctuation;
}

char* excel_number(char* to, Id id) {
    if (id >= 1'000'000'000'000'000) *to++ = '\'';
    return spell_decimal(to, id);
}

}  // namespace

const Format kTsv = {
    "tsv",    ".tsv",        tsv_punctuation, NumberSpeller::of_decimal<spell_decimal>(),
    tsv_text, spell_decimal, spell_real,      UINT64_MAX,
    {},       tsv_reads_back};
const Format kCsv = {"csv",
                     ".csv",
                     csv_punctuation<csv_text>,
                     NumberSpeller::of_decimal<spell_decimal>(),
                     csv_text,
                     spell_decimal,
                     spell_real};
const Format kExcel = {"excel",           "",
                       excel_punctuation, NumberSpeller::of_decimal<excel_number>(),
                       excel_text,        spell_decimal,
                       spell_real};

}  // namespace trilith
