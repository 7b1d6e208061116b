#include "prepare/dictionary.h"

#include "storage/scatter.h"

namespace trilith {
namespace {

// A row is kept as two of these, and its tail.
using LocalNumber = uint16_t;
constexpr size_t kMostIdsInEpoch = 32 * kKiB - Numbering<Id>::kStep;
constexpr size_t kMostTableBytes = 2 * kMiB;

// A mention in a bucket begins with a word that has its tag above the length of its name. A link
// is a word that has the tag above the id's number in the bucket's table.
constexpr unsigned kBitsBelowTag = 24;
constexpr uint64_t kMostTags = uint64_t{1} << (64 - kBitsBelowTag);
constexpr uint64_t kBelowTag = (uint64_t{1} << kBitsBelowTag) - 1;

template <class Key>
constexpr size_t kLongestMention = sizeof(uint64_t) +
                                   (std::is_same_v<Key, Name> ? kMaxNameBytes : sizeof(Id));

void put_mention(Buckets::Writer& buckets, size_t bucket, uint64_t tag, Id id) {
    buckets.add(bucket, std::array{tag << kBitsBelowTag, id});
}

void put_mention(Buckets::Writer& buckets, size_t bucket, uint64_t tag, Name id) {
    char* to = buckets.claim(bucket, sizeof tag + id.size());
    copy_loosely<Buckets::kSlackBytes>(store(to, tag << kBitsBelowTag | id.size()), id);
}

// Both read one mention, and return the word of its link, still without the id's number.
uint64_t take_mention(const char*& at, Id& id) {
    const auto words = load<std::array<uint64_t, 2>>(std::exchange(at, at + 2 * sizeof(Id)));
    id = words[1];
    return words[0];
}

uint64_t take_mention(const char*& at, Name& id) {
    const auto word = load<uint64_t>(at);
    id = {at + sizeof word, word & kBelowTag};
    at = id.end();
    return word & ~kBelowTag;
}

// Numbers the mentions of one bucket. Returns the most memory that the table would have needed.
template <class Key>
size_t number_mentions(Buckets& buckets, size_t bucket, Buckets::Readers& reader,
                       Numbering<Key>& table, unsigned thread, Epochs& links,
                       IdSorter<Key>& sorter) {
    constexpr size_t kStep = Numbering<Key>::kStep;
    size_t needed = 0;
    const auto end_epoch = [&] {
        const uint64_t first_tag = links.end(thread, table.size());
        for (uint32_t number = 0; number < table.size(); ++number)
            sorter.add(thread, table.id(number), first_tag + number);
        needed += table.bytes();
        table.clear();
    };
    buckets.for_each<char>(bucket, reader, Afterwards::kFree, [&](unsigned, auto mentions) {
        std::array<Key, kStep> ids;
        std::array<uint64_t, kStep> words;
        std::array<uint32_t, kStep> numbers;
        for (const char *at = mentions.data(), *end = at + mentions.size(); at != end;) {
            size_t count = 0;
            for (; count < kStep && at != end; ++count) words[count] = take_mention(at, ids[count]);
            if (!table.has_room({ids.data(), count})) end_epoch();
            table.look_up({ids.data(), count}, numbers.data());
            char* to = links.claim(thread, count);
            for (size_t i = 0; i < count; ++i) to = store(to, words[i] | numbers[i]);
        }
    });
    end_epoch();
    return needed;
}

}  // namespace

template <class Key>
Dictionary<Key>::Dictionary(const WorkPhase& phase, size_t bytes, unsigned threads,
                            size_t tail_bytes)
    : adding_(phase),
      budget_(phase.budget().split(bytes)),

      tail_bytes_(tail_bytes),
      table_bytes_(std::min(bytes / threads / 5 * 2, kMostTableBytes)),
      writer_bytes_(less(bytes / threads, table_bytes_ / 4 * 5 + Epochs::kPendingBytes)),
      rows_(phase, threads, 2 * sizeof(LocalNumber) + tail_bytes),
      adders_(one_per_thread<Adder>(threads, budget_, table_bytes_, kMostIdsInEpoch)) {}

template <class Key>
void Dictionary<Key>::add(unsigned thread, std::span<const std::array<Key, 2>> edges,
                          const RowTail* tails) {
    constexpr size_t kStep = Numbering<Key>::kStep;
    Adder& adder = adders_[thread];
    Numbering<Key>& table = adder.table;
    std::array<Key, kStep> ids;
    std::array<uint32_t, kStep> numbers;
    for (size_t first = 0; first < edges.size(); first += kStep / 2) {
        const size_t count = std::min(kStep / 2, edges.size() - first);
        for (size_t i = 0; i < 2 * count; ++i) ids[i] = edges[first + i / 2][i % 2];
        if (!table.has_room({ids.data(), 2 * count})) {
            // Each bucket takes a page, and a graph that fits should not be pushed out of the pool.
            const Pages& pages = adding_.pages();
            make_buckets(
                std::clamp<size_t>(pages.pool_bytes() / pages.page_bytes() / 4, 128, 1024));
            end_epoch(thread);
        }
        adder.mentions += 2 * count;
        adder.epochs_without_lookups > 0 ? table.append({ids.data(), 2 * count}, numbers.data())
                                         : table.look_up({ids.data(), 2 * count}, numbers.data());

        char* to = rows_.claim(thread, count);
        for (size_t i = 0; i < count; ++i) {
            to = store(to, std::array{narrow<LocalNumber>(numbers[2 * i]),
                                      narrow<LocalNumber>(numbers[2 * i + 1])});
            if (tail_bytes_ > 0)
                store(std::exchange(to, to + tail_bytes_), tail_at(tails, first + i));
        }
    }
}

template <class Key>
void Dictionary<Key>::make_buckets(size_t count) {
    const std::lock_guard lock(mutex_);
    if (buckets_) return;
    constexpr size_t kLeastBuckets = 3;
    count = std::min(
        count, std::max(kLeastBuckets, Buckets::count_for(writer_bytes_, kLongestMention<Key>)));
    // Only a disk needs large segments, and small ones stay in the processor's cache.
    const size_t bytes = std::min(writer_bytes_, Buckets::most_writer_bytes(count) / 4);
    buckets_.emplace(adding_.pages(), count, bytes, kLongestMention<Key>);
}

template <class Key>
void Dictionary<Key>::end_epoch(unsigned thread) {
    constexpr unsigned kEpochsBetweenTrials = 15;
    auto& [table, buckets, mentions, epochs_without_lookups] = adders_[thread];
    if (table.size() == 0) return;
    const bool are_nearly_all_new = table.size() > std::exchange(mentions, 0) / 10 * 9;
    epochs_without_lookups = epochs_without_lookups > 0 ? epochs_without_lookups - 1
                             : are_nearly_all_new       ? kEpochsBetweenTrials
                                                        : 0;
    const uint64_t first_tag = rows_.end(thread, table.size());
    if (first_tag + table.size() > kMostTags)
        throw InputError(
            "the graph mentions its ids more than 2^40 times, which is Trilith's limit");
    if (!buckets) buckets.emplace(*buckets_, budget_);
    const uint64_t count = buckets_->size();
    for (uint32_t number = 0; number < table.size(); ++number) {
        // Scrambled again, so that the ids of a bucket still spread over a table.
        const uint64_t bucket = high_half(scramble(table.hash(number))) * count >> 32;
        put_mention(*buckets, bucket, first_tag + number, table.id(number));
    }
    table.clear();
}

template <class Key>
void Dictionary<Key>::end_adding() {
    make_buckets(1);
    for_each_task(adding_.threads(), adders_.size(), [&](unsigned /*thread*/, uint64_t i) {
        end_epoch(narrow(i));
        if (adders_[i].buckets) adders_[i].buckets->flush();
    });
    adders_.clear();
    budget_ = {};
}

// The buckets are much alike, so the first tells how many threads can each hold a table.
template <class Key>
void Dictionary<Key>::drop_repeats(Epochs& links, IdSorter<Key>& sorter, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const size_t batch_bytes = Buckets::batch_bytes_for(bytes, phase.threads());
    const size_t own_bytes = 2 * batch_bytes + Epochs::kPendingBytes;
    // Numbers the buckets [first, end), and returns what the last has needed.
    const auto number_buckets = [&](Threads threads, size_t first, size_t end) {
        auto readers =
            one_per_thread<Buckets::Readers>(threads, phase.budget(), Threads(), batch_bytes);
        auto tables = one_per_thread<Numbering<Key>>(
            threads, phase.budget(), less(bytes / threads, own_bytes) / 9 * 8, kBelowTag);
        std::atomic<size_t> needed = 0;
        for_each_task(threads, end - first, [&](unsigned thread, uint64_t i) {
            needed = number_mentions(*buckets_, first + i, readers[thread], tables[thread], thread,
                                     links, sorter);
        });
        return needed.load();
    };
    const size_t needed = number_buckets({}, 0, 1);
    // One thread alone would be slower than two that send some ids twice.
    number_buckets(
        phase.threads().at_most(std::max<size_t>(bytes / (needed / 4 * 5 + own_bytes), 2)), 1,
        buckets_->size());
    buckets_.reset();
}

template <class Key>
Column<uint32_t> Dictionary<Key>::ordinals_of_tags(Ids& ids, bool are_signed,
                                                   const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    Epochs links(phase, phase.threads(), sizeof(uint64_t));
    Column<uint32_t> ordinals;
    {
        IdSorter<Key> sorter(phase, bytes / 2, rows_.tags(), are_signed);
        drop_repeats(links, sorter, phase);
        ordinals = give_ordinals(sorter, links.tags(), phase, ids);
        ids.are_signed = are_signed;
    }
    Scatter<uint32_t> of_tags(phase, rows_.tags(), bytes / 2, bytes);
    links.replay(ordinals, phase,
                 [&](unsigned thread, const uint32_t* ordinal_of, std::span<const char> words) {
                     for (size_t at = 0; at < words.size(); at += sizeof(uint64_t)) {
                         const auto link = load<uint64_t>(&words[at]);
                         of_tags.set(thread, link >> kBitsBelowTag, ordinal_of[link & kBelowTag]);
                     }
                 });
    return of_tags.finish();
}

template <class Key>
std::unique_ptr<EdgeRows> Dictionary<Key>::translate(const Column<uint32_t>& ordinals,
                                                     const WorkPhase& phase) {
    constexpr size_t kAtOnce = 4096;
    const size_t row_bytes = 2 * sizeof(LocalNumber) + tail_bytes_;
    auto rows = std::make_unique<EdgeRows>(phase, phase.threads(), phase.bytes() / 2, tail_bytes_);
    const std::vector<SmallBuffer<RowTail, kAtOnce>> tails(phase.threads());
    rows_.replay(ordinals, phase,
                 [&](unsigned thread, const uint32_t* ordinal_of, std::span<const char> stored) {
                     std::array<Pair, kAtOnce> pairs;
                     while (!stored.empty()) {
                         const size_t count = std::min(kAtOnce, stored.size() / row_bytes);
                         for (size_t i = 0; i < count; ++i) {
                             const char* row = &stored[i * row_bytes];
                             const auto ends = load<std::array<LocalNumber, 2>>(row);
                             pairs[i] = {ordinal_of[ends[0]], ordinal_of[ends[1]]};
                             if (tail_bytes_ > 0)
                                 tails[thread][i] = load<RowTail>(row + sizeof ends);
                         }
                         rows->add(thread, {pairs.data(), count}, tails[thread].data());
                         stored = stored.subspan(count * row_bytes);
                     }
                 });
    rows->close();
    return rows;
}

template <class Key>
NumberedRows Dictionary<Key>::finish(Workspace& workspace, uint64_t rows, bool are_signed) {
    end_adding();
    Ids ids;
    const Column<uint32_t> ordinals =
        ordinals_of_tags(ids, are_signed, workspace.begin_phase().for_items(rows));
    return {translate(ordinals, workspace.begin_phase().for_items(rows)), ids.size(), ids};
}

template class Dictionary<Id>;
template class Dictionary<Name>;

}  // namespace trilith
