#include "parquet/column_cursor.h"

#include "parquet/codecs.h"

namespace trilith::parquet {
namespace {

// Cells that are put together come so few at a time, since each may be long.
constexpr size_t kMostPieced = 32;

std::string_view take_sized(std::string_view& bytes) {
    return take_bytes(bytes, load<uint32_t>(take_bytes(bytes, sizeof(uint32_t)).data()));
}

uint64_t extended(uint64_t word, const SchemaColumn& column) {
    if (column.width == sizeof(uint64_t)) return word;
    const bool has_sign =
        column.physical == Physical::kInt32 && column.logical != Logical::kUnsigned;
    return has_sign ? static_cast<uint64_t>(static_cast<int32_t>(word)) : low_half(word);
}

bool is_pieced(Encoding encoding, const SchemaColumn& column) {
    return !column.has_words() &&
           (encoding == Encoding::kDeltaBytes || encoding == Encoding::kSplit);
}

}  // namespace

uint64_t word_of(const SchemaColumn& column, std::string_view plain) {
    uint64_t word = 0;
    plain.copy(reinterpret_cast<char*>(&word), sizeof word);
    return extended(word, column);
}

ColumnCursor::ColumnCursor(const Storage& file, const SchemaColumn& column,
                           const ColumnChunk& chunk, uint64_t rows)
    : file_(&file), column_(&column), chunk_(chunk) {
    for (uint64_t offset = chunk.first, cells = 0; cells < rows;) {
        const Header header = header_at(offset);
        offset = header.first + header.packed;
        if (header.type == PageType::kIndex) continue;
        sizes_.packed = std::max(sizes_.packed, header.packed);
        if (header.type == PageType::kDictionary) {
            if (header.cells > header.plain / (column.width == 0 ? sizeof(uint32_t) : column.width))
                fail_damage("a dictionary is too short");
            sizes_.dictionary = std::max(sizes_.dictionary, header.plain);
            if (column.width == 0) sizes_.starts = std::max(sizes_.starts, header.cells);
            continue;
        }
        sizes_.page = std::max(sizes_.page, header.plain);
        if (is_pieced(header.encoding, column))
            sizes_.pieced = (kMostPieced + 1) * Cells::kLongestWhole;
        cells += header.cells;
    }
}

size_t ColumnCursor::own_bytes() const {
    return sizes_.page + sizes_.dictionary + sizes_.starts * sizeof(uint32_t) + sizes_.pieced +
           sizeof(Cells);
}

size_t ColumnCursor::codec_bytes() const {
    return decoder_bytes(chunk_.codec, std::max(sizes_.page, sizes_.dictionary));
}

ColumnCursor::Header ColumnCursor::header_at(uint64_t offset) const {
    Header header;
    // Old writers left the dictionary's header out of the chunk's size, so the file's end is the
    // bound.
    ThriftReader thrift(*file_, offset, offset < chunk_.end ? file_->size() : offset);
    thrift.fields([&](int id) {
        if (id == 1) header.type = thrift.enumerator<PageType>();
        if (id == 2) header.plain = thrift.size();
        if (id == 3) header.packed = thrift.size();
        if (id == 4) header.checksum = static_cast<uint32_t>(thrift.integer());
        if (id != 5 && id != 7 && id != 8) return;
        thrift.fields([&](int part) {
            if (part == 1) header.cells = thrift.size();
            if (part == (id == 8 ? 4 : 2)) header.encoding = thrift.enumerator<Encoding>();
            if (id == 5 && part == 3 && column_->is_optional &&
                thrift.enumerator<Encoding>() != Encoding::kRle)
                throw Fault{"the Parquet file has levels in an obsolete encoding; write it again"};
            if (id == 8 && part == 5) header.level_bytes = thrift.size();
            if (id == 8 && part == 6) header.repetition_bytes = thrift.size();
            if (id == 8 && part == 7) header.is_compressed = thrift.flag();
        });
    });
    header.first = thrift.position();
    header.level_bytes += header.repetition_bytes;
    if (header.type > PageType::kDataV2 ||
        std::max({header.plain, header.packed, header.cells}) > INT32_MAX ||
        header.packed > file_->size() - header.first ||
        header.level_bytes > std::min(header.packed, header.plain))
        fail_damage("the header of a page");
    return header;
}

std::string_view ColumnCursor::load_page(const Header& header, const Buffer<char>& packed,
                                         Buffer<char>& to, size_t room) const {
    if (header.plain > room || header.packed > packed.size()) fail_damage("a page has changed");
    if (to.data() == nullptr) to = Buffer<char>::prepaid(room);
    file_->read(header.first, packed.data(), header.packed);
    file_->read_ahead(header.first + header.packed,
                      std::min(less(chunk_.end, header.first + header.packed), header.packed));
    const std::string_view bytes(packed.data(), header.packed);
    if (header.checksum && page_checksum(bytes) != header.checksum)
        fail_damage("a page fails its checksum");
    bytes.copy(to.data(), header.level_bytes);
    decompress(header.is_compressed ? chunk_.codec : Codec::kNone, bytes.substr(header.level_bytes),
               to.slice(header.level_bytes, header.plain - header.level_bytes));
    return {to.data(), header.plain};
}

void ColumnCursor::load_dictionary(const Header& header, const Buffer<char>& packed) {
    std::string_view bytes = load_page(header, packed, dictionary_, sizes_.dictionary);
    entries_ = header.cells;
    if (column_->width != 0) {
        take_bytes(bytes, entries_ * column_->width);
        return;
    }
    if (entries_ > sizes_.starts) fail_damage("a page has changed");
    starts_ = {};
    starts_ = Buffer<uint32_t>::prepaid(entries_);
    for (uint32_t& start : starts_) start = narrow(take_sized(bytes).data() - dictionary_.data());
}

void ColumnCursor::begin_page(const Header& header, std::string_view page) {
    const std::string_view levels =
        header.type == PageType::kDataV2
            ? take_bytes(page, header.level_bytes).substr(header.repetition_bytes)
        : column_->is_optional ? take_sized(page)
                               : "";
    levels_ = HybridDecoder(levels, 1);
    left_ = header.cells;
    encoding_ =
        header.encoding == Encoding::kPlainDictionary ? Encoding::kDictionary : header.encoding;
    values_ = page;
    values_read_ = 0;
    last_pieced_ = {};
    indices_ = {};
    deltas_ = prefixes_ = {};
    const Physical physical = column_->physical;
    const bool suits =
        encoding_ == Encoding::kPlain || encoding_ == Encoding::kDictionary ||
        (encoding_ == Encoding::kRle && physical == Physical::kBoolean) ||
        (encoding_ == Encoding::kDeltaPacked &&
         (physical == Physical::kInt32 || physical == Physical::kInt64)) ||
        ((encoding_ == Encoding::kDeltaLengths || encoding_ == Encoding::kDeltaBytes) &&
         physical >= Physical::kBytes) ||
        (encoding_ == Encoding::kSplit && column_->width > 0 &&
         column_->width <= Cells::kLongestWhole);
    if (!suits)
        throw Fault{"the Parquet file has an unknown encoding; write it again with the usual ones"};
    if (is_pieced(encoding_, *column_) && pieced_.size() == 0)
        pieced_ = Buffer<char>::prepaid((kMostPieced + 1) * Cells::kLongestWhole);
    // A page of nulls may have nothing more.
    if (values_.empty()) return;
    if (encoding_ == Encoding::kDictionary)
        indices_ = HybridDecoder(values_.substr(1), static_cast<uint8_t>(values_[0]));
    if (encoding_ == Encoding::kRle) indices_ = HybridDecoder(take_sized(values_), 1);
    if (encoding_ == Encoding::kDeltaBytes) values_ = (prefixes_ = DeltaDecoder(values_)).after();
    if (encoding_ >= Encoding::kDeltaPacked && encoding_ <= Encoding::kDeltaBytes)
        deltas_ = DeltaDecoder(values_);
    if (encoding_ == Encoding::kDeltaLengths || encoding_ == Encoding::kDeltaBytes)
        values_ = deltas_.after();
}

size_t ColumnCursor::available(const Buffer<char>& packed) {
    while (left_ == 0) {
        const Header header = header_at(chunk_.first);
        chunk_.first = header.first + header.packed;
        if (header.type == PageType::kDictionary) {
            load_dictionary(header, packed);
        } else if (header.type != PageType::kIndex) {
            begin_page(header, load_page(header, packed, page_, sizes_.page));
        }
    }
    return std::min(left_, is_pieced(encoding_, *column_) ? kMostPieced : Cells::kMost);
}

void ColumnCursor::read_plain(size_t count, Cells& cells) {
    const size_t width = column_->width;
    if (column_->physical == Physical::kBoolean) {
        if (values_read_ + count > 8 * values_.size()) fail_damage("a page is too short");
        for (size_t i = 0, bit = values_read_; i < count; ++i, ++bit)
            cells.words[i] = static_cast<uint8_t>(values_[bit / 8]) >> bit % 8 & 1U;
    } else if (column_->has_words()) {
        const char* words = take_bytes(values_, count * width).data();
        for (size_t i = 0; i < count; ++i) cells.words[i] = load<uint64_t>(words + i * width);
    } else {
        for (size_t i = 0; i < count; ++i)
            cells.bytes[i] = width == 0 ? take_sized(values_) : take_bytes(values_, width);
    }
}

void ColumnCursor::look_up(size_t count, Cells& cells) {
    const auto words = std::span(cells.words).first(count);
    indices_.read(words);
    if (std::ranges::max(words) >= entries_) fail_damage("an index is beyond its dictionary");
    const size_t width = column_->width;
    const char* entries = dictionary_.data();
    if (column_->has_words()) {
        for (uint64_t& word : words) word = load<uint64_t>(entries + word * width);
        return;
    }
    for (size_t i = 0; i < count; ++i) {
        const char* start = entries + (width == 0 ? starts_[words[i]] : words[i] * width);
        cells.bytes[i] = {start, width == 0 ? load<uint32_t>(start - sizeof(uint32_t)) : width};
    }
}

void ColumnCursor::read_shared_prefixes(size_t count, Cells& cells) {
    std::array<uint64_t, kMostPieced> shared;
    prefixes_.read({shared.data(), count});
    char* to = pieced_.data();
    if (!last_pieced_.empty()) std::memmove(to, last_pieced_.data(), last_pieced_.size());
    last_pieced_ = {to, last_pieced_.size()};
    for (size_t i = 0; i < count; ++i) {
        const size_t prefix = std::min<size_t>(low_half(shared[i]), Cells::kLongestWhole);
        if (prefix > last_pieced_.size()) fail_damage("a prefix is too long");
        to += last_pieced_.size();
        last_pieced_.copy(to, prefix);
        cells.bytes[i] = last_pieced_ = {
            to, prefix + cells.bytes[i].copy(to + prefix, Cells::kLongestWhole - prefix)};
    }
}

void ColumnCursor::read_split(size_t count, Cells& cells) {
    const size_t width = column_->width;
    const size_t stream = values_.size() / width;
    if (values_read_ + count > stream) fail_damage("a page is too short");
    for (size_t i = 0; i < count; ++i) {
        char* cell =
            column_->has_words() ? reinterpret_cast<char*>(&cells.words[i]) : &pieced_[i * width];
        for (size_t byte = 0; byte < width; ++byte)
            cell[byte] = values_[byte * stream + values_read_ + i];
        cells.bytes[i] = {cell, width};
    }
}

void ColumnCursor::read_values(size_t count, Cells& cells) {
    const auto words = std::span(cells.words).first(count);
    if (encoding_ == Encoding::kPlain) {
        read_plain(count, cells);
    } else if (encoding_ == Encoding::kDictionary) {
        look_up(count, cells);
    } else if (encoding_ == Encoding::kSplit) {
        read_split(count, cells);
    } else if (encoding_ == Encoding::kRle) {
        indices_.read(words);
    } else {
        deltas_.read(words);
        for (size_t i = 0; encoding_ != Encoding::kDeltaPacked && i < count; ++i)
            cells.bytes[i] = take_bytes(values_, low_half(words[i]));
        if (encoding_ == Encoding::kDeltaBytes) read_shared_prefixes(count, cells);
    }
    values_read_ += count;
    if (column_->has_words() && column_->width < sizeof(uint64_t)) {
        for (uint64_t& word : words) word = extended(word, *column_);
    }
}

void ColumnCursor::read(size_t count, Cells& cells) {
    left_ -= count;
    size_t present = count;
    if (column_->is_optional && !levels_.skip_ones(count)) {
        const auto levels = std::span(cells.levels).first(count);
        levels_.read(levels);
        present -= narrow<size_t>(std::ranges::count(levels, 0U));
    }
    cells.has_nulls = present < count;
    if (present > 0) read_values(present, cells);
    for (size_t i = count; i > present;) {
        if (cells.levels[--i] == 0) continue;
        cells.words[i] = cells.words[--present];
        cells.bytes[i] = cells.bytes[present];
    }
}

}  // namespace trilith::parquet
