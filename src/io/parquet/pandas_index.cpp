#include "io/parquet/pandas_index.h"

#include <nlohmann/json.hpp>

#include <sstream>

namespace trilith::parquet {
namespace {

std::optional<RangeIndex> named_range_in(const nlohmann::json& level, uint64_t rows) {
    const nlohmann::json& name = level.at("name");
    if (level.at("kind") != "range" || name.is_null() || name.is_structured()) return std::nullopt;
    for (const char* key : {"start", "stop", "step"}) {
        if (!level.at(key).is_number_integer()) return std::nullopt;
    }
    RangeIndex range{name.is_string() ? name.get<std::string>() : name.dump(),
                     level.at("start").get<int64_t>(), level.at("step").get<int64_t>()};
    const int128_t span = int128_t{level.at("stop").get<int64_t>()} - range.start;
    if (range.step == 0 || span / range.step + (span % range.step != 0 ? 1 : 0) != rows ||
        (span < 0) != (range.step < 0))
        return std::nullopt;
    return range;
}

}  // namespace

PandasIndex pandas_index_in(std::string_view json, uint64_t rows) {
    // The rest describes every column, and would take longer to parse than a small file to read.
    constexpr std::string_view kKey = R"("index_columns":)";
    constexpr size_t kLongestList = 16 * kKiB;
    const size_t at = json.find(kKey);
    if (at == json.npos) return {};
    std::istringstream list(std::string(json.substr(at + kKey.size(), kLongestList)));
    PandasIndex index;
    try {
        nlohmann::json levels;
        list >> levels;
        for (const nlohmann::json& level : levels) {
            if (level.is_string()) index.columns.push_back(level.get<std::string>());
            if (level.is_object()) index.range = named_range_in(level, rows);
        }
    } catch (const nlohmann::json::exception&) {
        return {};
    }
    return index;
}

}  // namespace trilith::parquet
