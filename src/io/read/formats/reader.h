// What turns one input into edges, following its layout. It works in blocks, so that one thread can
// fetch and decompress the next while others parse theirs.
#pragma once

#include "io/bytes/codec_memory.h"
#include "io/read/formats/batch.h"
#include "io/read/layout/layout.h"
#include "storage/pages.h"

namespace trilith {

/// What the readers of all inputs share.
struct Reading {
    const InputOptions& options;
    EdgeSink& sink;
    CodecMemory& codec_memory;
    Pages& pages;
    size_t block_bytes;
    /// For a format whose blocks may have any size, when only a sample is wanted.
    uint64_t most_rows_of_block = UINT64_MAX;
    /// An option that does not suit one file may then be meant for another.
    bool has_several_files = false;
};

/// A piece of an input in the hands of one thread.
struct InputBlock {
    Buffer<char> buffer = Buffer<char>::prepaid(kSampleBytes + 1);  // See ReadPlan.
    /// In the buffer. If it is text, it ends with a line end.
    std::string_view bytes;
    /// That line end was added: at the end of the input, or inside a row that is too long.
    bool lacked_line_end = false;
    bool is_cut = false;
    bool ends_input = false;
    /// For formats in which a number's place gives its meaning. Parquet keeps the place of a row
    /// group in the second.
    uint64_t rows_before = 0;
    uint64_t words_before = 0;
    /// The neighbour whose weight the block begins with, if a row was cut between the two.
    Id neighbour_before = 0;
    /// For a table that is not text.
    TableRows rows;
    Account account;
};

class Reader {
public:
    /// A format's constructor reads its header.
    Reader(Input& input, Layout& layout, Reading& reading);
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;
    virtual ~Reader() = default;

    /// Fills the block, or returns false at the end. One thread at a time calls this.
    virtual bool take(InputBlock& block) = 0;
    /// Any number of threads call this at once. Throws a RowFault at `block.account.lines`.
    void parse(InputBlock& block, Batch& batch);
    /// Takes the blocks' accounts in the order of the input.
    void absorb(const Account& account);
    /// Checks the input as a whole, and adds to the notes of its layout.
    void finish();

    /// Of the blocks absorbed so far. Its lines count from `input().line`.
    const Account& account() const { return account_; }

    /// Whether a file that is read as it lies can be read in stretches, each on its own. The four
    /// calls below are only for such a file. A place is an offset in it, or stands for one.
    virtual bool divides() const { return false; }
    /// Of the next row.
    virtual uint64_t place() const { return input_.offset(); }
    /// The first place from `offset` on at which a row seems to begin, or else the file's size.
    virtual uint64_t row_start_from(uint64_t offset) const { return offset; }
    virtual void skip_to(uint64_t place) { input_.skip_to(place); }
    /// `take` returns false from that place on. It gets there exactly, if a row does begin there.
    void stop_at(uint64_t place) { stop_ = place; }

protected:
    uint64_t bytes_to_stop() const;
    virtual void parse_rows(InputBlock& block, Batch& batch) = 0;
    virtual void check_so_far() {}
    virtual void check_whole() {}

    Input& input() const { return input_; }
    const Layout& layout() const { return layout_; }
    Reading& reading() const { return reading_; }
    bool wants_values() const { return !reading_.options.value.empty(); }
    /// For an input whose every edge goes both ways.
    void declare_symmetric();
    /// Fails if values are wanted, and the input has none.
    void require_weights(bool has_them, std::string_view otherwise) const;

    void note(std::string_view text) { layout_.notes.emplace_back(text); }
    /// Declares the vertices [first, first + count), whether or not they have edges.
    void declare_vertices(Id first, uint64_t count);

private:
    Input& input_;
    Layout& layout_;
    Reading& reading_;
    IdRules id_rules_;
    Account account_;
    uint64_t stop_ = UINT64_MAX;
};

/// For formats that can only be decoded in order. Its blocks hold the edges.
class SerialReader : public Reader {
public:
    using Reader::Reader;
    bool take(InputBlock& block) final;

protected:
    /// Returns how many edges it has put at the start of `room`; nothing at the end. If values
    /// are wanted, they go into `tails`.
    virtual std::optional<size_t> decode(std::span<Edge> room, RowTail* tails) = 0;

private:
    RowTail* tails_of(const InputBlock& block) const;
    void parse_rows(InputBlock& block, Batch& batch) final;
};

}  // namespace trilith
