// Reads the cells of a column chunk, holding one page and the dictionary.
#pragma once

#include "base/buffer.h"
#include "parquet/encodings.h"
#include "parquet/footer.h"

namespace trilith::parquet {

/// Some consecutive cells of a column.
struct Cells {
    static constexpr size_t kMost = 512;
    /// Of text that is longer, at least this much is given.
    static constexpr size_t kLongestWhole = 4 * kKiB + 8;

    /// Integers, extended to 64 bits by their sign if they have one; and the bits of reals.
    std::array<uint64_t, kMost> words;
    /// For a column that has no words. They lie in a Buffer.
    std::array<std::string_view, kMost> bytes;
    bool has_nulls = false;
    std::array<uint64_t, kMost> levels;

    bool is_null(size_t i) const { return has_nulls && levels[i] == 0; }
};

/// The word of a cell in the plain encoding.
uint64_t word_of(const SchemaColumn& column, std::string_view plain);

class ColumnCursor {
public:
    /// It looks at the headers of the pages for the first `rows`, and allocates nothing yet.
    ColumnCursor(const Storage& file, const SchemaColumn& column, const ColumnChunk& chunk,
                 uint64_t rows);

    size_t own_bytes() const;
    /// Those of the buffer that `available` is lent, and what a codec takes beside it.
    size_t packed_bytes() const { return sizes_.packed; }
    size_t codec_bytes() const;

    /// How many cells `read` can give now. It may turn the page.
    size_t available(const Buffer<char>& packed);
    /// They are valid until the next call of `available`.
    void read(size_t count, Cells& cells);

private:
    struct Header {
        PageType type = PageType::kIndex;
        uint64_t first = 0;
        size_t packed = 0;
        size_t plain = 0;
        std::optional<uint32_t> checksum;
        uint64_t cells = 0;
        Encoding encoding = Encoding::kPlain;
        // Of the second kind of data page, whose levels are never compressed.
        size_t level_bytes = 0;
        size_t repetition_bytes = 0;  // The first of those, which say nothing in a flat column.
        bool is_compressed = true;
    };

    Header header_at(uint64_t offset) const;
    std::string_view load_page(const Header& header, const Buffer<char>& packed, Buffer<char>& to,
                               size_t room) const;
    void load_dictionary(const Header& header, const Buffer<char>& packed);
    void begin_page(const Header& header, std::string_view page);
    void read_values(size_t count, Cells& cells);
    void read_plain(size_t count, Cells& cells);
    void look_up(size_t count, Cells& cells);
    void read_shared_prefixes(size_t count, Cells& cells);
    void read_split(size_t count, Cells& cells);

    const Storage* file_;
    const SchemaColumn* column_;
    ColumnChunk chunk_;
    struct {
        size_t packed = 0;
        size_t page = 0;
        size_t dictionary = 0;
        size_t starts = 0;
        size_t pieced = 0;
    } sizes_;

    Buffer<char> page_;
    Buffer<char> dictionary_;
    Buffer<uint32_t> starts_;  // Of the dictionary's cells, if their lengths vary.
    uint64_t entries_ = 0;
    Buffer<char> pieced_;  // Cells that are put together.
    std::string_view last_pieced_;

    uint64_t left_ = 0;
    Encoding encoding_ = Encoding::kPlain;
    std::string_view values_;
    size_t values_read_ = 0;
    HybridDecoder levels_;
    HybridDecoder indices_;
    DeltaDecoder deltas_;
    DeltaDecoder prefixes_;
};

}  // namespace trilith::parquet
