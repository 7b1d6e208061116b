// A vertex and then its neighbours, a row to a vertex. NetworkX writes them so, and a colon may
// follow the vertex. Cytoscape's SIF has the kind of relation between the two.
#include <algorithm>
#include <set>

#include "io/read/formats/format.h"
#include "io/read/formats/text_reader.h"
#include "io/read/table/id_kind.h"

namespace trilith {
namespace {

constexpr size_t kSampledLines = 100;
constexpr std::string_view kUsualRelations = "pp pd pr rc cr gl pm mp";

std::string_view without_colon(std::string_view vertex) {
    return vertex.size() > 1 && vertex.ends_with(':') ? vertex.substr(0, vertex.size() - 1)
                                                      : vertex;
}

// Whether blanks only occur inside names: all rows with several fields have the mark.
bool parts_all_rows(std::span<const std::string_view> lines, std::string_view mark) {
    std::set<std::string_view> marked_ids;
    for (const std::string_view line : lines) {
        if (!contains(line, mark)) continue;
        for (const std::string_view id : split(line, mark)) marked_ids.insert(trimmed(id));
    }
    const auto is_explained = [&](std::string_view line) {
        line = trimmed(line);
        if (contains(line, mark) || marked_ids.contains(line)) return true;
        return std::ranges::none_of(split(line), [&](auto word) {
            return contains(word, mark) || (word != line && marked_ids.contains(word));
        });
    };
    const auto is_name_with_blanks = [](std::string_view id) {
        const auto words = split(id);
        return words.size() > 1 && !words[0].ends_with(':') &&
               !std::ranges::all_of(words, looks_numeric);
    };
    // In "a<tab>b c d" the tab only sets the vertex apart, and b is then a vertex itself.
    const auto is_list = [&](std::string_view id) {
        const auto words = split(id);
        return words.size() > 1 &&
               std::ranges::all_of(words, [&](auto word) { return marked_ids.contains(word); });
    };
    return std::ranges::any_of(marked_ids, is_name_with_blanks) &&
           std::ranges::none_of(marked_ids, is_list) && std::ranges::all_of(lines, is_explained);
}

std::string separators_of(std::span<const std::string_view> lines) {
    if (parts_all_rows(lines, "\t")) return "\t";
    for (const std::string_view line : lines) {
        const auto words = split(line);
        for (const char* mark : {",", ";", "|"}) {
            if (!contains(line, mark)) continue;
            const bool ends_words =
                std::ranges::any_of(words, [&](auto word) { return word.ends_with(mark); });
            const bool numbers =
                std::ranges::all_of(split(line, fmt::format(" \t:{}", mark)), all_digits);
            const bool follows_vertex = words.size() == 2 && !contains(words[0], mark) &&
                                        (words[0].ends_with(':') || contains(line, "\t"));
            if (!numbers && !follows_vertex && parts_all_rows(lines, mark)) return mark;
            if (words.size() == 1 || ends_words || numbers || follows_vertex)
                return fmt::format(" \t{}", mark);
        }
    }
    return " \t";
}

// Tabs part the fields of SIF only if no row has its relation between blanks.
std::string_view sif_separators(std::span<const std::string_view> lines) {
    std::set<std::string_view> relations;
    for (const std::string_view line : lines) {
        if (const auto fields = split(line, "\t"); fields.size() > 1)
            relations.insert(trimmed(fields[1]));
    }
    const auto has_blank_relation = [&](std::string_view line) {
        const auto words = split(line);
        return split(line, "\t").size() == 1 && words.size() > 2 &&
               (relations.contains(words[1]) || is_among(words[1], kUsualRelations));
    };
    return relations.empty() || std::ranges::any_of(lines, has_blank_relation) ? " \t" : "\t";
}

std::vector<std::vector<std::string>> sample_ids(const Sample& sample, const Layout& layout) {
    constexpr size_t kSampledBytesOfRow = 2 * kKiB;
    std::vector<std::vector<std::string>> rows;
    for (std::string_view text = sample.text; !text.empty() && rows.size() < kRowsForIdKind;) {
        const std::string_view row = take_line(text);
        auto ids = split(row.substr(0, kSampledBytesOfRow), layout.separators);
        if (ids.size() > 1 && (row.size() > kSampledBytesOfRow || (text.empty() && !sample.whole)))
            ids.pop_back();
        for (auto& id : ids) id = trimmed(id);
        if (contains(layout.dialect.comments, "#"))
            ids.erase(std::ranges::find_if(ids, [](auto id) { return id.starts_with('#'); }),
                      ids.end());
        if (ids.empty() || is_comment(row, layout.dialect.comments)) continue;
        if (layout.format == kSif.name && ids.size() > 1) ids.erase(ids.begin() + 1);
        ids[0] = without_colon(ids[0]);
        std::erase(ids, ":");
        rows.emplace_back(ids.begin(), ids.end());
    }
    return rows;
}

void decide_adjacency_layout(Input& input, const InputContext& context, Layout& layout) {
    const InputOptions& options = context.options;
    layout.dialect.comments = options.comment.value_or(std::string(kUsualComments));
    skip_comments(input, layout.dialect.comments);
    const Sample sample = sample_of(input);
    if (options.delimiter) {
        layout.separators =
            *options.delimiter == kBlanks ? " \t" : std::string(1, *options.delimiter);
    } else if (layout.format == kSif.name) {
        const auto lines = first_lines(sample.text, 100 * kSampledLines);
        layout.separators = sif_separators(lines);
        const auto has_blank_name = [](std::string_view line) {
            return contains(trimmed(line), "\t") && split(line, "\t").size() != split(line).size();
        };
        if (layout.separators != "\t" && std::ranges::any_of(lines, has_blank_name))
            input.fail(
                fmt::format("some rows are parted by tabs and others by blanks, and names hold "
                            "blanks; repair it, or give the {}",
                            option("delimiter")));
    } else {
        layout.separators = separators_of(first_lines(sample.text, kSampledLines));
    }
    layout.dialect.delimiter = layout.separators[0];
    decide_id_kind(sample_ids(sample, layout), context, layout);
}

class AdjacencyReader final : public TextReader {
public:
    AdjacencyReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading),
          separators_(layout.separators),
          has_relations_(layout.format == kSif.name),
          has_remarks_(!has_relations_ && contains(layout.dialect.comments, "#")) {}

private:
    Cut cut_long_row(std::string_view row) override {
        const size_t length = row.find_last_of(layout().separators);
        if (is_comment(row, layout().dialect.comments))
            return {row.size() - 1, std::string(1, trimmed(row)[0])};
        const auto words = split(row.substr(0, 4 * kMaxNameBytes), layout().separators);
        if (length == std::string_view::npos || length < row.size() / 2 || words.size() < 2)
            throw RowFault{
                fmt::format("an id is longer than 4 KiB; check the {}", option("delimiter"))};
        for (size_t at = 0; has_remarks_ && (at = row.find('#', at + 1)) < length;) {
            if (separators_.parts(row[at - 1])) return {length, "#"};
        }
        return {length, {row.data(), words[has_relations_ ? 1 : 0].end()}};
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        for_each_line(block, separators_, [&](Words& words) {
            const std::string_view first = trimmed(words.next());
            if (first.empty() || is_comment(first, layout().dialect.comments)) {
                ++(first.empty() ? block.account.rows.blank : block.account.rows.comments);
                return;
            }
            const std::string_view vertex = has_relations_ ? first : without_colon(first);
            const bool names_a_relation = has_relations_ && !trimmed(words.next()).empty();
            if (add_neighbours(vertex, words, batch)) return;
            if (names_a_relation)
                throw RowFault{"the row has a relation and no target; repair the line"};
            batch.add_vertex(vertex);
        });
    }

    // Returns whether there were any.
    bool add_neighbours(std::string_view vertex, Words& words, Batch& batch) const {
        bool has_any = false;
        for (auto word = words.next(); !word.empty() && !(has_remarks_ && word[0] == '#');
             word = words.next()) {
            word = trimmed(word);
            if (word.empty() || word == ":") continue;
            batch.add(vertex, word);
            has_any = true;
        }
        return has_any;
    }

    Separators separators_;
    bool has_relations_;
    bool has_remarks_;  // A word that begins with # ends its row.
};

// By name; or each row is "vertex: neighbours", and no neighbour ends so.
bool is_adjacency_list(const Sample& sample) {
    if (sample.name.ends_with(".adjlist") || sample.name.ends_with(".adj")) return true;
    const auto lines = first_lines(whole_lines(sample), kSampledLines);
    return lines.size() > 1 && std::ranges::all_of(lines, [](std::string_view line) {
               const auto words = split(line);
               const bool colon_stands_apart = words.size() > 1 && words[1] == ":";
               return (words[0].ends_with(':') || colon_stands_apart) &&
                      !words[0].ends_with("::") && !contains(words[0], ",") &&
                      std::none_of(words.begin() + (colon_stands_apart ? 2 : 1), words.end(),
                                   [](auto word) { return word.ends_with(':'); });
           });
}

bool is_sif(const Sample& sample) {
    const auto lines = first_lines(whole_lines(sample), kSampledLines);
    const std::string_view separators = sif_separators(lines);
    size_t related = 0;
    bool are_usual = true;
    for (const std::string_view line : lines) {
        const auto words = split(line, separators);
        if (words.size() == 2) return false;
        related += words.size() > 2 ? 1 : 0;
        are_usual &= words.size() < 2 || is_among(words[1], kUsualRelations);
    }
    if (related == 0) return false;
    // Tables with a header are also named so.
    const auto top = split(lines[0], separators);
    const std::vector<std::string> names(top.begin(), top.end());
    const bool has_header =
        find_endpoint_names(names) || contains(lowercase(lines[0]), "participant_a") ||
        (names.size() > 2 &&
         is_among(lowercase(names[1]), "interaction interaction_type relation"));
    return sample.name.ends_with(".sif") ? !has_header || are_usual : are_usual && related > 2;
}

}  // namespace

const InputFormat kAdjacencyList = {"adjlist", true, is_adjacency_list, decide_adjacency_layout,
                                    open_reader<AdjacencyReader>};
const InputFormat kSif = {"sif", true, is_sif, decide_adjacency_layout,
                          open_reader<AdjacencyReader>};

}  // namespace trilith
