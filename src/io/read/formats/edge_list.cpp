// Delimited text with an edge to a row. The end of the input settles what its layout left open.
#include <algorithm>

#include "io/read/formats/format.h"
#include "io/read/formats/metis_rows.h"
#include "io/read/formats/table_rows.h"
#include "io/read/formats/text_reader.h"

namespace trilith {
namespace {

class EdgeListReader final : public TextReader {
public:
    EdgeListReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading), splitter_(layout.dialect) {
        if (layout.declared.is_symmetric) declare_symmetric();
    }

    bool divides() const override { return true; }

private:
    // A quoted field may hold line ends, so text with quotes has to be walked row by row.
    size_t length_of_rows(std::string_view text) override {
        text = text.substr(0, TextReader::length_of_rows(text));
        const char quote = layout().dialect.quote;
        std::string_view rest = text;
        for (size_t at = 0; quote != 0 && (at = rest.find(quote)) != std::string_view::npos;) {
            while (at > 0 && !is_line_end(rest[at - 1])) --at;
            rest.remove_prefix(at);
            const size_t whole = text.size() - rest.size();
            if (splitter_.take_row(rest) == RowSplitter::Kind::kOpenQuote) return whole;
        }
        return text.size();
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        const auto& top_ids = layout().open.top_ids;
        for (size_t row = 0; row < top_ids.size() && !is_first_row_an_edge_; ++row) {
            for (const std::string& id : top_ids[row])
                block.account.top_mentions[row] += occurrences_in(block.bytes, id);
        }
        parse_table_rows(block, layout(), reading().options, batch);
    }

    void check_so_far() override {
        if (account().top_mentions[0] > 2) is_first_row_an_edge_ = true;
        const auto& lengths = account().lengths;
        if (!layout().open.is_shape_guessed || lengths.size() < Account::kTooManyLengths) return;
        input().fail_at(
            input().line + lengths[2].line,
            fmt::format("rows of {}, {} and {} integers look like adjacency rows, not edges; give "
                        "{} or metis, or {} to read the first two columns",
                        lengths[0].fields, lengths[1].fields, lengths[2].fields,
                        option("input-format", "adjlist"), option("input-format", "edges")));
    }

    void check_whole() override {
        check_first_row_is_an_edge();
        check_counts();
    }

    // Words that never come back are a header, unless the next row is just the same.
    void check_first_row_is_an_edge() const {
        const auto& top_ids = layout().open.top_ids;
        if (top_ids.empty() || is_first_row_an_edge_ ||
            (account().top_mentions[1] <= 2 &&
             std::ranges::any_of(top_ids[1][0], is_digit) == all_digits(top_ids[0][0])))
            return;
        input().fail_at(input().line,
                        fmt::format("{} is in no other row, so this may be a header; give {} if "
                                    "so, or {} if it is an edge",
                                    excerpt(top_ids[0][0]), option("header"), option("no-header")));
    }

    void check_counts() const {
        const OpenQuestions& open = layout().open;
        const uint64_t rows = account().rows.edges + account().rows.bad + account().rows.filtered;
        if (const auto edges = open.declared_edges; edges && rows != *edges && rows != 2 * *edges) {
            input().fail(
                fmt::format("a line above the data seems to declare {} edges, and there are {}; "
                            "the file may be cut short; remove that line if it is whole",
                            *edges, rows));
        }
        // Among fewer rows, two ids often happen to fit.
        constexpr uint64_t kLeastRows = 3;
        constexpr uint64_t kLeastRowsBothWays = 20;
        const std::vector<uint64_t>& counts = open.possible_counts;
        if (counts.size() < 2 || rows <= kLeastRows) return;
        const uint64_t below = rows - 1;
        const uint64_t edges = counts.size() == 3 && counts[0] == counts[1] ? counts[2] : counts[1];
        const bool may_be_counts =
            open.ids_fit_first_count &&
            (below == edges || (below >= kLeastRowsBothWays && below == 2 * edges));
        if (open.is_shape_guessed && may_be_metis(below)) {
            input().fail(fmt::format("the first row may be a header; give {}{} if so, or {} if not",
                                     option("input-format", "metis"),
                                     may_be_counts ? " or " + option("header") : "",
                                     option("no-header")));
        } else if (may_be_counts) {
            input().fail(
                fmt::format("the first row may be the numbers of vertices and edges; give {} if "
                            "so, or {} if not",
                            option("header"), option("no-header")));
        }
    }

    bool may_be_metis(uint64_t rows) const {
        const auto header = metis_header_of(layout().open.possible_counts);
        if (!header || header->edges == 0 || rows > header->vertices || account().lengths.empty())
            return false;
        const bool has_weights = header->leading > 0 || header->has_edge_weights;
        if (!has_weights && !layout().open.ids_fit_first_count) return false;
        const auto [shortest, longest] =
            std::ranges::minmax(account().lengths, {}, &RowLength::fields);
        const auto entries = [&](size_t fields) {
            return rows * less(fields, header->leading) / (header->has_edge_weights ? 2 : 1);
        };
        const bool has_every_row = rows + account().rows.blank >= header->vertices;
        return has_every_row ? entries(shortest.fields) <= 2 * header->edges &&
                                   header->edges <= entries(longest.fields) &&
                                   (shortest.fields < longest.fields ||
                                    entries(longest.fields) % header->edges == 0)
                             : longest.fields > 2 && entries(longest.fields) == 2 * header->edges;
    }

    RowSplitter splitter_;
    std::atomic<bool> is_first_row_an_edge_ = false;
};

}  // namespace

const InputFormat kEdgeList = {
    "edges", true, nullptr, decide_table_layout, open_reader<EdgeListReader>, Values::kInAnyColumn};

}  // namespace trilith
