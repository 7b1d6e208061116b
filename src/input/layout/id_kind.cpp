#include "input/layout/id_kind.h"

#include <algorithm>

#include "base/text.h"
#include "input/id_syntax.h"

namespace trilith {
namespace {

// As in 1,234 or 1.234.567, or with a space of any width or an apostrophe.
bool has_thousands_separators(std::string_view field) {
    const auto groups = split(field, ",.' \xc2\xa0\xe2\x80\xaf");
    const auto is_group = [](std::string_view group) {
        return group.size() == 3 && all_digits(group);
    };
    return groups.size() > 1 && groups[0].size() <= 3 && all_digits(groups[0]) &&
           std::all_of(groups.begin() + 1, groups.end(), is_group);
}

bool is_text(std::string_view field) { return !field.empty() && !parse_id(field); }
bool has_text(const SampledIds& row) { return std::ranges::any_of(row.ids, is_text); }

// As text, 7 and 7.0 are two vertices, and so are 7 and 007.
void doubt_two_spellings(const std::vector<SampledIds>& rows, Layout& layout) {
    const auto plainly = [](std::string_view id) {
        const size_t point = id.find('.');
        const bool whole = point != std::string_view::npos && looks_numeric(id) &&
                           id.find_first_not_of('0', point + 1) == std::string_view::npos;
        return whole ? id.substr(0, point) : id;
    };
    const auto is_plain_number = [&](std::string_view id) {
        return all_digits(id.substr(id.starts_with('-') ? 1 : 0));
    };
    if (std::ranges::none_of(
            rows, [&](auto& row) { return std::ranges::any_of(row.ids, is_plain_number); }))
        return;
    for (const SampledIds& row : rows) {
        for (const std::string_view id : row.ids) {
            if (plainly(id) == id) continue;
            layout.doubts.push_back(
                {row.line,
                 fmt::format("the ids are text, so {} and {} are different vertices; spell "
                             "each id one way, or give --ids text if that is meant",
                             excerpt(id), excerpt(plainly(id)))});
            return;
        }
    }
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
    if (layout.ids != IdKind::kText) return;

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
    doubt_two_spellings(rows, layout);
}

}  // namespace trilith
