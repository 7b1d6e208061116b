#include "input/layout/id_kind.h"

#include <utf8proc.h>

#include <unordered_map>

#include <algorithm>

#include "base/text.h"
#include "input/id_syntax.h"

namespace trilith {
namespace {

bool is_text(std::string_view field) { return !field.empty() && !parse_id(field); }
bool has_text(const SampledIds& row) { return std::ranges::any_of(row.ids, is_text); }

bool is_integer(std::string_view id) { return all_digits(id.substr(id.starts_with('-') ? 1 : 0)); }

// As text, 7 and 7.0 are two vertices. That is mended if a sign is all that makes the ids text.
void settle_two_spellings(const std::vector<SampledIds>& rows, Layout& layout) {
    bool has_plain = false;
    bool are_whole = true;
    std::optional<std::pair<uint64_t, std::string_view>> with_fraction;
    for (const SampledIds& row : rows) {
        for (const std::string_view id : row.ids) {
            has_plain |= is_integer(id);
            are_whole &= is_integer(without_zero_fraction(id));
            if (!with_fraction && without_zero_fraction(id) != id) with_fraction = {row.line, id};
        }
    }
    // Numbers become text in an id space.
    if (!with_fraction || !(has_plain || layout.ids == IdKind::kNumber)) return;
    const auto [line, id] = *with_fraction;
    layout.drops_fractions = are_whole;
    if (are_whole || layout.ids == IdKind::kNumber) return;
    layout.doubts.push_back(
        {line, fmt::format("the ids are text, so {} and {} are different vertices; spell each id "
                           "one way, or give --ids text if that is meant",
                           excerpt(id), excerpt(without_zero_fraction(id)))});
}

// Among whole numbers below 1000, and no others, 1.000 may be a thousand.
void doubt_points(const std::vector<SampledIds>& rows, Layout& layout) {
    bool has_plain = false;
    std::optional<std::pair<uint64_t, std::string_view>> grouped;
    for (const SampledIds& row : rows) {
        for (const std::string_view id : row.ids) {
            const bool is_plain = id.size() <= 3 && all_digits(id);
            if (!is_plain && (!has_thousands_separators(id) || id[0] == '0')) return;
            has_plain |= is_plain;
            if (!is_plain && !grouped && parse_id(id)) grouped = {row.line, id};
        }
    }
    if (!has_plain || !grouped) return;
    const auto [line, id] = *grouped;
    layout.doubts.push_back(
        {line, fmt::format("{} was read as {}; remove the points if they part thousands, or else "
                           "give --ids number",
                           excerpt(id), without_zero_fraction(id))});
}

size_t code_length_of(const std::vector<SampledIds>& rows) {
    constexpr size_t kLeastRows = 5;
    const size_t length = rows[0].ids[0].size();
    const auto are_codes = [&](const SampledIds& row) {
        return std::ranges::all_of(row.ids, [&](auto id) { return is_code(id, length); });
    };
    return rows.size() >= kLeastRows && std::ranges::all_of(rows, are_codes) ? length : 0;
}

std::string folded(std::string_view id) {
    if (is_ascii(id)) return lowercase(id);
    utf8proc_uint8_t* text = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(
        as_bytes(id.data()), std::ssize(id), &text,
        static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(text, std::free);
    return std::string(
        size < 0 ? id
                 : std::string_view(reinterpret_cast<const char*>(text), narrow<size_t>(size)));
}

}  // namespace

void decide_id_kind(std::vector<SampledIds> rows, const Precedent& precedent, Layout& layout) {
    layout.ids = precedent.ids;
    if (precedent.options.skip_bad_rows) {
        std::erase_if(rows,
                      [](const auto& row) { return std::ranges::any_of(row.ids, is_placeholder); });
    }
    if (rows.empty() || precedent.options.ids != IdKind::kAuto) return;
    const auto forcing = static_cast<size_t>(std::ranges::count_if(rows, has_text));
    const bool few = forcing <= std::max<size_t>(1, rows.size() / 10) && forcing < rows.size();
    if (layout.ids == IdKind::kAuto) {
        // A few rows that are no numbers are just what --skip-bad-rows is to drop.
        const bool text = forcing > 0 && !(few && precedent.options.skip_bad_rows);
        layout.ids = text ? IdKind::kText : IdKind::kNumber;
    }
    settle_two_spellings(rows, layout);
    if (layout.ids != IdKind::kText) return doubt_points(rows, layout);

    const bool grouped = std::ranges::all_of(rows, [&](const SampledIds& row) {
        return std::ranges::all_of(
            row.ids, [&](auto id) { return !is_text(id) || has_thousands_separators(id); });
    });
    if (precedent.ids == IdKind::kAuto && (few || grouped)) {
        const SampledIds& row = *std::ranges::find_if(rows, has_text);
        const std::string_view id = *std::ranges::find_if(row.ids, is_text);
        // The end of the input tells of placeholders.
        if (!is_placeholder(id)) {
            layout.doubts.push_back(
                {row.line,
                 fmt::format("{} makes all ids text, though {}; if that is meant, give --ids text",
                             excerpt(id),
                             grouped ? "it looks like a number with thousands separators"
                                     : "most are numbers")});
        }
    }
    layout.code_length = code_length_of(rows);
}

void note_lookalikes(const std::vector<SampledIds>& rows, Layout& layout) {
    if (layout.ids != IdKind::kText) return;
    std::unordered_map<size_t, std::string_view> spellings;
    for (const SampledIds& row : rows) {
        for (const std::string_view id : row.ids) {
            const std::string_view other =
                spellings.try_emplace(std::hash<std::string>()(folded(id)), id).first->second;
            if (other == id) continue;
            layout.notes.push_back(
                fmt::format("{} and {} differ only in letter case or Unicode form, and are two "
                            "vertices, since ids stay as typed",
                            excerpt(other), excerpt(id)));
            return;
        }
    }
}

}  // namespace trilith
