// Reads the cells of a column chunk, holding one page and the dictionary, or spilling them.
#pragma once

#include <memory>

#include "io/parquet/dictionary.h"
#include "io/parquet/encodings.h"
#include "io/parquet/footer.h"
#include "io/parquet/spilled_page.h"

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
    /// It looks at the headers of the pages for the first `rows`, and allocates nothing yet. They
    /// are a sample if the chunk has more.
    ColumnCursor(const Storage& file, Pages& scratch, const SchemaColumn& column,
                 const ColumnChunk& chunk, uint64_t rows, bool is_sample);

    size_t own_bytes() const;
    /// Those of the buffer that `available` is lent, and what a codec takes beside it.
    size_t packed_bytes() const { return std::max(data_.held_packed(), entries_.held_packed()); }
    size_t codec_bytes() const;

    /// How well it is worth calling `spill`; 0 if that would save nothing.
    size_t worth_of_spilling() const;
    /// Has its data pages or its dictionary go to scratch space. Nothing may have been read yet.
    void spill();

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
        Codec codec = Codec::kNone;
        // Of the second kind of data page, whose levels are never compressed.
        size_t level_bytes = 0;
        size_t repetition_bytes = 0;  // The first of those, which say nothing in a flat column.
    };

    // The data pages, or the dictionary's: the most that one of them needs, and the present one.
    struct Slot {
        size_t packed = 0;
        size_t plain = 0;
        size_t spilling_codec = 0;
        bool spills = false;
        Buffer<char> held;
        std::unique_ptr<SpilledPage> spilled;

        size_t held_packed() const { return spills ? 0 : packed; }
        size_t held_plain() const { return spills ? 0 : plain; }
        size_t worth() const;
    };
    struct Page {
        PageBytes levels;
        PageBytes values;
    };

    Header header_at(uint64_t offset) const;
    Page load_page(const Header& header, const Buffer<char>& packed, Slot& slot) const;
    Page spill_page(const Header& header, Slot& slot) const;
    void begin_page(const Header& header, Page page);
    bool is_pieced() const;
    std::string_view keep(std::string_view cell);
    template <class Length>
    void read_bytes(size_t count, Cells& cells, const Length& length);
    void read_values(size_t count, Cells& cells);
    void read_plain(size_t count, Cells& cells);
    void look_up(size_t count, Cells& cells);
    void read_shared_prefixes(size_t count, Cells& cells);
    void read_split(size_t count, Cells& cells);

    const Storage* file_;
    Pages* scratch_;
    const SchemaColumn* column_;
    ColumnChunk chunk_;
    bool is_sample_;
    Slot data_;
    Slot entries_;
    uint64_t most_entries_ = 0;
    bool has_pieced_encoding_ = false;

    Dictionary dictionary_;
    Buffer<char> pieced_;  // Cells that are put together, or copied from a window.
    size_t pieced_used_ = 0;
    std::string_view last_pieced_;

    uint64_t left_ = 0;
    Encoding encoding_ = Encoding::kPlain;
    PageBytes values_;
    size_t values_read_ = 0;
    HybridDecoder levels_;
    HybridDecoder indices_;
    DeltaDecoder deltas_;
    DeltaDecoder prefixes_;
};

}  // namespace trilith::parquet
