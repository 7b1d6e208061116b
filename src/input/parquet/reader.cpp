// Parquet as an input format. A block is a row group, and its "lines" are rows.
#include "input/formats/format.h"
#include "input/parquet/layout.h"

namespace trilith {
namespace {

template <class Action>
auto naming_faults(const Input& input, const Action& action) {
    try {
        return action();
    } catch (const parquet::Fault& fault) {
        input.fail(fault.message);
    }
}

// Whether a name can go to the sink as it lies, which is in a Buffer.
bool is_plain_name(std::string_view name) {
    uint64_t unusual = 0;
    for (size_t at = 0; at < name.size(); at += sizeof(uint64_t)) {
        const auto bytes = load<uint64_t>(name.data() + at);
        const uint64_t own = name.size() - at >= sizeof bytes
                                 ? UINT64_MAX
                                 : (uint64_t{1} << 8 * (name.size() - at)) - 1;
        unusual |= (bytes | (bytes - kEachByte)) & own;
    }
    return (unusual & kEachByte * 0x80) == 0 && name.size() - 1 < kMaxNameBytes;
}

class RowGroupParser {
public:
    RowGroupParser(const ParquetTable& table, ParquetTable::Scan& scan, const Layout& layout,
                   const InputOptions& options, Account& account, Batch& batch)
        : table_(table),
          scan_(scan),
          layout_(layout),
          meanings_(layout.meanings),
          options_(options),
          account_(account),
          batch_(batch) {}

    void parse() {
        if (std::ranges::any_of(meanings_.conditions, [&](const auto& one) {
                return rules_out(one.first, one.second);
            })) {
            account_.lines = account_.rows.filtered = scan_.group().rows;
            return;
        }
        const bool are_bare = meanings_.conditions.empty() && !meanings_.value_column &&
                              !meanings_.time_column && !meanings_.type_column &&
                              layout_.spaces[0].empty() && layout_.spaces[1].empty();
        while (const size_t count = scan_.next()) {
            const uint64_t end = account_.lines + count;
            if (!(are_bare && (add_numbers(count) || add_names(count)))) {
                for (size_t row = 0; row < count; ++row, ++account_.lines) take_row(row);
            }
            account_.lines = end;
        }
    }

private:
    bool rules_out(size_t column, const Condition& condition) const {
        using enum parquet::Logical;
        const auto bounds = scan_.bounds_of(column);
        if (!bounds) return false;
        if (table_.is_key(column)) return condition.holds_for_cell((*bounds)[0]) == false;
        // The statistics are in the order of the column's type, which must be the condition's.
        const parquet::Logical logical = table_.columns()[column].logical;
        return condition.compares_text() == (logical == kText) && logical != kBoolean &&
               logical != kUuid && condition.fails_between((*bounds)[0], (*bounds)[1]);
    }

    template <class Test>
    bool ends_are(const Test& test) const {
        return std::ranges::all_of(layout_.columns, [&](size_t column) {
            return !table_.is_key(column) && test(table_.columns()[column]) &&
                   !scan_.cells_of(column).has_nulls;
        });
    }

    bool add_numbers(size_t count) {
        if (layout_.ids == IdKind::kText ||
            !ends_are([](const auto& column) { return column.is_integer(); }))
            return false;
        const auto& a = scan_.cells_of(layout_.columns[0]).words;
        const auto& b = scan_.cells_of(layout_.columns[1]).words;
        uint64_t bits = 0;
        for (size_t row = 0; row < count; ++row) bits |= a[row] | b[row];
        if (bits > INT64_MAX) return false;
        for (size_t row = 0; row < count; ++row) batch_.add(a[row], b[row]);
        return true;
    }

    bool add_names(size_t count) {
        if (layout_.ids != IdKind::kText ||
            !ends_are([](const auto& column) { return column.logical == parquet::Logical::kText; }))
            return false;
        const auto a = std::span(scan_.cells_of(layout_.columns[0]).bytes).first(count);
        const auto b = std::span(scan_.cells_of(layout_.columns[1]).bytes).first(count);
        if (!std::ranges::all_of(a, is_plain_name) || !std::ranges::all_of(b, is_plain_name))
            return false;
        for (size_t row = 0; row < count; ++row) batch_.add_plain_names(a[row], b[row]);
        batch_.flush();
        return true;
    }

    void take_row(size_t row) {
        try {
            if (meanings_.meet_conditions(
                    [&](size_t column) { return scan_.text(column, row, rooms_[0]); }))
                return add_row(row);
            ++account_.rows.filtered;
        } catch (RowFault& fault) {
            if (!options_.skip_bad_rows) {
                fault.message += "; --skip-bad-rows drops such rows";
                throw;
            }
            ++account_.rows.bad;
            account_.bad_rows.note(account_.lines,
                                   fault.message.substr(0, fault.message.find(';')));
        }
    }

    void add_figures(size_t row) {
        if (const auto column = meanings_.value_column) {
            const auto cell = scan_.cell(*column, row);
            const auto value = cell ? cell->value() : std::nullopt;
            value ? batch_.set_value(*value)
                  : batch_.set_value(scan_.text(*column, row, rooms_[0]), meanings_.style);
        }
        if (const auto column = meanings_.time_column) {
            const auto cell = scan_.cell(*column, row);
            const auto time = cell && options_.time_format.empty() ? cell->time() : std::nullopt;
            if (!time || !batch_.set_time(*time))
                batch_.set_time(scan_.text(*column, row, rooms_[0]), meanings_.has_dates,
                                options_.time_format);
        }
        if (const auto column = meanings_.type_column)
            batch_.set_arcs(is_undirected_type(scan_.text(*column, row, rooms_[0])) ? kBothWays
                                                                                    : kForward);
    }

    void add_row(size_t row) {
        const auto a = scan_.cell(layout_.columns[0], row);
        const auto b = scan_.cell(layout_.columns[1], row);
        const auto is_blank_text = [](const ParquetCell& cell) {
            return cell.column.logical == parquet::Logical::kText && cell.bytes.empty();
        };
        if (!a || !b || is_blank_text(*a) || is_blank_text(*b)) {
            throw RowFault{fmt::format(
                "{} is null or empty; repair the row, or check --columns",
                excerpt(table_.columns()[layout_.columns[!a || is_blank_text(*a) ? 0 : 1]].name))};
        }
        add_figures(row);
        if (layout_.ids != IdKind::kText && a->column.is_integer() && b->column.is_integer() &&
            (a->word | b->word) <= INT64_MAX)
            return batch_.add(a->word, b->word);
        batch_.add(a->text(rooms_[0]), b->text(rooms_[1]));
    }

    const ParquetTable& table_;
    ParquetTable::Scan& scan_;
    const Layout& layout_;
    const Meanings& meanings_;
    const InputOptions& options_;
    Account& account_;
    Batch& batch_;
    std::array<std::string, 2> rooms_;
};

class ParquetReader final : public Reader {
public:
    ParquetReader(Input& input, Layout& layout, Reading& reading)
        : Reader(input, layout, reading),
          table_(*layout.parquet),
          next_(table_.footer().first_row_group()) {
        id_rules().have_tails |= layout.meanings.type_column.has_value();
    }

    bool take(InputBlock& block) override {
        if (taken_ == table_.footer().row_groups() || !layout().has_data || bytes_to_stop() == 0)
            return false;
        block.rows_before = next_;
        const auto group =
            naming_faults(input(), [&] { return table_.footer().row_group(next_, {}); });
        // A sample that has stopped within a row group never reaches the end.
        if (group.rows > reading().most_rows_of_block) return true;
        next_ = group.next;
        ++taken_;
        return true;
    }

    bool divides() const override { return layout().has_data; }
    uint64_t place() const override { return place_of(taken_); }
    uint64_t row_start_from(uint64_t offset) const override {
        return place_of(first_failing(0, table_.footer().row_groups(),
                                      [&](uint64_t group) { return place_of(group) < offset; }));
    }
    void skip_to(uint64_t wanted) override {
        for (; place() < wanted; ++taken_)
            next_ =
                naming_faults(input(), [&] { return table_.footer().row_group(next_, {}); }).next;
    }

private:
    // Row groups are taken to be of one size.
    uint64_t place_of(uint64_t group) const {
        return static_cast<uint64_t>(uint128_t{input().file_bytes} * group /
                                     table_.footer().row_groups());
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        naming_faults(input(), [&] {
            ParquetTable::Scan scan(table_, block.rows_before, columns_in_use(layout()),
                                    reading().most_rows_of_block);
            RowGroupParser(table_, scan, layout(), reading().options, block.account, batch).parse();
            reading().codec_memory.monitor().advance(table_.bytes_of(scan.group().rows));
        });
    }

    void check_whole() override {
        if (const Sighting& seen = account().bad_rows; seen.count > 0)
            doubt(seen.line, fmt::format("skipped {} of {} rows; in this first one, {}", seen.count,
                                         account().lines, seen.text));
    }

    const ParquetTable& table_;
    uint64_t next_;
    uint64_t taken_ = 0;
};

void decide_layout_of_parquet(Input& input, const Precedent& precedent, Layout& layout) {
    naming_faults(input, [&] {
        const auto table =
            std::make_shared<const ParquetTable>(input, *precedent.memory, *precedent.pages);
        decide_parquet_layout(input, *table, precedent, layout);
        layout.parquet = table;
    });
}

}  // namespace

const InputFormat kParquet = {
    "parquet",           false, nullptr, decide_layout_of_parquet, open_reader<ParquetReader>,
    Values::kInAnyColumn};

}  // namespace trilith
