#include "graph/ids.h"

namespace trilith {
namespace {

constexpr size_t kIdsPerTask = 32 * kColumnBlock;

}  // namespace

void IdTable::load(const Ids& ids, uint64_t first, uint64_t end, Threads threads) {
    first_ = first;
    width_ = ids.width();
    ids.are_names ? load_names(ids, end - first, threads) : load_numbers(ids, end - first, threads);
}

void IdTable::make_room(size_t bytes) {
    if (bytes <= memory_.size()) return;
    memory_ = {};
    memory_ = Buffer<char>(bytes);
}

void IdTable::load_numbers(const Ids& ids, size_t count, Threads threads) {
    make_room(count * width_);
    for_each_piece(threads, count, kIdsPerTask, [&](unsigned, uint64_t first, size_t size) {
        for_each_number_run(ids, first_ + first, first_ + first + size,
                            [&](uint64_t rank, std::span<const Id> numbers) {
                                char* to = memory_.data() + (rank - first_) * width_;
                                if (width_ == sizeof(Id)) {
                                    std::memcpy(to, numbers.data(), numbers.size_bytes());
                                    return;
                                }
                                for (const Id number : numbers) to = store(to, narrow(number));
                            });
    });
}

void IdTable::load_names(const Ids& ids, size_t count, Threads threads) {
    const uint64_t start = ids.numbers.at(first_);
    const uint64_t bytes = ids.numbers.at(first_ + count) - start;
    ids.names.check_range(start, bytes);
    if (bytes > count * kMaxNameBytes) fail_damaged("input", "a name's length");
    const size_t starts_bytes = (count + 1) * sizeof(uint64_t);
    make_room(starts_bytes + bytes);
    text_shift_ = starts_bytes - start;
    const std::span starts(reinterpret_cast<uint64_t*>(memory_.data()), count + 1);
    for_each_piece(threads, count + 1, kIdsPerTask, [&](unsigned, uint64_t first, size_t size) {
        ids.numbers.read(first_ + first, starts.subspan(first, size));
    });
    bool wrong = false;
    for (size_t i = 0; i < count; ++i) wrong |= starts[i + 1] - starts[i] - 1 >= kMaxNameBytes;
    if (wrong) fail_damaged("input", "a name's length");
    for_each_piece(threads, bytes, kMiB, [&](unsigned, uint64_t first, size_t size) {
        ids.names.read(start + first, memory_.slice(starts_bytes + first, size));
    });
}

void for_each_number_run(const Ids& ids, uint64_t first, uint64_t end,
                         const std::function<void(uint64_t, std::span<const Id>)>& take) {
    std::array<Id, 4 * kColumnBlock> buffer;
    while (first < end) {
        const auto numbers =
            std::span(buffer).first(std::min(buffer.size() - first % kColumnBlock, end - first));
        ids.numbers.read(first, numbers);
        // Ids and their labels get only the room that the greatest one takes.
        // This is `number > greatest` in a form that every vector unit has.
        uint64_t borrows = 0;
        for (const Id number : numbers) {
            borrows |=
                (~ids.greatest & number) | (~(ids.greatest ^ number) & (ids.greatest - number));
        }
        if (borrows >> 63 != 0) fail_damaged("input", "an id is too large");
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
