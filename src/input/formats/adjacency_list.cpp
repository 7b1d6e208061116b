// A vertex and then its neighbours, a row to a vertex, as NetworkX writes them. A colon may follow
// the vertex.
#include "input/formats/batch.h"
#include "input/lines.h"

namespace trilith {
namespace {

// Commas and the like part the ids only if the first row with neighbours shows them doing so.
std::string separators_of(std::string_view text, const InputOptions& options) {
    if (options.delimiter)
        return *options.delimiter == ' ' ? " \t" : std::string(1, *options.delimiter);
    while (!text.empty()) {
        const std::string_view line = take_line(text).substr(0, 16 * kKiB);
        const auto words = split(line);
        if (is_comment(line) || words.empty()) continue;
        for (const char* mark : {",", ";", "|"}) {
            const bool parts_words =
                std::ranges::any_of(words, [&](auto word) { return word.ends_with(mark); });
            const bool numbers =
                std::ranges::all_of(split(line, fmt::format(" \t:{}", mark)), all_digits);
            if (contains(line, mark) && (words.size() == 1 || parts_words || numbers))
                return fmt::format(" \t{}", mark);
        }
    }
    return " \t";
}

std::string_view without_colon(std::string_view vertex) {
    return vertex.size() > 1 && vertex.ends_with(':') ? vertex.substr(0, vertex.size() - 1)
                                                      : vertex;
}

std::vector<SampledRow> sample_ids(const Sample& sample, std::string_view separators,
                                   uint64_t line) {
    constexpr size_t kSampledBytesOfRow = 2 * kKiB;
    std::vector<SampledRow> rows;
    for (std::string_view text = sample.text; !text.empty() && rows.size() < kSampledRows; ++line) {
        const std::string_view row = take_line(text);
        auto ids = split(row.substr(0, kSampledBytesOfRow), separators);
        if (ids.size() > 1 && (row.size() > kSampledBytesOfRow || (text.empty() && !sample.whole)))
            ids.pop_back();
        for (auto& id : ids) id = trimmed(id);
        ids.erase(std::ranges::find_if(ids, [](auto id) { return id.starts_with('#'); }),
                  ids.end());
        if (ids.empty() || is_comment(row)) continue;
        ids[0] = without_colon(ids[0]);
        std::erase(ids, ":");
        rows.push_back({line, ids});
    }
    return rows;
}

}  // namespace

bool is_adjacency_list(const Sample& sample) {
    return sample.name.ends_with(".adjlist") || sample.name.ends_with(".adj");
}

void read_adjacency_list(Input& input, Reading& reading) {
    const Sample sample = sample_of(input);
    const std::string separators = separators_of(sample.text, reading.options);
    settle_ids(sample_ids(sample, separators, input.line), input, reading);
    NameEncoding encoding(whole_lines(sample));
    FieldBatch batch(reading, encoding, 0);
    WordReader words(input, separators, reading.plan.block_bytes);
    uint64_t lone_vertices = 0;
    try {
        for (std::string vertex; words.next_line();) {
            vertex = without_colon(trimmed(words.next_word()));
            if (vertex.empty() || is_comment(vertex)) continue;
            bool lone = true;
            for (auto word = words.next_word(); !word.empty() && word[0] != '#';
                 word = words.next_word()) {
                word = trimmed(word);
                if (word.empty() || word == ":") continue;
                batch.add(vertex, word);
                lone = false;
            }
            if (lone) batch.add(vertex, vertex);
            lone_vertices += lone ? 1 : 0;
        }
    } catch (const RowFault& fault) {
        words.fail(fault.message);
    }
    batch.flush();
    reading.sink.count_declarations(lone_vertices);
    encoding.report(input, reading.monitor);
}

}  // namespace trilith
