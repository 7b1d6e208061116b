// Matrix Market: a banner, comments, "rows columns entries", then "row column [value]" lines.
#include <algorithm>

#include "io/read/formats/format.h"
#include "io/read/formats/text_reader.h"

namespace trilith {
namespace {

bool is_banner(std::string_view line) {
    line = trimmed(line);
    const size_t start = line.find_first_not_of("% ");
    return line.starts_with('%') && start != std::string_view::npos &&
           lowercase(line.substr(start, 12)) == "matrixmarket";
}

bool is_zero(std::string_view value) {
    const size_t other = value.find_first_not_of("+-0.");
    return contains(value.substr(0, other), "0") &&
           (other == std::string_view::npos || contains("eEdD", value.substr(other, 1)));
}

struct Banner {
    size_t values = 1;  // In an entry.
    bool is_mirrored = false;
    bool is_skew = false;
};

Banner read_banner(Input& input) {
    std::string_view text = sample_of(input).text;
    std::string_view line;
    while (!text.empty() && trimmed(line).empty()) line = take_line(text);
    if (!is_banner(line)) return {};
    const std::string banner = lowercase(line);
    if (contains(banner, " array")) {
        input.fail(
            "this is a dense array, not a matrix in coordinate form; save it as a sparse matrix");
    }
    if (!contains(banner, "coordinate") || contains(banner, " vector")) {
        input.fail_at(
            input.line,
            fmt::format("{} is not the banner of a coordinate matrix; save it as a sparse matrix",
                        excerpt(line)));
    }
    return {contains(banner, "pattern")   ? 0U
            : contains(banner, "complex") ? 2U
                                          : 1U,
            contains(banner, "symmetric") || contains(banner, "hermitian"),
            contains(banner, "skew")};
}

bool is_matrix_market(const Sample& sample) {
    std::string_view text = whole_lines(sample);
    std::string_view line;
    while (!text.empty() && (trimmed(line).empty() || is_comment(line))) {
        line = take_line(text);
        if (is_banner(line)) return true;
    }
    // Without a banner the name must say so, and a size line must stand above narrower entries.
    const auto sizes = split(line.substr(0, 256));
    return sample.name.ends_with(".mtx") && sizes.size() == 3 &&
           std::ranges::all_of(sizes, all_digits) &&
           (sizes[0] == sizes[1] || split(take_line(text).substr(0, 256)).size() == 2);
}

// Whether the entries rise, by rows or by columns, up to a last one that does not.
bool ends_out_of_order(std::string_view text) {
    constexpr size_t kLeastEntries = 8;
    constexpr size_t kLookedAtBytes = 4 * kKiB;
    if (text.size() > kLookedAtBytes) {
        text = text.substr(text.size() - kLookedAtBytes);
        take_line(text);
    }
    std::vector<Edge> entries;
    for (const std::string_view line : first_lines(text, SIZE_MAX)) {
        const auto words = split(line);
        if (words.size() > 1)
            entries.push_back({to_number(words[0]).value_or(0), to_number(words[1]).value_or(0)});
    }
    const auto breaks_at_last = [&](const auto& key) {
        return std::ranges::is_sorted_until(entries, {}, key) == entries.end() - 1;
    };
    const auto by_columns = [](const Edge& entry) { return Edge{entry[1], entry[0]}; };
    return entries.size() >= kLeastEntries && !std::ranges::is_sorted(entries) &&
           !std::ranges::is_sorted(entries, {}, by_columns) &&
           (breaks_at_last(std::identity()) || breaks_at_last(by_columns));
}

class MatrixReader final : public TextReader {
public:
    MatrixReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading), banner_(read_banner(input)) {
        require_weights(banner_.values == 1, "the matrix is a pattern, or complex");
        if (banner_.is_mirrored) declare_symmetric();
        read_sizes();
        declare_vertices(1, vertices_);
        // Some files lack the values that their banner announces.
        const auto first = first_lines(whole_lines({sample_of(input).text, false, ""}), 1);
        words_per_entry_ = std::min(2 + banner_.values, first.empty() ? 2 : split(first[0]).size());
    }

    bool divides() const override { return true; }

private:
    void read_sizes() {
        const std::string comment = skip_comments(input());
        const uint64_t line = input().line;
        // Some tools make a comment of the size line.
        const auto is_size_line = [](std::string_view text) {
            const auto words = split(text.substr(0, 256), " \t%#");
            return words.size() == 3 && words[0] == words[1] &&
                   std::ranges::all_of(words, all_digits);
        };
        std::string_view next = input().stream.peek(256);
        const bool is_in_comment = is_size_line(comment) && !is_size_line(take_line(next));
        const std::string text =
            (is_in_comment ? comment.substr(comment.find_first_of("0123456789"))
                           : read_line(input()).value_or(""))
                .substr(0, 256);
        const auto sizes = split(text);
        const auto size = [&](size_t i) {
            return sizes.size() == 3 ? to_number(sizes[i]) : std::nullopt;
        };
        const auto rows = size(0);
        const auto columns = size(1);
        const auto entries = size(2);
        if (!rows || !columns || !entries) {
            input().fail_at(
                line,
                fmt::format(
                    "expected the size line \"rows columns entries\"; repair the file, or give {}",
                    option("input-format", "edges")));
        }
        if (*rows != *columns) {
            input().fail_at(
                line,
                fmt::format("the matrix is not square ({} by {}), so it is no adjacency matrix; a "
                            "rectangular one is a bipartite graph, which has no triangles, and "
                            "otherwise the size line is missing",
                            *rows, *columns));
        }
        vertices_ = *rows;
        entries_ = *entries;
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        Account& account = block.account;
        for_each_line(block, kBlankSeparators, [&](Words& words) {
            if (words.peek() == '%' || words.peek() == '#') {
                ++account.rows.comments;
                return;
            }
            const char* start = words.position();
            const Id row = next_vertex(words, vertices_);
            const Id column = next_vertex(words, vertices_);
            if (block.lacked_line_end &&
                find_line_end(start, block.bytes.end()) + 1 == block.bytes.end())
                check_last_entry(
                    {start, block.bytes.end() - 1},
                    words.position() + 1 == block.bytes.end() && column <= vertices_ / 10, block);
            const std::string_view value = banner_.values > 0 ? words.next() : "";
            const bool zero = is_zero(value) && (banner_.values == 1 || is_zero(words.next()));
            if (zero && row != column) check_zeros_are_settled();
            if (zero && reading().options.skip_zeros) {
                ++account.rows.other;
            } else if (wants_values()) {
                add_with_value(row, column, value, account, batch);
            } else {
                batch.add(row, column);
            }
        });
    }

    void check_zeros_are_settled() const {
        const InputOptions& options = reading().options;
        if (options.skip_zeros || options.keep_zeros || wants_values()) return;
        throw RowFault{fmt::format(
            "this entry is a stored zero; give {} if such entries are edges, or {} if not",
            option("keep-zeros"), option("skip-zeros"))};
    }

    // The entry that a skew-symmetric matrix leaves out has the other sign, so it is a row of its
    // own.
    void add_with_value(Id row, Id column, std::string_view value, Account& account,
                        Batch& batch) const {
        const bool adds_mirror = banner_.is_skew && reading().options.directed && row != column;
        if (banner_.is_skew) batch.set_arcs(kForward);
        batch.set_value(value);
        batch.add(row, column);
        if (!adds_mirror) return;
        const bool has_sign = value[0] == '-' || value[0] == '+';
        batch.set_value(
            fmt::format("{}{}", value[0] == '-' ? "" : "-", value.substr(has_sign ? 1 : 0)));
        batch.add(column, row);
        --account.rows.edges;
    }

    void check_last_entry(std::string_view entry, bool column_may_be_cut,
                          const InputBlock& block) const {
        const auto words = split(entry.substr(0, 256));
        const bool ends_inside_number = contains("+-eE", entry.substr(entry.size() - 1));
        if (words.size() < words_per_entry_ || ends_inside_number ||
            (column_may_be_cut && ends_out_of_order(block.bytes)))
            throw RowFault{
                "the file is cut short inside its last entry; download or copy it again"};
    }

    void check_whole() override {
        const uint64_t entries = account().rows.edges + account().rows.other;
        if (entries != entries_) {
            input().fail(fmt::format(
                "the header declares {} entries, and the file has {}; {}", entries_, entries,
                entries < entries_ ? "it may be cut short, so download or copy it again"
                                   : "repair the header"));
        }
    }

    Banner banner_;
    size_t words_per_entry_ = 2;
    uint64_t vertices_ = 0;
    uint64_t entries_ = 0;
};

}  // namespace

const InputFormat kMatrixMarket = {
    "mtx", true, is_matrix_market, nullptr, open_reader<MatrixReader>, Values::kThird};

}  // namespace trilith
