#include "analysis/choice/listed_ids.h"

#include "analysis/passes/passes.h"
#include "io/read/table/cell_reading.h"
#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {
namespace {

std::optional<Id> number_like(const Ids& ids, std::string_view text) {
    if (const auto plain = to_number(text)) return ids.number_for(false, *plain);
    const auto number = parse_any_whole(text);
    if (!number) return std::nullopt;
    return ids.number_for(*number < 0, static_cast<Id>(std::max(*number, -*number)));
}

// A hashed bit for each listed id. It keeps most other vertices out of the sort.
class IdSieve {
public:
    IdSieve(uint64_t ids, const WorkPhase& phase)
        : words_(phase.budget(),
                 std::bit_floor(std::min(phase.bytes() / 16 / sizeof(uint64_t), ids) | 1)) {}

    void add(std::string_view id) {
        const uint64_t hash = hash_of(id);
        const std::atomic_ref word(word_of(hash));
        if ((word.load(std::memory_order_relaxed) >> hash % 64 & 1) == 0)
            word.fetch_or(uint64_t{1} << hash % 64, std::memory_order_relaxed);
    }
    bool may_have(std::string_view id) const {
        const uint64_t hash = hash_of(id);
        return (word_of(hash) >> hash % 64 & 1) != 0;
    }

private:
    static uint64_t hash_of(std::string_view id) {
        return id.size() == sizeof(Id) ? scramble(load<Id>(id.data()))
                                       : std::hash<std::string_view>()(id);
    }
    uint64_t& word_of(uint64_t hash) const { return words_[hash / 64 & (words_.size() - 1)]; }

    Buffer<uint64_t> words_;
};

}  // namespace

void IdListWriter::add(const Cell& cell) {
    const std::string_view text = name_in(cell, room_);
    if (!are_names_) {
        if (const auto number = number_like(like_, text))
            return writer_.value().append(bytes_of(*number));
        const Ids numbers = finish();
        writer_.emplace(pages_, are_names_ = true);
        IdReader reader(numbers);
        for (uint64_t i = 0; i < numbers.size(); ++i)
            writer_->append(numbers.decimal_of(reader.number(i)));
    }
    if (text.size() > kMaxNameBytes || text.find('\0') != text.npos)
        throw RowFault{"the id is longer than 4 KiB, or holds a zero byte; repair the row"};
    writer_.value().append(text);
}

Ids IdListWriter::finish() {
    Ids ids = writer_.value().finish();
    ids.are_signed = !are_names_ && like_.are_signed;
    return ids;
}

// Both are sorted together, each vertex before the mentions of its id.
Column<uint32_t> find_ranks(const Ids& listed, const Ids& ids, const WorkPhase& phase) {
    constexpr uint64_t kIsListed = uint64_t{1} << 62;
    Scatter<uint32_t> ranks(phase, listed.size(), phase.bytes() / 4, phase.bytes());
    const auto add_both = [&](const auto& add) {
        // With as many listed ids as vertices, a sieve would stop too few.
        std::optional<IdSieve> sieve;
        if (listed.size() < ids.size()) sieve.emplace(listed.size(), phase);
        for_each_id(listed, phase.threads(),
                    [&](unsigned thread, IdReader& reader, uint64_t index) {
                        const auto add_listed = [&](std::string_view id) {
                            if (sieve) sieve->add(id);
                            add(thread, id, kIsListed | index);
                        };
                        if (listed.are_names == ids.are_names)
                            return add_listed(reader.bytes(index));
                        if (const auto number = number_like(ids, reader.name(index)))
                            add_listed(bytes_of(*number));
                    });
        for_each_id(ids, phase.threads(), [&](unsigned thread, IdReader& reader, uint64_t rank) {
            const std::string_view id = reader.bytes(rank);
            if (!sieve || sieve->may_have(id)) add(thread, id, rank);
        });
    };
    uint32_t found = 0;
    const auto match = [&](bool is_same_id, uint64_t place) {
        if (!is_same_id) found = place < kIsListed ? narrow(place + 1) : 0;
        if (place >= kIsListed && found != 0) ranks.set(0, place - kIsListed, found);
    };
    if (ids.are_names) {
        StringSorter sorter(phase, phase.bytes() / 4 * 3, phase.threads());
        std::vector<std::string> keys(phase.threads());
        add_both([&](unsigned thread, std::string_view id, uint64_t place) {
            sorter.writer(thread).add(
                keys[thread].assign(id).append(1, '\0').append(1, place < kIsListed ? 'a' : 'b'),
                bytes_of(place));
        });
        std::string last;
        drain_each<StringRecord>(sorter, [&](StringRecord record) {
            const std::string_view id = record.key().substr(0, record.key().size() - 1);
            match(id == last, load<uint64_t>(record.value().data()));
            last = id;
        });
    } else {
        KeySorter<uint128_t> sorter(phase, phase.bytes() / 4 * 3, listed.size() + ids.size());
        add_both([&](unsigned thread, std::string_view id, uint64_t place) {
            sorter.writer(thread).add(uint128_t{load<Id>(id.data())} << 64 | place);
        });
        uint128_t last = ~uint128_t{0};
        drain_each<uint128_t>(sorter, [&](uint128_t key) {
            match(std::exchange(last, key >> 64) == key >> 64, static_cast<uint64_t>(key));
        });
    }
    return ranks.finish();
}

void note_lacking(const Ids& listed, const Column<uint32_t>& ranks, std::string_view flag,
                  Monitor& monitor) {
    ColumnReader<uint32_t> reader(ranks);
    uint64_t lacking = 0;
    uint64_t example = 0;
    for (uint64_t index = 0; index < ranks.size(); ++index) {
        if (reader[index] == 0 && lacking++ == 0) example = index;
    }
    if (lacking > 0)
        monitor.note(fmt::format("the graph lacks {} of the {} ids of {}, such as {}", lacking,
                                 ranks.size(), flag, shown_id(listed, example)));
}

std::string shown_id(const Ids& ids, uint64_t index) {
    IdReader reader(ids);
    return excerpt(ids.are_names ? std::string(reader.name(index))
                                 : ids.decimal_of(reader.number(index)));
}

}  // namespace trilith
