#include "analysis/columns/row_layout.h"

#include "analysis/columns/wanted_columns.h"
#include "graph/triads.h"
#include "io/read/conditions/condition.h"
#include "io/read/spelling/duration.h"
#include "io/read/table/cell_records.h"

namespace trilith {
namespace {

Field field_of_column(const KeptColumn& column, std::string name) {
    return {std::move(name),
            column.type,
            column.decimals,
            0,
            column.type == Field::Type::kUnsigned,
            true};
}

// A hyphen would be taken for a minus.
std::string comparable(std::string_view name) {
    std::string lower = lowercase(name);
    std::ranges::replace(lower, '-', '_');
    return lower;
}

Cell cell_of_name(std::span<const std::string_view> names, uint64_t number) {
    Cell cell = Cell::of_bytes(CellType::kText, names[number]);
    cell.scale = narrow<uint8_t>(number);
    return cell;
}

}  // namespace

RowLayout::RowLayout(Table table, const KeptCells& kept, const Field& id)
    : table_(std::move(table)),
      of_vertices_(kept.columns_of(true)),
      first_value_(narrow<size_t>(std::ranges::find(table_.figures, Figure::kValue) -
                                  table_.figures.begin())),
      values_(narrow<size_t>(std::ranges::count(table_.figures, Figure::kValue))) {
    if (values_ > 0) of_edges_ = kept.columns_of(false);
    slots_of_edges_.fill(std::vector<size_t>(of_edges_.size()));
    slots_of_vertices_.fill(std::vector<size_t>(of_vertices_.size()));
    add_figures(kept, id);
    for (const bool are_shown : {true, false}) {
        for (const KeptColumn& column : kept.columns) {
            if (!column.is_value && column.is_shown == are_shown) add_column(column);
        }
        if (are_shown) shown_ = slots_.size();
    }
    for (size_t slot = 0; slot < shown_; ++slot) {
        const std::string& name = slots_[slot].field.name;
        if (std::ranges::count(std::span(slots_).first(slot), lowercase(name),
                               [](const Slot& other) { return lowercase(other.field.name); }) > 0)
            throw UsageError(
                fmt::format("these rows would have two columns named {}; leave that one out of {}, "
                            "or rename it in its table",
                            excerpt(name), option("keep")));
    }
}

std::string RowLayout::suffix_of_value(size_t value) const {
    if (table_.ids < 3) return "";
    return table_.is_timed ? std::to_string(value + 1)
                           : "_" + std::string(table_.columns[table_.ids + first_value_ + value]);
}

void RowLayout::add_figures(const KeptCells& kept, const Field& id) {
    size_t times = 0;
    std::vector<Field> fields = fields_of(table_, id);
    for (size_t i = 0; i < table_.ids; ++i)
        slots_.push_back({fields[i], Origin::kId, i, 0, {"id"}, "_" + fields[i].name});
    for (size_t at = 0; table_.ids + at < fields.size(); ++at) {
        Slot slot{fields[table_.ids + at], Origin::kFigure, at};
        if (table_.figures[at] == Figure::kRole) slots_[1].field.may_be_empty = true;
        if (table_.figures[at] == Figure::kTime) {
            slot.groups = {"time", kept.time_name};
            slot.suffix = std::to_string(++times);
        } else if (table_.figures[at] == Figure::kValue) {
            slot.groups = {"value", kept.value_name};
            slot.suffix = suffix_of_value(at - first_value_);
            if (!of_edges_.empty() && !kept.has_value()) continue;
            if (!of_edges_.empty()) {
                slot.field.type = of_edges_[0].type;
                slot.field.needs_top_bit = slot.field.type == Field::Type::kUnsigned;
                slot.origin = Origin::kEdgeRecord;
                slots_of_edges_.at(slot.at = at - first_value_)[0] = slots_.size();
            }
        }
        slots_.push_back(std::move(slot));
    }
}

void RowLayout::add_column(const KeptColumn& column) {
    const bool of_vertices = column.is_of_vertices;
    for (size_t at = 0; at < (of_vertices ? table_.ids : values_); ++at) {
        const std::string suffix = !of_vertices      ? suffix_of_value(at)
                                   : table_.ids == 1 ? ""
                                                     : "_" + std::string(table_.columns[at]);
        (of_vertices ? slots_of_vertices_.at(at) : slots_of_edges_.at(at))[column.place] =
            slots_.size();
        slots_.push_back({field_of_column(column, column.name + suffix),
                          of_vertices ? Origin::kVertexRecord : Origin::kEdgeRecord,
                          at,
                          column.place,
                          {column.name, (of_vertices ? "vertex." : "edge.") + column.name},
                          suffix});
    }
}

std::optional<size_t> RowLayout::find(const std::string& word) const {
    const std::string wanted = comparable(word);
    const auto is_alias = [&](const Slot& slot) {
        return std::ranges::any_of(slot.groups, [&](const std::string& group) {
            return !group.empty() && comparable(group + slot.suffix) == wanted;
        });
    };
    auto found = std::ranges::find(slots_, word, [](const Slot& slot) { return slot.field.name; });
    if (found == slots_.end())
        found = std::ranges::find(slots_, wanted,
                                  [](const Slot& slot) { return comparable(slot.field.name); });
    if (found == slots_.end()) found = std::ranges::find_if(slots_, is_alias);
    return found == slots_.end() ? std::nullopt
                                 : std::optional(narrow<size_t>(found - slots_.begin()));
}

// A kept column goes before a value or a time of the same name, since it has all its digits.
std::vector<size_t> RowLayout::find_group(const Term& word) const {
    const std::string wanted = lowercase(label_of_column(word.text));
    std::vector<size_t> group;
    std::vector<std::string> known;
    for (size_t number = 0; number < slots_.size(); ++number) {
        const Slot& slot = slots_[number];
        if (!slot.groups.empty() && std::ranges::count(known, slot.groups[0]) == 0)
            known.push_back(slot.groups[0]);
        if (std::ranges::count(slot.groups, wanted, lowercase) == 0 &&
            std::ranges::count(slot.groups, word.text) == 0)
            continue;
        if (!group.empty() && slots_[group[0]].groups != slot.groups) {
            if (slots_[group[0]].groups.back().starts_with(
                    slot.origin == Origin::kEdgeRecord ? "vertex." : "edge."))
                throw TermFault{
                    word.begin,
                    fmt::format(
                        "both the edges and the vertices have it; write edge.{0} or vertex.{0}",
                        printable(word.text))};
            group.clear();
        }
        if (std::ranges::none_of(group, [&](size_t other) { return slots_[other].at == slot.at; }))
            group.push_back(number);
    }
    if (group.empty())
        throw TermFault{
            word.begin,
            fmt::format("a triangle has {} on its edges and vertices, and no {}{}", listed(known),
                        excerpt(word.text), did_you_mean(word.text, known))};
    return group;
}

const KeptColumn* RowLayout::column_of(const Slot& slot) const {
    return slot.origin == Origin::kEdgeRecord     ? &of_edges_[slot.place]
           : slot.origin == Origin::kVertexRecord ? &of_vertices_[slot.place]
                                                  : nullptr;
}

// Figures that are kept as text can still be told apart, but 9 would come after 10.
void RowLayout::refuse_order_of_mixed(const Expression& expression, const Term& term,
                                      bool is_as_text) const {
    const KeptColumn* column = term.kind == Term::kColumn ? column_of(slots_[term.slot]) : nullptr;
    if (column != nullptr && !column->odd_cell.empty() && !is_as_text)
        throw UsageError(fmt::format("{}: this needs numbers or dates in {}",
                                     expression.place(term.begin), fault_of_mixed(*column)));
    const auto is_number = [](const Term& part) {
        return part.kind == Term::kLiteral && part.quote == 0 && part.readings.size() > 1;
    };
    const bool takes_text =
        term.kind == Term::kIsNull || (term.kind == Term::kCall && term.text == "distinct") ||
        (term.kind == Term::kCompare && !contains("<>", term.text.substr(0, 1)) &&
         std::ranges::none_of(term.parts, is_number));
    for (const Term& part : term.parts) refuse_order_of_mixed(expression, part, takes_text);
}

Expression RowLayout::bound(std::string_view flag, const std::string& text,
                            const PreparedGraph& graph, bool is_condition) const {
    Vocabulary vocabulary{
        .has = [&](const std::string& word) { return find(word).has_value(); },
        .use = [&](const Term& word) { return find(word.text).value(); },
        .nanoseconds_in_unit = [unit = graph.events ? nanoseconds_in_unit_of(*graph.events)
                                                    : 0] { return unit; }};
    if (table_.ids == 3) {
        vocabulary.use_all = [&](const Term& word) { return find_group(word); };
        vocabulary.is_plainly_text = [&](const std::string& word) {
            return !without_suffix(word, table_.is_timed) &&
                   std::ranges::none_of(slots_, [&](const Slot& slot) {
                       return std::ranges::count(slot.groups, lowercase(word), lowercase) > 0;
                   });
        };
    }
    std::vector<Cell> examples;
    for (const Slot& slot : slots_) {
        const KeptColumn* column = column_of(slot);
        const bool has_type = graph.totals.vertices > 0 && (column == nullptr || !column->is_empty);
        vocabulary.names.push_back(column != nullptr ? slot.field.name
                                                     : comparable(slot.field.name));
        examples.push_back(has_type ? example_of(cell_type_of(slot.field.type)) : Cell());
    }
    Expression expression(flag, text);
    expression.bind(vocabulary);
    if (expression.slots().empty()) expression.fail({0, "it names no column"});
    refuse_order_of_mixed(expression, expression.root(), false);
    expression.check(expression.root(), examples, is_condition);
    return expression;
}

void RowLayout::set_having(const std::string& text, const PreparedGraph& graph) {
    having_ = bound(option("having"), text, graph, true);
}
void RowLayout::set_by(const std::string& text, const PreparedGraph& graph) {
    by_ = bound(option("by"), text, graph, false);
}

std::vector<Field> RowLayout::shown() const {
    std::vector<Field> fields(shown_);
    std::ranges::transform(std::span(slots_).first(shown_), fields.begin(), &Slot::field);
    return fields;
}

void RowLayout::add_sources(Sources& sources, size_t slot) const {
    sources.ids |= slots_[slot].origin == Origin::kId;
    sources.edges |= slots_[slot].origin == Origin::kEdgeRecord;
    sources.vertices |= slots_[slot].origin == Origin::kVertexRecord;
}

bool RowLayout::shows_records() const {
    const Sources sources = sources_to_show();
    return sources.edges || sources.vertices;
}

Sources RowLayout::sources_to_choose() const {
    Sources sources;
    for (const std::optional<Expression>* expression : {&having_, &by_}) {
        if (!*expression) continue;
        for (const size_t slot : (*expression)->slots()) add_sources(sources, slot);
        // The ids decide which vertex of a triangle is a.
        sources.ids |= table_.ids == 3 && !(*expression)->is_symmetric();
    }
    sources.ids |= table_.ids == 2 && sources.vertices;
    return sources;
}

Sources RowLayout::sources_to_show() const {
    Sources sources;
    for (size_t slot = 0; slot < shown_; ++slot) add_sources(sources, slot);
    for (const size_t slot : by_ ? by_->slots() : std::vector<size_t>()) add_sources(sources, slot);
    return sources;
}

Fold RowLayout::fold_of_values() const {
    using enum Fold;
    if (!by_ || !by_->is_symmetric() || by_->root().kind != Term::kCall) return kSame;
    const Term& call = by_->root();
    const auto is_value = [&](const Term& part) {
        return part.kind == Term::kColumn && slots_[part.slot].origin == Origin::kFigure &&
               table_.figures[slots_[part.slot].at] == Figure::kValue;
    };
    if (!std::ranges::all_of(call.parts, is_value)) return kSame;
    return call.text == "sum"   ? kSum
           : call.text == "min" ? kMin
           : call.text == "max" ? kMax
                                : kSame;
}

Cell RowLayout::cell_of_figure(const RankedRow& row, size_t figure) const {
    const uint64_t word = row.figures[figure];
    switch (table_.figures[figure]) {
        case Figure::kCount:
            return {CellType::kUnsigned, 0, word};
        case Figure::kReal:
            return Cell::of_real(std::bit_cast<double>(word));
        case Figure::kType:
            return cell_of_name(kTriadNames, word);
        case Figure::kTimedType:
            return cell_of_name(kTimedTypeNames, word);
        case Figure::kRole:
            return cell_of_name(kRoleNames, word);
        case Figure::kTime:
            return cell_of_time(signed_of_code(word), table_.time_scale);
        case Figure::kValue:
            break;
    }
    const bool is_absent = table_.figures[0] == Figure::kType &&
                           (kArcsOfType[row.figures[0]] >> (figure - first_value_) & 1) == 0;
    return is_absent ? Cell() : cell_of_code(word, table_.value_kind);
}

void RowLayout::fill(const RankedRow& row, const FetchedRow& fetched, Sources sources,
                     std::span<Cell> cells) const {
    for (size_t i = 0; sources.ids && i < table_.ids; ++i) {
        const Field::Type type = slots_[i].field.type;
        const std::string_view id = fetched.ids[i];
        const uint64_t number =
            type == Field::Type::kText || id.empty() ? 0 : __builtin_bswap64(load<Id>(id.data()));
        cells[i] = type == Field::Type::kText || id.empty() ? Cell::of_bytes(CellType::kText, id)
                   : type == Field::Type::kSigned ? Cell::of_signed(signed_of_code(number))
                                                  : Cell{CellType::kUnsigned, 0, number};
    }
    for (size_t slot = table_.ids; slot < std::min(slots_.size(), table_.columns.size()); ++slot) {
        if (slots_[slot].origin == Origin::kFigure)
            cells[slot] = cell_of_figure(row, slots_[slot].at);
    }
    const auto fill_from = [&](std::string_view record, std::span<const KeptColumn> columns,
                               std::span<const size_t> slots) {
        for (size_t place = 0; place < columns.size(); ++place)
            cells[slots[place]] = take_cell_of(record, columns[place]);
    };
    for (size_t i = 0; sources.edges && i < values_; ++i)
        fill_from(fetched.edges[i], of_edges_, slots_of_edges_[i]);
    for (size_t i = 0; sources.vertices && i < table_.ids; ++i)
        fill_from(fetched.vertices[i], of_vertices_, slots_of_vertices_[i]);
}

}  // namespace trilith
