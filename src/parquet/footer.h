// The schema of a Parquet file, and its row groups.
#pragma once

#include <optional>

#include "parquet/thrift.h"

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
    kUuid,
    kText
};

/// A field at the top of the schema.
struct SchemaColumn {
    std::string name;
    Logical logical = Logical::kNested;
    Physical physical = Physical::kBytes;
    size_t width = 0;       ///< The bytes of a plain cell; 0 if they vary.
    unsigned decimals = 0;  ///< Of a decimal, or of a timestamp's seconds.
    bool is_optional = false;
    size_t leaf = 0;  ///< Its place among the chunks of a row group.

    /// Otherwise its cells are bytes.
    bool has_words() const { return physical != Physical::kInt96 && physical < Physical::kBytes; }
    bool is_integer() const { return logical == Logical::kSigned || logical == Logical::kUnsigned; }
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

    /// The one that is described at `place`. None of the columns may be nested.
    RowGroup row_group(uint64_t place, std::span<const size_t> columns) const;

private:
    void read_schema(ThriftReader& thrift);
    ColumnChunk read_chunk(ThriftReader& thrift, const SchemaColumn& column, uint64_t& cells) const;

    const Storage* file_;
    uint64_t first_ = 0;
    uint64_t end_ = 0;
    std::vector<SchemaColumn> columns_;
    uint64_t rows_ = 0;
    uint64_t row_groups_ = 0;
    uint64_t first_row_group_ = 0;
    bool has_orders_ = false;
};

}  // namespace trilith::parquet
