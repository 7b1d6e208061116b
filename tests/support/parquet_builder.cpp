#include "support/parquet_builder.h"

#include <isa-l/igzip_lib.h>
#include <lz4.h>
#include <snappy.h>
#include <zstd.h>

#include <memory>

#include "io/parquet/codecs.h"

namespace trilith::test {
namespace {

using namespace parquet;

// Meta-blocks that are stored as they are (RFC 7932, section 9.2), which needs no encoder.
std::string stored_brotli(std::string_view plain) {
    std::string packed;
    for (size_t at = 0; at < plain.size(); at += 64 * kKiB) {
        const std::string_view part = plain.substr(at, 64 * kKiB);
        // The stream opens with a bit for the size of its window.
        const size_t header = ((part.size() - 1) << 3 | 1U << 19) << (at == 0 ? 1 : 0);
        packed.append(bytes_of(header).substr(0, 3)).append(part);
    }
    return packed + '\x03';
}

std::string compressed_page(Codec codec, std::string_view plain) {
    std::string packed(2 * plain.size() + kKiB, '\0');
    if (codec == Codec::kNone) return std::string(plain);
    if (codec == Codec::kBrotli) return stored_brotli(plain);
    if (codec == Codec::kSnappy) snappy::Compress(plain.data(), plain.size(), &packed);
    if (codec == Codec::kZstd)
        packed.resize(ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), 1));
    if (codec == Codec::kLz4)
        packed.resize(narrow<size_t>(LZ4_compress_default(
            plain.data(), packed.data(), narrow<int>(plain.size()), narrow<int>(packed.size()))));
    if (codec != Codec::kGzip && codec != Codec::kHadoopLz4) return packed;

    // These two get several members or blocks.
    std::string all;
    for (size_t at = 0; at < plain.size(); at += 100 * kKiB) {
        const std::string_view part = plain.substr(at, 100 * kKiB);
        if (codec == Codec::kHadoopLz4) {
            const std::string block = compressed_page(Codec::kLz4, part);
            for (const size_t size : {part.size(), block.size()})
                all += bytes_of(__builtin_bswap32(narrow(size)));
            all += block;
            continue;
        }
        const auto stream = std::make_unique<isal_zstream>();
        isal_deflate_stateless_init(stream.get());
        stream->gzip_flag = IGZIP_GZIP;
        stream->end_of_stream = 1;
        stream->next_in = as_bytes(part.data());
        stream->avail_in = narrow(part.size());
        stream->next_out = as_bytes(packed.data());
        stream->avail_out = narrow(packed.size());
        isal_deflate_stateless(stream.get());
        all.append(packed, 0, stream->total_out);
    }
    return all;
}

void append_page(std::string& file, const BuiltColumn& column, const BuiltPage& page) {
    const bool is_v2 = page.type == PageType::kDataV2;
    const std::string raw = is_v2 ? page.repetitions + page.levels : "";
    const std::string plain =
        (is_v2 || page.levels.empty() ? "" : after_length(page.levels)) + page.values;
    const Codec codec = page.is_compressed ? column.codec : Codec::kNone;
    const std::string body = raw + page.packed.value_or(compressed_page(codec, plain));
    ThriftWriter header(file);
    header.i32(1, page.type).i32(2, raw.size() + plain.size()).i32(3, body.size());
    if (column.has_checksums) header.i32(4, page_checksum(body));
    header.begin(is_v2 ? 8 : page.type == PageType::kData ? 5 : 7).i32(1, page.cells);
    header.i32(is_v2 ? 4 : 2, page.encoding);
    if (is_v2)
        header.i32(5, page.levels.size())
            .i32(6, page.repetitions.size())
            .flag(7, page.is_compressed);
    if (page.type == PageType::kData) header.i32(3, Encoding::kRle);
    header.end().end().raw(body);
}

}  // namespace

std::string built_parquet(const BuiltColumn& column) {
    std::string file(kMagic);
    uint64_t rows = 0;
    for (const BuiltPage& page : column.pages) {
        append_page(file, column, page);
        rows += page.type == PageType::kDictionary ? 0 : page.cells;
    }
    std::string footer;
    ThriftWriter thrift(footer);
    thrift.i32(1, 2).list(2, Wire::kStruct, 2).begin().text(4, "schema").i32(5, 1).end();
    thrift.begin()
        .i32(1, column.physical)
        .i32(2, column.width)
        .i32(3, column.is_optional)
        .text(4, column.name);
    if (column.annotate) column.annotate(thrift);
    thrift.end().i64(3, rows).list(4, Wire::kStruct, 1).begin().list(1, Wire::kStruct, 1).begin();
    thrift.begin(3).i32(1, column.physical).i32(4, column.codec).i64(5, rows);
    thrift.i64(7, file.size() - kMagic.size()).i64(9, kMagic.size()).end().end().i64(3, rows).end();
    if (!column.pandas_json.empty())
        thrift.list(5, Wire::kStruct, 1)
            .begin()
            .text(1, "pandas")
            .text(2, column.pandas_json)
            .end();
    thrift.end();
    return file.append(footer).append(bytes_of(narrow(footer.size()))).append(kMagic);
}

std::string packed_run(std::span<const uint64_t> values, unsigned width) {
    const size_t groups = divide_up(values.size(), 8);
    std::string bits(groups * width, '\0');
    for (size_t bit = 0; bit < values.size() * width; ++bit)
        bits[bit / 8] = static_cast<char>(static_cast<uint8_t>(bits[bit / 8]) |
                                          (values[bit / width] >> bit % width & 1) << bit % 8);
    std::string run;
    ThriftWriter(run).varint(2 * groups + 1).raw(bits);
    return run;
}

std::string after_length(std::string_view bytes) {
    return std::string(bytes_of(narrow(bytes.size()))).append(bytes);
}

}  // namespace trilith::test
