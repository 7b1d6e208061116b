#include "io/write/output_name.h"

#include "io/bytes/file_names.h"
#include "io/write/compressor.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

constexpr std::string_view kForeignExtensions =
    ".json .geojson .yaml .yml .xlsx .xlsm .xlsb .xls .ods .arrow .arrows .ipc .feather .orc "
    ".avro .pq .parq .npy .npz .mat .h5 .hdf5 .pkl .pickle .rds .rdata .dta .sav .db .sqlite "
    ".sqlite3 .duckdb .sql .xml .html .htm .pdf .graphml .gexf .gml .dot .mtx .zip "
    ".tar .tgz .7z .rar .lz4 .lzma .br .snappy .zstd .gzip .bzip2";

// With its dot, in lower case, and before any codec's.
std::string extension_of_rows(std::string_view path) {
    if (const OutputCodec* codec = codec_for(path)) path.remove_suffix(codec->extension.size());
    const size_t dot = path.find_last_of("./");
    return dot != path.npos && path[dot] == '.' ? lowercase(path.substr(dot)) : "";
}

}  // namespace

const Format* format_named_by(std::string_view path) {
    const std::string extension = extension_of_rows(path);
    for (const Format* format : output_formats()) {
        if (!extension.empty() && is_among(extension, format->extensions)) return format;
    }
    return nullptr;
}

void check_name_of_prepared_graph(std::string_view path) {
    if (format_named_by(path) == nullptr && !is_among(extension_of_rows(path), kForeignExtensions))
        return;
    throw UsageError(fmt::format("a prepared graph is no {} file; name it like graph.tri",
                                 extension_of_rows(path)));
}

void check_name_of_rows(std::string_view path) {
    const std::string extension = extension_of_rows(path);
    if (!is_among(extension, kForeignExtensions) && !is_among(extension, ".tri .bin")) return;
    throw UsageError(fmt::format(
        "Trilith does not write {} here; give another name than {}, or an {} ({})", extension,
        printable(base_name(path)), option("output-format"), names_of(output_formats())));
}

}  // namespace trilith
