#include "io/read/spelling/id_syntax.h"

#include <cmath>

#include "io/read/spelling/value_syntax.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

std::string_view take_digits(std::string_view& text) {
    const std::string_view digits(text.begin(),
                                  std::find_if_not(text.begin(), text.end(), is_digit));
    text.remove_prefix(digits.size());
    return digits;
}

bool take_one_of(std::string_view& text, std::string_view characters) {
    if (text.empty() || !contains(characters, text.substr(0, 1))) return false;
    text.remove_prefix(1);
    return true;
}

}  // namespace

std::optional<Id> parse_id(std::string_view field, Zeros zeros) {
    const std::string_view whole = take_digits(field);
    if (whole.empty() || (zeros == Zeros::kMakeText && whole.size() > 1 && whole[0] == '0'))
        return std::nullopt;
    if (field.empty()) return to_number(whole);

    const bool has_point = take_one_of(field, ".");
    const std::string_view fraction = take_digits(field);
    auto point = static_cast<int64_t>(whole.size());
    if (take_one_of(field, "eE")) {
        // Programs write 1e+05 or 1.0e5. A bare 1e5 or 2E10 is more likely a name or a hash.
        const bool negative = field.starts_with('-');
        if (!take_one_of(field, "+-") && !has_point) return std::nullopt;
        const auto exponent = to_number<uint8_t>(take_digits(field));
        if (!exponent) return std::nullopt;
        point += negative ? -*exponent : *exponent;
    }
    if (!field.empty()) return std::nullopt;

    Id id = 0;
    const auto digits = static_cast<int64_t>(whole.size() + fraction.size());
    for (int64_t i = 0; i < std::max(point, digits); ++i) {
        const auto at = static_cast<size_t>(i);
        const char digit = i >= digits         ? '0'
                           : at < whole.size() ? whole[at]
                                               : fraction[at - whole.size()];
        if (i >= point ? digit != '0'
                       : __builtin_mul_overflow(id, 10, &id) ||
                             __builtin_add_overflow(id, digit - '0', &id)) {
            return std::nullopt;
        }
    }
    return id;
}

std::string_view without_zero_fraction(std::string_view field) {
    std::string_view rest = field;
    take_one_of(rest, "-");
    if (take_digits(rest).empty() || !rest.starts_with('.') ||
        rest.find_first_not_of('0', 1) != std::string_view::npos)
        return field;
    return field.substr(0, field.size() - rest.size());
}

std::optional<int128_t> parse_whole(std::string_view field, Zeros zeros) {
    const bool is_negative = take_one_of(field, "-");
    const auto size = parse_id(field, zeros);
    if (!size || (is_negative && !fits_64_bits(-int128_t{*size}))) return std::nullopt;
    return is_negative ? -int128_t{*size} : *size;
}

std::optional<int128_t> parse_any_whole(std::string_view field, char decimal_mark) {
    NumberRoom room;
    for (const char mark : {'.', ','}) {
        if (decimal_mark != 0 && decimal_mark != mark) continue;
        if (const auto whole = parse_whole(respelt(field, mark, room), Zeros::kIgnored))
            return whole;
    }
    return std::nullopt;
}

bool is_rounded(std::string_view field) {
    constexpr double kExactBelow = 0x1p53;
    constexpr double kSpreadsheetsRoundFrom = 1e11;
    constexpr size_t kDigitsThatPrintfKeeps = 5;  // Six, less a last zero.
    take_one_of(field, "-");
    const std::string_view number = field;
    size_t digits = take_digits(field).size();
    const bool has_point = take_one_of(field, ".,");
    digits += take_digits(field).size();
    const bool has_plus = field.size() > 2 && take_one_of(field, "eE") && field[0] == '+';
    if (!has_point && !has_plus) return false;
    NumberRoom room;
    const std::string_view plain = respelt(number, contains(number, ",") ? ',' : '.', room);
    const double size = to_number<double>(plain).value_or(0);
    const bool lacks_digits = size >= std::pow(10.0, digits);
    if (size < kExactBelow)
        return lacks_digits && has_plus &&
               (digits >= kDigitsThatPrintfKeeps || size >= kSpreadsheetsRoundFrom);
    // Digits that no double has were not printed from one.
    const auto exact = parse_id(plain);
    return lacks_digits || (exact && static_cast<long double>(*exact) == size);
}

std::string rounding_fault(std::string_view field) {
    return fmt::format(
        "the id {} seems to have lost digits by rounding; export the ids again as text, or give {} "
        "or {} if it is exact",
        excerpt(field), option("ids", "number"), option("ids", "text"));
}

MissingWords::MissingWords(const std::optional<std::vector<std::string>>& given)
    : are_usual_(!given) {
    static const auto usual = split(
        "NA|N/A|n/a|<NA>|NULL|null|Null|(null)|<null>|[NULL]|\\N|NaN|nan|-nan|-NaN|NaT|None|nil|"
        "<nil>|undefined|(blank)|?|-|--|---|–|—|.|...|…|#NA|#N/A|#N/A "
        "N/A|#NULL!|#REF!|#NAME?|#VALUE!|"
        "#DIV/0!|#NUM!|#SPILL!|#CALC!|#ERROR!|Err:502|Err:504|Err:508|Err:522|#NV|#WERT!|#BEZUG!|"
        "#ZAHL!|#N/D|#N/B|#I/T|#SAKNAS!|#VALEUR!|#NOM?|#VALOR!|#¡VALOR!|#¡REF!|#¡DIV/0!|#¿NOMBRE?|"
        "#NOME?|#VALORE!|#RIF!|#WAARDE!|#VERW!|#NAAM?|#Н/Д|#ЗНАЧ!|#ССЫЛКА!|#ИМЯ?|#ДЕЛ/0!",
        "|");
    given ? words_.assign(given->begin(), given->end()) : words_.assign(usual.begin(), usual.end());
    for (const std::string& word : words_)
        sizes_[static_cast<uint8_t>(word[0])] |= uint64_t{1} << word.size() % 64;
}

MissingWords MissingWords::with(std::span<const std::string_view> more) const {
    std::vector<std::string> all = words_;
    all.insert(all.end(), more.begin(), more.end());
    return MissingWords(all);
}

bool is_usually_missing(std::string_view cell) {
    static const MissingWords usual;
    return usual.has(cell);
}

bool looks_numeric(std::string_view field) {
    take_one_of(field, "+-");
    size_t digits = take_digits(field).size();
    while (take_one_of(field, ".,")) digits += take_digits(field).size();
    if (take_one_of(field, "eE")) {
        take_one_of(field, "+-");
        if (take_digits(field).empty()) return false;
    }
    return digits > 0 && field.empty();
}

}  // namespace trilith
