// Thrift's compact protocol, in which Parquet keeps its footer and the headers of its pages.
#pragma once

#include <functional>
#include <vector>

#include "io/parquet/format.h"
#include "storage/storage.h"

namespace trilith::parquet {

enum class Wire : uint8_t {
    kStop,
    kTrue,
    kFalse,
    kByte,
    kI16,
    kI32,
    kI64,
    kDouble,
    kBinary,
    kList,
    kSet,
    kMap,
    kStruct,
    kUuid
};

/// Reads the bytes [first, end) of a file a few at a time, so a footer need not fit in memory.
class ThriftReader {
public:
    static constexpr size_t kLongestText = kKiB;

    ThriftReader(const Storage& file, uint64_t first, uint64_t end)
        : file_(&file), next_(first), end_(end) {}

    uint64_t position() const { return next_; }

    // Each reads the field or the element whose turn it is. Those that nothing reads are skipped.
    void fields(const std::function<void(int id)>& take);
    void elements(const std::function<void()>& take);
    int64_t integer();
    /// An integer that cannot be negative.
    uint64_t size();
    bool flag() { return std::exchange(wire_, Wire::kStop) == Wire::kTrue; }
    /// Text that is longer is cut.
    std::string text(size_t longest = kLongestText);

    template <class Enum>
    Enum enumerator() {
        return static_cast<Enum>(std::min<uint64_t>(size(), INT32_MAX));
    }

private:
    void refill();
    uint8_t byte() {
        if (next_ >= held_end_) refill();
        return static_cast<uint8_t>(held_[next_++ - held_first_]);
    }
    uint64_t varint() {
        return take_varint([&] { return byte(); });
    }
    void expect(Wire first, Wire last);
    void pass(uint64_t bytes);
    void skip();
    void take_element(uint8_t wire, const std::function<void()>& take);

    const Storage* file_;
    uint64_t next_;
    uint64_t end_;
    Wire wire_ = Wire::kStruct;  // kStop once it has been read.
    unsigned depth_ = 0;
    std::array<char, 2 * kKiB> held_{};
    uint64_t held_first_ = 0;
    uint64_t held_end_ = 0;
};

/// The fields of a struct must be given by rising id.
class ThriftWriter {
public:
    explicit ThriftWriter(std::string& to) : to_(to) {}

    template <class Number>
    ThriftWriter& i32(int id, Number value) {
        return head(id, Wire::kI32).varint(zigzag(static_cast<int32_t>(value)));
    }
    ThriftWriter& i64(int id, uint64_t value) { return head(id, Wire::kI64).varint(2 * value); }
    ThriftWriter& i8(int id, char value) { return head(id, Wire::kByte).raw({&value, 1}); }
    ThriftWriter& flag(int id, bool value) { return head(id, value ? Wire::kTrue : Wire::kFalse); }
    ThriftWriter& text(int id, std::string_view value) {
        return head(id, Wire::kBinary).varint(value.size()).raw(value);
    }
    /// Its elements follow, without heads.
    ThriftWriter& list(int id, Wire wire, uint64_t count);
    /// A struct: a field, or without an id an element. `end` closes it.
    ThriftWriter& begin(int id = 0);
    ThriftWriter& end();
    ThriftWriter& varint(uint64_t value);
    ThriftWriter& raw(std::string_view bytes);

private:
    ThriftWriter& head(int id, Wire wire);

    std::string& to_;
    std::vector<int> last_ids_ = {0};
};

}  // namespace trilith::parquet
