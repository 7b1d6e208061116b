// Builds a Parquet file of one column and one row group from pages that a test has encoded.
#pragma once

#include <optional>

#include "io/parquet/thrift.h"

namespace trilith::test {

struct BuiltPage {
    parquet::PageType type = parquet::PageType::kData;
    parquet::Encoding encoding = parquet::Encoding::kPlain;
    size_t cells = 0;
    std::string values;
    std::string levels = {};
    std::string repetitions = {};
    /// In place of what the codec makes of it.
    std::optional<std::string> packed = std::nullopt;
    /// Only the second kind of data page can do without its column's codec.
    bool is_compressed = true;
};

struct BuiltColumn {
    parquet::Physical physical = parquet::Physical::kBytes;
    std::vector<BuiltPage> pages = {};
    parquet::Codec codec = parquet::Codec::kNone;
    size_t width = 0;
    bool is_optional = false;
    bool has_checksums = false;
    std::string name = "cell";
    /// Writes the fields of its schema element that follow its name.
    std::function<void(parquet::ThriftWriter&)> annotate = nullptr;
    std::string pandas_json = {};
};

std::string built_parquet(const BuiltColumn& column);

/// One run of packed bits, in the hybrid encoding.
std::string packed_run(std::span<const uint64_t> values, unsigned width);
std::string after_length(std::string_view bytes);

}  // namespace trilith::test
