#include "io/read/table/binding.h"

#include "io/read/spelling/duration.h"
#include "io/read/table/cell_records.h"
#include "io/read/table/endpoints.h"
#include "io/read/table/id_kind.h"
#include "io/read/table/id_spaces.h"
#include "io/read/table/odd_ends.h"

namespace trilith {
namespace {

class Binder {
public:
    Binder(const TableSample& sample, const ReadContext& context, Binding& binding)
        : sample_(sample),
          context_(context),
          options_(context.options),
          before_(context.before != nullptr && context.before->has_data ? context.before : nullptr),
          binding_(binding),
          missing_(options_.missing),
          evidence_(sample, missing_) {}

    void bind() {
        binding_.has_data = sample_.rows > 0;
        if (!options_.value.empty()) bind_value();
        if (!options_.time.empty()) bind_time();
        const std::vector<size_t> taken(binding_.columns.begin() + 2, binding_.columns.end());
        if (!options_.where.empty()) bind_conditions();
        bind_kept();
        set_ends(options_.columns.empty() ? found_ends(taken) : given_ends(taken));
        if (binding_.declared.has_removals) binding_.removal = add_slot(2);
        if (options_.directed) bind_direction();
        decide_ids();
        // No row of an empty table can be misread.
        if (!binding_.has_data) binding_.doubt.clear();
    }

private:
    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("{}: {}", sample_.place, cause));
    }
    void doubt(std::string cause) {
        if (binding_.doubt.empty()) binding_.doubt = std::move(cause);
    }
    std::string name_of(size_t column) const {
        return column < sample_.names.size() ? excerpt(sample_.names[column])
                                             : std::to_string(column + 1);
    }

    void check_usable(size_t column) const {
        if (!sample_.is_typed) return;
        if (column >= sample_.width)
            fail(fmt::format("the table has no column {}, only {}", column + 1, sample_.width));
        if (sample_.type_of(column) == CellType::kOther && binding_.has_data)
            fail(
                fmt::format("the column {} is nested, or holds times of day, durations or decimals "
                            "of over 38 digits; choose another, or convert it",
                            name_of(column)));
    }

    size_t add_slot(size_t column) {
        check_usable(column);
        binding_.columns.push_back(column);
        const size_t slot = binding_.styles.size();
        const ColumnStyle& style = binding_.styles.emplace_back(style_of(column, slot));
        if (style.values.decimal_mark == ',' && before_ != nullptr &&
            slot < before_->styles.size() && before_->styles[slot].values.is_mark_presumed &&
            before_->delimiter == binding_.delimiter)
            doubt(
                fmt::format("column {} has a decimal comma, so the points of the input before may "
                            "part thousands; give {} if so",
                            name_of(column), option("decimal", "comma")));
        return slot;
    }

    // Only text has a spelling.
    std::span<const Cell> text_of(size_t column) const {
        return is_text(sample_.type_of(column)) ? sample_.cells_of(column, TableSample::kMostRows)
                                                : std::span<const Cell>();
    }

    ColumnStyle style_of(size_t column, size_t slot) const {
        // Another delimiter means another writer, with habits of its own.
        ColumnStyle before;
        if (before_ != nullptr && slot < before_->styles.size()) {
            before = before_->styles[slot];
            if (before_->delimiter != binding_.delimiter)
                before = {{.currency = before.values.currency}};
        }
        const std::span<const Cell> cells = text_of(column);
        ColumnStyle style{style_of_values(cells, binding_.delimiter == ';', before.values),
                          {.orders = orders_of_dates(cells, before.dates.orders)}};
        if (options_.decimal_mark) {
            style.values.decimal_mark = *options_.decimal_mark;
            style.values.is_mark_presumed = false;
        }
        return style;
    }

    bool follows_header() const {
        return before_ != nullptr && !before_->header.empty() && !binding_.header.empty();
    }

    std::optional<size_t> same_as_before(size_t slot) const {
        return follows_header() && slot < before_->columns.size()
                   ? find_same_column(sample_.names, before_->names, before_->columns[slot])
                   : std::nullopt;
    }

    std::optional<size_t> find_only(std::string_view chosen) const {
        if (!to_number(chosen) && std::ranges::count(sample_.names, chosen) > 1)
            fail(fmt::format("two columns are named {}; give the number of one, as in ${}",
                             excerpt(chosen), find_column(sample_.names, chosen).value_or(0) + 1));
        return find_column(sample_.names, chosen);
    }

    // A number stands for the name that it has in the first table, wherever a later one has that.
    std::optional<size_t> find_for_next_slot(std::string_view chosen) const {
        const auto same = same_as_before(binding_.columns.size());
        return same ? same : find_only(chosen);
    }

    [[noreturn]] void fail_lacking(std::string_view flag, std::string_view chosen) const {
        fail(fmt::format("no column is named {}{}{}; correct {}, or give a number from 1{}",
                         excerpt(chosen), sample_.names.empty() ? "" : " among ",
                         listed(sample_.names), flag, did_you_mean(chosen, sample_.names)));
    }

    void bind_value() {
        auto column = find_for_next_slot(options_.value);
        if (!column && !sample_.is_typed && std::ranges::any_of(text_of(2), [&](const Cell& cell) {
                return !entry_in_dictionary(cell.text(), options_.value).empty();
            })) {
            column = 2;
            binding_.value_key = options_.value;
        }
        if (!column) fail_lacking(option("value"), options_.value);
        binding_.value = add_slot(*column);
        if (!binding_.value_key.empty()) binding_.styles.back() = {{'.'}};
    }

    void bind_time() {
        const auto column = find_for_next_slot(options_.time);
        if (!column) fail_lacking(option("time"), options_.time);
        binding_.time = add_slot(*column);
        binding_.styles.back().dates.format = options_.time_format;
        const std::span<const Cell> cells = text_of(*column);
        const auto count = [&](const auto& test) {
            return std::ranges::count_if(cells, test, &Cell::text);
        };
        const auto is_wordy = [&](std::string_view text) {
            return !text.empty() && !missing_.has(text) && !looks_like_amount(text);
        };
        binding_.has_dates = sample_.type_of(*column) == CellType::kDate ||
                             !options_.time_format.empty() ||
                             count(is_wordy) > count(looks_like_amount);
        if (binding_.has_dates && !options_.time_unit.empty() && options_.time_unit != "s")
            throw UsageError(fmt::format("{} is for times that are numbers, and these are dates",
                                         option("time-unit")));
        if (options_.question)
            binding_.earliest = earliest_needed(*options_.question, binding_.has_dates,
                                                time_unit_named(options_.time_unit));
    }

    // A condition may call the columns of --value and --time by those words.
    std::optional<size_t> column_called(const std::string& word) const {
        if (const auto column = find_only(word))
            return *column < sample_.width ? column : std::nullopt;
        const std::string name = lowercase(word);
        const auto slot = name == "time"                                  ? binding_.time
                          : name == "value" && binding_.value_key.empty() ? binding_.value
                                                                          : std::nullopt;
        return slot ? std::optional(binding_.columns[*slot]) : std::nullopt;
    }

    size_t add_slot_with_dates(size_t column) {
        const size_t slot = add_slot(column);
        if (spells_dates_by_format(column))
            binding_.styles[slot].dates.format = options_.time_format;
        return slot;
    }

    std::vector<std::string> names_or_numbers() const {
        std::vector<std::string> names = sample_.names;
        while (names.size() < std::min<size_t>(sample_.width, 100))
            names.push_back(fmt::format("${}", names.size() + 1));
        return names;
    }

    void bind_conditions() {
        const auto has = [&](const std::string& word) {
            return column_called(word) || (before_ != nullptr && !word.starts_with('$') &&
                                           find_column(before_->names, word));
        };
        const auto use = [&](const Term& word) {
            auto column = same_as_before(binding_.columns.size());
            if (!column) column = column_called(word.text);
            if (!column) fail_lacking(option("where"), word.text);
            return add_slot_with_dates(*column);
        };
        const auto describe = [&](size_t slot) {
            const size_t column = binding_.columns[slot];
            const CellType type = sample_.type_of(column);
            return FilteredTable::Slot{type, text_of(column), binding_.styles[slot]};
        };
        const FilteredTable table{
            {.names = names_or_numbers(),
             .has = has,
             .use = use,
             .nanoseconds_in_unit =
                 [unit = nanoseconds_in(time_unit_named(options_.time_unit))] { return unit; }},
            describe};
        std::vector<Condition> conditions;
        for (const std::string& text : options_.where) conditions.emplace_back(text, table);
        binding_.condition = Condition::all_of(std::move(conditions));
    }

    CellTally sample_kept(size_t slot) const {
        const size_t column = binding_.columns[slot];
        CellTally tally =
            tally_of_sample(sample_.cells_of(column, 100), binding_.styles[slot], missing_);
        if (tally.kinds != 0 || !sample_.is_typed) return tally;
        return tally_of_sample(std::array{example_of(sample_.type_of(column))}, {}, missing_);
    }

    void bind_kept() {
        if (!options_.keep.empty() && (binding_.value || options_.repeats == "count"))
            binding_.sampled_cells.emplace_back();
        for (const std::string& name : options_.keep) {
            const auto column = find_for_next_slot(name);
            if (!column || *column >= sample_.width)
                throw NoColumnToKeep(sample_.place, binding_.kept.size(), names_or_numbers());
            binding_.kept.push_back(add_slot_with_dates(*column));
            binding_.sampled_cells.push_back(sample_kept(binding_.kept.back()));
        }
    }

    bool spells_dates_by_format(size_t column) const {
        if (options_.time_format.empty()) return false;
        if (binding_.time && binding_.columns[*binding_.time] == column) return true;
        // Beside a --time, numbers are amounts, even if a format such as %Y could read them.
        std::string room;
        return std::ranges::any_of(sample_.cells_of(column, 100), [&](const Cell& cell) {
            const std::string_view text = cell.is_integer() ? name_in(cell, room) : cell.text();
            return (!binding_.time || !all_digits(text)) &&
                   parse_time(text, {options_.time_format});
        });
    }

    void set_ends(Columns ends) {
        std::ranges::for_each(ends, [&](size_t column) { check_usable(column); });
        std::ranges::copy(ends, binding_.columns.begin());
    }

    std::optional<Columns> ends_as_before() const {
        const auto first = same_as_before(0);
        const auto second = same_as_before(1);
        return first && second ? std::optional(Columns{*first, *second}) : std::nullopt;
    }

    Columns given_ends(std::span<const size_t> taken) const {
        Columns ends{};
        for (const size_t end : {0U, 1U}) {
            const auto column = find_column(sample_.names, options_.columns[end]);
            if (!column) fail_lacking(option("columns"), options_.columns[end]);
            ends[end] = *column;
        }
        ends = ends_as_before().value_or(ends);
        if (ends[0] == ends[1]) fail(fmt::format("{} names one column twice", option("columns")));
        for (const size_t column : taken) {
            if (has(ends, column))
                fail(
                    fmt::format("column {} is an endpoint, and cannot be the value or the time "
                                "too; correct {}, {} or {}",
                                column + 1, option("value"), option("time"), option("columns")));
        }
        return ends;
    }

    // The columns on both sides of one that holds only arrows.
    std::optional<Columns> ends_of_arrows() const {
        const size_t searched =
            sample_.is_typed || sample_.rows == 0 ? 0 : std::min<size_t>(sample_.width, 8);
        for (size_t column = 1; column + 1 < searched; ++column) {
            if (std::ranges::all_of(sample_.cells_of(column, 100), is_arrow, &Cell::text))
                return Columns{column - 1, column + 1};
        }
        return std::nullopt;
    }

    Columns found_ends(std::span<const size_t> taken) {
        if (const auto declared = find_declared_ends(sample_.names)) return *declared;
        if (const auto same = ends_as_before()) {
            binding_.ends_must_share = before_->ends_must_share;
            return *same;
        }
        const auto in_table =
            std::ranges::count_if(taken, [&](size_t c) { return c < sample_.width; });
        if (sample_.width < 2 + narrow<size_t>(in_table))
            fail("an edge has two ends, and the table has no two columns for them");
        const auto arrows = ends_of_arrows();
        EndpointChoice choice =
            arrows ? EndpointChoice{*arrows, EndpointChoice::kData}
                   : choose_endpoints(sample_, evidence_, taken, context_.is_a_part);
        if (before_ != nullptr) fit_to_table_before(choice);
        if (sample_.are_names_unsure && !find_named_pair(sample_.names, choice.columns))
            binding_.names.clear();
        doubt(choice.doubt);
        binding_.ends_must_share = choice.must_share;
        const bool is_plain_to_see = choice.ground == EndpointChoice::kNames ||
                                     (choice.ground == EndpointChoice::kPlace &&
                                      (choice.columns == Columns{0, 1} || !binding_.names.empty()));
        if (!is_plain_to_see && choice.doubt.empty())
            binding_.notes.push_back(fmt::format(
                "the endpoints are columns {} and {}, as the data shows ({} overrides)",
                name_of(choice.columns[0]), name_of(choice.columns[1]), option("columns")));
        return options_.directed ? in_direction_of_names(choice.columns) : choice.columns;
    }

    // Here no names can match the columns of the two.
    void fit_to_table_before(EndpointChoice& choice) const {
        if (find_declared_ends(before_->names)) return;
        if (!binding_.header.empty()) {
            if (!before_->header.empty() || !find_named_pair(sample_.names, choice.columns))
                choice.doubt = fmt::format(
                    "its columns are not those of the input before, whose endpoints are {}; leave "
                    "it out, or give {} with numbers and {} if all have their endpoints in the "
                    "same places and order, or with names and no {} if only the first has a header",
                    flag_for(before_->ends(), before_->names), option("columns"), option("header"),
                    option("header"));
        } else if (before_->width == binding_.width && binding_.names == before_->names) {
            // A small part may lack the evidence that the first had.
            if (choice.ground == EndpointChoice::kData && choice.doubt.empty() &&
                !std::ranges::is_permutation(choice.columns, before_->ends()))
                choice.doubt = fmt::format(
                    "its endpoints seem to be {}, and those of the input before {}; give one of "
                    "these",
                    flag_for(choice.columns, {}), flag_for(before_->ends(), {}));
            else
                choice = {before_->ends(), EndpointChoice::kNames, before_->ends_must_share};
        }
    }

    Columns in_direction_of_names(Columns ends) {
        const std::vector<std::string>& names = binding_.names;
        if (std::max(ends[0], ends[1]) >= names.size() ||
            !names_run_backward(names[ends[0]], names[ends[1]]))
            return ends;
        binding_.notes.push_back(
            fmt::format("arcs go from {} to {}, against the order of the columns ({} overrides)",
                        name_of(ends[1]), name_of(ends[0]), option("columns")));
        return {ends[1], ends[0]};
    }

    void bind_direction() {
        if (binding_.declared.is_skew && binding_.value)
            fail(fmt::format("a skew-symmetric matrix has values that are not written; give {}",
                             option("input-format", "mtx")));
        if (binding_.declared.is_symmetric) {
            binding_.notes.emplace_back(
                "the file says that it is undirected, so every edge goes both ways");
            return;
        }
        if (binding_.ends() == ends_of_arrows())
            binding_.direction = add_slot(binding_.columns[0] + 1);
        const auto type = find_column(sample_.names, "type");
        if (binding_.direction || !type || has(binding_.ends(), *type)) return;
        const std::span<const Cell> cells = text_of(*type);
        const auto is_gephis = [](std::string_view said) {
            return said.empty() || is_among(lowercase(said), "directed undirected");
        };
        if (std::ranges::none_of(cells, is_gephis, &Cell::text)) return;
        if (std::ranges::count(cells, kBothWays, arcs_in) > 0)
            binding_.notes.emplace_back("the rows whose Type is Undirected go both ways");
        binding_.direction = add_slot(*type);
    }

    void decide_ids() {
        binding_.ids = context_.ids;
        const Columns ends = binding_.ends();
        if (binding_.has_data) decide_id_kind(sample_, context_, binding_);
        if ((sample_.type_of(ends[0]) == CellType::kBinary) !=
                (sample_.type_of(ends[1]) == CellType::kBinary) &&
            options_.ids == IdKind::kAuto)
            doubt(
                fmt::format("one endpoint is binary and the other is not, so they share no id; "
                            "give them one type, or {} if they are meant to differ",
                            option("ids", "text")));
        if (binding_.ids == IdKind::kText && !sample_.is_typed && is_all_guessed(options_))
            doubt(fault_of_ends(sample_, ends, binding_.notes));
        if (options_.id_spaces.empty() && std::ranges::max(ends) < binding_.names.size()) {
            const std::array names = {binding_.names[ends[0]], binding_.names[ends[1]]};
            binding_.spaces = declared_spaces(names);
            // A table before with those names has settled that.
            const std::string fault = ends_as_before() ? "" : fault_of_spaces(names);
            if (!fault.empty() &&
                (binding_.ids == IdKind::kNumber || evidence_.pair(ends).shared > 0))
                doubt(fault);
        }
    }

    const TableSample& sample_;
    const ReadContext& context_;
    const InputOptions& options_;
    const TableShape* before_;  // Null unless it has rows.
    Binding& binding_;
    MissingWords missing_;
    TableEvidence evidence_;
};

}  // namespace

void bind_table(const TableSample& sample, const ReadContext& context, Binding& binding) {
    Binder(sample, context, binding).bind();
}

}  // namespace trilith
