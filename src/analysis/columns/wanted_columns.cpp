#include "analysis/columns/wanted_columns.h"

#include "io/read/conditions/expression.h"
#include "io/read/spelling/duration.h"
#include "io/read/table/cell_reading.h"
#include "io/read/table/column_names.h"

namespace trilith {
namespace {

bool is_same_name(const std::string& one, const std::string& other) {
    return lowercase(label_of_column(one)) == lowercase(label_of_column(other));
}

std::optional<size_t> find_by_name(std::span<const std::string> names, const std::string& name) {
    const auto column = find_column(names, name);
    const bool is_by_name = label_of_column(name) == name ||
                            (column && *column < names.size() && names[*column] == name);
    return is_by_name ? column : std::nullopt;
}

// The columns that such rows have without --keep.
std::vector<std::string> own_columns(Question::Kind kind, const Question& question) {
    using enum Question::Kind;
    const auto fixed = split(kind == kTriangles  ? "a b c type ab ba bc cb ac ca"
                             : kind == kVertices ? "id degree triangles clustering"
                                                 : "source target triangles");
    std::vector<std::string> names(fixed.begin(), fixed.end());
    for (std::string feature : question.features) {
        std::ranges::replace(feature, '-', '_');
        if (kind != kTriangles) names.push_back(feature);
    }
    return names;
}

enum class WordUse { kOperand, kMayBeText, kOverTriangle };

template <class Take>
void for_each_word(const Term& term, WordUse use, const Take& take) {
    const bool is_literal =
        term.quote == '\'' ||
        (term.quote == 0 &&
         (looks_numeric(term.text) || looks_like_date(term.text) || nanoseconds_in(term.text) ||
          is_among(lowercase(term.text), "true false null")));
    if (term.kind == Term::kWord && !is_literal && !term.text.empty())
        take(term, use == WordUse::kMayBeText && term.quote != 0 ? WordUse::kOperand : use);
    for (const Term& part : term.parts) {
        const bool may_be_text = term.kind == Term::kCompare
                                     ? &part != term.parts.data()
                                     : use == WordUse::kMayBeText && term.kind == Term::kCalculate;
        const bool is_over_triangle =
            term.kind == Term::kCall && term.parts.size() == 1 && term.text != "abs";
        for_each_word(part,
                      is_over_triangle ? WordUse::kOverTriangle
                      : may_be_text    ? WordUse::kMayBeText
                                       : WordUse::kOperand,
                      take);
    }
}

}  // namespace

std::optional<SuffixedName> without_suffix(const std::string& word, bool is_timed) {
    const size_t bar = word.rfind('_');
    const std::string suffix = bar != word.npos && bar > 0 ? lowercase(word.substr(bar + 1)) : "";
    if (!suffix.empty() && is_among(suffix, is_timed ? "a b c" : "a b c ab ba bc cb ac ca"))
        return SuffixedName{word.substr(0, bar), suffix.size() == 1};
    if (!is_timed || word.size() < 2 || word.back() < '1' || word.back() > '3') return std::nullopt;
    return SuffixedName{word.substr(0, word.size() - 1), false};
}

std::string label_of_column(const std::string& given) {
    const std::string number = given.substr(given.starts_with('$') ? 1 : 0);
    return to_number(number) ? "column" + number : given;
}

WantedColumns::WantedColumns(const InputOptions& options) : options_(options) {
    for (const std::string& name : options.keep) add({name, Side::kEither, option("keep"), true});
    if (options.question) {
        const Question& question = *options.question;
        if (const auto& having = question.selection.having)
            add_named_by(option("having"), *having, Question::Kind::kTriangles);
        if (const auto& by = question.selection.by) add_named_by(option("by"), *by, question.kind);
    }
    if (wanted_.size() > kMostKeptColumns)
        throw UsageError(fmt::format("{} and the conditions name {} columns, and the most is {}",
                                     option("keep"), wanted_.size(), kMostKeptColumns));
}

void WantedColumns::add(Wanted wanted) {
    if (wanted.side == Side::kEither &&
        (wanted.name.starts_with("edge.") || wanted.name.starts_with("vertex."))) {
        wanted.side = wanted.name[0] == 'e' ? Side::kEdges : Side::kVertices;
        wanted.name.erase(0, wanted.name.find('.') + 1);
    }
    if (wanted.name.empty() || to_number(wanted.name) == 0U)
        throw UsageError(fmt::format("{} takes names, or numbers from 1", option("keep")));
    const bool is_known = std::ranges::any_of(wanted_, [&](const Wanted& other) {
        return is_same_name(other.name, wanted.name) &&
               (other.side == wanted.side || other.side == Side::kEither ||
                wanted.side == Side::kEither);
    });
    if (is_known && wanted.is_shown)
        throw UsageError(fmt::format("{} has {} twice", option("keep"), excerpt(wanted.name)));
    if (!is_known) wanted_.push_back(std::move(wanted));
}

void WantedColumns::add_named_by(std::string_view flag, const std::string& text,
                                 Question::Kind kind) {
    const Expression expression(flag, text);
    const Question& question = *options_.question;
    const bool is_timed = question.selection.within.has_value();
    const auto is_value_or_time = [&](const std::string& name) {
        const bool has_values = !options_.value.empty() || options_.repeats == "count";
        return (has_values &&
                (is_same_name(name, "value") || is_same_name(name, options_.value))) ||
               (is_timed && (is_same_name(name, "time") || is_same_name(name, options_.time)));
    };
    const std::vector<std::string> own = own_columns(kind, question);
    for_each_word(expression.root(), WordUse::kOperand, [&](const Term& word, WordUse use) {
        const std::string lower = lowercase(word.text);
        const bool is_own = std::ranges::count(own, lower) > 0;
        const auto want = [&](const std::string& name, Side side, bool lacks_suffix = false) {
            if (side == Side::kVertices || !is_value_or_time(name))
                add({name, side, expression.place(word.begin), false, lacks_suffix, own});
        };
        if (kind == Question::Kind::kTriangles) {
            if (use == WordUse::kOverTriangle)
                return lower != "id" ? want(word.text, Side::kEither) : void();
            if (is_own) return;
            if (const auto divided = without_suffix(word.text, is_timed))
                return want(divided->name,
                            divided->is_of_vertices ? Side::kVertices : Side::kEdges);
            if (use == WordUse::kOperand) want(word.text, Side::kEither, true);
            return;
        }
        if (use == WordUse::kMayBeText || is_own) return;
        if (kind == Question::Kind::kVertices) want(word.text, Side::kVertices);
        // The row's layout explains that adamic-adar is no difference.
        if (kind != Question::Kind::kEdges || is_among(lower, "adamic_adar adamic adar")) return;
        const bool is_of_end = lower.ends_with("_source") || lower.ends_with("_target");
        want(is_of_end ? word.text.substr(0, word.text.rfind('_')) : word.text,
             is_of_end ? Side::kVertices : Side::kEdges);
    });
}

bool WantedColumns::may_be_of_vertices(const std::string& name) const {
    return std::ranges::any_of(wanted_, [&](const Wanted& wanted) {
        return wanted.side != Side::kEdges && is_same_name(wanted.name, name);
    });
}

std::vector<size_t> WantedColumns::find_among_vertices(std::span<const std::string> names) {
    const bool is_first_part = vertex_names_.empty();
    if (is_first_part) vertex_names_.assign(names.begin(), names.end());
    std::vector<size_t> places;
    for (Wanted& wanted : wanted_) {
        if (is_first_part ? wanted.side == Side::kEdges : wanted.among_vertices.empty()) continue;
        const auto place = find_by_name(names, wanted.name);
        if (!place && (wanted.side == Side::kVertices || !is_first_part))
            throw RowFault{fmt::format("{}: the vertex table has no column {}, only {}{}",
                                       wanted.place, excerpt(wanted.name), listed(names),
                                       did_you_mean(wanted.name, names))};
        if (!place) continue;
        if (std::ranges::count(names, names[*place]) > 1)
            throw RowFault{
                fmt::format("two columns are named {}; rename one", excerpt(wanted.name))};
        wanted.among_vertices = names[*place];
        places.push_back(*place);
    }
    return places;
}

std::string WantedColumns::hint_among_vertices() const {
    for (const Wanted& wanted : wanted_) {
        const std::string hint = did_you_mean(wanted.name, vertex_names_);
        if (wanted.side != Side::kEdges && !hint.empty())
            return fmt::format(", and no {}{}", excerpt(wanted.name), hint);
    }
    return "";
}

std::vector<std::string> WantedColumns::of_edges() const {
    std::vector<std::string> names;
    for (const Wanted& wanted : wanted_) {
        if (wanted.is_of_edges()) names.push_back(wanted.name);
    }
    return names;
}

void WantedColumns::fail_unknown(const Wanted& wanted,
                                 std::span<const std::string> edge_names) const {
    std::vector<std::string> all(edge_names.begin(), edge_names.end());
    all.insert(all.end(), vertex_names_.begin(), vertex_names_.end());
    const bool is_on_other_side = wanted.side != Side::kEither && find_by_name(all, wanted.name);
    all.insert(all.begin(), wanted.of_rows.begin(), wanted.of_rows.end());
    const bool may_lack_feature = !wanted.of_rows.empty() && wanted.of_rows[0] != "a";
    throw UsageError(
        fmt::format("{}: no column {}is named {}; {}the edges have {}{}{}", wanted.place,
                    !is_on_other_side             ? ""
                    : wanted.side == Side::kEdges ? "of the edges "
                                                  : fmt::format("of a {} ", option("vertex-table")),
                    excerpt(wanted.name),
                    may_lack_feature ? "the rows have " + listed(wanted.of_rows) +
                                           fmt::format(" and what {} adds, ", option("with"))
                                     : "",
                    listed(edge_names),
                    vertex_names_.empty() ? "" : ", and the vertices " + listed(vertex_names_),
                    is_on_other_side ? "" : did_you_mean(wanted.name, all)));
}

void WantedColumns::fail_lacking(size_t which_of_edges, std::span<const std::string> names) const {
    fail_unknown(*std::ranges::find_if(wanted_,
                                       [&](const Wanted& wanted) {
                                           return wanted.is_of_edges() && which_of_edges-- == 0;
                                       }),
                 names);
}

void WantedColumns::check_against_edges(std::span<const std::string> names) const {
    using enum Question::Kind;
    const Question* question = options_.question.get();
    const bool is_timed = question != nullptr && question->selection.within;
    for (const Wanted& wanted : wanted_) {
        const std::string& name = wanted.name;
        if (wanted.side == Side::kVertices && wanted.among_vertices.empty())
            fail_unknown(wanted, names);
        if (wanted.side == Side::kEither && !wanted.among_vertices.empty() &&
            find_by_name(names, name))
            throw UsageError(
                fmt::format("{0}: both tables have a column {1}; write edge.{2} or vertex.{2}",
                            wanted.place, excerpt(name), printable(name)));
        if (wanted.lacks_suffix)
            throw UsageError(
                fmt::format("{0}: a triangle has {1} three times; name one, as in {1}{2}, or all, "
                            "as in min({1})",
                            wanted.place, printable(name),
                            !wanted.is_of_edges() ? "_a"
                            : is_timed            ? "1"
                                                  : "_ab"));
        if (question == nullptr || !wanted.is_shown || !wanted.is_of_edges() ||
            question->selection.having)
            continue;
        if (question->kind == kVertices || (question->kind == kEdges && !options_.time.empty()))
            throw UsageError(fmt::format(
                "{}: these rows have no place for {}, which is a column of the {}", option("keep"),
                excerpt(name), options_.time.empty() ? "edges" : "events"));
    }
}

std::vector<KeptColumn> WantedColumns::columns(std::span<const std::string> edge_names) const {
    std::vector<KeptColumn> columns;
    std::array<size_t, 2> places{};
    if (!of_edges().empty() && (!options_.value.empty() || options_.repeats == "count"))
        columns.push_back({.name = "value", .is_value = true, .place = places[0]++});
    for (const Wanted& wanted : wanted_) {
        if (!wanted.is_of_edges() && wanted.among_vertices.empty()) continue;
        const size_t at = find_column(edge_names, wanted.name).value_or(edge_names.size());
        const bool is_in_header =
            at < edge_names.size() &&
            (wanted.is_shown ? !edge_names[at].empty() : edge_names[at] == wanted.name);
        columns.push_back({.name = !wanted.is_of_edges() ? wanted.among_vertices
                                   : is_in_header        ? edge_names[at]
                                                         : label_of_column(wanted.name),
                           .is_of_vertices = !wanted.is_of_edges(),
                           .is_shown = wanted.is_shown,
                           .place = places[wanted.is_of_edges() ? 0 : 1]++});
    }
    return columns;
}

void WantedColumns::show_only(KeptCells& kept) const {
    if (options_.keep.empty()) return;
    std::vector<std::string> names;
    for (KeptColumn& column : kept.columns) {
        column.is_shown = column.is_value;
        if (!column.is_value) names.push_back(column.name);
    }
    auto next = kept.columns.begin() + (kept.has_value() ? 1 : 0);
    for (const Wanted& wanted : std::span(wanted_).first(options_.keep.size())) {
        const auto is_meant = [&](const KeptColumn& column) {
            return is_same_name(column.name, wanted.name) &&
                   wanted.side != (column.is_of_vertices ? Side::kEdges : Side::kVertices);
        };
        const auto found = std::find_if(next, kept.columns.end(), is_meant);
        if (found == kept.columns.end())
            throw UsageError(fmt::format("{}: this graph was prepared without {}, and has {}{}",
                                         option("keep"), excerpt(wanted.name),
                                         names.empty() ? "no kept columns" : listed(names),
                                         did_you_mean(wanted.name, names)));
        if (std::count_if(next, kept.columns.end(), is_meant) > 1)
            throw UsageError(fmt::format(
                "{}: both the edges and the vertices have a column {}; write edge.{} or vertex.{}",
                option("keep"), printable(wanted.name), printable(wanted.name),
                printable(wanted.name)));
        found->is_shown = true;
        std::iter_swap(next++, found);
    }
}

}  // namespace trilith
