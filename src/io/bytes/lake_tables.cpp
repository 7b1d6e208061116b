#include "io/bytes/lake_tables.h"

#include <filesystem>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

struct Lake {
    std::string_view name;
    std::string_view log_folder;
    /// Where the folder's name is too common to tell: a part of the name of a file in it.
    std::string_view log_file;
    std::string_view way_in;
};

constexpr auto kLakes = std::to_array<Lake>({
    {"Delta Lake", "_delta_log", "",
     "pipe in `duckdb -csv -c \"from delta_scan('TABLE')\"`, or give Python's Graph.from_table "
     "the frame of polars.read_delta"},
    {"Iceberg", "metadata", ".metadata.json",
     "pipe in `duckdb -csv -c \"from iceberg_scan('TABLE')\"`, or give Python's Graph.from_table "
     "the result of PyIceberg's scan().to_arrow()"},
    {"Hudi", ".hoodie", "",
     "pipe in its rows as CSV, or give Python's Graph.from_table the result of "
     "spark.read.format('hudi').load('TABLE').toPandas()"},
});

}  // namespace

void refuse_lake_log(std::string_view container, std::string_view path) {
    const auto parts = split(path, "/");
    for (const Lake& lake : kLakes) {
        if (std::ranges::count(parts, lake.log_folder) == 0 ||
            !contains(parts.back(), lake.log_file))
            continue;
        throw InputError(
            fmt::format("{}: this holds a table of {} (see {}), whose files keep deleted rows; {}",
                        container, lake.name, printable(path), lake.way_in));
    }
}

void refuse_lake_around(const std::string& folder) {
    namespace fs = std::filesystem;
    std::error_code unknown;
    for (fs::path above = fs::canonical(fs::path(folder) / ".", unknown); above.has_relative_path();
         above = above.parent_path()) {
        for (const Lake& lake : kLakes) {
            for (fs::directory_iterator file(above / lake.log_folder, unknown), end; file != end;
                 file.increment(unknown))
                refuse_lake_log(printable(above.native()),
                                file->path().lexically_relative(above).native());
        }
    }
}

}  // namespace trilith
