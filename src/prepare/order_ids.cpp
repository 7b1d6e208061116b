// Puts the ids in the order of their ranks.
#include <algorithm>
#include <numeric>

#include "prepare/rank_vertices.h"
#include "storage/scatter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {
namespace {

// The pieces of all threads take `bytes`, with `own_bytes` of the caller's for each ordinal.
size_t piece_size_for(size_t bytes, size_t own_bytes, const WorkPhase& phase) {
    constexpr size_t kMostOrdinals = 256 * kColumnBlock;
    const size_t size = std::min(
        bytes / (DegreePiece::kBytesPerOrdinal + own_bytes) / phase.threads(), kMostOrdinals);
    return std::bit_floor(std::max<size_t>(size, 1));
}

// The ids of a piece that share a common degree lie side by side in the result, and are written
// straight there. Only the others are scattered.
template <class Number>
Column<Number> order_numbers(const UnorderedIds& unordered, const WorkPhase& phase) {
    constexpr uint32_t kCommonDegrees = DegreePiece::kCommonDegrees;
    const size_t bytes = phase.bytes();
    RankOrder order = unordered.order;
    Scatter<Number> rare(phase, order.rare_ranks(), bytes / 2, bytes / 2);
    const auto by_rank = std::make_shared<Spool>(phase.pages());
    by_rank->reserve(order.ranks() * sizeof(Number));
    const size_t piece_size = piece_size_for(bytes / 2, sizeof(Number), phase);
    const auto buffers = one_per_thread<Buffer<Number>>(
        phase.threads(), phase.budget(), std::min(piece_size, unordered.degrees.size()));

    order.rank_column(
        unordered.degrees, piece_size, phase, [&](unsigned thread, const DegreePiece& piece) {
            IdReader ids(unordered.ids.value_or(Ids{}));
            Number* grouped = buffers[thread].data();
            std::array<uint32_t, kCommonDegrees> ends{};
            std::exclusive_scan(piece.counts.begin(), piece.counts.end(), ends.begin(), 0U);
            auto next_rare = piece.rare.begin();
            uint64_t ordinal = piece.first_ordinal;
            for (const uint32_t degree : piece.degrees) {
                const auto id = narrow<Number>(unordered.ids ? ids.number(ordinal) : ordinal);
                if (degree < kCommonDegrees) {
                    grouped[ends[degree]++] = id;
                } else {
                    rare.set(thread, next_rare++->rank, id);
                }
                ++ordinal;
            }
            for (uint32_t degree = 1; degree < kCommonDegrees; ++degree) {
                by_rank->overwrite(piece.first_ranks[degree] * sizeof(Number),
                                   grouped + ends[degree - 1],
                                   piece.counts[degree] * sizeof(Number));
            }
            phase.monitor().advance(piece.degrees.size());
        });

    const Column<Number> first_ids = rare.finish();
    for_each_piece(phase.threads(), first_ids.size(), piece_size,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       first_ids.read(first, buffers[thread].first(count));
                       by_rank->overwrite(first * sizeof(Number), buffers[thread].data(),
                                          count * sizeof(Number));
                   });
    return Column<Number>(by_rank);
}

Ids order_names(const UnorderedIds& unordered, const Ids& names, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const auto [piece_bytes, sort_bytes] =
        divide(bytes, Need{1, 0, phase.threads() * kMiB}, Need{15});
    StringSorter sorter(phase, sort_bytes, phase.threads());
    RankOrder(unordered.order)
        .rank_column(unordered.degrees, piece_size_for(piece_bytes, 0, phase), phase,
                     [&](unsigned thread, const DegreePiece& piece) {
                         piece.replace_degrees_by_ranks();
                         IdReader ids(names);
                         uint64_t ordinal = piece.first_ordinal;
                         for (const Rank rank : piece.degrees) {
                             if (rank != kNoRank)
                                 sorter.writer(thread).add(bytes_of(__builtin_bswap32(rank)),
                                                           ids.name(ordinal));
                             ++ordinal;
                         }
                         phase.monitor().advance(piece.degrees.size());
                     });
    sorter.end_writing();
    // The writer holds the ids of each thread's slice.
    const Budget of_writer = phase.budget().split(bytes / 8);
    IdsWriter ordered(phase.pages(), true, phase.threads());
    sorter.drain({[&](unsigned thread, std::span<const StringRecord> records) {
                      for (const StringRecord record : records)
                          ordered.push(thread, record.value());
                  },
                  [&](unsigned thread, auto /*records*/) { ordered.place(thread); },
                  [&](unsigned thread, auto /*records*/) { ordered.write(thread); }});
    return ordered.finish();
}

}  // namespace

uint64_t ordinal_of_rank(const UnorderedIds& unordered, Rank rank) {
    // Ranks go by falling degree, and then by ordinal.
    const uint32_t degree = unordered.order.degree_of(rank);
    uint64_t before = rank - first_failing(0, rank, [&](uint64_t other) {
                          return unordered.order.degree_of(narrow(other)) > degree;
                      });
    ColumnReader<uint32_t> degrees(unordered.degrees);
    uint64_t ordinal = 0;
    while (degrees[ordinal] != degree || before-- > 0) ++ordinal;
    return ordinal;
}

Ids order_ids(const UnorderedIds& unordered, const WorkPhase& phase) {
    const uint64_t ordinals = unordered.degrees.size();
    phase.monitor().begin("ids", ordinals, "ids");
    if (unordered.ids && unordered.ids->are_names)
        return order_names(unordered, *unordered.ids, phase);
    const Id greatest = unordered.ids ? unordered.ids->greatest : ordinals - 1;
    return {false,
            greatest,
            greatest > UINT32_MAX ? order_numbers<Id>(unordered, phase)
                                  : widened(order_numbers<uint32_t>(unordered, phase)),
            {},
            unordered.ids && unordered.ids->are_signed};
}

}  // namespace trilith
