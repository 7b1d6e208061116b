#include "apps/cli/parquet_record.h"

#include <nlohmann/json.hpp>

#include "io/parquet/writer.h"

namespace trilith::cli {

std::string parquet_record(const std::string& json) {
    const auto flat = nlohmann::ordered_json::parse(json).flatten();
    std::vector<std::string> names;
    names.reserve(flat.size());
    std::vector<parquet::WrittenColumn> columns;
    std::vector<Field> fields;
    std::vector<uint64_t> cells;
    uint32_t empty = 0;
    for (const auto& [pointer, number] : flat.items()) {
        std::ranges::replace(names.emplace_back(pointer.substr(1)), '/', '_');
        const bool is_count = number.is_number_unsigned();
        empty |= number.is_null() ? 1U << cells.size() : 0;
        fields.push_back({names.back(), is_count ? Field::Type::kUnsigned : Field::Type::kReal, 0,
                          cells.size() * sizeof(uint64_t)});
        cells.push_back(is_count           ? number.get<uint64_t>()
                        : number.is_null() ? 0
                                           : std::bit_cast<uint64_t>(number.get<double>()));
        fields.back().needs_top_bit = is_count && cells.back() > INT64_MAX;
        columns.push_back({fields.back(), !is_count});
    }
    std::string file;
    parquet::Writer writer(
        columns, [&](std::string_view bytes) { file += bytes; }, {}, nullptr);
    parquet::PageMaker maker(columns);
    maker.add({fields, 1, reinterpret_cast<const char*>(cells.data()), 0, &empty});
    writer.add_pages(maker.make_pages());
    writer.finish();
    return file;
}

}  // namespace trilith::cli
