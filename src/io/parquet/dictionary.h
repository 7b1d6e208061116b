// The dictionary of a column chunk.
#pragma once

#include "io/parquet/page_bytes.h"

namespace trilith::parquet {

class Dictionary {
public:
    /// What it holds beside its page. A `width` of 0 means that each entry follows its length.
    static size_t own_bytes(uint64_t entries, size_t width, bool is_fetched);

    Dictionary() = default;
    Dictionary(PageBytes page, uint64_t entries, size_t width);

    bool is_fetched() const { return page_.is_fetched(); }
    /// Checks the indices, and prepares to look them up.
    void expect(std::span<const uint64_t> indices);
    /// Replaces each index by the eight bytes at the start of its entry.
    void look_up_words(std::span<uint64_t> indices);
    /// For a page in memory.
    void look_up_bytes(std::span<const uint64_t> indices, std::string_view* to);
    /// Its first `most` bytes, valid until the next call.
    std::string_view fetch(uint64_t index, size_t most);

private:
    PageBytes page_;
    uint64_t entries_ = 0;
    size_t width_ = 0;
    // Where every entry starts, or of a large page that is fetched every 2^shift_-th. They are
    // found when needed, since writers number entries as they come and a sample needs only the
    // first.
    unsigned shift_ = 0;
    Buffer<uint32_t> starts_;
    uint64_t found_ = 0;
    PageBytes after_found_;
};

}  // namespace trilith::parquet
