#include "io/read/table/row_converter.h"

#include <cmath>

#include "graph/value_codes.h"

namespace trilith {
namespace {

// From 0 to 2^63 - 1.
bool is_natural(const Cell& cell) { return cell.is_integer() && cell.word <= INT64_MAX; }

}  // namespace

std::string RowFault::with_advice() const {
    return can_be_skipped ? fmt::format("{}; {} drops such rows", message, option("skip-bad-rows"))
                          : message;
}

void RowConverter::convert(TableRows& rows) {
    if (options_.missing && !options_.missing->empty()) empty_missing_cells(rows);
    const size_t size = add_plain_numbers(rows) ? 0 : rows.size;
    const bool has_only_ids =
        rows.columns.size() == 2 && !binding_.condition && !batch_.rules().have_tails;
    const Cell* sources = rows.columns[0].data();
    const Cell* targets = rows.columns[1].data();
    for (size_t row = 0; row < size; ++row) {
        try {
            if (has_only_ids && sources[row].type != CellType::kNull &&
                targets[row].type != CellType::kNull) {
                batch_.add(sources[row], targets[row]);
            } else if (is_wanted(rows, row)) {
                add_row(rows, row);
            } else {
                ++account_.rows.filtered;
            }
        } catch (const RowFault& fault) {
            reject(fault, rows.lines != nullptr ? rows.lines[row] : account_.lines + row);
        }
    }
    if (rows.lines == nullptr) account_.lines += rows.size;
    rows.size = 0;
}

void RowConverter::reject(RowFault fault, uint64_t line) {
    if (fault.kind == RowFault::kBadRow && options_.skip_bad_rows) {
        if (account_.rows.bad++ > 0) return;
        account_.bad_line = line;
        account_.bad_cause = std::move(fault.message);
        return;
    }
    fault.can_be_skipped = fault.kind == RowFault::kBadRow;
    account_.lines = line;
    throw std::move(fault);
}

// Whether all its ids, values and times are whole numbers, which need no check. If so it adds them.
bool RowConverter::add_plain_numbers(const TableRows& rows) {
    const size_t slots = 2U + (binding_.value ? 1U : 0U) + (binding_.time ? 1U : 0U);
    if (rows.columns.size() > slots || batch_.rules().are_names || binding_.has_dates ||
        binding_.earliest)
        return false;
    bool are_plain = true;
    for (const auto& column : rows.columns) {
        for (const Cell& cell : std::span(column).first(rows.size)) are_plain &= is_natural(cell);
    }
    if (!are_plain) return false;
    const Cell* a = rows.columns[0].data();
    const Cell* b = rows.columns[1].data();
    const Cell* values = binding_.value ? rows.columns[*binding_.value].data() : nullptr;
    const Cell* times = binding_.time ? rows.columns[*binding_.time].data() : nullptr;
    for (size_t row = 0; row < rows.size; ++row) {
        if (values != nullptr) batch_.set_value(RowTail{.value = values[row].word});
        if (times != nullptr) batch_.set_whole_time(static_cast<int64_t>(times[row].word));
        batch_.add(a[row].word, b[row].word);
    }
    return true;
}

// The user's own words are no guess, so they hold for typed cells too.
void RowConverter::empty_missing_cells(TableRows& rows) const {
    std::string room;
    for (auto& column : rows.columns) {
        for (Cell& cell : std::span(column).first(rows.size)) {
            const bool is_small =
                cell.type != CellType::kReal || std::abs(cell.real()) < std::ldexp(1.0, cell.scale);
            const std::string_view text =
                is_number(cell.type) && is_small ? name_in(cell, room) : cell.text();
            const MissingWords& missing = batch_.rules().missing;
            if (cell.type != CellType::kQuoted &&
                (missing.has(text) || missing.has(without_zero_fraction(text))))
                cell = {};
        }
    }
}

bool RowConverter::is_wanted(const TableRows& rows, size_t row) const {
    if (binding_.condition &&
        !binding_.condition->holds_for(rows.columns, row, batch_.rules().missing))
        return false;
    if (!binding_.earliest || !binding_.time) return true;
    const Moment time = time_in(rows.columns[*binding_.time][row], binding_.styles[*binding_.time]);
    return time.is_date != binding_.has_dates || time.billionths >= *binding_.earliest;
}

void RowConverter::add_with_record(const TableRows& rows, size_t row) {
    RecordBatch& records = batch_.begin_record();
    const MissingWords& missing = batch_.rules().missing;
    if (options_.repeats == "count") {
        records.add(Cell::of_signed(1), {}, missing);
    } else if (binding_.value) {
        const ValueKind kind = kind_for(batch_.tail().flags);
        records.add(Cell::of_value(value_of(code_of(batch_.tail(), kind), kind)), {}, missing);
    }
    for (const size_t slot : binding_.kept)
        records.add(rows.columns[slot][row], binding_.styles[slot], missing);
    batch_.add(rows.columns[0][row], rows.columns[1][row]);
    records.end();
}

void RowConverter::set_time(const Cell& cell, const ColumnStyle& style) {
    if (!binding_.has_dates && (cell.type == CellType::kSigned || is_natural(cell)))
        return batch_.set_whole_time(static_cast<int64_t>(cell.word));
    // Most timestamps are microseconds, which need no arithmetic in 128 bits.
    constexpr int64_t kLastSecond = kLastDay * kSecondsOfDay;
    if (binding_.has_dates && cell.type == CellType::kDate && cell.scale == 6 && cell.high == 0 &&
        cell.word < kLastSecond * 1'000'000)
        return batch_.set_date(static_cast<int64_t>(cell.word), cell.scale);
    const Moment time = time_in(cell, style);
    if (time.is_date != binding_.has_dates)
        throw RowFault{fmt::format("the time {} is no {} like the others; repair the row",
                                   shown(cell), binding_.has_dates ? "date" : "number")};
    if (!batch_.set_time(time))
        throw RowFault{
            fmt::format("the time {} has more digits than 63 bits hold; round it", shown(cell)),
            RowFault::kDoubt};
}

void RowConverter::add_row(const TableRows& rows, size_t row) {
    const auto cell = [&](size_t slot) -> const Cell& { return rows.columns[slot][row]; };
    for (const size_t end : {0U, 1U}) {
        if (cell(end).type != CellType::kNull) continue;
        // Tables may have millions of these, and exceptions are slow.
        if (options_.skip_bad_rows && account_.rows.bad > 0) return reject({}, 0);
        const size_t column = binding_.columns[end];
        const std::string advice =
            rows.lines != nullptr
                ? fmt::format(
                      "empty or missing; repair it, or check {}, {} and {} (adjlist, metis)",
                      option("delimiter"), option("columns"), option("input-format"))
            : options_.columns.empty() ? "null or empty; repair it, or check " + option("columns")
                                       : "null or empty; repair it";
        throw RowFault{fmt::format("the row has only one endpoint: column {} is {}",
                                   column < binding_.names.size() ? excerpt(binding_.names[column])
                                                                  : std::to_string(column + 1),
                                   advice)};
    }
    if (const auto slot = binding_.removal; slot && cell(*slot).text().starts_with('-')) {
        throw RowFault{
            "this row removes an edge, as the file's `dynamic` declares; keep the edges "
            "whose third column adds up to more than 0, or drop that word to read every "
            "row as an edge",
            RowFault::kDoubt};
    }
    if (const auto slot = binding_.value) {
        const std::string& key = binding_.value_key;
        batch_.set_value(value_in(
            key.empty()
                ? cell(*slot)
                : Cell::of_bytes(CellType::kBare, entry_in_dictionary(cell(*slot).text(), key)),
            binding_.styles[*slot].values));
    }
    if (const auto slot = binding_.time) set_time(cell(*slot), binding_.styles[*slot]);
    if (const auto slot = binding_.direction) batch_.set_arcs(arcs_in(cell(*slot)));
    binding_.kept.empty() ? batch_.add(cell(0), cell(1)) : add_with_record(rows, row);
}

}  // namespace trilith
