#include "input/read.h"

#include <unistd.h>

#include "input/bytes/decompress.h"
#include "input/bytes/encoding.h"
#include "input/lines.h"

namespace trilith {
namespace {

struct InputFormat {
    std::string_view name;
    Reader* read;
    bool is_text;
    Recogniser* recognise;
};

// Text is offered to the recognisers in this order, and is an edge list if none takes it.
constexpr auto kFormats = std::to_array<InputFormat>({
    {"auto", nullptr, true, nullptr},
    {"edges", read_edge_list, true, nullptr},
    {"mtx", read_matrix_market, true, is_matrix_market},
    {"dimacs", read_dimacs, true, is_dimacs},
    {"adjlist", read_adjacency_list, true, is_adjacency_list},
    {"metis", read_metis, true, is_metis},
    {"webgraph", read_webgraph, false, nullptr},
    {"bin32", read_bin32, false, nullptr},
    {"bin64", read_bin64, false, nullptr},
});

const InputFormat& format_named(std::string_view name) {
    return find_named(kFormats, name, "input format");
}

std::string plain_name(const std::string& path) {
    std::string name = lowercase(path);
    for (const std::string_view extension : {".gz", ".zst", ".bz2", ".xz"}) {
        if (name.ends_with(extension)) name.resize(name.size() - extension.size());
    }
    return name;
}

Reader* choose_reader(Input& input, const InputOptions& options) {
    const InputFormat& wanted = format_named(options.format);
    if (!wanted.is_text) return wanted.read;
    if (wanted.read == nullptr && is_webgraph(input.path)) return read_webgraph;

    refuse_container(input);
    input.stream = as_utf8(std::move(input.stream), options.encoding);
    const std::string name = plain_name(input.path);
    const Sample sample = sample_of(input, name);
    refuse_foreign(input, sample);
    if (wanted.read != nullptr) return wanted.read;
    // Options that only an edge list has say that this is one.
    if (!options.columns.empty()) return read_edge_list;
    for (const InputFormat& format : kFormats) {
        if (format.recognise != nullptr && format.recognise(sample)) return format.read;
    }
    refuse_dense_matrix(input, sample);
    return read_edge_list;
}

// A damaged stream often gives nonsense before its checksum fails, and that is the better message.
void look_for_damage(Stream& stream) {
    constexpr size_t kStep = 64 * kKiB;
    for (size_t seen = 0; seen < 8 * kMiB; seen += kStep) {
        const size_t size = stream.peek(kStep).size();
        if (size == 0) return;
        stream.skip(size);
    }
}

}  // namespace

void check_options(const InputOptions& options) {
    format_named(options.format);
    if (!options.encoding.empty()) check_encoding(options.encoding);
    const auto& columns = options.columns;
    const auto is_column = [](const std::string& column) {
        return !column.empty() && to_number(column) != 0U;
    };
    if (!columns.empty() && (columns.size() != 2 || columns[0] == columns[1] ||
                             !std::ranges::all_of(columns, is_column))) {
        throw UsageError("--columns takes two different names or numbers from 1, as in 2,3");
    }
    if (const auto delimiter = options.delimiter;
        delimiter && (*delimiter == '"' || is_line_end(*delimiter) || is_digit(*delimiter))) {
        throw UsageError("a quote, a digit or a line end cannot be the --delimiter");
    }
}

uint64_t check_inputs(const std::vector<std::string>& paths) {
    if (std::ranges::count(paths, "-") > 1)
        throw UsageError("standard input can be read only once");
    uint64_t total = 0;
    bool known = true;
    for (const std::string& path : paths) {
        struct stat status {};
        const bool usable =
            path == "-" ? fstat(STDIN_FILENO, &status) == 0
                        : stat(path.c_str(), &status) == 0 && access(path.c_str(), R_OK) == 0;
        if (!usable) fail_system("open", path == "-" ? "stdin" : path);
        if (S_ISDIR(status.st_mode)) open_input(path);
        known &= S_ISREG(status.st_mode);
        total += static_cast<uint64_t>(status.st_size);
    }
    return known ? total : 0;
}

Input unwrap(Stream stream, const std::string& path, const Reading& reading) {
    const bool raw = reading.options.format.starts_with("bin");
    const bool compressed = raw ? is_surely_compressed(stream) : is_compressed(stream);
    return {
        compressed ? decompressed(std::move(stream), reading.plan.codec_bytes) : std::move(stream),
        path, 1, compressed};
}

void read_edges(Input& input, Reading& reading) {
    try {
        choose_reader(input, reading.options)(input, reading);
    } catch (const InputError&) {
        if (input.is_compressed && input.stream.is_sound()) look_for_damage(input.stream);
        throw;
    }
}

}  // namespace trilith
