#include "apps/cli/parquet_record.h"

#include <nlohmann/json.hpp>

#include "io/parquet/writer.h"

namespace trilith::cli {

std::string parquet_record(const std::string& json) {
    const auto flat = nlohmann::ordered_json::parse(json).flatten();
    std::vector<Field> fields;
    std::vector<uint64_t> cells;
    uint32_t empty = 0;
    for (const auto& [pointer, number] : flat.items()) {
        std::string name = pointer.substr(1);
        std::ranges::replace(name, '/', '_');
        const bool is_count = number.is_number_unsigned();
        empty |= number.is_null() ? 1U << cells.size() : 0;
        fields.push_back({name, is_count ? Field::Type::kUnsigned : Field::Type::kReal, 0,
                          cells.size() * sizeof(uint64_t)});
        cells.push_back(is_count           ? number.get<uint64_t>()
                        : number.is_null() ? 0
                                           : std::bit_cast<uint64_t>(number.get<double>()));
        fields.back().needs_top_bit = is_count && cells.back() > INT64_MAX;
        fields.back().may_be_empty = !is_count;
    }
    std::string file;
    parquet::Writer writer(
        fields, [&](std::string_view bytes) { file += bytes; }, {}, nullptr);
    parquet::PageMaker maker(fields);
    maker.add({fields, 1, reinterpret_cast<const char*>(cells.data()), 0, &empty});
    writer.add_pages(maker.make_pages());
    writer.finish();
    return file;
}

}  // namespace trilith::cli
