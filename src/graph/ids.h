// The user's ids of a graph's vertices, in some fixed order.
#pragma once

#include <optional>
#include <string>

#include "runtime/parallel.h"
#include "storage/column.h"

namespace trilith {

struct Ids {
    bool are_names = false;
    Id greatest = 0;  ///< Of numeric ids.
    /// The ids; or, for names, where each begins in `names` and where the last ends.
    Column<uint64_t> numbers;
    Column<char> names;
    /// Some id is negative. `numbers` and `greatest` are then the ids' `code_of_signed`, which
    /// orders as they do. So only what reads or spells an id needs to know.
    bool are_signed = false;

    uint64_t size() const { return numbers.size() - (are_names ? 1 : 0); }
    /// The bytes that each numeric id takes when it is kept or sent; 0 for names.
    size_t width() const {
        return are_names ? 0 : greatest > UINT32_MAX ? sizeof(Id) : sizeof(uint32_t);
    }
    bool are_narrow() const { return width() == sizeof(uint32_t); }
    size_t longest_bytes() const { return are_names ? kMaxNameBytes : width(); }
    size_t average_bytes() const { return width() + names.size() / std::max<uint64_t>(size(), 1); }
    Ids before(Rank end) const {
        return {are_names, greatest, numbers.first(uint64_t{end} + (are_names ? 1 : 0)),
                are_names ? names.first(numbers.at(end)) : names, are_signed};
    }

    /// What `numbers` would hold for a whole number. Nothing if these ids cannot have that value.
    std::optional<Id> number_for(bool is_negative, uint64_t magnitude) const;
    /// One of `numbers`, for a message.
    std::string decimal_of(Id number) const;

    /// Starts reading those of [first, end), which will be wanted soon.
    void read_ahead(uint64_t first, uint64_t end) const;
};

/// The number in the bytes of a numeric id, which lie in a Buffer.
inline Id number_in(std::string_view id) {
    return id.size() == sizeof(Id) ? load<Id>(id.data()) : load<uint32_t>(id.data());
}

/// Calls `take(rank, numbers)` for consecutive runs of the numeric ids of [first, end).
void for_each_number_run(const Ids& ids, uint64_t first, uint64_t end,
                         const std::function<void(uint64_t, std::span<const Id>)>& take);

/// The ids of consecutive ranks in memory, each as its bytes.
class IdTable {
public:
    /// What an id takes here, apart from the text of a name.
    static size_t bytes_per_id(const Ids& ids) {
        return ids.are_names ? sizeof(uint64_t) : ids.width();
    }

    /// The room that those ids take.
    static size_t bytes_for(const Ids& ids, uint64_t first, uint64_t end);

    /// Replaces what it held, in memory of its own. A single id is always allowed.
    void load(const Ids& ids, uint64_t first, uint64_t end, const Budget& budget);
    /// The same in `room`, which is aligned for 64-bit words and lies in a Buffer.
    void load(const Ids& ids, uint64_t first, uint64_t end, char* room, Threads threads);

    std::string_view operator[](uint64_t rank) const {
        const size_t slot = rank - first_;
        if (width_ != 0) return {bytes_ + slot * width_, width_};
        const uint64_t* starts = reinterpret_cast<const uint64_t*>(bytes_) + slot;
        return {bytes_ + (starts[0] + text_shift_), starts[1] - starts[0]};
    }
    /// For numeric ids that are 32 bits wide. It is cheap to keep in a loop's registers.
    struct Narrow {
        const uint32_t* ids;
        uint64_t first;
        const uint32_t* address_of(uint64_t rank) const { return ids + (rank - first); }
        uint32_t operator[](uint64_t rank) const { return *address_of(rank); }
    };
    Narrow narrow_ids() const { return {reinterpret_cast<const uint32_t*>(bytes_), first_}; }
    void prefetch(uint64_t rank) const {
        trilith::prefetch(bytes_ + (rank - first_) * (width_ != 0 ? width_ : 8));
    }

private:
    void load_numbers(const Ids& ids, size_t count, Threads threads);
    void load_names(const Ids& ids, size_t count, Threads threads);

    uint64_t first_ = 0;
    size_t width_ = 0;
    // The numbers; or where each name starts in its column, and their text.
    char* bytes_ = nullptr;
    Buffer<char> own_;
    uint64_t text_shift_ = 0;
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
    /// The name, or all eight bytes of the number.
    std::string_view bytes(uint64_t index);

private:
    bool are_names_;
    ColumnReader<uint64_t> numbers_;
    ColumnReader<char> names_;
    std::string pieced_;
    Id number_ = 0;
};

/// Writes ids a slice at a time. A thread pushes the ids of its slice, gives them their place when
/// it is its turn, and then writes them while the others do the same.
class IdsWriter {
public:
    IdsWriter(Pages& pages, bool are_names, unsigned threads = 1);

    /// Takes what IdReader::bytes gives.
    void push(unsigned thread, std::string_view id) {
        Slice& slice = slices_[thread];
        if (are_names_) slice.names += id;
        slice.numbers.push_back(are_names_ ? slice.names.size() : load<Id>(id.data()));
    }
    /// Takes back the first id of the slice.
    void drop_first(unsigned thread) { slices_[thread].first = 1; }
    void place(unsigned thread);
    void write(unsigned thread);
    /// All three steps, for a caller that is on its own.
    void append(std::string_view id);

    Ids finish();

private:
    struct alignas(kCacheLine) Slice {
        std::vector<uint64_t> numbers;  // For names, where each ends.
        std::string names;
        size_t first = 0;
        uint64_t numbers_offset = 0;
        uint64_t names_offset = 0;

        size_t names_begin(bool are_names) const {
            return are_names && first > 0 ? numbers[first - 1] : 0;
        }
    };

    bool are_names_;
    std::atomic<Id> greatest_ = 0;
    std::shared_ptr<Spool> numbers_;
    std::shared_ptr<Spool> names_;
    std::vector<Slice> slices_;
};

}  // namespace trilith
