#include "input/id_syntax.h"

#include <algorithm>

#include "base/text.h"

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

bool is_placeholder(std::string_view field) {
    static constexpr auto kPlaceholders = std::to_array<std::string_view>(
        {"NA",  "N/A", "n/a", "<NA>", "#N/A", "NULL",  "null",   "Null",  "(null)", "\\N",
         "NaN", "nan", "NAN", "None", "nil",  "<nil>", "#NULL!", "#REF!", "?",      "-"});
    // Most ids are ruled out by their first character.
    return !field.empty() && field.size() <= kLongestPlaceholder &&
           contains("Nn<#(\\?-", field.substr(0, 1)) &&
           std::ranges::find(kPlaceholders, field) != kPlaceholders.end();
}

bool looks_like_amount(std::string_view field) {
    // Addresses such as 10.0.0.1 are ids.
    if (std::ranges::count(field, '.') > 2) return false;
    take_one_of(field, "+-");
    for (const std::string_view sign : {"$", "€", "£", "¥", "%"}) {
        if (field.starts_with(sign) && sign != "%")
            return looks_numeric(trimmed(field.substr(sign.size())));
        if (field.ends_with(sign))
            return looks_numeric(trimmed(field.substr(0, field.size() - sign.size())));
    }
    return looks_numeric(field);
}

bool looks_like_date(std::string_view field) {
    const auto parts = split(field.substr(0, 32), "-/.:, T");
    if (parts.size() < 2 || std::ranges::none_of(parts, all_digits)) return false;
    const auto is_short = [](std::string_view part) {
        return part.size() <= 2 && all_digits(part);
    };
    const auto is_year = [](std::string_view part) { return part.size() == 4 && all_digits(part); };
    const auto is_month = [](std::string_view part) {
        return is_among(lowercase(part.substr(0, 3)),
                        "jan feb mar apr may jun jul aug sep oct nov dec");
    };
    if (is_short(parts[0]) && field[parts[0].size()] == ':')
        return parts.size() <= 4 && parts[1].size() == 2 && is_short(parts[1]);
    if (parts.size() < 3) return false;
    if (is_month(parts[0])) return is_short(parts[1]) && all_digits(parts[2]);
    if (is_month(parts[1])) return all_digits(parts[0]) && all_digits(parts[2]);
    const char mark = *parts[0].end();
    if (!contains("-/.", {&mark, 1}) || *parts[1].end() != mark || !is_short(parts[1]))
        return false;
    return is_year(parts[0])
               ? is_short(parts[2])
               : is_short(parts[0]) && (is_year(parts[2]) || (mark == '/' && is_short(parts[2])));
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

bool has_thousands_separators(std::string_view field) {
    const auto groups = split(field, ",.' \xc2\xa0\xe2\x80\xaf");
    const auto is_group = [](std::string_view group) {
        return group.size() == 3 && all_digits(group);
    };
    return groups.size() > 1 && groups[0].size() <= 3 && all_digits(groups[0]) &&
           std::all_of(groups.begin() + 1, groups.end(), is_group);
}

}  // namespace trilith
