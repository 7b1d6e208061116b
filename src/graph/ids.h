// The user's ids of a graph's vertices, in some fixed order.
#pragma once

#include <string>

#include "scratch/column.h"

namespace trilith {

struct Ids {
    bool are_names = false;
    Id greatest = 0;  ///< Of numeric ids.
    /// The ids; or, for names, where each begins in `names` and where the last ends.
    Column<uint64_t> numbers;
    Column<char> names;

    uint64_t size() const { return numbers.size() - (are_names ? 1 : 0); }
};

class IdReader {
public:
    /// A cache of `bytes` helps when indices do not rise.
    explicit IdReader(const Ids& ids, size_t bytes = 0)
        : are_names_(ids.are_names),
          numbers_(ids.numbers, bytes / 2),
          names_(ids.names, bytes / 2) {}

    bool are_names() const { return are_names_; }
    Id number(uint64_t index) { return numbers_[index]; }
    /// These two are valid until the next call.
    Name name(uint64_t index);
    /// The name, or the eight bytes of the number.
    std::string_view bytes(uint64_t index);

private:
    bool are_names_;
    ColumnReader<uint64_t> numbers_;
    ColumnReader<char> names_;
    std::string pieced_;
    Id number_ = 0;
};

class IdsWriter {
public:
    IdsWriter(Pages& pages, bool are_names);

    /// Takes what IdReader::bytes gives.
    void push(std::string_view id);
    Ids finish();

private:
    bool are_names_;
    Id greatest_ = 0;
    ColumnWriter<uint64_t> numbers_;
    ColumnWriter<char> names_;
};

}  // namespace trilith
