#include "triangles/rows/narrow_join.h"

namespace trilith {

NarrowJoin::NarrowJoin(const WorkPhase& phase, const Ids& ids, const Format& format, Rank most_hubs,
                       size_t hub_bytes, WaitingRows& waiting, Take take)
    : threads_(phase.threads()), ids_(ids), waiting_(waiting), take_(std::move(take)) {
    const auto hubs = [&](size_t each) { return std::min<size_t>(most_hubs, hub_bytes / each); };
    if (!format.number.takes_digits(ids.greatest)) {
        hub_ids_ = Buffer<uint32_t>(phase.budget(), hubs(sizeof(uint32_t)), Use::kAll);
        IdTable().load(ids, 0, hub_ids_.size(), reinterpret_cast<char*>(hub_ids_.data()), threads_);
        return;
    }
    hub_digits_ = Buffer<uint64_t>(phase.budget(), hubs(sizeof(uint64_t)), Use::kAll);
    const auto spell_run = [&](uint64_t rank, std::span<const Id> numbers) {
        for (const Id id : numbers) hub_digits_[rank++] = word_of_digits(narrow(id));
    };
    for_each_piece(threads_, hub_digits_.size(), 4 * kColumnBlock,
                   [&](unsigned, uint64_t first, size_t count) {
                       for_each_number_run(ids, first, first + count, spell_run);
                   });
}

// Hubs and other ranks come in no pattern, so they are told apart with no branch.
void NarrowJoin::add(unsigned thread, const NarrowFans& fans) {
    const size_t rows = fans.lasts.size();
    const Rank hubs_end = narrow(hub_ids_.size() + hub_digits_.size());
    std::array<uint32_t, NarrowFans::kMostRows + 1> lasts;
    std::array<uint16_t, NarrowFans::kMostRows + 1> start_of_row;
    const auto rows_where = [&](const auto& is_wanted) {
        size_t count = 0;
        for (size_t row = 0; row < rows; ++row) {
            start_of_row[count] = static_cast<uint16_t>(row);
            count += static_cast<size_t>(is_wanted(fans.lasts[row]));
        }
        for (size_t i = 0; i < count; ++i) {
            lasts[i] = fans.lasts[start_of_row[i]];
            start_of_row[i] = fans.start_of_row[start_of_row[i]];
        }
        return NarrowFans{fans.starts, start_of_row.data(), std::span(lasts).first(count)};
    };
    uint32_t hubs = 0;
    for (const Rank rank : fans.lasts) hubs += static_cast<uint32_t>(rank < hubs_end);
    // A few rows of hubs are finished faster with the others.
    if (hubs <= rows / 3 && waiting_.has_room()) return put_off(thread, fans);
    if (hubs < rows) {
        const NarrowFans others = rows_where([hubs_end](Rank rank) { return rank >= hubs_end; });
        if (waiting_.has_room()) {
            put_off(thread, others);
        } else {
            for (uint32_t& last : std::span(lasts).first(rows - hubs))
                last = narrow(waiting_.speller(thread).number(last));
            take_(thread, others);
        }
    }
    if (hub_digits_.size() > 0)
        return take_(thread,
                     {fans.starts, fans.start_of_row, fans.lasts, hub_digits_, rows - hubs});
    const NarrowFans of_hubs = rows_where([hubs_end](Rank rank) { return rank < hubs_end; });
    for (uint32_t& last : std::span(lasts).first(hubs)) last = hub_ids_[last];
    take_(thread, of_hubs);
}

void NarrowJoin::put_off(unsigned thread, const NarrowFans& fans) {
    std::array<uint32_t, NarrowFans::kMostRows + Buckets::kSlackBytes> words;
    std::array<uint16_t, NarrowFans::kMostRows + 1> ends;
    const size_t rows = fans.lasts.size();
    const Rank* ranks = fans.lasts.data();
    const uint16_t* start_of_row = fans.start_of_row;
    const unsigned bits = waiting_.range_bits();
    const uint32_t mask = (1U << bits) - 1;
    for (size_t row = 0; row + 1 < rows; ++row) {
        const uint32_t change = ((ranks[row] ^ ranks[row + 1]) & ~mask) |
                                static_cast<uint32_t>(start_of_row[row] ^ start_of_row[row + 1]);
        words[row] = (ranks[row] & mask) | (change != 0 ? kLastRank : 0);
    }
    words[rows - 1] = (ranks[rows - 1] & mask) | kLastRank;
    for (size_t end = kMostRanksInRecord; end < rows; end += kMostRanksInRecord)
        words[end - 1] |= kLastRank;
    size_t records = 0;
    for (size_t row = 0; row < rows; ++row) {
        ends[records] = static_cast<uint16_t>(row + 1);
        records += words[row] / kLastRank;
    }
    Buckets::Writer& writer = waiting_.writer(thread);
    for (size_t record = 0, begin = 0; record < records; begin = ends[record++]) {
        const size_t bytes = (ends[record] - begin) * sizeof(Rank);
        char* to = writer.claim(ranks[begin] >> bits, sizeof(Pair) + bytes);
        copy_loosely<Buckets::kSlackBytes>(store(to, fans.starts[start_of_row[begin]]),
                                           {reinterpret_cast<const char*>(&words[begin]), bytes});
    }
}

void NarrowJoin::join_records(unsigned thread, std::span<const char> records,
                              WaitingRows::Loaded loaded, const uint32_t* table) const {
    std::array<Pair, NarrowFans::kMostRows> starts;
    std::array<uint16_t, NarrowFans::kMostRows> start_of_row;
    std::array<uint32_t, NarrowFans::kMostRows> lasts;
    const char* end = records.data() + records.size();
    for (const char* at = records.data(); at != end;) {
        uint16_t count = 0;
        size_t rows = 0;
        while (at != end && rows + kMostRanksInRecord <= lasts.size()) {
            starts[count] = load<Pair>(std::exchange(at, at + sizeof(Pair)));
            const size_t before = rows;
            for (uint32_t rank = 0; (rank & kLastRank) == 0; at += sizeof rank) {
                rank = load<uint32_t>(at);
                const uint32_t slot = (rank & ~kLastRank) - loaded.first;
                if (slot >= loaded.count) [[unlikely]]
                    continue;
                prefetch(table + slot);
                start_of_row[rows] = count;
                lasts[rows++] = slot;
            }
            if (rows > before) ++count;
        }
        const auto joined = std::span(lasts).first(rows);
        for (uint32_t& slot : joined) slot = table[slot];
        take_(thread, {std::span(starts).first(count), start_of_row.data(), joined});
    }
}

void NarrowJoin::finish(const Budget& budget) {
    Buffer<uint32_t> table;
    const auto load_table = [&](RankRange ranks, const Budget& room) {
        if (table.size() == 0) table = {room, room.bytes() / sizeof(uint32_t), Use::kAll};
        const Rank end = narrow(std::min<uint64_t>(ranks.first + table.size(), ranks.end));
        IdTable().load(ids_, ranks.first, end, reinterpret_cast<char*>(table.data()), threads_);
        return end;
    };
    waiting_.for_each_table(budget, load_table, [&](unsigned thread, auto records, auto loaded) {
        join_records(thread, records, loaded, table.data());
    });
}

}  // namespace trilith
