#include "io/parquet/writer.h"

#include <snappy.h>

#include "io/parquet/codecs.h"
#include "io/parquet/encodings.h"
#include "runtime/mentions.h"
#include "trilith/settings.h"

namespace trilith::parquet {
namespace {

using Type = Field::Type;

// In what a PageMaker makes, one of these stands before each page.
struct PageNote {
    uint64_t rows;
    uint64_t bytes;
    uint64_t plain_bytes;
};

// Times with a fraction are decimals too, since a double would round them.
Physical physical_of(const Field& field) {
    if (field.type == Type::kDecimal || (field.type == Type::kTime && field.decimals > 0))
        return Physical::kFixedBytes;
    return field.type == Type::kText      ? Physical::kBytes
           : field.type == Type::kReal    ? Physical::kDouble
           : field.type == Type::kDay     ? Physical::kInt32
           : field.type == Type::kBoolean ? Physical::kBoolean
                                          : Physical::kInt64;
}

size_t bytes_of_decimal(const Field& field) { return field.type == Type::kDecimal ? 16 : 9; }

void set_bit(std::string& bits, size_t index, bool is_set) {
    bits.resize(index / 8 + 1);
    as_bytes(bits.data())[index / 8] |= narrow<uint8_t>((is_set ? 1U : 0U) << index % 8);
}

// Differences are about as small as compressed integers, and several times as fast.
Encoding encoding_of(const Field& field) {
    return physical_of(field) == Physical::kInt64 ? Encoding::kDeltaPacked : Encoding::kPlain;
}
Codec codec_of(const Field& field) {
    return physical_of(field) == Physical::kInt64 ? Codec::kNone : Codec::kSnappy;
}

void describe_column(const Field& field, ThriftWriter& thrift) {
    const Physical physical = physical_of(field);
    thrift.begin().i32(1, physical);
    if (physical == Physical::kFixedBytes) thrift.i32(2, bytes_of_decimal(field));
    thrift.i32(3, field.may_be_empty).text(4, field.name);
    if (field.type == Type::kText) thrift.i32(6, 0).begin(10).begin(1).end().end();
    if (field.needs_top_bit)
        thrift.i32(6, 14).begin(10).begin(10).i8(1, 64).flag(2, false).end().end();
    if (physical == Physical::kFixedBytes) {
        const int digits = field.type == Type::kDecimal ? 38 : 19;
        thrift.i32(6, 5)
            .i32(7, field.decimals)
            .i32(8, digits)
            .begin(10)
            .begin(5)
            .i32(1, field.decimals)
            .i32(2, digits)
            .end()
            .end();
    }
    if (field.type == Type::kDay) thrift.i32(6, 6).begin(10).begin(6).end().end();
    if (field.type == Type::kDate) {
        const int unit = std::max(narrow<int>(field.decimals / 3), 1);
        if (unit < 3) thrift.i32(6, 8 + unit);
        thrift.begin(10).begin(8).flag(1, true).begin(2).begin(unit).end().end().end().end();
    }
    thrift.end();
}

}  // namespace

void PageMaker::gather(const RowBatch& batch, size_t number) {
    const Field& field = columns_[number];
    Gathered& to = gathered_[number];
    const ColumnView<uint64_t> words{batch.cells + field.offset, batch.stride};
    const Physical physical = physical_of(field);
    // Parquet has no timestamps in seconds.
    const uint64_t factor = field.type == Type::kDate && field.decimals == 0 ? 1000 : 1;
    if (physical == Physical::kInt64 && !field.may_be_empty) {
        to.words.resize(rows_ + batch.size);
        uint64_t* next = &to.words[rows_];
        uint64_t bits = 0;
        for (size_t row = 0; row < batch.size; ++row) bits |= next[row] = words[row] * factor;
        if (field.type == Type::kUnsigned && !field.needs_top_bit && bits > INT64_MAX)
            throw InputError(
                "a count does not fit Parquet's signed 64 bits; choose the output format csv");
        return;
    }
    for (size_t row = 0; row < batch.size; ++row) {
        const bool is_present = !batch.is_empty(number, row);
        if (field.may_be_empty) set_bit(to.levels, rows_ + row, is_present);
        if (!is_present) continue;
        if (physical == Physical::kInt64) {
            to.words.push_back(words[row] * factor);
        } else if (physical == Physical::kBytes) {
            const Name text = batch.column<Name>(number)[row];
            to.plain.append(bytes_of(narrow(text.size()))).append(text);
        } else if (physical == Physical::kBoolean) {
            set_bit(to.plain, to.booleans++, words[row] != 0);
        } else if (physical == Physical::kFixedBytes) {
            const int128_t scaled =
                field.type == Type::kDecimal
                    ? std::bit_cast<int128_t>(batch.column<Decimal>(number)[row])
                    : static_cast<int64_t>(words[row]);
            const std::string_view bytes = bytes_of(scaled).substr(0, bytes_of_decimal(field));
            to.plain.append(bytes.rbegin(), bytes.rend());
        } else {
            to.plain +=
                bytes_of(words[row])
                    .substr(0, physical == Physical::kInt32 ? sizeof(int32_t) : sizeof(double));
        }
    }
}

void PageMaker::add(const RowBatch& batch) {
    for (size_t number = 0; number < columns_.size(); ++number) gather(batch, number);
    rows_ += batch.size;
}

void PageMaker::make_page(size_t number) {
    const Field& field = columns_[number];
    Gathered& cells = gathered_[number];
    body_.resize(std::max(body_.size(), 16 + cells.levels.size() + cells.plain.size() +
                                            most_delta_bytes(cells.words.size())));
    char* end = body_.data();
    if (field.may_be_empty) {
        char* levels = end + sizeof(uint32_t);
        end = std::ranges::copy(cells.levels, put_varint(levels, cells.levels.size() << 1 | 1)).out;
        store(body_.data(), narrow(end - levels));
    }
    end = encoding_of(field) == Encoding::kPlain ? std::ranges::copy(cells.plain, end).out
                                                 : put_deltas(end, cells.words);
    const std::string_view plain(body_.data(), end);
    if (codec_of(field) == Codec::kSnappy) snappy::Compress(plain.data(), plain.size(), &packed_);
    const std::string_view packed = codec_of(field) == Codec::kSnappy ? packed_ : plain;

    std::string header;
    ThriftWriter(header)
        .i32(1, PageType::kData)
        .i32(2, plain.size())
        .i32(3, packed.size())
        .i32(4, page_checksum(packed))
        .begin(5)
        .i32(1, rows_)
        .i32(2, encoding_of(field))
        .i32(3, Encoding::kRle)
        .i32(4, Encoding::kRle)
        .end()
        .end();
    pages_
        .append(
            bytes_of(PageNote{rows_, header.size() + packed.size(), header.size() + plain.size()}))
        .append(header)
        .append(packed);
    cells.words.clear();
    cells.plain.clear();
    cells.levels.clear();
    cells.booleans = 0;
}

std::string_view PageMaker::make_pages() {
    pages_.clear();
    for (size_t number = 0; rows_ > 0 && number < columns_.size(); ++number) make_page(number);
    rows_ = 0;
    return pages_;
}

Writer::Writer(std::vector<Field> columns, std::function<void(std::string_view)> write,
               Buffer<char> group, Pages* pages)
    : columns_(std::move(columns)), write_(std::move(write)), group_(std::move(group)) {
    if (pages != nullptr) spooled_.emplace(*pages);
    put(kMagic);
}

void Writer::put(std::string_view bytes) {
    constexpr size_t kLeastWrite = 32 * kKiB;
    offset_ += bytes.size();
    if (pending_.size() + bytes.size() > 4 * kLeastWrite || bytes.size() >= kLeastWrite) {
        write_(pending_);
        pending_.clear();
    }
    if (bytes.size() >= kLeastWrite) return write_(bytes);
    pending_ += bytes;
}

void Writer::add_pages(std::string_view pages) {
    const std::lock_guard lock(mutex_);
    if (grouped_ + pages.size() > group_.size())
        write_row_group({group_.data(), std::exchange(grouped_, 0)});
    if (pages.size() > group_.size()) return write_row_group(pages);
    grouped_ += pages.copy(&group_[grouped_], pages.size());
}

void Writer::write_row_group(std::string_view pages) {
    if (pages.empty()) return;
    ThriftWriter thrift(described_);
    thrift.list(1, Wire::kStruct, columns_.size());
    PageNote chunk{};
    uint64_t plain_bytes = 0;
    for (size_t number = 0; number < columns_.size(); ++number) {
        const uint64_t first = offset_;
        chunk = {};
        size_t page = 0;
        for (std::string_view rest = pages; !rest.empty();) {
            const auto note = load<PageNote>(rest.data());
            const std::string_view bytes = rest.substr(sizeof note, note.bytes);
            rest.remove_prefix(sizeof note + note.bytes);
            if (page++ % columns_.size() != number) continue;
            put(bytes);
            chunk = {chunk.rows + note.rows, chunk.bytes + note.bytes,
                     chunk.plain_bytes + note.plain_bytes};
        }
        const Field& field = columns_[number];
        thrift.begin().i64(2, 0).begin(3).i32(1, physical_of(field));
        thrift.list(2, Wire::kI32, 2)
            .varint(zigzag(static_cast<int>(encoding_of(field))))
            .varint(zigzag(static_cast<int>(Encoding::kRle)));
        thrift.list(3, Wire::kBinary, 1).varint(field.name.size()).raw(field.name);
        thrift.i32(4, codec_of(field))
            .i64(5, chunk.rows)
            .i64(6, chunk.plain_bytes)
            .i64(7, chunk.bytes)
            .i64(9, first)
            .end()
            .end();
        plain_bytes += chunk.plain_bytes;
    }
    thrift.i64(2, plain_bytes).i64(3, chunk.rows).end();
    rows_ += chunk.rows;
    ++row_groups_;
    if (!spooled_ || described_.size() < 16 * kKiB) return;
    spooled_->append(described_.data(), described_.size());
    described_.clear();
}

void Writer::finish() {
    write_row_group({group_.data(), std::exchange(grouped_, 0)});
    const uint64_t first = offset_;
    std::string text;
    ThriftWriter thrift(text);
    thrift.i32(1, 2)
        .list(2, Wire::kStruct, columns_.size() + 1)
        .begin()
        .text(4, "schema")
        .i32(5, columns_.size())
        .end();
    for (const Field& column : columns_) describe_column(column, thrift);
    thrift.i64(3, rows_).list(4, Wire::kStruct, row_groups_);
    put(text);
    for (uint64_t at = 0; spooled_ && at < spooled_->size(); at += text.size()) {
        text.resize(std::min(spooled_->size() - at, 64 * kKiB));
        spooled_->read(at, text.data(), text.size());
        put(text);
    }
    text = described_;
    thrift.text(6, "trilith version " + std::string(version())).end();
    put(text);
    if (offset_ - first > INT32_MAX)
        throw ResourceError(fmt::format(
            "the Parquet footer exceeds 2 GiB; give more {}, or list in shards", option("memory")));
    put(bytes_of(narrow(offset_ - first)));
    put(kMagic);
    write_(pending_);
}

}  // namespace trilith::parquet
