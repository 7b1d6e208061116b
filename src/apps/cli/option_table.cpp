#include "apps/cli/option_table.h"

#include <algorithm>

#include "apps/cli/job.h"
#include "apps/cli/values.h"
#include "io/read/formats/format.h"
#include "io/read/options.h"
#include "io/write/format.h"
#include "runtime/text.h"
#include "triangles/kernel/kernel.h"
#include "triangles/listing.h"

namespace trilith::cli {
namespace {

constexpr std::string_view kOfGraphs =
    "list count vertices edges pairs clusters truss communities stats prepare";
constexpr std::string_view kOfRows = "list count vertices edges pairs clusters truss communities";
constexpr std::string_view kOfChosenTriangles = "list count vertices edges";
constexpr std::string_view kOfColumns = "list count vertices edges prepare inspect";

// clang-format off
// The member of a Job that an option sets, and the value that it makes of the option's `setting`.
#define SETS(member, ...) [](Job& job, const Setting& setting) { job.member = __VA_ARGS__; }

std::vector<OptionSpec> options_of_rows() { return {
    {.name = "pairs", .argument = "FILE", .help = "the table of the pairs of vertices to measure",
     .set = SETS(question.pairs, PairList{.file = setting.text()}), .commands = "pairs"},
    {.name = "similarity", .argument = "S", .help = "the least structural similarity of a similar edge, from 0 to 1",
     .set = SETS(question.similarity, parse_real(setting)), .commands = "clusters"},
    {.name = "neighbours", .argument = "M", .help = "the least number of similar edges of a core",
     .set = SETS(question.neighbours, parse_count(setting)), .commands = "clusters"},
    {.name = "k", .letter = 'k', .argument = "K", .help = "only the edges of the K-truss (default for communities: 3)",
     .set = SETS(k, parse_count(setting, 2)), .commands = "truss communities"},
    {.name = "joined-by", .argument = "PART", .help = "what the triangles of a community share",
     .set = SETS(question.joined_by, setting.text() == "vertex" ? JoinedBy::kVertex : JoinedBy::kEdge),
     .choices = "edge vertex", .commands = "communities", .initial = "edge"},
    {.name = "summary", .help = "write the vertices, edges and triangles of each community",
     .set = SETS(summary, parse_switch(setting)), .commands = "communities"},
    {.name = "histogram", .help = "write the number of triangles of each type, or of edges of each truss",
     .set = SETS(histogram, parse_switch(setting)), .commands = "count truss"},
    {.name = "with", .argument = "NAMES",
     .help = "further columns: truss, onnela, barrat or fagiolo for vertices; jaccard, adamic-adar or structural "
             "for edges and pairs",
     .set = SETS(question.features, parse_list(setting)), .commands = "vertices edges pairs", .again = Again::kAddsUp},
    {.name = "type", .argument = "NAMES",
     .help = fmt::format("take only these directed triangles: 030T, 030C, 120D, 120U, 120C, 210, 300 or cyclic; with {}, ab-bc-ca and the like", option("within")),
     .set = SETS(question.selection.types, parse_list(setting)), .commands = kOfChosenTriangles, .again = Again::kAddsUp},
    {.name = "within", .argument = "DURATION",
     .help = "take three events on a triangle that lie this close, such as 3600, 10min, 24h, 7d or all",
     .set = SETS(question.selection.within, setting.text()), .commands = kOfChosenTriangles},
    {.name = "since", .argument = "TIME", .help = fmt::format("with {}, only those whose last event is at or after this time", option("within")),
     .set = SETS(question.selection.since, setting.text()), .commands = kOfChosenTriangles},
    {.name = "having", .argument = "CONDITION",
     .help = "take only the triangles for which it holds, as in 'max(amount) <= 1.1 * min(amount)'",
     .set = SETS(question.selection.having, setting.text()), .commands = kOfChosenTriangles},
    {.name = "touching", .argument = "FILE",
     .help = "keep only results with a vertex that this table lists, in its column id or else its first",
     .set = SETS(question.selection.touching, VertexList{.file = setting.text()}), .commands = "list count vertices communities"},
    {.name = "top", .argument = "N", .help = fmt::format("write only the N rows for which {} is greatest, in that order", option("by")),
     .set = SETS(question.selection.top, parse_count(setting)), .commands = kOfRows},
    {.name = "by", .argument = "EXPRESSION", .help = fmt::format("what {} ranks by, as in triangles or 'sum(value)'", option("top")),
     .set = SETS(question.selection.by, setting.text()), .commands = kOfRows},
    {.name = "sort", .help = "sort the rows, and the ids within a triangle or an edge",
     .set = SETS(question.selection.sort, parse_switch(setting)), .hidden_from = "stats prepare inspect", .is_preference = true},
    {.name = "limit", .argument = "N", .help = "stop after N triangles or rows",
     .set = SETS(question.selection.limit, parse_count(setting)), .commands = kOfRows},
    {.name = "shard", .argument = "I/N", .help = "list or count part I of N, from 0, of a prepared graph",
     .set = SETS(question.selection.shard, parse_shard(setting)), .commands = "list count"},
    {.name = "seed", .argument = "N", .help = "which sample estimate takes",
     .set = SETS(seed, parse_count(setting)), .commands = "estimate", .initial = "0"},
}; }

std::vector<OptionSpec> options_of_output() { return {
    {.name = "output", .letter = 'o', .argument = "FILE",
     .help = "write to FILE, which appears only when complete; .gz, .zst, .xz and .bz2 compress; list writes DIR/ as parts",
     .set = SETS(output, setting.text())},
    {.name = "output-format", .argument = "FORMAT",
     .help = "by default guessed from the output's name, else tsv; only list writes bin32 and bin64, and stats no csv",
     .set = SETS(output_format, setting.text()), .choices = names_of(output_formats(), " "),
     .hidden_from = "prepare inspect", .is_preference = true},
    {.name = "shards", .argument = "N",
     .help = "the number of parts of list -o DIR/ (default: 16, or with trilith-mpi 4 for each rank)",
     .set = SETS(shards, parse_count(setting, 1, 1'000'000)), .commands = "list count", .hidden_from = "count"},
    {.name = "json", .help = "print JSON", .set = SETS(json, parse_switch(setting)), .commands = "stats estimate inspect"},
    {.name = "compress", .argument = "HOW", .help = "store the graph by its modular decomposition",
     .set = SETS(compress, setting.text() == "modules"), .choices = "modules none", .commands = "prepare"},
}; }

std::vector<OptionSpec> options_of_columns() { return {
    {.name = "columns", .argument = "A,B", .help = "the endpoint columns, by name or by number from 1",
     .set = SETS(input.columns, parse_list(setting))},
    {.name = "directed", .help = "a row is an arc from its first endpoint to its second",
     .set = SETS(input.directed, parse_switch(setting))},
    {.name = "value", .argument = "COLUMN",
     .help = "keep this number for each edge or arc, by name or by number from 1; 3 in formats with one weight",
     .set = SETS(input.value, setting.text())},
    {.name = "repeats", .argument = "RULE",
     .help = fmt::format("how the rows of an edge that is given more than once become one; count needs no {}", option("value")),
     .set = SETS(input.repeats, setting.text()), .choices = names_of(fold_names(), " "), .initial = "same"},
    {.name = "time", .argument = "COLUMN", .help = "every row is an event at this time, by name or by number from 1",
     .set = SETS(input.time, setting.text())},
    {.name = "time-unit", .argument = "UNIT", .help = "what numeric times count",
     .set = SETS(input.time_unit, setting.text()), .choices = "s ms us ns"},
    {.name = "time-format", .argument = "FORMAT", .help = "the form of dates other than ISO 8601, as for strptime",
     .set = SETS(input.time_format, setting.text())},
    {.name = "where", .argument = "CONDITION",
     .help = "read only the rows for which it holds, as in 'amount >= 100'; it may be repeated",
     .set = SETS(input.where, setting.values), .again = Again::kAddsUp},
    {.name = "keep", .argument = "COLUMNS", .help = "carry these columns of the edge table or the vertex table into the rows",
     .set = SETS(input.keep, parse_list(setting)), .commands = kOfColumns, .again = Again::kAddsUp},
    {.name = "vertex-table", .argument = "FILE", .help = "a table with a header, and a row for each vertex",
     .set = SETS(input.vertex_table, setting.text()), .commands = kOfColumns},
    {.name = "vertex-id", .argument = "COLUMN", .help = "the column of the vertex table that has its ids (default: the first)",
     .set = SETS(input.vertex_id, setting.text()), .commands = kOfColumns},
}; }

std::vector<OptionSpec> options_of_reading() { return {
    {.name = "input-format", .argument = "FORMAT", .help = "what the inputs are",
     .set = SETS(input.format, setting.text()), .choices = "auto " + names_of(input_formats(), " "), .initial = "auto"},
    {.name = "delimiter", .argument = "CHAR", .help = "what separates the fields: one character, tab or space",
     .set = SETS(input.delimiter, parse_delimiter(setting))},
    {.name = "header", .help = "the first row is a header", .set = SETS(input.header, parse_switch(setting))},
    {.name = "no-header", .help = "the first row is an edge"},
    {.name = "ids", .argument = "KIND", .help = "what the ids are",
     .set = SETS(input.ids, setting.text() == "text" ? IdKind::kText : setting.text() == "number" ? IdKind::kNumber : IdKind::kAuto),
     .choices = "auto number text", .initial = "auto"},
    {.name = "id-spaces", .argument = "A,B",
     .help = "the endpoint columns number different things, and ids become A:id and B:id; or same",
     .set = SETS(input.id_spaces, parse_list(setting))},
    {.name = "encoding", .argument = "NAME", .help = "the text's encoding, as iconv names it",
     .set = SETS(input.encoding, setting.text())},
    {.name = "comment", .argument = "CHARS", .help = "the characters that begin a comment row, or none (default: # and %)",
     .set = SETS(input.comment, parse_comment(setting))},
    {.name = "quote", .argument = "CHAR", .help = "what quotes a field, or none (default: the double quote)",
     .set = SETS(input.quote, parse_quote(setting))},
    {.name = "missing", .argument = "WORDS",
     .help = "the unquoted cells that stand for no value, separated by commas, or none (default: NA, NULL and the like)",
     .set = SETS(input.missing, parse_list_or_none(setting)), .again = Again::kAddsUp},
    {.name = "decimal", .argument = "MARK", .help = "the decimal mark of numbers",
     .set = SETS(input.decimal_mark, setting.text() == "comma" ? ',' : '.'), .choices = "point comma"},
    {.name = "skip-bad-rows", .help = "drop rows with a missing or unreadable cell, and say how many",
     .set = SETS(input.skip_bad_rows, parse_switch(setting))},
    {.name = "member", .argument = "PATTERN",
     .help = "which files of an archive or a directory are edges; a shell pattern, which may be repeated",
     .set = SETS(input.members, setting.values), .again = Again::kAddsUp},
    {.name = "skip-zeros", .help = "drop the stored zeros of a matrix", .set = SETS(input.skip_zeros, parse_switch(setting))},
    {.name = "keep-zeros", .help = "take the stored zeros of a matrix as edges", .set = SETS(input.keep_zeros, parse_switch(setting))},
}; }

std::vector<OptionSpec> options_of_resources() { return {
    {.name = "memory", .letter = 'm', .argument = "SIZE",
     .help = "ceiling on the whole process's resident memory, such as 512M, 8G or 50%; at least 32M (default: half "
             "of what is available)",
     .set = SETS(settings.memory, parse_memory(setting)), .variable = "TRILITH_MEMORY", .again = Again::kLastHolds, .is_preference = true},
    {.name = "threads", .letter = 't', .argument = "N", .help = "threads to use (default: the CPUs allowed)",
     .set = SETS(settings.threads, narrow(parse_count(setting, 1, 4096))), .variable = "TRILITH_THREADS",
     .again = Again::kLastHolds, .is_preference = true},
    {.name = "temp-dir", .letter = 'T', .argument = "DIR",
     .help = "scratch space; repeat it to stripe over disks (default: TMPDIR, else /var/tmp)",
     .set = SETS(settings.temp_dirs, setting.values), .variable = "TRILITH_TEMP_DIR", .again = Again::kAddsUp, .is_preference = true},
    {.name = "checkpoint", .argument = "DIR",
     .help = "keep the finished work of preparing in DIR, from where the same command goes on after a stop",
     .set = SETS(input.checkpoint, setting.text()), .commands = kOfGraphs},
    {.name = "config", .argument = "FILE", .help = "read settings from FILE, in lines such as \"memory = 8G\""},
    {.name = "sorter", .argument = "NAME", .help = "what sorts the edges of raw input: Trilith's own sort, or stxxl::sorter",
     .set = SETS(settings.sorter, setting.text()), .choices = "auto stxxl", .initial = "auto",
     .again = Again::kLastHolds, .is_preference = true},
    {.name = "kernel", .argument = "NAME", .help = "how lists are intersected",
     .set = SETS(settings.kernel, setting.text()), .choices = names_of(kernel_types(), " "), .hidden_from = "pairs inspect", .initial = "auto",
     .again = Again::kLastHolds, .is_preference = true},
    {.name = "strategy", .argument = "NAME", .help = "scan reads the graph again for each chunk; deal partitions it first",
     .set = SETS(settings.strategy, setting.text()), .choices = names_of(strategies(), " "), .hidden_from = "pairs inspect",
     .initial = "auto", .again = Again::kLastHolds, .is_preference = true},
}; }

std::vector<OptionSpec> options_of_messages() { return {
    {.name = "report", .argument = "FILE",
     .help = "write the status, totals, how each input was read, peak memory and the time of each phase as JSON"},
    {.name = "progress", .help = "show progress on standard error (default: only on a terminal)",
     .set = SETS(progress, parse_switch(setting)), .again = Again::kLastHolds, .is_preference = true},
    {.name = "no-progress", .help = "show no progress", .again = Again::kLastHolds, .is_preference = true},
    {.name = "quiet", .letter = 'q', .help = "show no progress, warnings or notes",
     .set = SETS(quiet, parse_switch(setting)), .again = Again::kLastHolds, .is_preference = true},
    {.name = "help", .letter = 'h', .help = "print this help"},
    {.name = "version", .help = "print the version"},
}; }

#undef SETS
// clang-format on

std::vector<OptionSpec> make_options() {
    std::vector<OptionSpec> all;
    const auto add = [&](std::string_view group, std::vector<OptionSpec> options) {
        for (OptionSpec& option : options) all.emplace_back(std::move(option)).group = group;
    };
    add("Which rows", options_of_rows());
    add("Output", options_of_output());
    add("The table's columns", options_of_columns());
    add("Reading", options_of_reading());
    add("Resources and method", options_of_resources());
    add("Messages", options_of_messages());
    return all;
}

}  // namespace

std::span<const OptionSpec> option_table() {
    static const std::vector<OptionSpec> options = make_options();
    return options;
}

const OptionSpec* find_option(std::string_view name) {
    const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
    return found == option_table().end() ? nullptr : &*found;
}

std::string nearest_option(std::string_view word, std::string_view prefix) {
    std::vector<std::string> names;
    for (const OptionSpec& option : option_table())
        names.push_back(std::string(prefix).append(option.name));
    return did_you_mean(word, names);
}

bool is_shown_for(const OptionSpec& option, std::string_view command) {
    return applies_to(option, command) && !is_among(command, option.hidden_from);
}

bool applies_to(const OptionSpec& option, std::string_view command) {
    return option.commands.empty() || is_among(command, "config estimate") ||
           is_among(command, option.commands);
}

}  // namespace trilith::cli
