// Writes a Parquet file front to back, so it may go down a pipe. Threads make pages side by side,
// and those are gathered into row groups in the order in which they are handed in.
#pragma once

#include <mutex>

#include "io/parquet/thrift.h"
#include "runtime/buffer.h"
#include "storage/spool.h"
#include "trilith/rows.h"

namespace trilith::parquet {

/// One thread's rows on their way to being a page of each column. Unsigned cells that need no top
/// bit are written as signed, which more programs take.
class PageMaker {
public:
    /// It holds no more than so many times the bytes of the cells that it was given at once.
    static constexpr size_t kCopies = 6;

    explicit PageMaker(std::span<const Field> columns)
        : columns_(columns), gathered_(columns.size()) {}

    void add(const RowBatch& batch);
    /// For Writer::add_pages, and valid until the next call.
    std::string_view make_pages();

private:
    struct Gathered {
        std::vector<uint64_t> words;
        std::string plain;
        std::string levels;  // A bit for each row.
        size_t booleans = 0;
    };

    void gather(const RowBatch& batch, size_t number);
    void make_page(size_t number);

    std::span<const Field> columns_;
    std::vector<Gathered> gathered_;
    uint64_t rows_ = 0;
    std::string body_;
    std::string packed_;
    std::string pages_;
};

class Writer {
public:
    /// A row group is gathered in `group`. The footer grows with their number, and so waits in
    /// scratch space unless `pages` is null.
    Writer(std::vector<Field> columns, std::function<void(std::string_view)> write,
           Buffer<char> group, Pages* pages);

    std::span<const Field> columns() const { return columns_; }
    /// Any thread may call this.
    void add_pages(std::string_view pages);
    void finish();

private:
    void write_row_group(std::string_view pages);
    void put(std::string_view bytes);

    std::vector<Field> columns_;
    std::function<void(std::string_view)> write_;
    std::mutex mutex_;
    Buffer<char> group_;
    size_t grouped_ = 0;
    std::string pending_;
    uint64_t offset_ = 0;
    uint64_t rows_ = 0;
    uint64_t row_groups_ = 0;
    std::string described_;  // The row groups, or the last of them.
    std::optional<Spool> spooled_;
};

}  // namespace trilith::parquet
