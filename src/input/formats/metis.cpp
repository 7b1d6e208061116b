// METIS: "vertices edges [fmt [ncon]]", then the neighbours of vertex i on the ith line. The digits
// of fmt announce a size and ncon weights before them, and a weight after each.
#include "input/formats/batch.h"
#include "input/lines.h"

namespace trilith {
namespace {

struct Header {
    uint64_t vertices;
    uint64_t edges;
    uint64_t leading;  // Numbers before the neighbours.
    bool edge_weights;
};

std::optional<Header> parse_header(const std::vector<std::string_view>& words) {
    std::array<uint64_t, 4> numbers = {0, 0, 0, 1};
    if (words.size() < 2 || words.size() > numbers.size()) return std::nullopt;
    for (size_t i = 0; i < words.size(); ++i) {
        const auto number = to_number(words[i]);
        if (!number) return std::nullopt;
        numbers[i] = *number;
    }
    const auto [vertices, edges, code, constraints] = numbers;
    if (code / 100 > 1 || code / 10 % 10 > 1 || code % 10 > 1 || constraints > kMiB)
        return std::nullopt;
    return Header{vertices, edges, code / 100 + code / 10 % 10 * std::max<uint64_t>(constraints, 1),
                  code % 10 == 1};
}

// Each edge is listed from both ends. Summed over all entries, this is then zero.
uint64_t imbalance(Id vertex, Id neighbour) {
    uint64_t hash =
        join(std::min(vertex, neighbour), std::max(vertex, neighbour)) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9U;
    hash ^= hash >> 32;
    return vertex < neighbour ? hash : vertex > neighbour ? 0 - hash : 0;
}

// Calls `take(neighbour)` for the rest of a row that began with `word`.
template <class Take>
void read_row(WordReader& words, std::string_view word, const Header& header, const Take& take) {
    uint64_t count = 0;
    for (; !word.empty(); word = words.next_word(), ++count) {
        if (count < header.leading || (header.edge_weights && (count - header.leading) % 2 == 1))
            continue;
        const Id neighbour = to_number(word).value_or(0);
        if (neighbour == 0 || neighbour > header.vertices) {
            words.fail(
                fmt::format("{} is not a vertex from 1 to {}, as the METIS header declares; "
                            "repair the file, or give another --input-format",
                            excerpt(word), header.vertices));
        }
        take(neighbour);
    }
    if (count > 0 &&
        (count < header.leading || (header.edge_weights && (count - header.leading) % 2 == 1))) {
        words.fail("the row lacks a weight that the METIS header announces; repair the file");
    }
}

// The first word of the next line that is no comment; nothing at the end.
std::optional<std::string_view> next_row(WordReader& words) {
    while (words.next_line()) {
        const std::string_view word = words.next_word();
        if (!is_comment(word)) return word;
    }
    return std::nullopt;
}

std::optional<Header> read_header(WordReader& words) {
    auto word = next_row(words);
    while (word && word->empty()) word = next_row(words);
    std::vector<std::string> kept;
    for (; word && !word->empty() && kept.size() < 5; word = words.next_word())
        kept.emplace_back(*word);
    return parse_header({kept.begin(), kept.end()});
}

// What the first rows of a file say when read as METIS.
struct Evidence {
    bool has_header = false;
    bool valid = false;     // No bad entry, and no row too many.
    bool mirrored = false;  // Some edges lie among those rows, and each is listed from both ends.
    bool complete = false;  // The rows and entries are as many as declared.
};

Evidence examine(const Sample& sample) {
    Input input{
        stream_of(sample.whole ? sample.text
                               : sample.text.substr(0, sample.text.find_last_of(" \t\r\n") + 1),
                  ""),
        ""};
    WordReader words(input, " \t", 16 * kKiB);
    Evidence evidence;
    try {
        const auto header = read_header(words);
        if (!header) return evidence;
        evidence.has_header = true;
        // Only rows that are surely whole can mirror each other.
        const uint64_t sure = sample.whole ? header->vertices : count_lines(sample.text) / 2;
        uint64_t rows = 0;
        uint64_t entries = 0;
        uint64_t inner = 0;
        uint64_t balance = 0;
        while (const auto word = next_row(words)) {
            if (++rows > header->vertices && !word->empty()) return evidence;
            if (rows > sure && !sample.whole) break;
            read_row(words, *word, *header, [&](Id neighbour) {
                ++entries;
                inner += neighbour <= sure && neighbour != rows ? 1 : 0;
                balance += neighbour <= sure ? imbalance(rows, neighbour) : 0;
            });
        }
        evidence.valid = true;
        evidence.mirrored = inner > 0 && balance == 0;
        evidence.complete = rows >= header->vertices && entries == 2 * header->edges;
    } catch (const InputError&) {
        evidence.valid = false;
    }
    return evidence;
}

bool has_rows_of_one_length(std::string_view text) {
    size_t length = 0;
    size_t rows = 0;
    while (!text.empty() && rows < kSampledRows) {
        const std::string_view line = take_line(text);
        if (is_comment(line) || trimmed(line).empty()) continue;
        const size_t words = split(line.substr(0, 256)).size();
        if (rows++ > 0 && words != length) return false;
        length = words;
    }
    return true;
}

}  // namespace

bool is_metis(const Sample& sample) {
    const Evidence evidence = examine(sample);
    if (!evidence.has_header) return false;
    if (evidence.valid && evidence.mirrored && (evidence.complete || !sample.whole)) return true;
    // Edge lists are sometimes named .graph too.
    const bool may_be_edges = has_rows_of_one_length(whole_lines(sample));
    if (sample.name.ends_with(".graph"))
        return !may_be_edges || (evidence.valid && (evidence.complete || !sample.whole));
    return sample.name.ends_with(".metis") || sample.name.ends_with(".chaco");
}

void read_metis(Input& input, Reading& reading) {
    WordReader words(input, " \t", reading.plan.block_bytes);
    const auto header = read_header(words);
    if (!header)
        words.fail(
            "expected the METIS header \"vertices edges [fmt [ncon]]\"; repair the file, or give "
            "another --input-format");
    declare_vertices(input, reading, 1, header->vertices);

    NumberBatch batch(reading.sink, 0);
    uint64_t rows = 0;
    uint64_t entries = 0;
    uint64_t loops = 0;
    uint64_t balance = 0;
    while (const auto word = next_row(words)) {
        if (++rows > header->vertices && !word->empty()) {
            words.fail(
                fmt::format("the METIS header declares only {} vertices; repair the file, or give "
                            "another --input-format",
                            header->vertices));
        }
        read_row(words, *word, *header, [&](Id neighbour) {
            ++(neighbour == rows ? loops : entries);
            balance += imbalance(rows, neighbour);
            if (neighbour >= rows) batch.add(rows, neighbour);
        });
    }
    batch.flush();
    // Editors drop the blank rows of the last vertices, which the entries then make up for.
    if (entries / 2 > header->edges || entries / 2 + loops < header->edges) {
        input.fail(fmt::format(
            "the METIS header declares {} vertices and {} edges, and the file has {} rows "
            "and {} edges; it may be cut short, or need another --input-format",
            header->vertices, header->edges, rows, entries / 2));
    }
    if (balance != 0)
        input.fail(
            "METIS lists each edge from both ends, and this file does not; repair it, or give "
            "another --input-format");
}

}  // namespace trilith
