#include "input/formats/table_rows.h"

#include <algorithm>

#include "input/layout/dialect.h"
#include "input/lines.h"
#include "input/value_syntax.h"

namespace trilith {
namespace {

bool is_missing_value(std::string_view id) {
    return id.size() <= kLongestPlaceholder && !is_digit(id.back()) && is_placeholder(id);
}

uint8_t arcs_of_arrow(std::string_view arrow) {
    const bool forward = arrow.ends_with('>');
    return forward == arrow.starts_with('<') ? kBothWays : forward ? kForward : kBackward;
}

class RowParser {
public:
    RowParser(InputBlock& block, const Layout& layout, const InputOptions& options, Batch& batch)
        : end_(block.bytes.end()),
          account_(block.account),
          layout_(layout),
          options_(options),
          batch_(batch),
          delimiter_(layout.dialect.delimiter),
          meanings_(layout.meanings),
          most_fields_(layout.header.empty() ? SIZE_MAX : layout.names.size()),
          splitter_(layout.dialect) {
        for (const char mark :
             layout.dialect.comments + layout.dialect.spaced_comments + layout.dialect.quote)
            has_meaning_[static_cast<uint8_t>(mark)] = true;
    }

    void parse(const char* at) {
        const bool is_plain = layout_.columns == Columns{0, 1} && !layout_.drops_fractions &&
                              layout_.spaces[0].empty() && layout_.spaces[1].empty() &&
                              meanings_.are_plain();
        while (at != end_) {
            const bool has_figures = meanings_.value_column || meanings_.time_column;
            if (is_plain && !has_figures)
                at = are_numbers() ? parse_plain_numbers(at) : parse_plain_names(at);
            if (is_plain && has_figures && are_numbers()) at = parse_numbers_with_figures(at);
            if (at != end_) at = parse_any_row(at);
        }
    }

private:
    bool are_numbers() const { return layout_.ids != IdKind::kText; }
    bool is_delimiter(char c) const {
        return c == delimiter_ || (c == '\t' && delimiter_ == kBlanks);
    }

    void note_length(size_t fields, uint64_t line) {
        if (fields == last_length_) return;
        last_length_ = fields;
        account_.note_length({fields, line});
    }

    // Steps over further columns. Returns null if they need the splitter.
    const char* skip_columns(const char* at, uint64_t line) {
        size_t fields = 2;
        size_t most_fields = 2;
        bool integers = true;
        char previous = '0';
        for (const char quote = layout_.dialect.quote; !is_line_end(*at); previous = *at++) {
            if (is_digit(*at)) {
                fields += is_digit(previous) ? 0 : 1;
            } else if (*at == quote) {
                return nullptr;
            } else {
                integers &= is_blank(*at) || (is_delimiter(*at) && is_digit(previous));
                most_fields += static_cast<size_t>(is_delimiter(*at));
            }
        }
        if (most_fields > most_fields_) return nullptr;
        if (integers && (is_digit(previous) || is_blank(previous))) note_length(fields, line);
        return at;
    }

    // These three return the first row that they cannot take.
    const char* parse_plain_numbers(const char* row) {
        const char* end = end_;
        uint64_t lines = account_.lines;
        while (row != end) {
            const char* at = row;
            Id a = 0;
            Id b = 0;
            if (!parse_plain_id(at, a) || !is_delimiter(*at++) || !parse_plain_id(at, b)) break;
            if (*at == '\n') [[likely]] {
                note_length(2, lines);
                row = at + 1;
            } else {
                if (*at != '\r' && !is_delimiter(*at)) break;
                at = skip_columns(at, lines);
                if (at == nullptr) break;
                row = after_line_end(at, end);
            }
            batch_.add(a, b);
            ++lines;
        }
        account_.lines = lines;
        return row;
    }

    const char* parse_numbers_with_figures(const char* row) {
        const size_t value_column = meanings_.value_column.value_or(0);
        const size_t time_column = meanings_.time_column.value_or(0);
        const char quote = layout_.dialect.quote;
        for (; row != end_; ++account_.lines) {
            const char* at = row;
            Id a = 0;
            Id b = 0;
            if (!parse_plain_id(at, a) || !is_delimiter(*at++) || !parse_plain_id(at, b)) break;
            std::optional<RowTail> value;
            uint64_t time = time_column == 0 ? 0 : UINT64_MAX;
            for (size_t column = 2; is_delimiter(*at) && column < most_fields_; ++column) {
                const char* start = ++at;
                if (column == time_column &&
                    (!parse_plain_id(at, time) || !(is_delimiter(*at) || is_line_end(*at))))
                    return row;
                while (static_cast<uint8_t>(*at) > ' ' && *at != delimiter_ && *at != quote) ++at;
                if (column == value_column) value = parse_value({start, at});
                if (at == start && column < std::max(value_column, time_column)) break;
            }
            if ((!value && value_column != 0) || time > INT64_MAX || !is_line_end(*at)) break;
            if (value) batch_.set_value(*value);
            batch_.set_whole_time(static_cast<int64_t>(time));
            batch_.add(a, b);
            row = after_line_end(at, end_);
        }
        return row;
    }

    const char* parse_plain_names(const char* row) {
        // Stops at the delimiter, a blank, a control character, or anything beyond ASCII.
        const auto take_name = [delimiters =
                                    kEachByte * static_cast<uint8_t>(delimiter_)](const char*& at) {
            const char* start = at;
            for (uint64_t stops = 0; stops == 0; at += std::countr_zero(stops) / 8) {
                const auto bytes = load<uint64_t>(at);
                stops = ((bytes - kEachByte * '!') | ((bytes ^ delimiters) - kEachByte) | bytes) &
                        (kEachByte * 0x80);
            }
            return std::string_view(start, at);
        };
        const auto is_ordinary = [&](std::string_view name) {
            return !name.empty() && name.size() <= kMaxNameBytes &&
                   !has_meaning_[static_cast<uint8_t>(name[0])] && !is_missing_value(name);
        };
        while (row != end_) {
            const char* at = row;
            const std::string_view a = take_name(at);
            if (!is_ordinary(a) || !is_delimiter(*at++)) break;
            const std::string_view b = take_name(at);
            // A row of digits needs its length noted.
            if (!is_ordinary(b) || !is_line_end(*at) || (is_digit(a[0]) && all_digits(a)) ||
                (!layout_.header.empty() && a == layout_.header[0]))
                break;
            batch_.add_plain_names(a, b);
            row = after_line_end(at, end_);
            ++account_.lines;
        }
        return row;
    }

    const char* parse_any_row(const char* start) {
        using Kind = RowSplitter::Kind;
        std::string_view rest(start, end_);
        const Kind kind = splitter_.take_row(rest);
        const std::string_view row(start, rest.data());
        if (kind == Kind::kOpenQuote || kind == Kind::kStrayQuote) {
            throw RowFault{
                "a quote opens here and is not closed at the end of a field; close it, and write a "
                "quote inside a quoted field twice, or give --quote none"};
        }
        if (kind == Kind::kBlank) ++account_.rows.blank;
        if (kind == Kind::kComment) take_comment(row);
        if (kind == Kind::kData) take_data(row);
        account_.lines += splitter_.lines();
        return rest.data();
    }

    void take_comment(std::string_view row) {
        ++account_.rows.comments;
        if (layout_.open.comments_may_be_edges && fits_table(row, layout_.dialect, layout_.width))
            account_.fitting_comments.note(account_.lines, take_line(row));
    }

    void take_data(std::string_view row) {
        if (splitter_.lines() > 1 && layout_.open.quotes_may_be_stray) {
            const Swallowed swallowed = lines_swallowed_by(row, layout_.dialect, layout_.width);
            account_.swallowed_rows.note(account_.lines, "", swallowed.fitting);
        }
        try {
            add_edge(splitter_.fields(), row);
        } catch (RowFault& fault) {
            if (options_.skip_bad_rows) return drop(row);
            fault.message += "; --skip-bad-rows drops such rows";
            throw;
        }
    }

    void drop(std::string_view row) {
        ++account_.rows.bad;
        account_.bad_rows.note(account_.lines, take_line(row));
    }

    void add_edge(const std::vector<std::string_view>& fields, std::string_view row) {
        if (std::ranges::equal(fields, layout_.header)) {
            ++account_.rows.above_data;
            return;
        }
        const auto field = [&](size_t column) -> std::string_view {
            if (column >= fields.size()) return "";
            if (meanings_.time_fields == 1 || column != meanings_.time_column)
                return fields[column];
            time_ = fields[column];
            for (size_t i = 1; i < meanings_.time_fields && column + i < fields.size(); ++i)
                time_.append(1, ' ').append(fields[column + i]);
            return time_;
        };
        const Columns columns = layout_.columns;
        if (are_numbers() && columns == Columns{0, 1} && !options_.delimiter) {
            if (const auto words = split_at_any_delimiter(field(0), field(1)); !words.empty())
                return add_edge(words, row);
            // A row that is only indented has all its fields.
            if (delimiter_ == '\t' && fields[0].empty() && fields.size() == layout_.width + 1)
                return add_edge({fields.begin() + 1, fields.end()}, row);
        }
        if (fields.size() > most_fields_ &&
            !std::ranges::all_of(std::span(fields).subspan(most_fields_),
                                 &std::string_view::empty)) {
            if (options_.skip_bad_rows) throw RowFault{};
            account_.wider_rows.note(account_.lines, "");
        }
        if (!meanings_.conditions.empty() && !meanings_.meet_conditions(field)) {
            ++account_.rows.filtered;
            return;
        }
        if (layout_.open.wider_rows_are_odd && fields.size() > layout_.width &&
            !fields.back().empty() && !looks_numeric(fields.back()))
            account_.odd_rows.note(account_.lines,
                                   fmt::format("{} {} {}", field(0), field(1), field(2)));
        const std::string_view a = field(columns[0]);
        const std::string_view b = field(columns[1]);
        if (a.empty() || b.empty()) {
            throw RowFault{fmt::format(
                "the row has only one endpoint: column {} is empty or missing; repair the "
                "line, or check --delimiter, --columns and --input-format (adjlist, metis)",
                columns[a.empty() ? 0 : 1] + 1)};
        }
        if (!are_numbers() && (options_.ids != IdKind::kText || options_.skip_bad_rows))
            check_for_placeholder(a, b);
        if (meanings_.declared.has_removals && field(2).starts_with('-'))
            account_.removals.note(account_.lines, "");
        if (meanings_.value_column) {
            batch_.set_value(meanings_.value_key.empty()
                                 ? field(*meanings_.value_column)
                                 : entry_in_dictionary(row, meanings_.value_key),
                             meanings_.style);
        }
        if (meanings_.time_column)
            batch_.set_time(field(*meanings_.time_column), meanings_.has_dates,
                            options_.time_format);
        if (meanings_.type_column)
            batch_.set_arcs(is_undirected_type(field(*meanings_.type_column)) ? kBothWays
                                                                              : kForward);
        if (meanings_.has_arrows && !meanings_.declared.is_symmetric)
            batch_.set_arcs(arcs_of_arrow(field(1)));
        batch_.add(a, b);
        if (std::ranges::all_of(fields, all_digits)) note_length(fields.size(), account_.lines);
    }

    void check_for_placeholder(std::string_view a, std::string_view b) {
        const auto is_missing = [&](std::string_view id) {
            return is_missing_value(id) && !is_code(id, layout_.code_length);
        };
        if (!is_missing(a) && !is_missing(b)) return;
        if (options_.skip_bad_rows) throw RowFault{};
        account_.placeholders.note(account_.lines, is_missing(a) ? a : b);
    }

    const char* end_;
    Account& account_;
    const Layout& layout_;
    const InputOptions& options_;
    Batch& batch_;
    char delimiter_;
    const Meanings& meanings_;
    size_t most_fields_;
    RowSplitter splitter_;
    std::array<bool, 256> has_meaning_{};
    size_t last_length_ = 0;
    std::string time_;  // Of several fields.
};

}  // namespace

void parse_table_rows(InputBlock& block, const Layout& layout, const InputOptions& options,
                      Batch& batch) {
    RowParser(block, layout, options, batch).parse(block.bytes.begin());
}

}  // namespace trilith
