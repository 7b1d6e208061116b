// Delimited text with an edge to a row. The end of the input settles what its layout left open.
#include <algorithm>

#include "input/formats/format.h"
#include "input/formats/metis_rows.h"
#include "input/formats/table_rows.h"
#include "input/formats/text_reader.h"

namespace trilith {
namespace {

std::string rows_of(uint64_t count) { return count == 1 ? "1 row" : fmt::format("{} rows", count); }

class EdgeListReader final : public TextReader {
public:
    EdgeListReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading), splitter_(layout.dialect) {
        id_rules().are_sketched =
            layout.open.ends_may_be_unrelated && layout.spaces[0] == layout.spaces[1];
        const Meanings& meanings = layout.meanings;
        if (meanings.declared.is_symmetric) declare_symmetric();
        id_rules().have_tails |=
            (meanings.has_arrows || meanings.type_column) && reading.options.directed;
    }

    bool divides() const override { return true; }

private:
    // A quoted field may hold line ends, so text with quotes has to be walked row by row.
    size_t length_of_rows(std::string_view text) override {
        text = text.substr(0, TextReader::length_of_rows(text));
        const char quote = layout().dialect.quote;
        std::string_view rest = text;
        for (size_t at = 0; quote != 0 && (at = rest.find(quote)) != std::string_view::npos;) {
            rest.remove_prefix(rest.find_last_of("\r\n", at) + 1);
            const size_t whole = text.size() - rest.size();
            if (splitter_.take_row(rest) == RowSplitter::Kind::kOpenQuote) return whole;
        }
        return text.size();
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        parse_table_rows(block, layout(), reading().options, batch);
    }

    void check_so_far() override {
        if (const Sighting& seen = account().removals; seen.count > 0)
            input().fail_at(
                input().line + seen.line,
                "this row removes an edge, as the file's `dynamic` declares; keep the edges whose "
                "third "
                "column adds up to more than 0, or drop that word to read every row as an edge");
        if (account().ends_meet && id_rules().are_sketched) id_rules().are_sketched = false;
        const auto& lengths = account().lengths;
        if (!layout().open.may_be_adjacency || lengths.size() < Account::kTooManyLengths) return;
        input().fail_at(
            input().line + lengths[2].line,
            fmt::format(
                "rows of {}, {} and {} integers look like adjacency rows, not edges; give "
                "--input-format adjlist or metis, or --input-format edges to read the first "
                "two columns",
                lengths[0].fields, lengths[1].fields, lengths[2].fields));
    }

    void check_whole() override {
        tell_of_sightings();
        check_counts();
        if (!id_rules().are_sketched || account().rows.filtered > 0) return;
        const Columns columns = layout().columns;
        doubt(
            fmt::format("columns {0} and {1} seem to share no id, which leaves no triangle; give "
                        "--columns if others are the endpoints, or --columns {0},{1} if these are",
                        columns[0] + 1, columns[1] + 1));
    }

    void tell_of_sightings() {
        if (const Sighting& seen = account().bad_rows; seen.count > 0) {
            doubt(seen.line,
                  fmt::format("skipped {} with a missing or unreadable {}, or too many "
                              "fields; this is the first: {}",
                              rows_of(seen.count),
                              !reading().options.time.empty() || !reading().options.where.empty()
                                  ? "field"
                              : wants_values() ? "endpoint or value"
                                               : "endpoint",
                              excerpt(seen.text)));
        }
        if (const Sighting& seen = account().placeholders; seen.count > 0) {
            doubt(seen.line,
                  fmt::format("{} was read as a vertex, and may be a missing value ({}); give "
                              "--skip-bad-rows if it is, or --ids text if not",
                              seen.text, rows_of(seen.count)));
        }
        if (const Sighting& seen = account().wider_rows; seen.count > 0) {
            doubt(seen.line,
                  fmt::format("this row has more fields than the header ({} such); quote the field "
                              "if it holds the delimiter, as 1,500 may, or give --skip-bad-rows",
                              rows_of(seen.count)));
        }
        if (const Sighting& seen = account().odd_rows; seen.count > 0 && seen.count <= 2)
            doubt(seen.line, odd_row_doubt(seen.text));
        if (const Sighting& seen = account().fitting_comments; seen.count > 0)
            doubt(seen.line, comment_doubt(seen.text, seen.count));
        if (const Sighting& seen = account().swallowed_rows; seen.count > 0) {
            doubt(seen.line,
                  fmt::format("quoted fields from here on run over {} that would fit the table; "
                              "give --quote none if they are edges, or --quote '\"' if not",
                              rows_of(seen.count)));
        }
    }

    void check_counts() {
        const OpenQuestions& open = layout().open;
        const uint64_t rows = account().rows.edges + account().rows.bad + account().rows.filtered;
        if (const auto edges = open.declared_edges; edges && rows != *edges && rows != 2 * *edges) {
            doubt(
                fmt::format("a line above the data seems to declare {} edges, and there are {}; "
                            "the file may be cut short, or need another --input-format",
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
        if (open.may_be_adjacency && may_be_metis(below)) {
            doubt(0,
                  fmt::format(
                      "the first row was read as an edge, and may be a header; give --input-format "
                      "metis{} if so, or --no-header if not",
                      may_be_counts ? " or --header" : ""));
        } else if (may_be_counts) {
            doubt(
                0,
                "the first row was read as an edge, and may be the numbers of vertices and edges; "
                "give --header if so, or --no-header if not");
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
};

}  // namespace

const InputFormat kEdgeList = {
    "edges", true, nullptr, decide_table_layout, open_reader<EdgeListReader>, Values::kInAnyColumn};

}  // namespace trilith
