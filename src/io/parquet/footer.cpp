#include "io/parquet/footer.h"

#include "runtime/text.h"

#include <algorithm>

namespace trilith::parquet {
namespace {

[[noreturn]] void fail_encrypted() {
    throw Fault{"the Parquet file is encrypted; write it again without that"};
}

unsigned decimals_in(ThriftReader& thrift) {
    return narrow<unsigned>(std::min<uint64_t>(thrift.size(), 100));
}

// The older form of a logical type.
void apply_converted_type(int64_t type, SchemaColumn& column) {
    using enum Logical;
    constexpr std::array kByNumber = {
        kText,      kNested,    kNested,    kNested,    kText,     kDecimal,  kDate,
        kTimeOfDay, kTimeOfDay, kTimestamp, kTimestamp, kUnsigned, kUnsigned, kUnsigned,
        kUnsigned,  kSigned,    kSigned,    kSigned,    kSigned,   kText,     kOpaque};
    column.logical = kByNumber[std::min(static_cast<size_t>(type), kByNumber.size() - 1)];
    if (column.logical == kTimeOfDay || column.logical == kTimestamp)
        column.decimals = type % 2 == 1 ? 3 : 6;
}

void read_logical_type(ThriftReader& thrift, SchemaColumn& column) {
    using enum Logical;
    constexpr std::array kByNumber = {kOpaque, kText,      kNested,    kNested, kText,   kDecimal,
                                      kDate,   kTimeOfDay, kTimestamp, kOpaque, kSigned, kNull,
                                      kText,   kOpaque,    kUuid,      kHalf,   kOpaque};
    thrift.fields([&](int number) {
        const Logical type = kByNumber[std::min(static_cast<size_t>(number), kByNumber.size() - 1)];
        column.logical = type;
        thrift.fields([&](int id) {
            if (type == kDecimal && id == 1) column.decimals = decimals_in(thrift);
            if ((type == kTimeOfDay || type == kTimestamp) && id == 2)
                thrift.fields([&](int unit) {
                    column.decimals = 3 * narrow<unsigned>(std::clamp(unit, 1, 3));
                });
            if (type == kSigned && id == 2 && !thrift.flag()) column.logical = kUnsigned;
        });
    });
}

bool logical_suits_physical(const SchemaColumn& column) {
    using enum Logical;
    const bool is_whole =
        column.physical == Physical::kInt32 || column.physical == Physical::kInt64;
    const bool is_bytes = column.physical >= Physical::kBytes;
    switch (column.logical) {
        case kUnsigned:
            return is_whole;
        case kDecimal:
            return is_whole || is_bytes;
        case kDate:
            return column.physical == Physical::kInt32;
        case kTimestamp:
        case kTimeOfDay:
            return is_whole && column.decimals <= 9;
        case kUuid:
            return is_bytes && column.width == 16;
        case kHalf:
            return is_bytes && column.width == 2;
        case kText:
            return is_bytes;
        default:
            return column.logical == kNull || column.logical == kOpaque;
    }
}

// A logical type that does not suit the physical one is ignored, as the specification asks.
void settle_type(SchemaColumn& column) {
    using enum Logical;
    constexpr std::array<size_t, 7> kWidths = {1, 4, 8, 12, 4, 8, 0};
    constexpr std::array kUsual = {kBoolean, kSigned, kSigned, kTimestamp,
                                   kReal,    kReal,   kBinary, kBinary};
    const auto physical = static_cast<size_t>(column.physical);
    if (physical >= kUsual.size() ||
        (column.physical == Physical::kFixedBytes && column.width == 0))
        fail_damage("a column has no known type");
    if (physical < kWidths.size()) column.width = kWidths[physical];
    if (!logical_suits_physical(column)) column.logical = kUsual[physical];
}

// Impala, and other writers of old, store text as plain bytes.
bool is_old_writer(std::string_view writer) {
    return writer.starts_with("impala") || writer.starts_with("parquet-mr") ||
           writer.starts_with("parquet-cpp version");
}

}  // namespace

Footer::Footer(const Storage& file) : file_(&file) {
    std::array<char, 8> tail{};
    if (file.size() >= kMagic.size() + tail.size())
        file.read(file.size() - tail.size(), tail.data(), tail.size());
    const std::string_view magic(&tail[4], 4);
    if (magic == kEncryptedMagic) fail_encrypted();
    if (magic != kMagic)
        throw Fault{
            "the Parquet file has no footer, so it is cut short or still being written; copy or "
            "write it again"};
    end_ = file.size() - tail.size();
    if (load<uint32_t>(tail.data()) > end_ - kMagic.size())
        fail_damage("its footer is longer than it");
    first_ = end_ - load<uint32_t>(tail.data());

    ThriftReader thrift(file, first_, end_);
    uint128_t grouped_rows = 0;
    bool is_of_old_writer = false;
    thrift.fields([&](int id) {
        if (id == 2) read_schema(thrift);
        if (id == 3) rows_ = thrift.size();
        if (id == 4) {
            thrift.elements([&] {
                if (row_groups_++ == 0) first_row_group_ = thrift.position();
                thrift.fields([&](int part) { grouped_rows += part == 3 ? thrift.size() : 0; });
            });
        }
        if (id == 5) thrift.elements([&] { read_key_and_value(thrift); });
        if (id == 6) is_of_old_writer = is_old_writer(thrift.text());
        has_orders_ |= id == 7;
        if (id == 8) fail_encrypted();
    });
    if (grouped_rows != rows_ || columns_.empty()) fail_damage("its footer disagrees with itself");
    if (!is_of_old_writer || has_writers_schema_ ||
        std::ranges::count(columns_, Logical::kText, &SchemaColumn::logical) > 0)
        return;
    for (SchemaColumn& column : columns_) {
        if (column.logical == Logical::kBinary && column.physical == Physical::kBytes)
            column.logical = Logical::kText;
    }
}

void Footer::read_schema(ThriftReader& thrift) {
    constexpr size_t kMostNameBytes = kMiB;
    size_t name_bytes = 0;
    size_t leaves = 0;
    uint64_t below = 0;  // What is still to come of a nested column.
    bool is_root = true;
    thrift.elements([&] {
        SchemaColumn column{.leaf = leaves};
        uint64_t children = 0;
        int64_t repetition = 0;
        bool has_type = false;
        thrift.fields([&](int id) {
            has_type |= id == 1;
            if (id == 1) column.physical = thrift.enumerator<Physical>();
            if (id == 2) column.width = std::min<uint64_t>(thrift.size(), INT32_MAX);
            if (id == 3) repetition = thrift.integer();
            if (id == 4) column.name = thrift.text();
            if (id == 5) children = std::min<uint64_t>(thrift.size(), INT32_MAX);
            if (id == 6) apply_converted_type(thrift.integer(), column);
            if (id == 7 && column.logical == Logical::kDecimal)
                column.decimals = decimals_in(thrift);
            if (id == 10) read_logical_type(thrift, column);
        });
        if (std::exchange(is_root, false)) return;
        const bool is_leaf = has_type && children == 0;
        leaves += is_leaf ? 1 : 0;
        if (std::exchange(below, less(below, 1) + children) > 0) return;
        column.is_optional = repetition == 1;
        if (is_leaf) settle_type(column);
        if (!is_leaf || repetition > 1) column.logical = Logical::kNested;
        if ((name_bytes += sizeof column + column.name.size()) > kMostNameBytes)
            throw Fault{
                "the Parquet file has too many columns; write one with those that are needed"};
        columns_.push_back(std::move(column));
    });
}

void Footer::read_key_and_value(ThriftReader& thrift) {
    constexpr size_t kLongestJson = 256 * kKiB;
    bool is_of_pandas = false;
    thrift.fields([&](int id) {
        if (id == 1) {
            const std::string key = thrift.text();
            is_of_pandas = key == "pandas";
            has_writers_schema_ |= contains(key, "schema") || contains(key, "metadata");
        }
        if (id != 2 || !is_of_pandas) return;
        PandasIndex index = pandas_index_in(thrift.text(kLongestJson), rows_);
        range_index_ = std::move(index.range);
        index_columns_.clear();
        for (const std::string& name : index.columns) {
            const auto place = narrow<size_t>(
                std::ranges::find(columns_, name, &SchemaColumn::name) - columns_.begin());
            if (place < columns_.size() && std::ranges::count(index_columns_, place) == 0)
                index_columns_.push_back(place);
        }
    });
}

ColumnChunk Footer::read_chunk(ThriftReader& thrift, const SchemaColumn& column,
                               uint64_t& cells) const {
    ColumnChunk chunk;
    uint64_t bytes = 0;
    std::array<std::optional<std::string>, 2> bounds;
    const auto read_bound = [&](int id) {
        // The older fields are in signed order, which is right only for signed numbers.
        const bool is_signed = column.has_words() && column.logical != Logical::kUnsigned;
        if (((id == 5 || id == 6) && (has_orders_ || is_signed)) ||
            ((id == 1 || id == 2) && is_signed))
            bounds[id % 2 == 0 ? 0 : 1] = thrift.text();
    };
    thrift.fields([&](int part) {
        if (part == 1 && !thrift.text().empty())
            throw Fault{"this Parquet file only describes others; give those"};
        if (part != 3) return;
        thrift.fields([&](int id) {
            if (id == 1 && thrift.enumerator<Physical>() != column.physical)
                fail_damage("a column has two types");
            if (id == 4) chunk.codec = thrift.enumerator<Codec>();
            if (id == 5) cells = thrift.size();
            if (id == 7) bytes = thrift.size();
            // Some writers give 0 for a page that is not there.
            if (const uint64_t offset = id == 9 || id == 11 ? thrift.size() : 0; offset > 0)
                chunk.first = chunk.first == 0 ? offset : std::min(chunk.first, offset);
            if (id == 12) thrift.fields(read_bound);
        });
    });
    chunk.end = chunk.first + bytes;
    if (chunk.end > first_) fail_damage("a column lies beyond its end");
    const auto is_whole = [&](const std::optional<std::string>& bound) {
        return bound && bound->size() < ThriftReader::kLongestText &&
               (column.width == 0 || bound->size() == column.width);
    };
    if (is_whole(bounds[0]) && is_whole(bounds[1]) && column.physical != Physical::kInt96)
        chunk.bounds = {bounds[0].value_or(""), bounds[1].value_or("")};
    return chunk;
}

RowGroup Footer::row_group(uint64_t place, std::span<const size_t> columns) const {
    RowGroup group{.chunks = std::vector<ColumnChunk>(columns.size())};
    std::vector<uint64_t> cells(columns.size());
    ThriftReader thrift(*file_, place, end_);
    size_t leaf = 0;
    thrift.fields([&](int id) {
        if (id == 3) group.rows = thrift.size();
        if (id != 1) return;
        thrift.elements([&] {
            for (size_t i = 0; i < columns.size(); ++i) {
                if (columns_[columns[i]].leaf == leaf)
                    group.chunks[i] = read_chunk(thrift, columns_[columns[i]], cells[i]);
            }
            ++leaf;
        });
    });
    if (std::ranges::any_of(cells, [&](uint64_t count) { return count != group.rows; }))
        fail_damage("a column lacks rows");
    group.next = thrift.position();
    return group;
}

}  // namespace trilith::parquet
