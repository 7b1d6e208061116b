#include "apps/cli/option_table.h"

#include <algorithm>
#include <array>

#include "io/read/formats/format.h"
#include "io/read/options.h"
#include "io/write/format.h"
#include "runtime/text.h"
#include "triangles/kernel/kernel.h"
#include "triangles/listing.h"

namespace trilith::cli {
namespace {

constexpr auto kCommands = std::to_array<CommandSpec>({
    {"list", "every triangle once, three ids to a line"},
    {"count", "the number of triangles"},
    {"prepare", "store the oriented graph in one file, which any command reads"},
    {"vertices", "id, degree, triangles and clustering coefficient of each vertex"},
    {"edges", "the two ids of each edge, and the triangles on it"},
    {"truss", "the two ids of each edge, and the greatest k-truss that it lies in"},
    {"communities", "the two ids of each edge of a k-truss, and its community of joined triangles"},
    {"stats", "totals, transitivity and average clustering"},
    {"estimate", "the graph's size, and the space and time that it would take, from one pass"},
    {"inspect", "how each input would be read, from a sample of it"},
    {"config", "the settings in force, and where each came from"},
});

// clang-format off
std::vector<OptionSpec> make_options() { return {
    {.name = "memory", .letter = 'm', .argument = "SIZE", .group = "Resources",
     .help = "ceiling on the whole process's resident memory, such as 512M, 8G or 50%; at least "
             "32M (default: half of what is available)",
     .variable = "TRILITH_MEMORY", .again = Again::kLastHolds, .is_preference = true},
    {.name = "threads", .letter = 't', .argument = "N", .group = "Resources",
     .help = "threads to use (default: the CPUs allowed)",
     .variable = "TRILITH_THREADS", .again = Again::kLastHolds, .is_preference = true},
    {.name = "temp-dir", .letter = 'T', .argument = "DIR", .group = "Resources",
     .help = "scratch space; repeat it to stripe over disks (default: TMPDIR, else /var/tmp)",
     .variable = "TRILITH_TEMP_DIR", .again = Again::kAddsUp, .is_preference = true},
    {.name = "checkpoint", .letter = 0, .argument = "DIR", .group = "Resources",
     .help = "keep the finished work of preparing in DIR, from where the same command goes on after a stop",
     .commands = "list count prepare vertices edges truss communities stats"},
    {.name = "config", .letter = 0, .argument = "FILE", .group = "Resources",
     .help = "read settings from FILE, in lines such as \"memory = 8G\""},

    {.name = "input-format", .letter = 0, .argument = "FORMAT", .group = "Input",
     .help = "what the inputs are", .choices = "auto " + names_of(input_formats(), " "),
     .initial = "auto"},
    {.name = "delimiter", .letter = 0, .argument = "CHAR", .group = "Input",
     .help = "what parts the fields: one character, tab or space"},
    {.name = "header", .letter = 0, .argument = "", .group = "Input",
     .help = "the first row is a header"},
    {.name = "no-header", .letter = 0, .argument = "", .group = "Input",
     .help = "the first row is an edge"},
    {.name = "columns", .letter = 0, .argument = "A,B", .group = "Input",
     .help = "the endpoint columns, by name or by number from 1"},
    {.name = "ids", .letter = 0, .argument = "KIND", .group = "Input",
     .help = "what the ids are", .choices = "auto number text", .initial = "auto"},
    {.name = "id-spaces", .letter = 0, .argument = "A,B", .group = "Input",
     .help = "the endpoint columns number different things, and ids become A:id and B:id; or same"},
    {.name = "encoding", .letter = 0, .argument = "NAME", .group = "Input",
     .help = "the text's encoding, as iconv names it"},
    {.name = "comment", .letter = 0, .argument = "CHARS", .group = "Input",
     .help = "the characters that begin a comment row, or none (default: # and %)"},
    {.name = "quote", .letter = 0, .argument = "CHAR", .group = "Input",
     .help = "what quotes a field, or none (default: the double quote)"},
    {.name = "skip-bad-rows", .letter = 0, .argument = "", .group = "Input",
     .help = "drop rows with a missing or unreadable cell, and say how many"},
    {.name = "member", .letter = 0, .argument = "PATTERN", .group = "Input",
     .help = "which files of an archive or a directory are edges; a shell pattern, which may be repeated", .again = Again::kAddsUp},
    {.name = "skip-zeros", .letter = 0, .argument = "", .group = "Input",
     .help = "drop the stored zeros of a matrix"},
    {.name = "keep-zeros", .letter = 0, .argument = "", .group = "Input",
     .help = "take the stored zeros of a matrix as edges"},
    {.name = "missing", .letter = 0, .argument = "WORDS", .group = "Input",
     .help = "the unquoted cells that stand for no value, parted by commas, or none (default: NA, NULL and the like)",
     .again = Again::kAddsUp},
    {.name = "decimal", .letter = 0, .argument = "MARK", .group = "Input",
     .help = "the decimal mark of numbers", .choices = "point comma"},

    {.name = "directed", .letter = 0, .argument = "", .group = "Directions and values",
     .help = "a row is an arc from its first endpoint to its second"},
    {.name = "value", .letter = 0, .argument = "COLUMN", .group = "Directions and values",
     .help = "keep this number for each edge or arc, by name or by number from 1; 3 in formats with one weight"},
    {.name = "repeats", .letter = 0, .argument = "RULE", .group = "Directions and values",
     .help = "the value of an edge that is given more than once; count needs no --value",
     .choices = names_of(fold_names(), " "), .initial = "same"},
    {.name = "type", .letter = 0, .argument = "NAMES", .group = "Directions and values",
     .help = "take only these directed triangles, parted by commas: 030T, 030C, 120D, 120U, 120C, 210, 300 or "
             "cyclic; with --within, ab-bc-ca and the like",
     .commands = "list count vertices", .again = Again::kAddsUp},

    {.name = "time", .letter = 0, .argument = "COLUMN", .group = "Time and choice",
     .help = "every row is an event at this time, by name or by number from 1"},
    {.name = "within", .letter = 0, .argument = "DURATION", .group = "Time and choice",
     .help = "take three events on a triangle that lie this close, such as 3600, 10min, 24h, 7d or all",
     .commands = "list count vertices"},
    {.name = "time-unit", .letter = 0, .argument = "UNIT", .group = "Time and choice",
     .help = "what numeric times count", .choices = "s ms us ns"},
    {.name = "time-format", .letter = 0, .argument = "FORMAT", .group = "Time and choice",
     .help = "the form of dates other than ISO 8601, as for strptime"},
    {.name = "where", .letter = 0, .argument = "CONDITION", .group = "Time and choice",
     .help = "keep only the rows for which it holds, as in 'amount >= 100'; it may be repeated", .again = Again::kAddsUp},
    {.name = "touching", .letter = 0, .argument = "FILE", .group = "Time and choice",
     .help = "take the triangles, or the rows, of the vertices in the column id, or else the first, of FILE",
     .commands = "list count vertices"},

    {.name = "output", .letter = 'o', .argument = "FILE", .group = "Output",
     .help = "write to FILE, which appears only when complete; .gz, .zst, .xz and .bz2 compress; "
             "list writes DIR/ as parts"},
    {.name = "output-format", .letter = 0, .argument = "FORMAT", .group = "Output",
     .help = "by default guessed from the output's name, else tsv",
     .choices = names_of(output_formats(), " "), .is_preference = true},
    {.name = "sort", .letter = 0, .argument = "", .group = "Output",
     .help = "ids ascending in each row, and rows ascending", .is_preference = true},
    {.name = "limit", .letter = 0, .argument = "N", .group = "Output",
     .help = "stop after N triangles or rows", .commands = "list count vertices edges truss communities"},
    {.name = "k", .letter = 'k', .argument = "K", .group = "Output",
     .help = "only the edges of the K-truss (default for communities: 3)", .commands = "truss communities"},
    {.name = "joined-by", .letter = 0, .argument = "PART", .group = "Output",
     .help = "what the triangles of a community share", .choices = "edge vertex",
     .commands = "communities", .initial = "edge"},
    {.name = "summary", .letter = 0, .argument = "", .group = "Output",
     .help = "the vertices, edges and triangles of each community", .commands = "communities"},
    {.name = "with", .letter = 0, .argument = "NAMES", .group = "Output",
     .help = "further columns for vertices, parted by commas: truss, onnela, barrat or fagiolo",
     .commands = "vertices", .again = Again::kAddsUp},
    {.name = "histogram", .letter = 0, .argument = "", .group = "Output",
     .help = "the number of triangles of each type, or of edges of each truss", .commands = "count truss"},
    {.name = "json", .letter = 0, .argument = "", .group = "Output",
     .help = "print JSON", .commands = "stats estimate inspect"},

    {.name = "sorter", .letter = 0, .argument = "NAME", .group = "Method",
     .help = "what sorts the edges of raw input: Trilith's own sort, or stxxl::sorter",
     .choices = "auto stxxl", .initial = "auto", .again = Again::kLastHolds, .is_preference = true},
    {.name = "kernel", .letter = 0, .argument = "NAME", .group = "Method",
     .help = "how lists are intersected", .choices = names_of(kernel_types(), " "),
     .initial = "auto", .again = Again::kLastHolds, .is_preference = true},
    {.name = "strategy", .letter = 0, .argument = "NAME", .group = "Method",
     .help = "scan reads the graph for each chunk; deal sorts it out to the chunks first",
     .choices = names_of(strategies(), " "), .initial = "auto",
     .again = Again::kLastHolds, .is_preference = true},
    {.name = "compress", .letter = 0, .argument = "HOW", .group = "Method",
     .help = "with prepare, store the graph by its modular decomposition", .choices = "modules none",
     .commands = "prepare"},
    {.name = "shard", .letter = 0, .argument = "I/N", .group = "Method",
     .help = "list or count part I of N, from 0, of a prepared graph", .commands = "list count"},
    {.name = "shards", .letter = 0, .argument = "N", .group = "Method",
     .help = "the number of parts of list -o DIR/ (default: 16, or with trilith-mpi 4 for each rank)",
     .commands = "list count"},
    {.name = "seed", .letter = 0, .argument = "N", .group = "Method",
     .help = "which sample estimate takes", .commands = "estimate", .initial = "0"},

    {.name = "report", .letter = 0, .argument = "FILE", .group = "Messages",
     .help = "write the status, totals, how each input was read, peak memory and the time of each phase as JSON"},
    {.name = "progress", .letter = 0, .argument = "", .group = "Messages",
     .help = "show progress on standard error (default: only on a terminal)",
     .again = Again::kLastHolds, .is_preference = true},
    {.name = "no-progress", .letter = 0, .argument = "", .group = "Messages",
     .help = "show no progress", .again = Again::kLastHolds, .is_preference = true},
    {.name = "quiet", .letter = 'q', .argument = "", .group = "Messages",
     .help = "show no progress, warnings or notes", .again = Again::kLastHolds, .is_preference = true},
    {.name = "help", .letter = 'h', .argument = "", .group = "Messages", .help = "print this help"},
    {.name = "version", .letter = 0, .argument = "", .group = "Messages", .help = "print the version"},
}; }
// clang-format on

}  // namespace

std::span<const CommandSpec> command_table() { return kCommands; }
std::span<const OptionSpec> option_table() {
    static const std::vector<OptionSpec> options = make_options();
    return options;
}

const OptionSpec* find_option(std::string_view name) {
    const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
    return found == option_table().end() ? nullptr : &*found;
}

bool applies_to(const OptionSpec& option, std::string_view command) {
    return option.commands.empty() || is_among(command, "config estimate") ||
           is_among(command, option.commands);
}

}  // namespace trilith::cli
