#include "graph/ids.h"

#include <algorithm>

#include "graph/value_codes.h"

namespace trilith {
namespace {

constexpr size_t kIdsPerTask = 8 * kColumnBlock;

}  // namespace

std::optional<Id> Ids::number_for(bool is_negative, uint64_t magnitude) const {
    const Id zero = are_signed ? code_of_signed(0) : 0;
    if (magnitude > (is_negative ? zero : UINT64_MAX - zero)) return std::nullopt;
    return is_negative ? zero - magnitude : zero + magnitude;
}

std::string Ids::decimal_of(Id number) const {
    return are_signed ? std::to_string(signed_of_code(number)) : std::to_string(number);
}

void Ids::read_ahead(uint64_t first, uint64_t end) const {
    end = std::min(end, size());
    if (first >= end) return;
    numbers.read_ahead(first, end - first);
    if (are_names) names.read_ahead(numbers.at(first), (end - first) * average_bytes());
}

size_t IdTable::bytes_for(const Ids& ids, uint64_t first, uint64_t end) {
    if (!ids.are_names) return (end - first) * ids.width();
    const uint64_t text = ids.numbers.at(end) - ids.numbers.at(first);
    if (text > (end - first) * kMaxNameBytes) fail_damaged("input", "a name's length");
    return (end - first + 1) * sizeof(uint64_t) + text;
}

void IdTable::load(const Ids& ids, uint64_t first, uint64_t end, const Budget& budget) {
    if (const size_t bytes = bytes_for(ids, first, end); bytes > own_.size()) {
        own_ = {};
        own_ = Buffer<char>(budget.split(less(bytes, ids.longest_bytes() + kBufferSlack), bytes),
                            bytes);
    }
    load(ids, first, end, own_.data(), {});
}

void IdTable::load(const Ids& ids, uint64_t first, uint64_t end, char* room, Threads threads) {
    first_ = first;
    width_ = ids.width();
    bytes_ = room;
    ids.are_names ? load_names(ids, end - first, threads) : load_numbers(ids, end - first, threads);
}

void IdTable::load_numbers(const Ids& ids, size_t count, Threads threads) {
    for_each_piece(threads, count, kIdsPerTask, [&](unsigned, uint64_t first, size_t size) {
        const auto copy = [&](uint64_t rank, std::span<const Id> numbers) {
            std::memcpy(bytes_ + (rank - first_) * width_, numbers.data(), numbers.size_bytes());
        };
        if (width_ == sizeof(Id))
            return for_each_number_run(ids, first_ + first, first_ + first + size, copy);
        if (!ids.numbers.read_differences(first_ + first, 0, narrow(ids.greatest),
                                          {reinterpret_cast<uint32_t*>(bytes_) + first, size}))
            fail_damaged("input", "an id is too large");
    });
}

void IdTable::load_names(const Ids& ids, size_t count, Threads threads) {
    const std::span starts(reinterpret_cast<uint64_t*>(bytes_), count + 1);
    for_each_piece(threads, count + 1, kIdsPerTask, [&](unsigned, uint64_t first, size_t size) {
        ids.numbers.read(first_ + first, starts.subspan(first, size));
    });
    bool wrong = false;
    for (size_t i = 0; i < count; ++i) wrong |= starts[i + 1] - starts[i] - 1 >= kMaxNameBytes;
    if (wrong) fail_damaged("input", "a name's length");
    text_shift_ = starts.size_bytes() - starts[0];
    for_each_piece(
        threads, starts[count] - starts[0], kMiB, [&](unsigned, uint64_t first, size_t size) {
            ids.names.read(starts[0] + first, {bytes_ + starts.size_bytes() + first, size});
        });
}

void for_each_number_run(const Ids& ids, uint64_t first, uint64_t end,
                         const std::function<void(uint64_t, std::span<const Id>)>& take) {
    std::array<Id, 4 * kColumnBlock> buffer;
    const Id greatest = ids.greatest;
    while (first < end) {
        const auto numbers =
            std::span(buffer).first(std::min(buffer.size() - first % kColumnBlock, end - first));
        ids.numbers.read(first, numbers);
        // Ids and their labels get only the room that the greatest one takes.
        // For all but huge ids, the test has a form that every vector unit does.
        uint64_t signs = 0;
        for (const Id number : numbers) signs |= number | (greatest - number);
        if (signs >> 63 != 0 && std::ranges::max(numbers) > greatest)
            fail_damaged("input", "an id is too large");
        take(first, numbers);
        first += numbers.size();
    }
}

Name IdReader::name(uint64_t index) {
    const uint64_t start = numbers_[index];
    const uint64_t length = numbers_[index + 1] - start;
    if (length == 0 || length > kMaxNameBytes) fail_damaged("input", "a name's length");
    auto part = names_.from(start);
    if (part.size() >= length) return {part.data(), length};
    pieced_.assign(part.begin(), part.end());
    part = names_.from(start + pieced_.size());
    pieced_.append(part.data(), std::min(part.size(), length - pieced_.size()));
    return pieced_;
}

std::string_view IdReader::bytes(uint64_t index) {
    if (are_names_) return name(index);
    number_ = number(index);
    return bytes_of(number_);
}

IdsWriter::IdsWriter(Pages& pages, bool are_names, unsigned threads)
    : are_names_(are_names),
      numbers_(std::make_shared<Spool>(pages)),
      names_(std::make_shared<Spool>(pages)),
      slices_(threads) {
    const uint64_t first_start = 0;
    if (are_names) numbers_->append(&first_start, sizeof first_start);
}

void IdsWriter::place(unsigned thread) {
    Slice& slice = slices_[thread];
    slice.numbers_offset = numbers_->reserve((slice.numbers.size() - slice.first) * sizeof(Id));
    slice.names_offset = names_->reserve(slice.names.size() - slice.names_begin(are_names_));
}

void IdsWriter::write(unsigned thread) {
    Slice& slice = slices_[thread];
    const size_t names_begin = slice.names_begin(are_names_);
    const auto numbers = std::span(slice.numbers).subspan(std::exchange(slice.first, 0));
    if (are_names_) {
        for (uint64_t& end : numbers) end += slice.names_offset - names_begin;
    } else if (!numbers.empty()) {
        raise_to(greatest_, std::ranges::max(numbers));
    }
    numbers_->overwrite(slice.numbers_offset, numbers.data(), numbers.size_bytes());
    names_->overwrite(slice.names_offset, slice.names.data() + names_begin,
                      slice.names.size() - names_begin);
    slice.numbers.clear();
    slice.names.clear();
}

void IdsWriter::append(std::string_view id) {
    push(0, id);
    if (slices_[0].numbers.size() * sizeof(Id) + slices_[0].names.size() < 64 * kKiB) return;
    place(0);
    write(0);
}

Ids IdsWriter::finish() {
    place(0);
    write(0);
    return {are_names_, greatest_, Column<uint64_t>(numbers_), Column<char>(names_)};
}

}  // namespace trilith
