// Delimited text with an edge to a row. Rows of two plain numbers take a fast path, and anything
// else goes through the general splitter.
#include "input/formats/blocks.h"
#include "input/layout/dialect.h"
#include "input/fields.h"
#include "input/lines.h"

namespace trilith {
namespace {

// The first few lengths of all-integer rows. An edge list may have two: with and without weights.
class RowLengths {
public:
    struct Sighting {
        size_t length;
        uint64_t line;
    };

    void note(size_t length, uint64_t line) {
        if (seen_.size() == kTooMany ||
            std::ranges::find(seen_, length, &Sighting::length) != seen_.end())
            return;
        seen_.push_back({length, line});
    }

    // Moves a block's sightings into those of the whole input.
    void absorb(RowLengths& block, uint64_t first_line, const Input& input) {
        std::ranges::sort(block.seen_, {}, &Sighting::line);
        for (const auto [length, line] : std::exchange(block.seen_, {}))
            note(length, first_line + line);
        if (seen_.size() < kTooMany) return;
        input.fail_at(
            seen_.back().line,
            fmt::format("rows of {}, {} and {} integers look like adjacency rows, not edges; give "
                        "--input-format "
                        "adjlist or metis, or --input-format edges to read the first two columns",
                        seen_[0].length, seen_[1].length, seen_[2].length));
    }

private:
    static constexpr size_t kTooMany = 3;
    std::vector<Sighting> seen_;
};

class alignas(kCacheLine) EdgeParser {
public:
    EdgeParser(const Dialect& dialect, Reading& reading, NameEncoding& encoding, unsigned thread)
        : dialect_(&dialect),
          numeric_(reading.ids != IdKind::kText),
          plain_(dialect.columns == std::array<size_t, 2>{0, 1}),
          any_delimiter_(numeric_ && plain_ && !reading.options.delimiter),
          splitter_(dialect.delimiter),
          batch_(reading, encoding, thread) {}

    void parse(TextBlock& block) {
        const char* at = block.begin;
        last_length_ = 0;
        while (at != block.end) {
            if (plain_)
                at = numeric_ ? parse_plain_numbers(at, block) : parse_plain_names(at, block);
            if (at != block.end) at = parse_any_row(at, block);
        }
        batch_.flush();
    }

    RowLengths& lengths() { return lengths_; }

private:
    bool is_delimiter(char c) const {
        return c == dialect_->delimiter || (c == '\t' && dialect_->delimiter == kBlanks);
    }

    void note_length(size_t length, uint64_t line) {
        if (length == last_length_) return;
        last_length_ = length;
        if (dialect_->may_be_adjacency) lengths_.note(length, line);
    }

    // Steps over further columns. Returns null if they need the splitter.
    const char* skip_columns(const char* at, uint64_t line) {
        size_t length = 2;
        bool integers = true;
        char previous = '0';
        for (; !is_line_end(*at); previous = *at++) {
            if (is_digit(*at)) {
                length += is_digit(previous) ? 0 : 1;
            } else if (*at == '"') {
                return nullptr;
            } else {
                integers &= is_blank(*at) || (is_delimiter(*at) && is_digit(previous));
            }
        }
        if (integers && (is_digit(previous) || is_blank(previous))) note_length(length, line);
        return at;
    }

    // Both return the first row that they cannot take.
    const char* parse_plain_numbers(const char* row, TextBlock& block) {
        NumberBatch& batch = batch_.numbers();
        const char* end = block.end;
        uint64_t lines = block.lines;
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
            batch.add(a, b);
            ++lines;
        }
        block.lines = lines;
        return row;
    }

    const char* parse_plain_names(const char* row, TextBlock& block) {
        // Stops at the delimiter, a blank, a control character, or anything beyond ASCII.
        const auto take_name = [delimiters = kEachByte * static_cast<uint8_t>(dialect_->delimiter)](
                                   const char*& at) {
            const char* start = at;
            for (uint64_t stops = 0; stops == 0; at += std::countr_zero(stops) / 8) {
                const auto bytes = load<uint64_t>(at);
                stops = ((bytes - kEachByte * '!') | ((bytes ^ delimiters) - kEachByte) | bytes) &
                        (kEachByte * 0x80);
            }
            return std::string_view(start, at);
        };
        // Digits need their row's length noted, and the others have meanings of their own.
        const auto is_ordinary = [](std::string_view name) {
            return !name.empty() && name.size() <= kMaxNameBytes && name[0] != '"' &&
                   name[0] != '#' && name[0] != '%';
        };
        while (row != block.end) {
            const char* at = row;
            const std::string_view a = take_name(at);
            if (!is_ordinary(a) || !is_delimiter(*at++)) break;
            const std::string_view b = take_name(at);
            if (!is_ordinary(b) || !is_line_end(*at) || is_digit(a[0]) ||
                (!dialect_->header.empty() && a == dialect_->header[0]))
                break;
            batch_.add_plain_names(a, b);
            row = after_line_end(at, block.end);
            ++block.lines;
        }
        return row;
    }

    const char* parse_any_row(const char* row, TextBlock& block) {
        std::string_view text(row, block.end);
        const auto kind = splitter_.take_row(text);
        if (kind == RowSplitter::Kind::kOpenQuote || kind == RowSplitter::Kind::kStrayQuote) {
            throw RowFault{
                "a quote opens here and is not closed at the end of a field; close it, "
                "and write a quote inside a quoted field twice"};
        }
        if (kind == RowSplitter::Kind::kData) add_row(splitter_.fields(), block.lines);
        block.lines += splitter_.lines();
        return text.data();
    }

    void add_row(const std::vector<std::string_view>& fields, uint64_t line) {
        if (std::ranges::equal(fields, dialect_->header)) return;
        const auto field = [&](size_t column) {
            return column < fields.size() ? fields[column] : "";
        };
        if (any_delimiter_) {
            if (const auto words = split_at_any_delimiter(field(0), field(1)); !words.empty())
                return add_row(words, line);
        }
        const std::string_view a = field(dialect_->columns[0]);
        const std::string_view b = field(dialect_->columns[1]);
        if (a.empty() || b.empty()) {
            throw RowFault{fmt::format(
                "the row has only one endpoint: column {} is empty or missing; repair the "
                "line, or check --delimiter, --columns and --input-format (adjlist, metis)",
                dialect_->columns[a.empty() ? 0 : 1] + 1)};
        }
        if (std::ranges::all_of(fields, all_digits)) note_length(fields.size(), line);
        batch_.add(a, b);
    }

    const Dialect* dialect_;
    bool numeric_;
    bool plain_;
    bool any_delimiter_;
    RowSplitter splitter_;
    FieldBatch batch_;
    RowLengths lengths_;
    size_t last_length_ = 0;
};

// A quoted field may hold line ends, so text with quotes has to be walked row by row.
size_t length_of_whole_rows(std::string_view text, RowSplitter& splitter) {
    text = text.substr(0, length_of_whole_lines(text));
    std::string_view rest = text;
    for (size_t quote = 0; (quote = rest.find('"')) != std::string_view::npos;) {
        rest.remove_prefix(rest.find_last_of("\r\n", quote) + 1);
        const size_t whole = text.size() - rest.size();
        if (splitter.take_row(rest) == RowSplitter::Kind::kOpenQuote) return whole;
    }
    return text.size();
}

}  // namespace

void read_edge_list(Input& input, Reading& reading) {
    const Dialect dialect = detect_dialect(input, reading);
    NameEncoding encoding(reading.ids == IdKind::kText ? whole_lines(sample_of(input)) : "");
    std::vector<EdgeParser> parsers;
    for (unsigned thread = 0; thread < reading.plan.threads; ++thread) {
        parsers.emplace_back(dialect, reading, encoding, thread);
    }
    RowSplitter splitter(dialect.delimiter);
    RowLengths lengths;
    parse_blocks(
        input, reading.plan,
        {.whole_rows = [&](std::string_view text) { return length_of_whole_rows(text, splitter); },
         .parse = [&](unsigned thread, TextBlock& block) { parsers[thread].parse(block); },
         .finish =
             [&](unsigned thread, uint64_t first_line) {
                 lengths.absorb(parsers[thread].lengths(), first_line, input);
             }});
    encoding.report(input, reading.monitor);
}

}  // namespace trilith
