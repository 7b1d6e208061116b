// Splits the rows of an edge list into cells, by the quickest of three ways that a row allows:
// plain numbers, fields that need no unquoting, or the general splitter.
#include "io/read/formats/table_rows.h"

#include <algorithm>

#include "io/read/layout/dialect.h"
#include "io/read/layout/footers.h"
#include "io/read/table/row_converter.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

// The cells by which a header shows when a further file has brought one.
MissingWords header_words_of(const Layout& layout) {
    std::vector<std::string> words;
    if (layout.header.empty()) return MissingWords(words);
    for (const std::string_view word : names_of_sources()) words.emplace_back(word);
    for (size_t column = 0; column < std::min<size_t>(layout.header.size(), 64); ++column) {
        if (!layout.header[column].empty()) words.push_back(layout.header[column]);
    }
    for (size_t i = words.size(); i-- > 0;) {
        std::string word = lowercase(words[i]);
        words.push_back(word);
        for (char& c : word) {
            c = static_cast<char>(std::toupper(static_cast<uint8_t>(c)));
            if (&c == word.data() || &c == &word.back()) words.push_back(word);
        }
    }
    return MissingWords(words);
}

class RowParser {
public:
    RowParser(InputBlock& block, const Layout& layout, const InputOptions& options, Batch& batch)
        : account_(block.account),
          layout_(layout),
          options_(options),
          batch_(batch),
          converter_(layout, options, batch, block.account),
          delimiter_(layout.dialect.delimiter),
          width_(layout.row_width()),
          most_fields_(layout.header.empty() ? SIZE_MAX : width_),
          splitter_(layout.dialect),
          header_words_(header_words_of(layout)) {
        for (const char mark :
             layout.dialect.comments + layout.dialect.spaced_comments + "\x1a\xef")
            has_meaning_[static_cast<uint8_t>(mark)] = true;
        for (const char c : {delimiter_, '\n', '\r', delimiter_ == kBlanks ? '\t' : '\n'})
            ends_field_[static_cast<uint8_t>(c)] = true;
        rows_.columns.resize(layout.columns.size());
        rows_.lines = lines_.data();
        uses_.resize(width_);
        for (size_t slot = layout.columns.size(); slot-- > 0;) {
            const size_t column = layout.columns[slot];
            if (const auto key = layout.key_in(column)) rows_.columns[slot].fill(*key);
            const bool is_number =
                slot < 2 ? are_numbers()
                         : (slot == layout.value && !layout.styles[slot].values.is_mark_presumed) ||
                               (slot == layout.time && !layout.has_dates);
            if (column < width_)
                uses_[column] = {rows_.columns[slot].data(),
                                 is_number && std::ranges::count(layout.columns, column) == 1,
                                 slot == 0};
        }
        std::vector<size_t> used = layout.columns;
        std::erase_if(used, [&](size_t column) { return layout.key_in(column).has_value(); });
        std::ranges::sort(used);
        used.erase(std::unique(used.begin(), used.end()), used.end());
        if (!used.empty()) last_used_ = used.back();
        uses_first_columns_ = used.size() == last_used_ + 1;
    }

    void parse(std::string_view rows) {
        const char* at = rows.begin();
        end_ = rows.end();
        const bool may_be_plain = layout_.columns == std::vector<size_t>{0, 1} && last_used_ == 1 &&
                                  are_numbers() && (!options_.missing || options_.missing->empty());
        const bool may_have_tails = has_plain_tails();
        const bool may_be_simple = layout_.split_time.fields == 1 && last_used_ < width_ &&
                                   !layout_.key_in(layout_.columns[0]);
        while (at != end_) {
            if (may_be_plain && (at = parse_plain_numbers(at)) == end_) break;
            if (may_have_tails && rows_.size == 0 &&
                (at = parse_plain_numbers_with_tails(at)) == end_)
                break;
            const char* next = may_be_simple ? split_simple_row(at) : nullptr;
            at = next != nullptr ? next : split_any_row(at);
            if (may_be_plain || rows_.size == TableRows::kMost) convert();
        }
        convert();
    }

    void reject_footers(std::string_view rows) {
        for (; !rows.empty(); ++account_.lines) {
            const std::string_view line = take_line(rows);
            if (split(line, " \t,;|").empty()) {
                ++account_.rows.blank;
            } else {
                reject(footer_fault(line), RowFault::kBadRow);
            }
        }
    }

private:
    static constexpr size_t kMostPlainFields = 8;

    struct Use {
        Cell* cells = nullptr;
        /// Its digits are read as they are passed.
        bool is_number = false;
        /// Its cell shows the rows that may be blank, or a header.
        bool is_first_end = false;
    };

    bool are_numbers() const { return layout_.ids != IdKind::kText; }
    // Whether it uses a value or a time beside the ends, and nothing but whole numbers are needed.
    bool has_plain_tails() const {
        const size_t slots = 2U + (layout_.value ? 1U : 0U) + (layout_.time ? 1U : 0U);
        const auto is_number = [&](size_t column) {
            return column < width_ && uses_[column].is_number;
        };
        return slots > 2 && layout_.columns.size() == slots && width_ <= kMostPlainFields &&
               !layout_.earliest && !options_.missing &&
               std::ranges::all_of(layout_.columns, is_number);
    }
    bool is_delimiter(char c) const {
        return c == delimiter_ || (c == '\t' && delimiter_ == kBlanks);
    }
    bool ends_field(char c) const { return ends_field_[static_cast<uint8_t>(c)]; }

    void note_length(size_t fields, uint64_t line) {
        if (fields == last_length_) return;
        last_length_ = fields;
        account_.note_length({fields, line});
    }

    void convert() {
        for (size_t slot = 1; slot < layout_.columns.size(); ++slot) {
            const size_t first =
                narrow<size_t>(std::ranges::find(layout_.columns, layout_.columns[slot]) -
                               layout_.columns.begin());
            if (first < slot)
                std::copy_n(rows_.columns[first].begin(), rows_.size, rows_.columns[slot].begin());
        }
        converter_.convert(rows_);
    }

    void reject(std::string message, RowFault::Kind kind) {
        convert();
        converter_.reject({std::move(message), kind}, account_.lines);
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

    // Returns the first row that it cannot take.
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

    // The same for rows with a value or a time, all of whose fields are whole numbers.
    const char* parse_plain_numbers_with_tails(const char* row) {
        std::array<Id, kMostPlainFields> numbers{};
        for (const char* at = row; row != end_; row = at, ++account_.lines) {
            for (size_t column = 0; column < width_; ++column, ++at) {
                if (!parse_plain_id(at, numbers[column]) || numbers[column] > INT64_MAX ||
                    (column + 1 < width_ ? !is_delimiter(*at) : *at != '\n'))
                    return row;
            }
            const auto number_at = [&](size_t slot) { return numbers[layout_.columns[slot]]; };
            if (layout_.value) batch_.set_value(RowTail{.value = number_at(*layout_.value)});
            if (layout_.time) batch_.set_whole_time(static_cast<int64_t>(number_at(*layout_.time)));
            batch_.add(number_at(0), number_at(1));
        }
        return row;
    }

    // The first delimiter, line end or other control character.
    const char* find_stop(const char* at) const {
        const uint64_t delimiters = kEachByte * static_cast<uint8_t>(delimiter_);
        for (uint64_t stops = 0; stops == 0; at += std::countr_zero(stops) / 8) {
            const auto bytes = load<uint64_t>(at);
            const uint64_t others = bytes ^ delimiters;
            stops = (((bytes - kEachByte * ' ') & ~bytes) | ((others - kEachByte) & ~others)) &
                    (kEachByte * 0x80);
        }
        return at;
    }

    // Returns the end of the field, or null if it needs the splitter.
    const char* take_field(const char* at, const Use& use) {
        const char* start = at;
        if (Id id = 0; use.is_number && parse_plain_id(at, id) && ends_field(*at)) {
            use.cells[rows_.size] = {CellType::kUnsigned, 0, id};
            return at;
        }
        const char quote = layout_.dialect.quote;
        const bool is_quoted = *start == quote && quote != 0;
        at = start;
        if (is_quoted) {
            for (++at; *at != quote; ++at) {
                if (is_line_end(*at)) return nullptr;
            }
            ++at;
        } else {
            at = find_stop(at);
        }
        if (!ends_field(*at) || *start == '{' ||
            (*start == ' ' && std::find(start, at, quote) != at))
            return nullptr;
        if (use.cells == nullptr) return at;
        const bool is_trim = at != start && is_printed(*start) && is_printed(at[-1]);
        const std::string_view text = is_quoted ? std::string_view(start + 1, at - 1)
                                      : is_trim ? std::string_view(start, at)
                                                : without_white_space({start, at});
        if (use.is_first_end && (text.empty() || header_words_.has(text))) return nullptr;
        use.cells[rows_.size] =
            Cell::of_bytes(is_quoted ? CellType::kQuoted : CellType::kBare, text);
        return at;
    }

    // Returns the next row, or null if this one needs the splitter.
    const char* split_simple_row(const char* at) {
        if (has_meaning_[static_cast<uint8_t>(*at)] || is_blank(*at)) return nullptr;
        const bool has_runs = delimiter_ == kBlanks;
        for (const Use *use = uses_.data(), *last = &uses_.back();; ++use) {
            at = take_field(at, *use);
            if (at == nullptr) return nullptr;
            if (use == last) break;
            if (is_line_end(*at++)) return nullptr;
            while (has_runs && *at <= ' ' && ends_field(*at)) {
                if (is_line_end(*at++)) return nullptr;
            }
        }
        if (layout_.open.ends_with_number && !is_digit(at[-1])) return nullptr;
        while (has_runs && is_blank(*at)) ++at;
        if (!is_line_end(*at)) return nullptr;
        lines_[rows_.size++] = account_.lines++;
        return after_line_end(at, end_);
    }

    const char* split_any_row(const char* start) {
        using Kind = RowSplitter::Kind;
        std::string_view rest(start, end_);
        const Kind kind = splitter_.take_row(rest);
        const std::string_view row(start, rest.data());
        if (kind == Kind::kOpenQuote || kind == Kind::kStrayQuote) {
            reject(fmt::format("a quote opens here and is not closed at the end of a field; close "
                               "it, and write a quote inside a quoted field twice, or give {}",
                               option("quote", "none")),
                   RowFault::kDoubt);
        }
        if (splitter_.lines() > 1 && !options_.quote &&
            lines_swallowed_by(row, layout_.dialect, layout_.width).fitting > 0) {
            reject(fmt::format("a quoted field runs from here over lines that would fit the table; "
                               "give {} if they are edges, or {} if not",
                               option("quote", "none"), option("quote", "'\"'")),
                   RowFault::kDoubt);
        }
        if (kind == Kind::kBlank) ++account_.rows.blank;
        if (kind == Kind::kComment) take_comment(row);
        if (kind == Kind::kData) take_data();
        account_.lines += splitter_.lines();
        return rest.data();
    }

    void take_comment(std::string_view row) {
        if (!options_.comment && fits_table(row, layout_.dialect, layout_.width)) {
            RowSplitter plain({delimiter_, layout_.dialect.quote, ""});
            std::string_view rest = row;
            plain.take_row(rest);
            if (batch_.rules().missing.has(plain.field(0)))
                return reject(missing_fault(plain.field(0)).message, RowFault::kBadRow);
            const bool repeats_names =
                std::ranges::equal(std::span(plain.fields()).subspan(1),
                                   std::span(layout_.names)
                                       .first(layout_.names.size() - layout_.keys.size())
                                       .subspan(std::min<size_t>(layout_.names.size(), 1)));
            if (!repeats_names &&
                (!are_numbers() || looks_numeric(plain.field(layout_.columns[1]))))
                reject(comment_fault(row), RowFault::kDoubt);
        }
        ++account_.rows.comments;
    }

    bool is_another_header(std::span<const std::string_view> fields) const {
        if (layout_.header.empty() || takes_any_names(options_) ||
            !header_words_.has(splitter_.field(layout_.columns[0])))
            return false;
        return std::ranges::is_permutation(fields, layout_.header, {}, lowercase, lowercase) ||
               (names_a_source(splitter_.field(layout_.columns[0])) &&
                find_endpoint_names(std::vector<std::string>(fields.begin(), fields.end())));
    }

    // A header such as 0,1 can be an edge too.
    bool repeats_header(std::span<const std::string_view> fields) const {
        return std::ranges::equal(fields, layout_.header, {}, lowercase, lowercase) &&
               !(are_numbers() && std::ranges::all_of(fields, all_digits));
    }

    void take_data() {
        layout_.split_time.join(splitter_);
        std::span<const std::string_view> fields = splitter_.fields();
        if (repeats_header(fields)) {
            ++account_.rows.above_data;
            return;
        }
        if (is_another_header(fields) && std::ranges::none_of(fields, looks_numeric))
            reject(fmt::format(
                       "this is a header with other columns than the first, as if two files "
                       "were joined; give them as separate files, or give {} {} if it is an edge",
                       option("input-format", "edges"), option("ids", "text")),
                   RowFault::kDoubt);

        std::vector<std::string_view> words;
        if (are_numbers() && layout_.ends() == Columns{0, 1} && !options_.delimiter) {
            words = split_at_any_delimiter(splitter_.field(0), splitter_.field(1));
            // A row that is only indented has all its fields.
            if (delimiter_ == '\t' && fields[0].empty() && fields.size() == layout_.width + 1)
                words.assign(fields.begin() + 1, fields.end());
            if (!words.empty()) fields = words;
        }
        if (std::ranges::all_of(fields, all_digits)) {
            if (!are_numbers()) note_length(width_, account_.lines);
            note_length(fields.size(), account_.lines);
        }
        if (fields.size() != width_ && !may_have_width_of(fields)) return;
        if (layout_.open.ends_with_number && fields.size() == width_ &&
            splitter_.cell(width_ - 1).type == CellType::kBare &&
            !looks_like_amount(fields.back()) && !to_number<double>(fields.back()) &&
            !batch_.rules().missing.has(fields.back()))
            return reject(fmt::format("the row ends with {} where others have a number, as if a "
                                      "name held a blank; put that in quotes, or give {}",
                                      excerpt(fields.back()), option("input-format", "edges")),
                          RowFault::kBadRow);
        for (size_t slot = 0; slot < layout_.columns.size(); ++slot) {
            const size_t column = layout_.columns[slot];
            if (layout_.key_in(column)) continue;
            rows_.columns[slot][rows_.size] =
                words.empty()
                    ? splitter_.cell(column)
                    : Cell::of_bytes(CellType::kBare, column < words.size() ? words[column] : "");
        }
        lines_[rows_.size++] = account_.lines;
        if (splitter_.holds_text()) convert();
    }

    // A field too many or too few may have moved those that are used. If so, it rejects the row.
    bool may_have_width_of(std::span<const std::string_view> fields) {
        const bool is_told = options_.format != "auto";
        const auto extra = fields.subspan(std::min(width_, fields.size()));
        const bool is_wider = !std::ranges::all_of(extra, &std::string_view::empty);
        const bool is_shorter = fields.size() < width_ && fields.size() > last_used_;
        const auto is_word = [](std::string_view field) {
            return !looks_numeric(field) && !field.starts_with('{') && !field.starts_with('#');
        };
        const bool is_loose =
            layout_.open.is_shape_guessed && !are_numbers() && delimiter_ == kBlanks;
        if (is_loose &&
            (is_shorter ? layout_.open.ends_with_word : std::ranges::any_of(extra, is_word)))
            reject(ragged_fault(), RowFault::kDoubt);

        // Among names, a number or a bracket at its end shows that the row lacks another field.
        const bool lacks_only_last =
            uses_first_columns_ && !layout_.open.are_rows_full &&
            (are_numbers() || last_used_ > 1 || fields.size() > 2 ||
             (!looks_numeric(fields.back()) && !fields.back().ends_with('}')) ||
             all_digits(fields[0]));
        const bool has_fixed_width =
            !layout_.header.empty() ||
            (delimiter_ != kBlanks && !is_told &&
             (last_used_ > 1 || (!are_numbers() && std::ranges::any_of(extra, is_word))));
        const bool ends_in_free_text = is_told && uses_first_columns_ && last_used_ + 1 < width_;
        if (!(is_wider && has_fixed_width && !ends_in_free_text) &&
            !(is_shorter && !lacks_only_last && !is_told))
            return true;
        reject(fmt::format("the row has {} fields, and {} {}; {}", fields.size(),
                           layout_.header.empty() ? "most have" : "the header has", width_,
                           is_wider ? "quote any field that holds the delimiter"
                                    : fmt::format("repair it, or give {} if it lacks only the last",
                                                  option("input-format", "edges"))),
               RowFault::kBadRow);
        return false;
    }

    const char* end_ = nullptr;
    Account& account_;
    const Layout& layout_;
    const InputOptions& options_;
    Batch& batch_;
    RowConverter converter_;
    char delimiter_;
    size_t width_;
    size_t most_fields_;
    size_t last_used_ = 0;
    bool uses_first_columns_ = false;  // And no others.
    RowSplitter splitter_;
    MissingWords header_words_;
    std::array<bool, 256> has_meaning_{};
    std::array<bool, 256> ends_field_{};
    size_t last_length_ = 0;
    std::vector<Use> uses_;  // By column.
    TableRows rows_;
    std::array<uint64_t, TableRows::kMost> lines_;
};

}  // namespace

void parse_table_rows(InputBlock& block, const Layout& layout, const InputOptions& options,
                      Batch& batch) {
    const bool may_have_footers =
        block.ends_input && layout.ids == IdKind::kText && options.ids == IdKind::kAuto;
    const size_t end =
        may_have_footers ? start_of_footers(block.bytes, layout.dialect) : block.bytes.size();
    RowParser parser(block, layout, options, batch);
    parser.parse(block.bytes.substr(0, end));
    parser.reject_footers(block.bytes.substr(end));
}

}  // namespace trilith
