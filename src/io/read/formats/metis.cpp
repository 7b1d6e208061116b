// Recognises and reads METIS, whose syntax is in metis_rows.h.
#include <algorithm>

#include "io/read/formats/format.h"
#include "io/read/formats/metis_rows.h"

namespace trilith {
namespace {

// What the first rows of a file say when read as METIS.
struct Evidence {
    bool has_header = false;
    bool is_valid = false;  // No bad entry, and no row too many.
    bool has_rows_of_one_length = true;
    // Some edges lie among those rows; and each of them is listed from both ends.
    bool has_inner_edges = false;
    bool is_balanced = false;
    // The rows and entries are as many as declared, for edges listed twice or once.
    bool is_complete = false;
    bool is_complete_from_one_end = false;
};

uint64_t count_rows(std::string_view text) {
    if (text.find('%') == std::string_view::npos && text.find('#') == std::string_view::npos)
        return count_lines(text);
    uint64_t rows = 0;
    while (!text.empty()) rows += is_comment(take_line(text)) ? 0 : 1;
    return rows;
}

bool has_rows_of_one_length(std::string_view text) {
    const auto lines = first_lines(text, 100);
    const auto length = [](std::string_view line) { return split(line.substr(0, 256)).size(); };
    return std::ranges::all_of(lines, [&](auto line) { return length(line) == length(lines[0]); });
}

Evidence examine(const Sample& sample) {
    Evidence evidence;
    std::string_view text = whole_lines(sample);
    evidence.has_rows_of_one_length = has_rows_of_one_length(text);
    std::string_view line;
    while (!text.empty() && (trimmed(line).empty() || is_comment(line))) line = take_line(text);
    const auto header = parse_metis_header(line);
    if (!header) return evidence;
    evidence.has_header = true;

    // A last row without its line end may be cut short, and cannot be held against the others.
    const uint64_t sure = count_rows(text.substr(0, text.find_last_of("\r\n") + 1));
    uint64_t rows = 0;
    uint64_t entries = 0;
    uint64_t balance = 0;
    for (std::string padded; !text.empty();) {
        line = take_line(text);
        if (is_comment(line)) continue;
        Words words(padded.assign(line).append(sizeof(uint64_t), '\n').data());
        if (++rows > header->vertices && !words.at_end()) return evidence;
        try {
            read_metis_row(
                words, 0, false, *header,
                [&](Id neighbour) {
                    ++entries;
                    if (std::max(neighbour, rows) > sure || neighbour == rows) return;
                    evidence.has_inner_edges = true;
                    balance += imbalance(rows, neighbour);
                },
                [](std::string_view /*weight*/) {});
        } catch (const RowFault&) {
            return evidence;
        }
    }
    evidence.is_valid = true;
    evidence.is_balanced = balance == 0;
    evidence.is_complete = rows >= header->vertices && entries == 2 * header->edges;
    evidence.is_complete_from_one_end = rows >= header->vertices && entries == header->edges;
    return evidence;
}

bool is_metis(const Sample& sample) {
    const Evidence evidence = examine(sample);
    if (!evidence.has_header) return false;
    const bool may_be_whole = evidence.is_valid && (evidence.is_complete || !sample.whole);
    if (may_be_whole && evidence.has_inner_edges && evidence.is_balanced) return true;
    if (evidence.is_complete_from_one_end && sample.whole && !evidence.has_rows_of_one_length)
        return true;
    // Edge lists are sometimes named .graph too.
    if (sample.name.ends_with(".graph")) return !evidence.has_rows_of_one_length || may_be_whole;
    return sample.name.ends_with(".metis") || sample.name.ends_with(".chaco");
}

void decide_metis_layout(Input& input, const InputContext& /*context*/, Layout& layout) {
    const Evidence evidence = examine(sample_of(input));
    layout.lists_edges_once = evidence.is_valid && !evidence.is_balanced;
}

MetisHeader read_header(Input& input) {
    skip_comments(input);
    const uint64_t line = input.line;
    if (const auto header = parse_metis_header(read_line(input).value_or(""))) return *header;
    input.fail_at(line, fmt::format("expected the METIS header \"vertices edges [fmt [ncon]]\"; "
                                    "repair the file, or give another {}",
                                    option("input-format")));
}

class MetisReader final : public TextReader {
public:
    MetisReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading), header_(read_header(input)) {
        declare_vertices(1, header_.vertices);
        if (!layout.lists_edges_once) declare_symmetric();
        require_weights(header_.has_edge_weights, "the METIS header announces no weights of edges");
    }

    bool take(InputBlock& block) override {
        if (!TextReader::take(block)) return false;
        block.rows_before = rows_;
        block.words_before = std::exchange(words_, 0);
        block.neighbour_before = last_word_;
        if (!block.is_cut) {
            rows_ += count_rows(block.bytes);
        } else if (!is_comment(block.bytes)) {
            words_ = block.words_before;
            for (Words words(block.bytes.data()); !words.at_end(); ++words_)
                last_word_ = parse_id(words.next(), Zeros::kIgnored).value_or(0);
        }
        return true;
    }

private:
    struct Entries {
        uint64_t upward = 0;
        uint64_t downward = 0;
        uint64_t loops = 0;
        uint64_t balance = 0;
        uint64_t weight_balance = 0;
    };

    Cut cut_long_row(std::string_view row) override {
        if (is_comment(row)) return {row.size() - 1, "%"};
        const size_t length = row.find_last_of(" \t");
        if (length == std::string_view::npos || length < row.size() / 2)
            fail_vertex(row.substr(length + 1), header_.vertices);
        return {length, ""};
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        const bool takes_all = layout().lists_edges_once;
        const char* end = block.bytes.end();
        Id vertex = block.rows_before;
        uint64_t words_before = block.words_before;
        Entries entries;
        Id neighbour = block.neighbour_before;
        const auto add_edge = [&] {
            if (neighbour >= vertex || takes_all) batch.add(vertex, neighbour);
        };
        const auto take_neighbour = [&](Id next) {
            neighbour = next;
            entries.upward += neighbour > vertex ? 1 : 0;
            entries.downward += neighbour < vertex ? 1 : 0;
            entries.loops += neighbour == vertex ? 1 : 0;
            entries.balance += imbalance(vertex, neighbour);
            if (!wants_values()) add_edge();
        };
        const auto take_weight = [&](std::string_view weight) {
            if (!wants_values()) return;
            batch.set_value(weight);
            entries.weight_balance +=
                imbalance(vertex, neighbour) * (scramble(batch.tail().value) | 1);
            add_edge();
        };
        for (const char* at = block.bytes.begin(); at != end; ++block.account.lines) {
            Words words(at);
            if (words.peek() == '%' || words.peek() == '#') {
                ++block.account.rows.comments;
            } else if (++vertex > header_.vertices && !words.at_end()) {
                throw RowFault{
                    fmt::format("the METIS header declares only {} vertices; repair the file, or "
                                "give another {}",
                                header_.vertices, option("input-format"))};
            } else {
                block.account.rows.blank += words.at_end() ? 1 : 0;
                read_metis_row(words, std::exchange(words_before, 0), block.is_cut, header_,
                               take_neighbour, take_weight);
            }
            at = after_line_end(find_line_end(words.position(), end), end);
        }
        const std::lock_guard lock(mutex_);
        entries_ = {entries_.upward + entries.upward, entries_.downward + entries.downward,
                    entries_.loops + entries.loops, entries_.balance + entries.balance,
                    entries_.weight_balance + entries.weight_balance};
    }

    // Editors drop the blank rows of the last vertices, so only the entries are checked.
    void check_whole() override {
        const uint64_t entries = entries_.upward + entries_.downward;
        const auto is_declared = [&](uint64_t edges) {
            return edges <= header_.edges && edges + entries_.loops >= header_.edges;
        };
        if (entries_.balance == 0 && entries_.weight_balance != 0)
            input().fail(
                "an edge has different weights at its two ends, which METIS forbids; repair the "
                "file");
        if (entries_.balance == 0 && is_declared(entries / 2)) return;
        if (entries_.balance != 0 && is_declared(entries) &&
            (layout().lists_edges_once || (entries_.downward == 0 && !reading().options.directed)))
            return note(
                "METIS lists each edge from both ends; this file lists it once, as its header "
                "counts them");
        if (is_declared(entries / 2) || is_declared(entries)) {
            input().fail(
                fmt::format("METIS lists each edge from both ends, and this file does not; repair "
                            "it, or give another {}",
                            option("input-format")));
        }
        input().fail(fmt::format(
            "the METIS header declares {} vertices and {} edges, and the file has {} rows and {} "
            "edges; it may be cut short, or need another {}",
            header_.vertices, header_.edges, rows_, entries / 2, option("input-format")));
    }

    MetisHeader header_;
    // What has been taken: whole rows, and the words of one that was cut.
    uint64_t rows_ = 0;
    uint64_t words_ = 0;
    Id last_word_ = 0;
    std::mutex mutex_;
    Entries entries_;
};

}  // namespace

const InputFormat kMetis = {
    "metis", true, is_metis, decide_metis_layout, open_reader<MetisReader>, Values::kThird};

}  // namespace trilith
