// The schema of a Parquet file, and its row groups.
#pragma once

#include <optional>

#include "io/parquet/pandas_index.h"
#include "io/parquet/thrift.h"

namespace trilith::parquet {

/// What the cells of a column stand for.
enum class Logical {
    kNested,
    kBoolean,
    kSigned,
    kUnsigned,
    kReal,
    kHalf,
    kDecimal,
    kDate,
    kTimestamp,
    kTimeOfDay,
    kUuid,
    kText,
    kBinary,  ///< Bytes that are not said to be text.
    kNull,    ///< Every cell is null, and the writer knew no type.
    kOpaque   ///< An interval, BSON, a geometry, or a type that is newer than this reader.
};

/// A field at the top of the schema.
struct SchemaColumn {
    std::string name;
    Logical logical = Logical::kNested;
    Physical physical = Physical::kBytes;
    size_t width = 0;       ///< The bytes of a plain cell; 0 if they vary.
    unsigned decimals = 0;  ///< Of a decimal, or of the seconds of a timestamp or a time of day.
    bool is_optional = false;
    size_t leaf = 0;  ///< Its place among the chunks of a row group.

    /// Otherwise its cells are bytes.
    bool has_words() const { return physical != Physical::kInt96 && physical < Physical::kBytes; }
    bool is_integer() const { return logical == Logical::kSigned || logical == Logical::kUnsigned; }
    /// Whether pandas made up its name, for a level of an index that had none.
    bool is_unnamed_index() const {
        return name.starts_with("__index_level_") && name.ends_with("__");
    }
};

/// The pages of one column in one row group.
struct ColumnChunk {
    Codec codec = Codec::kNone;
    uint64_t first = 0;
    uint64_t end = 0;
    /// No cell is outside these, which are in the plain encoding without a length.
    std::optional<std::array<std::string, 2>> bounds;
};

struct RowGroup {
    uint64_t rows = 0;
    std::vector<ColumnChunk> chunks;  ///< Of the columns that were asked for.
    uint64_t next = 0;                ///< Where the following one is described.
};

class Footer {
public:
    explicit Footer(const Storage& file);

    const std::vector<SchemaColumn>& columns() const { return columns_; }
    uint64_t rows() const { return rows_; }
    uint64_t row_groups() const { return row_groups_; }
    uint64_t first_row_group() const { return first_row_group_; }
    /// The places of the columns that were the index of a pandas frame, in its order.
    const std::vector<size_t>& index_columns() const { return index_columns_; }
    /// Such an index that has a name but no column.
    const std::optional<RangeIndex>& range_index() const { return range_index_; }

    /// The one that is described at `place`. None of the columns may be nested.
    RowGroup row_group(uint64_t place, std::span<const size_t> columns) const;

private:
    void read_schema(ThriftReader& thrift);
    void read_key_and_value(ThriftReader& thrift);
    ColumnChunk read_chunk(ThriftReader& thrift, const SchemaColumn& column, uint64_t& cells) const;

    const Storage* file_;
    uint64_t first_ = 0;
    uint64_t end_ = 0;
    std::vector<SchemaColumn> columns_;
    uint64_t rows_ = 0;
    uint64_t row_groups_ = 0;
    uint64_t first_row_group_ = 0;
    bool has_orders_ = false;
    bool has_writers_schema_ = false;  // As Spark and Arrow keep, which do mark their text.
    std::vector<size_t> index_columns_;
    std::optional<RangeIndex> range_index_;
};

}  // namespace trilith::parquet
