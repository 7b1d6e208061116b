#include "io/read/open_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "graph/prepared_file.h"
#include "io/read/options.h"
#include "io/read/table/id_spaces.h"

namespace trilith {
namespace {

std::vector<std::string> flags_of(const Input& input, const Layout& layout,
                                  const InputOptions& options) {
    std::vector<std::string> flags = {"--input-format", std::string(layout.format)};
    const auto add = [&](const char* flag, std::string value) {
        flags.insert(flags.end(), {flag, std::move(value)});
    };
    if (!input.member.empty()) add("--member", input.member);
    if (!layout.encoding.empty() && layout.encoding != "UTF-8") add("--encoding", layout.encoding);
    const bool is_table = layout.format == kEdgeList.name;
    if (is_table || layout.format == kAdjacencyList.name || layout.format == kSif.name) {
        // No flag says that both blanks and a mark part the ids.
        if (layout.separators.size() <= 2)
            add("--delimiter", spelling_of(layout.dialect.delimiter));
        add("--comment", layout.dialect.comments.empty() ? "none" : layout.dialect.comments);
    }
    if (is_table) {
        add("--quote", spelling_of(layout.dialect.quote));
        // With --columns, --no-header would make edges of the titles.
        if (layout.has_own_header || input.passed.above_data == 0)
            flags.emplace_back(layout.has_own_header ? "--header" : "--no-header");
    }
    if (is_table || layout.parquet) {
        add("--columns", fmt::format("{},{}", layout.columns[0] + 1, layout.columns[1] + 1));
        if (options.skip_bad_rows) flags.emplace_back("--skip-bad-rows");
    }
    if (options.skip_zeros) flags.emplace_back("--skip-zeros");
    if (options.keep_zeros) flags.emplace_back("--keep-zeros");
    if (options.missing)
        add("--missing",
            options.missing->empty() ? "none" : fmt::to_string(fmt::join(*options.missing, ",")));
    if (options.decimal_mark) add("--decimal", options.decimal_mark == '.' ? "point" : "comma");
    if (!options.id_spaces.empty())
        add("--id-spaces", options.id_spaces[0] +
                               (options.id_spaces.size() > 1 ? ',' + options.id_spaces[1] : ""));
    if (options.directed) flags.emplace_back("--directed");
    const auto number_of = [&](size_t slot) { return std::to_string(layout.columns[slot] + 1); };
    if (!options.value.empty())
        add("--value",
            layout.value && layout.value_key.empty() ? number_of(*layout.value) : options.value);
    if (layout.time) add("--time", number_of(*layout.time));
    if (!options.time_format.empty()) add("--time-format", options.time_format);
    for (const std::string& condition : options.where) add("--where", condition);
    if (layout.ids != IdKind::kAuto) add("--ids", layout.ids == IdKind::kText ? "text" : "number");
    return flags;
}

// Ids stay bare as long as all inputs declare the same space, or none.
void settle_spaces(const Input& input, History& history, const InputOptions& options,
                   Layout& layout) {
    const auto& [first, second] = layout.spaces;
    const bool is_declared = !first.empty() || !second.empty();
    const bool is_another = first != second || (is_declared && !history.bare_space.empty() &&
                                                first != history.bare_space);
    if (is_another && !history.names_spaces && history.has_bare_ids) {
        throw SpacesDiffer(input.located(
            0, fmt::format(
                   "its header declares other id spaces than the inputs before, which cannot be "
                   "read again; give files, or give first an input that has two spaces, or {}",
                   option("id-spaces", "same"))));
    }
    const std::string space = first;
    history.names_spaces = name_by_spaces(options, history.names_spaces || is_another, layout);
    if (history.names_spaces) return;
    history.has_bare_ids |= layout.has_data || (layout.format != kEdgeList.name && !layout.parquet);
    if (is_declared) history.bare_space = space;
}

// Numbered files that each count their own vertices and edges are a collection of graphs.
void check_is_a_part(const Input& input, const InputFormat& format, const Layout& layout,
                     History& history) {
    const bool is_whole = format.values == Values::kThird || format.values == Values::kFromThird ||
                          &format == &kWebGraph || layout.open.declared_edges;
    if (input.container.empty() || !is_whole) return;
    const std::string container = input.container + '/';
    if (history.whole_part.starts_with(container)) {
        input.fail(fmt::format(
            "it has its own header of counts, and so has {}, so they are separate graphs and no "
            "parts of one; choose with {}",
            printable(history.whole_part.substr(container.size())), option("member", "PATTERN")));
    }
    history.whole_part = container + input.stream.name();
}

}  // namespace

void OpenInput::decide(History& history, Reading& reading) {
    if (holds_prepared_graph(input)) fail_beside_prepared_graph(input);
    const InputContext context{
        {reading.options, history.ids, history.last_table ? &*history.last_table : nullptr,
         reading.has_several_files || !input.inner_path.empty()},
        &reading.codec_memory,
        &reading.pages};
    const InputFormat& format = decide_reading(input, context, layout);
    if (!format.is_text && !reading.has_several_files)
        refuse_options_of_text(reading.options, input.stream.name());
    const bool has_fixed_syntax =
        &format != &kEdgeList && &format != &kAdjacencyList && &format != &kSif;
    if (has_fixed_syntax && !reading.has_several_files &&
        !is_blank(reading.options.delimiter.value_or(kBlanks)))
        throw UsageError(fmt::format("the format {} is parted by blanks; leave out {}", format.name,
                                     option("delimiter")));
    check_is_a_part(input, format, layout, history);
    settle_spaces(input, history, reading.options, layout);
    // The sink hears of names before any edge, since only an input without rows leaves this open.
    if (history.ids != IdKind::kText && layout.ids == IdKind::kText) reading.sink.use_names();
    reading.sink.expect(layout.has_dates, layout.sampled_cells);
    history.ids = layout.ids;
    // An input with no rows must not part a table from its further parts.
    if (format.values == Values::kInAnyColumn &&
        (layout.has_data || !history.last_table ||
         (layout.has_own_header && layout.header != history.last_table->header)))
        history.last_table = static_cast<const TableShape&>(layout);
    reader = format.open(input, layout, reading);
}

InputReport OpenInput::report(const InputOptions& options) const {
    InputReport report{.path = input.path,
                       .member = input.member,
                       .codec = input.codec,
                       .format = std::string(layout.format),
                       .encoding = layout.encoding,
                       .lines_skipped = input.line - 1,
                       .header = layout.header,
                       .ids = layout.ids,
                       .first_edges = reader->account().first_edges,
                       .flags = flags_of(input, layout, options)};
    if (std::ranges::find(report.flags, "--delimiter") != report.flags.end())
        report.delimiter = layout.dialect.delimiter;
    for (const size_t column : layout.ends()) {
        if (layout.format == kEdgeList.name || layout.parquet)
            report.columns.push_back(
                {column + 1, column < layout.names.size() ? layout.names[column] : ""});
    }
    for (const std::string& note : layout.notes)
        report.notes.push_back(with_options_spelt(note, as_flag));
    if (!layout.doubt.empty()) report.doubts.push_back(with_options_spelt(layout.doubt, as_flag));
    return report;
}

RowCounts OpenInput::rows() const {
    Account all{.rows = input.passed};
    all.append(reader->account());
    return all.rows;
}

PreparedBytes bytes_at_any_offset(Input& input, Pages& pages) {
    if (input.file) return bytes_of_file(std::move(*input.file), pages.monitor());
    const auto spool = std::make_shared<Spool>(pages);
    const SmallBuffer<char, kSmallBufferBytes> buffer;
    while (const size_t size = input.stream.read(buffer.data(), buffer.size()))
        spool->append(buffer.first(size));
    return {spool, input.stream.name()};
}

bool holds_prepared_graph(Input& input) {
    const std::string_view head = input.stream.peek(kPreparedMagic.size());
    return !head.empty() && kPreparedMagic.starts_with(head);
}

InputReport report_of_prepared_graph(const Input& input) {
    return {.path = input.path, .member = input.member, .codec = input.codec, .format = "prepared"};
}

void fail_beside_prepared_graph(const Input& input) {
    input.fail(
        fmt::format("a prepared graph must be the only input; to add edges to it, pipe in what "
                    "`trilith edges` writes of it as CSV, with {} if its ids are text",
                    option("ids", "text")));
}

}  // namespace trilith
