#include "graph/kept_schema.h"

#include "runtime/text.h"

namespace trilith {
namespace {

// The bytes before the name of a kept column.
struct StoredKind {
    uint8_t type;
    uint8_t decimals;
    uint8_t place;
    uint8_t flags;
};
constexpr unsigned kOfVertices = 1;
constexpr unsigned kIsValue = 2;
constexpr unsigned kIsHidden = 4;
constexpr unsigned kIsEmpty = 8;
constexpr unsigned kHasOddCell = 16;

bool is_sound(const KeptColumn& column) {
    const bool is_time = column.type == Field::Type::kDate || column.type == Field::Type::kDay;
    return column.type <= Field::Type::kDecimal && column.type != Field::Type::kTime &&
           column.decimals <= (is_time ? 9 : kMostWideDigits) && !column.name.empty() &&
           is_utf8(column.name);
}

}  // namespace

std::string schema_of(const KeptCells& kept) {
    if (kept.columns.empty() && kept.value_name.empty() && kept.time_name.empty()) return "";
    std::string schema = kept.value_name + '\0' + kept.time_name + '\0';
    for (const KeptColumn& column : kept.columns) {
        const unsigned flags =
            (column.is_of_vertices ? kOfVertices : 0) | (column.is_value ? kIsValue : 0) |
            (column.is_shown ? 0 : kIsHidden) | (column.is_empty ? kIsEmpty : 0) |
            (column.odd_cell.empty() ? 0 : kHasOddCell);
        schema
            .append(bytes_of(StoredKind{static_cast<uint8_t>(column.type),
                                        narrow<uint8_t>(column.decimals),
                                        narrow<uint8_t>(column.place), narrow<uint8_t>(flags)}))
            .append(column.name.c_str(), column.name.size() + 1);
        if (!column.odd_cell.empty())
            schema.append(column.odd_cell.c_str(), column.odd_cell.size() + 1);
    }
    return schema;
}

KeptCells kept_of_schema(const Column<char>& schema, std::string_view file_name) {
    const auto require = [&](bool holds) {
        if (!holds) fail_damaged(file_name, "the names of its columns");
    };
    require(schema.size() <= kMiB);
    std::string bytes(schema.size(), '\0');
    schema.read(0, bytes);
    std::string_view rest = bytes;
    const auto take_name = [&] {
        std::string name(rest.substr(0, rest.find('\0')));
        require(name.size() < rest.size());
        rest.remove_prefix(name.size() + 1);
        return name;
    };
    KeptCells kept{.value_name = take_name(), .time_name = take_name()};
    while (!rest.empty()) {
        require(rest.size() > sizeof(StoredKind) && kept.columns.size() <= kMostKeptColumns);
        const auto [type, decimals, place, flags] = load<StoredKind>(rest.data());
        rest.remove_prefix(sizeof(StoredKind));
        kept.columns.push_back({take_name(), static_cast<Field::Type>(type), decimals,
                                (flags & kOfVertices) != 0, (flags & kIsValue) != 0,
                                (flags & kIsHidden) == 0, place, (flags & kIsEmpty) != 0,
                                (flags & kHasOddCell) != 0 ? take_name() : ""});
        require(is_sound(kept.columns.back()));
    }
    for (const bool vertices : {false, true}) {
        size_t place = 0;
        for (const KeptColumn& column : kept.columns_of(vertices)) require(column.place == place++);
    }
    return kept;
}

}  // namespace trilith
