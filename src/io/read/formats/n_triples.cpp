// RDF's N-Triples and N-Quads. A statement is an edge from its subject to its object, unless that
// is a literal. Ids keep their brackets, and lose their escapes.
#include <utf8proc.h>

#include <algorithm>

#include "io/read/formats/format.h"
#include "io/read/formats/text_reader.h"

namespace trilith {
namespace {

// An IRI in angle brackets, or the label of a blank node. Empty if neither comes next.
std::string_view take_node(std::string_view& text) {
    text = trimmed(text);
    size_t length = 0;
    if (text.starts_with('<')) length = text.find('>') + 1;
    if (text.starts_with("_:")) {
        length = std::min(text.find_first_of(" \t<"), text.size());
        length -= text[length - 1] == '.' ? 1 : 0;
    }
    const std::string_view node = text.substr(0, length);
    text.remove_prefix(length);
    return node;
}

// \uXXXX and \UXXXXXXXX become UTF-8. The result may lie in `room`.
std::string_view unescaped(std::string_view iri, std::string& room) {
    if (iri.find('\\') == std::string_view::npos) return iri;
    room.clear();
    while (!iri.empty()) {
        const size_t length = iri.starts_with("\\u") ? 6 : iri.starts_with("\\U") ? 10 : 0;
        int32_t point = 0;
        const bool is_escape =
            length > 0 && length <= iri.size() &&
            std::from_chars(iri.data() + 2, iri.data() + length, point, 16).ptr ==
                iri.data() + length &&
            point > 0;
        // Java writes a character beyond 16 bits as two halves.
        int32_t low = 0;
        const bool is_pair =
            is_escape && point >> 10 == 0x36 && iri.size() >= length + 6 &&
            iri.substr(length).starts_with("\\u") &&
            std::from_chars(iri.data() + length + 2, iri.data() + length + 6, low, 16).ec ==
                std::errc() &&
            low >> 10 == 0x37;
        if (is_pair) point = 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff));
        std::array<utf8proc_uint8_t, 4> bytes{};
        const bool is_character = is_escape && utf8proc_codepoint_valid(point);
        if (is_character) {
            room.append(bytes.data(), bytes.data() + utf8proc_encode_char(point, bytes.data()));
        } else {
            room += iri[0];
        }
        iri.remove_prefix(is_character ? length + (is_pair ? 6 : 0) : 1);
    }
    return room;
}

struct Statement {
    std::string_view subject;
    std::string_view object;  // Empty for a literal.
};

std::optional<Statement> parse_statement(std::string_view line) {
    const std::string_view subject = take_node(line);
    const std::string_view predicate = take_node(line);
    if (subject.empty() || !predicate.starts_with('<')) return std::nullopt;
    if (trimmed(line).starts_with('"')) return Statement{subject, ""};
    const std::string_view object = take_node(line);
    take_node(line);  // The graph of a quad.
    if (object.empty() || !trimmed(line).starts_with('.')) return std::nullopt;
    return Statement{subject, object};
}

class TriplesReader final : public TextReader {
public:
    using TextReader::TextReader;

private:
    // The rest of a long literal is passed over as a comment.
    Cut cut_long_row(std::string_view row) override {
        const auto statement = parse_statement(row);
        if (trimmed(row).starts_with('#') || (statement && statement->object.empty()))
            return {row.size() - 1, "#"};
        return TextReader::cut_long_row(row);
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        Account& account = block.account;
        std::array<std::string, 2> room;
        for (std::string_view text = block.bytes; !text.empty(); ++account.lines) {
            const std::string_view line = trimmed(take_line(text));
            if (line.empty() || line[0] == '#') {
                ++(line.empty() ? account.rows.blank : account.rows.comments);
            } else if (const auto statement = parse_statement(line); !statement) {
                throw RowFault{
                    fmt::format("expected a subject, a predicate, an object and a full stop; "
                                "repair the line, or give {}",
                                option("columns", "1,3"))};
            } else if (statement->object.empty()) {
                ++account.rows.other;
            } else {
                batch.add(unescaped(statement->subject, room[0]),
                          unescaped(statement->object, room[1]));
            }
        }
    }

    void check_whole() override {
        if (account().rows.other == 0) return;
        note(fmt::format(
            "statements whose object is a literal are no edges, and {} were skipped ({} overrides)",
            account().rows.other, option("columns", "1,3")));
    }
};

bool is_n_triples(const Sample& sample) {
    const auto lines =
        first_lines(whole_lines(sample).empty() ? sample.text : whole_lines(sample), 8);
    return !lines.empty() &&
           std::ranges::all_of(lines, [](auto line) { return parse_statement(line).has_value(); });
}

void decide_triples_layout(Input& /*input*/, const InputContext& context, Layout& layout) {
    if (context.ids == IdKind::kAuto) layout.ids = IdKind::kText;
}

}  // namespace

const InputFormat kNTriples = {"ntriples", true, is_n_triples, decide_triples_layout,
                               open_reader<TriplesReader>};

}  // namespace trilith
