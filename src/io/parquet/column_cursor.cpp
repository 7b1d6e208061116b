#include "io/parquet/column_cursor.h"

#include "io/parquet/codecs.h"

namespace trilith::parquet {
namespace {

// Cells that are put together come so few at a time, since each may be long.
constexpr size_t kMostPieced = 32;
constexpr size_t kPiecedBytes = (kMostPieced + 1) * Cells::kLongestWhole;
// A spilled page may be read at its levels, prefixes, lengths and values, and at its start.
constexpr size_t kSpilledPageBytes = 5 * PageBytes::kWindowBytes;

uint64_t extended(uint64_t word, const SchemaColumn& column) {
    if (column.width == sizeof(uint64_t)) return word;
    const bool has_sign =
        column.physical == Physical::kInt32 && column.logical != Logical::kUnsigned;
    return has_sign ? static_cast<uint64_t>(static_cast<int32_t>(word)) : low_half(word);
}

bool is_pieced_encoding(Encoding encoding) {
    return encoding == Encoding::kDeltaBytes || encoding == Encoding::kSplit;
}

}  // namespace

uint64_t word_of(const SchemaColumn& column, std::string_view plain) {
    uint64_t word = 0;
    plain.copy(reinterpret_cast<char*>(&word), sizeof word);
    return extended(word, column);
}

ColumnCursor::ColumnCursor(const Storage& file, Pages& scratch, const SchemaColumn& column,
                           const ColumnChunk& chunk, uint64_t rows, bool is_sample)
    : file_(&file), scratch_(&scratch), column_(&column), chunk_(chunk), is_sample_(is_sample) {
    for (uint64_t offset = chunk.first, cells = 0; cells < rows;) {
        const Header header = header_at(offset);
        offset = header.first + header.packed;
        if (header.type == PageType::kIndex) continue;
        Slot& slot = header.type == PageType::kDictionary ? entries_ : data_;
        slot.packed = std::max(slot.packed, header.packed);
        slot.plain = std::max(slot.plain, header.plain);
        slot.spilling_codec = std::max(
            slot.spilling_codec, SpilledPage::codec_bytes(header.codec,
                                                          {file, header.first + header.level_bytes,
                                                           header.packed - header.level_bytes},
                                                          header.plain - header.level_bytes));
        if (header.type == PageType::kDictionary) {
            if (header.cells > header.plain / (column.width == 0 ? sizeof(uint32_t) : column.width))
                fail_damage("a dictionary is too short");
            most_entries_ = std::max(most_entries_, header.cells);
            continue;
        }
        has_pieced_encoding_ |= is_pieced_encoding(header.encoding);
        cells += header.cells;
    }
    // A page that is held is decompressed whole.
    data_.spills = is_sample && data_.plain > 4 * kMiB;
}

size_t ColumnCursor::own_bytes() const {
    const bool pieces =
        !column_->has_words() && (has_pieced_encoding_ || data_.spills || entries_.spills);
    return (data_.spills ? kSpilledPageBytes : data_.plain) + entries_.held_plain() +
           Dictionary::own_bytes(most_entries_, column_->width, entries_.spills) +
           (pieces ? kPiecedBytes : 0) + sizeof(Cells);
}

size_t ColumnCursor::codec_bytes() const {
    const auto bytes_for = [&](const Slot& slot) {
        return slot.spills ? slot.spilling_codec : decoder_bytes(chunk_.codec, slot.plain);
    };
    return std::max(bytes_for(data_), bytes_for(entries_));
}

size_t ColumnCursor::worth_of_spilling() const {
    // A spilled dictionary costs a read for each cell, so it counts for half.
    return std::max(data_.worth(), entries_.worth() / 2);
}

void ColumnCursor::spill() {
    (data_.worth() == worth_of_spilling() ? data_ : entries_).spills = true;
}

size_t ColumnCursor::Slot::worth() const {
    return less(std::max(held_plain(), held_packed()), kSpilledPageBytes + kPiecedBytes);
}

ColumnCursor::Header ColumnCursor::header_at(uint64_t offset) const {
    Header header{.codec = chunk_.codec};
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
            if (id == 8 && part == 7 && !thrift.flag()) header.codec = Codec::kNone;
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

ColumnCursor::Page ColumnCursor::load_page(const Header& header, const Buffer<char>& packed,
                                           Slot& slot) const {
    if (header.plain > slot.plain || header.packed > slot.packed) fail_damage("a page has changed");
    if (slot.spills) return spill_page(header, slot);
    if (slot.held.data() == nullptr) slot.held = Buffer<char>::prepaid(slot.plain);
    file_->read(header.first, packed.data(), header.packed);
    file_->read_ahead(header.first + header.packed,
                      std::min(less(chunk_.end, header.first + header.packed), header.packed));
    const std::string_view bytes(packed.data(), header.packed);
    if (header.checksum && page_checksum(bytes) != header.checksum)
        fail_damage("a page fails its checksum");
    bytes.copy(slot.held.data(), header.level_bytes);
    decompress(header.codec, bytes.substr(header.level_bytes),
               slot.held.slice(header.level_bytes, header.plain - header.level_bytes));
    PageBytes page({slot.held.data(), header.plain});
    return {page.take_part(header.level_bytes), page.rest()};
}

ColumnCursor::Page ColumnCursor::spill_page(const Header& header, Slot& slot) const {
    PageBytes bytes(*file_, header.first, header.packed);
    if (header.checksum) {
        uint32_t checksum = 0;
        for (PageBytes all = bytes.rest(); all.left() > 0;)
            checksum = page_checksum(all.take_some(), checksum);
        if (checksum != header.checksum) fail_damage("a page fails its checksum");
    }
    PageBytes levels = bytes.take_part(header.level_bytes);
    if (header.codec == Codec::kNone) {
        if (header.plain != header.packed) fail_to_decompress();
        return {std::move(levels), std::move(bytes)};
    }
    const size_t size = header.plain - header.level_bytes;
    slot.spilled =
        std::make_unique<SpilledPage>(*scratch_, header.codec, std::move(bytes), size, is_sample_);
    return {std::move(levels), {*slot.spilled, 0, size}};
}

bool ColumnCursor::is_pieced() const {
    return !column_->has_words() &&
           (encoding_ == Encoding::kDictionary ? dictionary_.is_fetched()
                                               : data_.spills || is_pieced_encoding(encoding_));
}

void ColumnCursor::begin_page(const Header& header, Page page) {
    page.levels.skip(header.repetition_bytes);
    if (header.type == PageType::kData && column_->is_optional)
        page.levels = page.values.take_part(page.values.take_length());
    levels_ = HybridDecoder(std::move(page.levels), 1);
    left_ = header.cells;
    encoding_ =
        header.encoding == Encoding::kPlainDictionary ? Encoding::kDictionary : header.encoding;
    values_ = page.values.rest();
    values_read_ = 0;
    last_pieced_ = {};
    indices_ = {};
    deltas_ = {};
    prefixes_ = {};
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
    if (is_pieced() && pieced_.size() == 0) pieced_ = Buffer<char>::prepaid(kPiecedBytes);
    // A page of nulls may have nothing more.
    if (values_.left() == 0) return;
    if (encoding_ == Encoding::kDictionary) {
        const unsigned width = values_.take_byte();
        indices_ = HybridDecoder(values_.rest(), width);
    }
    if (encoding_ == Encoding::kRle)
        indices_ = HybridDecoder(values_.take_part(values_.take_length()), 1);
    if (encoding_ == Encoding::kDeltaBytes) {
        prefixes_ = DeltaDecoder(values_.rest());
        values_ = DeltaDecoder::after(values_.rest());
    }
    if (encoding_ >= Encoding::kDeltaPacked && encoding_ <= Encoding::kDeltaBytes)
        deltas_ = DeltaDecoder(values_.rest());
    if (encoding_ == Encoding::kDeltaLengths || encoding_ == Encoding::kDeltaBytes)
        values_ = DeltaDecoder::after(values_.rest());
}

size_t ColumnCursor::available(const Buffer<char>& packed) {
    while (left_ == 0) {
        const Header header = header_at(chunk_.first);
        chunk_.first = header.first + header.packed;
        if (header.type == PageType::kDictionary) {
            if (header.cells > most_entries_) fail_damage("a page has changed");
            dictionary_ = {};
            dictionary_ = {load_page(header, packed, entries_).values, header.cells,
                           column_->width};
        } else if (header.type != PageType::kIndex) {
            begin_page(header, load_page(header, packed, data_));
        }
    }
    return std::min(left_, is_pieced() ? kMostPieced : Cells::kMost);
}

// Copies a cell out of the window that the next one may move.
std::string_view ColumnCursor::keep(std::string_view cell) {
    char* to = pieced_.data() + pieced_used_;
    pieced_used_ += cell.copy(to, cell.size());
    return {to, cell.size()};
}

// `length` is asked about each cell in turn.
template <class Length>
void ColumnCursor::read_bytes(size_t count, Cells& cells, const Length& length) {
    if (data_.spills) {
        for (size_t i = 0; i < count; ++i)
            cells.bytes[i] = keep(values_.take_start(length(i), Cells::kLongestWhole));
    } else {
        for (size_t i = 0; i < count; ++i) cells.bytes[i] = values_.take(length(i));
    }
}

void ColumnCursor::read_plain(size_t count, Cells& cells) {
    const size_t width = column_->width;
    if (column_->physical == Physical::kBoolean) {
        const size_t first = values_read_ % 8;
        const std::string_view bits = values_.at(values_read_ / 8, divide_up(first + count, 8));
        for (size_t i = 0, bit = first; i < count; ++i, ++bit)
            cells.words[i] = static_cast<uint8_t>(bits[bit / 8]) >> bit % 8 & 1U;
    } else if (column_->has_words()) {
        const char* words = values_.take(count * width).data();
        for (size_t i = 0; i < count; ++i) cells.words[i] = load<uint64_t>(words + i * width);
    } else {
        read_bytes(count, cells,
                   [&](size_t) { return width == 0 ? values_.take_length() : width; });
    }
}

void ColumnCursor::look_up(size_t count, Cells& cells) {
    const auto words = std::span(cells.words).first(count);
    indices_.read(words);
    dictionary_.expect(words);
    if (column_->has_words()) return dictionary_.look_up_words(words);
    if (!dictionary_.is_fetched()) return dictionary_.look_up_bytes(words, cells.bytes.data());
    for (size_t i = 0; i < count; ++i)
        cells.bytes[i] = keep(dictionary_.fetch(words[i], Cells::kLongestWhole));
}

// The cells' words are the lengths of their suffixes.
void ColumnCursor::read_shared_prefixes(size_t count, Cells& cells) {
    std::array<uint64_t, kMostPieced> shared;
    prefixes_.read({shared.data(), count});
    char* to = pieced_.data();
    if (!last_pieced_.empty()) std::memmove(to, last_pieced_.data(), last_pieced_.size());
    last_pieced_ = {to, last_pieced_.size()};
    for (size_t i = 0; i < count; ++i) {
        const size_t prefix = std::min<size_t>(low_half(shared[i]), Cells::kLongestWhole);
        if (prefix > last_pieced_.size()) fail_damage("a prefix is too long");
        const std::string_view suffix =
            values_.take_start(low_half(cells.words[i]), Cells::kLongestWhole);
        to += last_pieced_.size();
        last_pieced_.copy(to, prefix);
        cells.bytes[i] =
            last_pieced_ = {to, prefix + suffix.copy(to + prefix, Cells::kLongestWhole - prefix)};
    }
}

void ColumnCursor::read_split(size_t count, Cells& cells) {
    const size_t width = column_->width;
    const size_t stream = values_.left() / width;
    if (values_read_ + count > stream) fail_damage("a page is too short");
    const bool has_words = column_->has_words();
    char* to = has_words ? reinterpret_cast<char*>(cells.words.data()) : pieced_.data();
    const size_t step = has_words ? sizeof(uint64_t) : width;
    for (size_t byte = 0; byte < width; ++byte) {
        const std::string_view bytes = values_.at(byte * stream + values_read_, count);
        for (size_t i = 0; i < count; ++i) to[i * step + byte] = bytes[i];
    }
    for (size_t i = 0; !has_words && i < count; ++i) cells.bytes[i] = {to + i * width, width};
}

void ColumnCursor::read_values(size_t count, Cells& cells) {
    const auto words = std::span(cells.words).first(count);
    pieced_used_ = 0;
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
        if (encoding_ == Encoding::kDeltaLengths)
            read_bytes(count, cells, [&](size_t i) { return low_half(words[i]); });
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
