#include "graph/packed_column.h"

#include <algorithm>

#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif

#include "cluster/shared_columns.h"
#include "storage/differences.h"

namespace trilith {
namespace {

struct BlockEntry {
    uint64_t offset;
    uint64_t base;
    uint64_t width;  // Bytes for each value: 0, 1, 2, 4 or 8.
    uint64_t checksum;
};

// The seed ties a block to its place and to its entry.
uint64_t checksum_of(std::string_view bytes, const BlockEntry& entry, uint64_t column,
                     uint64_t block) {
    const std::array<uint64_t, 4> identity = {column, block, entry.base, entry.width};
    return checksum(bytes, checksum(bytes_of(identity), 0));
}

// Calls `use` with a zero of the unsigned type that is `width` bytes wide.
template <class Use>
void with_width(uint64_t width, const Use& use) {
    if (width == 1) use(uint8_t{});
    if (width == 2) use(uint16_t{});
    if (width == 4) use(uint32_t{});
    if (width == 8) use(uint64_t{});
}

// The entry has only its base and its width.
template <class T>
BlockEntry entry_for(std::span<const T> values) {
    using Unsigned = std::make_unsigned_t<T>;
    auto least = static_cast<Unsigned>(values[0]);
    Unsigned greatest = least;
    for (const T value : values) {
        least = std::min(least, static_cast<Unsigned>(value));
        greatest = std::max(greatest, static_cast<Unsigned>(value));
    }
    const uint64_t bytes = divide_up(std::bit_width(uint64_t{greatest} - least), 8);
    return {0, least, bytes == 0 ? 0 : std::bit_ceil(bytes), 0};
}

template <class T>
BlockEntry pack(std::span<const T> values, char* __restrict to) {
    using Unsigned = std::make_unsigned_t<T>;
    const BlockEntry entry = entry_for(values);
    const auto least = static_cast<Unsigned>(entry.base);
    with_width(entry.width, [&]<class Narrow>(Narrow /*zero*/) {
        for (size_t i = 0; i < values.size(); ++i) {
            store(to + i * sizeof(Narrow),
                  static_cast<Narrow>(static_cast<Unsigned>(values[i]) - least));
        }
    });
    return entry;
}

// The blocks that one thread packs at a time.
template <class T>
struct alignas(kCacheLine) PackedPiece {
    explicit PackedPiece(const Budget& budget)
        : values(budget, PackedWriter::kPieceBytes / sizeof(T)),
          packed(budget, PackedWriter::kPieceBytes) {}

    Buffer<T> values;
    Buffer<char> packed;
    uint64_t first = 0;
    std::vector<BlockEntry> entries;
    size_t bytes = 0;
    std::string_view encoded;
};

template <class T>
class PackedStorage final : public Storage {
public:
    PackedStorage(PreparedBytes file, ColumnPlace place, uint64_t number)
        : file_(std::move(file)), place_(place), number_(number) {
        check_inside(place.directory, divide_up(place.values, kColumnBlock) * sizeof(BlockEntry));
    }

    uint64_t size() const override { return place_.values * sizeof(T); }

    void read(uint64_t offset, void* to, size_t bytes) const override {
        const std::span values(static_cast<T*>(to), bytes / sizeof(T));
        for_each_block(offset, values, unpack);
    }

    bool read_differences(uint64_t offset, uint64_t base, uint32_t most,
                          std::span<uint32_t> to) const override {
        bool are_inside = true;
        for_each_block(offset, to,
                       [&](const BlockEntry& entry, const char* stored, std::span<uint32_t> some) {
                           const uint64_t shift = entry.base - base;
                           if (entry.width == 0) {
                               are_inside &= shift <= most;
                               std::ranges::fill(some, low_half(shift));
                           }
                           with_width(entry.width, [&]<class Narrow>(Narrow /*zero*/) {
                               are_inside &= shift_into<Narrow>(stored, shift, most, some);
                           });
                       });
        return are_inside;
    }

    void read_ahead(uint64_t offset, uint64_t bytes) const override {
        BlockEntry entry{};
        file_.storage->read(entry_offset(offset / sizeof(T) / kColumnBlock), &entry, sizeof entry);
        file_.storage->read_ahead(entry.offset,
                                  bytes / sizeof(T) * std::min(entry.width, sizeof(T)));
    }

private:
    static constexpr size_t kBlocksAtOnce = std::min<size_t>(8, 32 / sizeof(T));

    // Calls `take(entry, stored, part)` for the part of `to` that each block is to fill.
    template <class Value, class Take>
    void for_each_block(uint64_t offset, std::span<Value> to, const Take& take) const {
        const uint64_t first = offset / sizeof(T);
        const uint64_t end = first + to.size();
        std::array<BlockEntry, kBlocksAtOnce> entries;
        std::array<char, kBlocksAtOnce * kColumnBlock * sizeof(T)> packed;
        const uint64_t end_block = divide_up(end, kColumnBlock);
        for (uint64_t block = first / kColumnBlock; block < end_block; block += kBlocksAtOnce) {
            const size_t blocks = std::min(kBlocksAtOnce, end_block - block);
            read_blocks(block, std::span(entries).first(blocks), packed.data());
            for (size_t i = 0; i < blocks; ++i) {
                const uint64_t start = (block + i) * kColumnBlock;
                const uint64_t from = std::max(first, start);
                const char* stored = packed.data() + (entries[i].offset - entries[0].offset);
                take(entries[i], stored + (from - start) * entries[i].width,
                     to.subspan(from - first, std::min(end, start + kColumnBlock) - from));
            }
        }
    }

    uint64_t entry_offset(uint64_t block) const {
        return place_.directory + block * sizeof(BlockEntry);
    }
    size_t bytes_of_block(uint64_t block, const BlockEntry& entry) const {
        return std::min(kColumnBlock, place_.values - block * kColumnBlock) * entry.width;
    }
    void check_inside(uint64_t offset, uint64_t bytes) const {
        const uint64_t size = file_.storage->size();
        if (offset > size || bytes > size - offset) fail_damaged(file_.name, "a block's place");
    }

    void read_blocks(uint64_t first, std::span<BlockEntry> entries, char* packed) const {
        file_.storage->read(entry_offset(first), entries.data(), entries.size_bytes());
        size_t bytes = 0;
        for (size_t i = 0; i < entries.size(); ++i) {
            const BlockEntry& entry = entries[i];
            if (entry.width > sizeof(T) || std::popcount(entry.width) > 1 ||
                entry.offset != entries[0].offset + bytes) {
                fail_damaged(file_.name, "a block's entry");
            }
            bytes += bytes_of_block(first + i, entry);
        }
        check_inside(entries[0].offset, bytes);
        file_.storage->read(entries[0].offset, packed, bytes);
        for (size_t i = 0; i < entries.size(); ++i) {
            const std::string_view stored(packed, bytes_of_block(first + i, entries[i]));
            if (!checksums_agree(checksum_of(stored, entries[i], number_, first + i),
                                 entries[i].checksum)) {
                fail_damaged(file_.name, "a block's checksum is wrong");
            }
            packed += stored.size();
        }
    }

    static void unpack(const BlockEntry& entry, const char* __restrict stored,
                       std::span<T> values) {
        const auto base = static_cast<T>(entry.base);
        if (entry.width == 0) std::ranges::fill(values, base);
        with_width(entry.width, [&]<class Narrow>(Narrow /*zero*/) {
            T* __restrict to = values.data();
            for (size_t i = 0; i < values.size(); ++i) {
                to[i] = static_cast<T>(base +
                                       static_cast<T>(load<Narrow>(stored + i * sizeof(Narrow))));
            }
        });
    }

    PreparedBytes file_;
    ColumnPlace place_;
    uint64_t number_;
};

// Returns their directory, and moves `offset` past them.
template <class T>
Column<BlockEntry> write_blocks(const BlockShare<T>& share, uint64_t column_number,
                                const OrderedOutput& output, uint64_t& offset,
                                const WorkPhase& phase) {
    constexpr size_t kPieceBytes = PackedWriter::kPieceBytes;
    const Column<T>& column = share.values;
    constexpr size_t kPieceValues = kPieceBytes / sizeof(T);
    constexpr size_t kPiecesAhead = 32;
    const Threads threads = phase.threads().at_most(column.size() / kPieceValues);
    // An encoder holds a third copy.
    auto pieces = one_per_thread<PackedPiece<T>>(
        threads, phase.budget().set_aside(3 * kPieceBytes * threads));
    ColumnWriter<BlockEntry> directory(phase.pages());
    uint64_t next = 0;
    const auto take = [&](unsigned thread) {
        pieces[thread].first = std::exchange(next, next + kPieceValues);
        return pieces[thread].first < column.size();
    };
    const auto pack_piece = [&](unsigned thread) {
        PackedPiece<T>& piece = pieces[thread];
        const size_t count = std::min(kPieceValues, column.size() - piece.first);
        if (piece.first / kPieceValues % kPiecesAhead == 0)
            column.read_ahead(piece.first + kPiecesAhead * kPieceValues,
                              kPiecesAhead * kPieceValues);
        column.read(piece.first, piece.values.first(count));
        piece.entries.clear();
        char* to = piece.packed.data();
        for (size_t at = 0; at < count; at += kColumnBlock) {
            const auto values = piece.values.slice(at, std::min(kColumnBlock, count - at));
            BlockEntry entry = pack<T>(values, to);
            const std::string_view stored(to, values.size() * entry.width);
            entry.checksum = checksum_of(stored, entry, column_number,
                                         share.first_block + (piece.first + at) / kColumnBlock);
            entry.offset = narrow<uint64_t>(to - piece.packed.data());
            piece.entries.push_back(entry);
            to += stored.size();
        }
        piece.bytes = narrow<size_t>(to - piece.packed.data());
        piece.encoded = output.encode(thread, {piece.packed.data(), piece.bytes});
    };
    const auto write_piece = [&](unsigned thread) {
        PackedPiece<T>& piece = pieces[thread];
        for (BlockEntry& entry : piece.entries) entry.offset += offset;
        directory.append(piece.entries);
        output.write(piece.encoded);
        offset += piece.bytes;
    };
    run_ordered(threads, {take, pack_piece, write_piece});
    return directory.finish();
}

template <class T>
uint64_t packed_bytes(const Column<T>& column, Threads threads) {
    constexpr size_t kAtOnce = 128 * kKiB / sizeof(T);
    std::atomic<uint64_t> bytes = 0;
    for_each_piece(threads, column.size(), kAtOnce, [&](unsigned, uint64_t first, size_t count) {
        std::array<T, kAtOnce> values;
        column.read(first, {values.data(), count});
        for (size_t at = 0; at < count; at += kColumnBlock) {
            const size_t size = std::min(kColumnBlock, count - at);
            bytes += size * entry_for<T>({&values[at], size}).width;
        }
    });
    return bytes;
}

}  // namespace

uint64_t checksum(std::string_view bytes, uint64_t seed) {
    return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

uint64_t ColumnPlace::end() const {
    return directory + divide_up(values, kColumnBlock) * sizeof(BlockEntry);
}

void PackedWriter::move_to(uint64_t offset) {
    if (!cluster_.is_alone()) output_.move_to(offset);
}

void PackedWriter::write(std::string_view bytes) {
    move_to(offset_);
    if (cluster_.leads()) output_.write(output_.encode(0, bytes));
    offset_ += bytes.size();
}

template <class T>
ColumnPlace PackedWriter::write(const Column<T>& column, uint64_t column_number) {
    const BlockShare<T> share = in_whole_blocks(cluster_, column, phase_);
    offset_ +=
        cluster_.sum_before(cluster_.is_last() ? 0 : packed_bytes(share.values, phase_.threads()));
    move_to(offset_);
    const auto directory = write_blocks(share, column_number, output_, offset_, phase_);
    const ColumnPlace place{share.whole_size, cluster_.value_of(cluster_.size() - 1, offset_)};

    ColumnReader<BlockEntry> entries(directory);
    move_to(place.directory + share.first_block * sizeof(BlockEntry));
    for (uint64_t block = 0; block < directory.size(); block += kColumnBlock) {
        const auto some = entries.from(block);
        output_.write(
            output_.encode(0, {reinterpret_cast<const char*>(some.data()), some.size_bytes()}));
    }
    fingerprint_ = cluster_.pass_along(fingerprint_, [&](uint64_t& sum) {
        for (uint64_t block = 0; block < directory.size(); ++block)
            sum = checksum(bytes_of(entries[block].checksum), sum);
    });
    offset_ = place.end();
    return place;
}

template <class T>
Column<T> open_packed(const PreparedBytes& file, ColumnPlace place, uint64_t column_number) {
    return Column<T>(
        std::make_shared<PackedStorage<std::make_unsigned_t<T>>>(file, place, column_number));
}

template ColumnPlace PackedWriter::write(const Column<char>&, uint64_t);
template ColumnPlace PackedWriter::write(const Column<uint8_t>&, uint64_t);
template ColumnPlace PackedWriter::write(const Column<uint32_t>&, uint64_t);
template ColumnPlace PackedWriter::write(const Column<uint64_t>&, uint64_t);
template Column<char> open_packed(const PreparedBytes&, ColumnPlace, uint64_t);
template Column<uint8_t> open_packed(const PreparedBytes&, ColumnPlace, uint64_t);
template Column<uint32_t> open_packed(const PreparedBytes&, ColumnPlace, uint64_t);
template Column<uint64_t> open_packed(const PreparedBytes&, ColumnPlace, uint64_t);

}  // namespace trilith
