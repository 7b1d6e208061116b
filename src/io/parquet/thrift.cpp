#include "io/parquet/thrift.h"

namespace trilith::parquet {

void ThriftReader::refill() {
    if (next_ >= end_) fail_damage("a header or the footer is cut short");
    held_first_ = next_;
    held_end_ = std::min(end_, next_ + held_.size());
    file_->read(next_, held_.data(), held_end_ - next_);
}

void ThriftReader::pass(uint64_t bytes) {
    if (bytes > end_ - next_) fail_damage("a header or the footer is cut short");
    next_ += bytes;
}

void ThriftReader::expect(Wire first, Wire last) {
    if (wire_ < first || wire_ > last) fail_damage("a field has the wrong type");
    wire_ = Wire::kStop;
}

int64_t ThriftReader::integer() {
    const bool is_byte = wire_ == Wire::kByte;
    expect(Wire::kByte, Wire::kI64);
    return is_byte ? byte() : of_zigzag(varint());
}

uint64_t ThriftReader::size() {
    const int64_t value = integer();
    if (value < 0) fail_damage("a size is negative");
    return static_cast<uint64_t>(value);
}

std::string ThriftReader::text(size_t longest) {
    expect(Wire::kBinary, Wire::kBinary);
    const uint64_t length = varint();
    std::string text;
    while (const size_t wanted = std::min(length, longest) - text.size()) {
        if (next_ >= held_end_) refill();
        const size_t count = std::min(wanted, held_end_ - next_);
        text.append(&held_[next_ - held_first_], count);
        next_ += count;
    }
    pass(length - text.size());
    return text;
}

void ThriftReader::fields(const std::function<void(int id)>& take) {
    expect(Wire::kStruct, Wire::kStruct);
    uint16_t id = 0;
    for (uint8_t head = 0; (head = byte()) != 0;) {
        id = static_cast<uint16_t>(head >> 4 != 0 ? id + (head >> 4) : of_zigzag(varint()));
        wire_ = static_cast<Wire>(head & 15);
        if (take) take(id);
        skip();
    }
}

void ThriftReader::take_element(uint8_t wire, const std::function<void()>& take) {
    // In a list a flag takes a byte. So every element does, and no count makes a long loop.
    wire_ = std::max(static_cast<Wire>(wire), Wire::kByte);
    if (take) take();
    skip();
}

void ThriftReader::elements(const std::function<void()>& take) {
    expect(Wire::kList, Wire::kSet);
    const uint8_t head = byte();
    for (uint64_t count = head >> 4 == 15 ? varint() : head >> 4U; count > 0; --count)
        take_element(head & 15, take);
}

void ThriftReader::skip() {
    constexpr unsigned kDeepest = 32;
    if (++depth_ > kDeepest || wire_ > Wire::kUuid) fail_damage("a field has no known type");
    if (wire_ >= Wire::kByte && wire_ <= Wire::kI64) integer();
    if (wire_ == Wire::kDouble || wire_ == Wire::kUuid) pass(wire_ == Wire::kDouble ? 8 : 16);
    if (wire_ == Wire::kBinary) pass(varint());
    if (wire_ == Wire::kList || wire_ == Wire::kSet) elements(nullptr);
    if (wire_ == Wire::kStruct) fields(nullptr);
    if (wire_ == Wire::kMap) {
        uint64_t count = varint();
        for (const uint8_t wires = count > 0 ? byte() : 0; count > 0; --count) {
            take_element(wires >> 4, nullptr);
            take_element(wires & 15, nullptr);
        }
    }
    wire_ = Wire::kStop;
    --depth_;
}

ThriftWriter& ThriftWriter::raw(std::string_view bytes) {
    to_ += bytes;
    return *this;
}

ThriftWriter& ThriftWriter::varint(uint64_t value) {
    std::array<char, 10> bytes{};
    return raw({bytes.data(), put_varint(bytes.data(), value)});
}

ThriftWriter& ThriftWriter::head(int id, Wire wire) {
    to_ +=
        static_cast<char>((id - std::exchange(last_ids_.back(), id)) << 4 | static_cast<int>(wire));
    return *this;
}

ThriftWriter& ThriftWriter::list(int id, Wire wire, uint64_t count) {
    head(id, Wire::kList).to_ +=
        static_cast<char>(std::min<uint64_t>(count, 15) << 4 | static_cast<uint64_t>(wire));
    return count < 15 ? *this : varint(count);
}

ThriftWriter& ThriftWriter::begin(int id) {
    if (id != 0) head(id, Wire::kStruct);
    last_ids_.push_back(0);
    return *this;
}

ThriftWriter& ThriftWriter::end() {
    last_ids_.pop_back();
    to_ += '\0';
    return *this;
}

}  // namespace trilith::parquet
