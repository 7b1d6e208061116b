#include "io/read/table/id_kind.h"

#include <set>

namespace trilith {
namespace {

// Reals and decimals count as whole numbers, since tables with nulls are often saved so.
bool is_typed_as_text(const TableSample& sample, size_t column) {
    const CellType type = sample.type_of(column);
    if (type != CellType::kDecimal)
        return !is_number(type) && !is_spelt(type) && type != CellType::kNull;
    return std::ranges::any_of(sample.cells_of(column, kRowsForIdKind), [](const Cell& cell) {
        return cell.type == CellType::kDecimal && cell.scale == 0 && !fits_64_bits(cell.wide());
    });
}

}  // namespace

void decide_id_kind(std::span<const std::vector<std::string>> rows, const ReadContext& context,
                    Binding& binding) {
    const MissingWords missing(context.options.missing);
    std::set<std::string_view> words;
    size_t rows_with_words = 0;
    size_t rows_with_ids = 0;
    bool has_padding = false;
    bool has_plain = false;
    for (const std::vector<std::string>& row : rows) {
        bool has_id = false;
        bool has_word = false;
        for (const std::string_view id : row) {
            if (id.empty() || missing.has(id)) continue;
            has_id = true;
            const bool is_whole = parse_whole(id, Zeros::kMakeText).has_value();
            has_plain |= !contains(id, ".");
            binding.has_fractions |= is_whole && contains(id, ".") && !point_may_part_thousands(id);
            if (is_whole) continue;
            if (all_digits(id.substr(id[0] == '-' ? 1 : 0))) {
                has_padding = true;
            } else {
                has_word = true;
                words.insert(id);
            }
        }
        rows_with_ids += has_id ? 1 : 0;
        rows_with_words += has_word ? 1 : 0;
    }
    binding.has_fractions |= !has_plain;
    binding.ids = context.ids;
    if (binding.ids != IdKind::kAuto || rows.empty()) return;

    // Among numbers, a few words are faults of their rows. So are numbers in another spelling.
    constexpr size_t kFewWords = 4;
    const bool are_few = rows_with_words < rows_with_ids &&
                         (rows_with_words <= std::max<size_t>(1, rows_with_ids / 10) ||
                          (2 * rows_with_words < rows_with_ids && words.size() <= kFewWords));
    const bool are_numbers = std::ranges::all_of(
        words, [](std::string_view id) { return id[0] != '+' && parse_any_whole(id); });
    binding.ids =
        (words.empty() ? !has_padding : are_few || are_numbers) ? IdKind::kNumber : IdKind::kText;
}

void decide_id_kind(const TableSample& sample, const ReadContext& context, Binding& binding) {
    const Columns ends = binding.ends();
    binding.has_numbers_among_names =
        is_number(sample.type_of(ends[0])) != is_number(sample.type_of(ends[1]));
    if (context.ids == IdKind::kText) return;
    if (context.options.ids == IdKind::kAuto &&
        (is_typed_as_text(sample, ends[0]) || is_typed_as_text(sample, ends[1]))) {
        if (context.ids == IdKind::kNumber)
            throw IdsDiffer(
                fmt::format("{}: its ids are text, unlike those of the inputs before; give {}",
                            sample.place, option("ids", "text")));
        binding.ids = IdKind::kText;
        return;
    }
    std::vector<std::vector<std::string>> rows(1);
    for (const size_t column : ends) {
        if (!is_spelt(sample.type_of(column))) continue;
        const std::span<const Cell> cells = sample.cells_of(column, kRowsForIdKind);
        rows.resize(std::max(rows.size(), cells.size()));
        for (size_t row = 0; row < cells.size(); ++row)
            rows[row].emplace_back(cells[row].text().substr(0, 256));
    }
    decide_id_kind(rows, context, binding);
}

}  // namespace trilith
