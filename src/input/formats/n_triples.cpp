// RDF's N-Triples and N-Quads. A statement is an edge from its subject to its object, unless that
// is a literal. Ids are kept as typed, brackets and all.
#include "input/formats/format.h"
#include "input/formats/text_reader.h"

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
    void parse_rows(InputBlock& block, Batch& batch) override {
        Account& account = block.account;
        for (std::string_view text = block.bytes; !text.empty(); ++account.lines) {
            const std::string_view line = trimmed(take_line(text));
            if (line.empty() || line[0] == '#') {
                ++(line.empty() ? account.rows.blank : account.rows.comments);
            } else if (const auto statement = parse_statement(line); !statement) {
                throw RowFault{
                    "expected a subject, a predicate, an object and a full stop; repair "
                    "the line, or give --columns 1,3"};
            } else if (statement->object.empty()) {
                ++account.rows.other;
                account.literals.note(account.lines, "");
            } else {
                batch.add(statement->subject, statement->object);
            }
        }
    }

    void check_whole() override {
        if (account().literals.count == 0) return;
        note(
            fmt::format("statements whose object is a literal are no edges, and {} were skipped "
                        "(--columns 1,3 overrides)",
                        account().literals.count));
    }
};

bool is_n_triples(const Sample& sample) {
    const auto lines = first_lines(whole_lines(sample), 8);
    return !lines.empty() &&
           std::ranges::all_of(lines, [](auto line) { return parse_statement(line).has_value(); });
}

void decide_triples_layout(Input& /*input*/, const Precedent& precedent, Layout& layout) {
    if (precedent.ids == IdKind::kAuto) layout.ids = IdKind::kText;
}

}  // namespace

const InputFormat kNTriples = {"ntriples", true, is_n_triples, decide_triples_layout,
                               open_reader<TriplesReader>};

}  // namespace trilith
