// The syntax of METIS: "vertices edges [fmt [ncon]]", then the neighbours of vertex i on the ith
// line. The digits of fmt announce a size and ncon weights before them, and a weight after each.
#pragma once

#include "io/read/formats/text_reader.h"

namespace trilith {

struct MetisHeader {
    uint64_t vertices;
    uint64_t edges;
    uint64_t leading;  ///< The numbers before the neighbours.
    bool has_edge_weights;

    /// Whether a row's word with that number, from 0, is a neighbour.
    bool is_neighbour(uint64_t word) const {
        return word >= leading && !(has_edge_weights && (word - leading) % 2 == 1);
    }
};

inline std::optional<MetisHeader> metis_header_of(std::span<const uint64_t> numbers) {
    if (numbers.size() < 2 || numbers.size() > 4) return std::nullopt;
    const uint64_t code = numbers.size() > 2 ? numbers[2] : 0;
    const uint64_t constraints = numbers.size() > 3 ? std::max<uint64_t>(numbers[3], 1) : 1;
    if (code / 100 > 1 || code / 10 % 10 > 1 || code % 10 > 1 || constraints > kMiB)
        return std::nullopt;
    return MetisHeader{numbers[0], numbers[1], code / 100 + code / 10 % 10 * constraints,
                       code % 10 == 1};
}

inline std::optional<MetisHeader> parse_metis_header(std::string_view line) {
    std::vector<uint64_t> numbers;
    for (const std::string_view word : split(line.substr(0, 256))) {
        const auto number = to_number(word);
        if (!number) return std::nullopt;
        numbers.push_back(*number);
    }
    return metis_header_of(numbers);
}

/// Calls `take(neighbour)` and `take_weight(word)` for the rest of a row, of which `word` words
/// have gone before.
template <class Take, class TakeWeight>
void read_metis_row(Words& words, uint64_t word, bool goes_on, const MetisHeader& header,
                    const Take& take, const TakeWeight& take_weight) {
    for (; !words.at_end(); ++word) {
        if (header.is_neighbour(word)) {
            take(next_vertex(words, header.vertices));
        } else if (const std::string_view weight = words.next(); word >= header.leading) {
            take_weight(weight);
        }
    }
    if (word > 0 && !goes_on && !header.is_neighbour(word))
        throw RowFault{"the row lacks a weight that the METIS header announces; repair the file"};
}

/// Summed over the entries of a file that lists each edge from both ends, this is zero.
inline uint64_t imbalance(Id vertex, Id neighbour) {
    const uint64_t hash = scramble(std::min(vertex, neighbour) << 32 ^ std::max(vertex, neighbour));
    return vertex < neighbour ? hash : vertex > neighbour ? 0 - hash : 0;
}

}  // namespace trilith
