#include "extsort/string_sorter.h"

#include "base/simd.h"
#include "extsort/merge.h"

namespace trilith {
namespace {

// Sixteen bytes of `key` from `depth` on, padded with zeros, as a number that orders like them.
// It reads into the slack of the key's Buffer.
uint128_t prefix_of(std::string_view key, size_t depth) {
    if (depth >= key.size()) return 0;
    const char* from = key.data() + depth;
    const uint128_t prefix = uint128_t{__builtin_bswap64(load<uint64_t>(from))} << 64 |
                             __builtin_bswap64(load<uint64_t>(from + 8));
    const size_t length = key.size() - depth;
    return length >= 16 ? prefix : prefix & ~(~uint128_t{0} >> (8 * length));
}

// An entry is twelve bytes of a key above its record's place, so that vqsort can order it. Ties
// are then sorted by their next twelve bytes.
class EntrySorter {
public:
    explicit EntrySorter(const char* arena) : arena_(arena) {}

    StringRecord record(uint128_t entry) const { return {arena_ + static_cast<uint32_t>(entry)}; }

    void sort(std::span<uint128_t> entries, size_t depth) const {
        constexpr size_t kPrefixBytes = 12;
        constexpr size_t kFew = 16;
        constexpr size_t kDeepest = 40 * kPrefixBytes;  // Bounds the recursion.
        bool any_left = false;
        if (entries.size() > kFew && depth < kDeepest) {
            for (uint128_t& entry : entries) {
                const std::string_view key = record(entry).key();
                any_left |= key.size() > depth;
                entry = prefix_of(key, depth) >> 32 << 32 | static_cast<uint32_t>(entry);
            }
        }
        if (!any_left) {
            std::ranges::sort(entries, {}, [&](uint128_t entry) { return record(entry).key(); });
            return;
        }
        sort_keys(entries);
        for (size_t first = 0, end = 0; first < entries.size(); first = end) {
            while (end < entries.size() && entries[end] >> 32 == entries[first] >> 32) ++end;
            if (end - first > 1) sort(entries.subspan(first, end - first), depth + kPrefixBytes);
        }
    }

private:
    const char* arena_;
};

class RunWriter {
public:
    explicit RunWriter(Spool& spool) : spool_(spool), buffer_(64 * kKiB) {}

    void add(StringRecord record) {
        if (used_ + record.bytes() > buffer_.size()) flush();
        std::memcpy(buffer_.data() + used_, record.start, record.bytes());
        used_ += record.bytes();
    }
    void flush() { spool_.append(buffer_.first(std::exchange(used_, 0))); }

private:
    Spool& spool_;
    Buffer<char> buffer_;
    size_t used_ = 0;
};

// The loser tree names its winner only after moving that run on, so the record before the current
// one stays readable.
class RunReader {
public:
    RunReader(StoredRun run, size_t bytes)
        : rest_(std::move(run)), buffer_(std::max(bytes, 3 * StringRecord::kMaxBytes)) {
        refill();
    }

    bool exhausted() const { return current_ == end_; }
    StringRecord current() const { return {buffer_.data() + current_}; }
    StringRecord previous() const { return {buffer_.data() + previous_}; }

    void advance() {
        previous_ = current_;
        current_ += current().bytes();
        if (rest_.bytes > 0 && end_ - current_ < StringRecord::kMaxBytes) refill();
    }

private:
    void refill() {
        std::memmove(buffer_.data(), buffer_.data() + previous_, end_ - previous_);
        current_ -= previous_;
        end_ -= std::exchange(previous_, 0);
        end_ += rest_.consume(buffer_.data() + end_, buffer_.size() - end_);
    }

    StoredRun rest_;
    Buffer<char> buffer_;
    size_t previous_ = 0;
    size_t current_ = 0;
    size_t end_ = 0;
};

class Head {
public:
    using value_type = const RunReader*;
    Head() = default;
    explicit Head(RunReader& reader)
        : prefix_(prefix_of(reader.current().key(), 0)), reader_(&reader) {}

    value_type current() const { return reader_; }
    void advance() {
        if (reader_ == nullptr) return;
        reader_->advance();
        *this = reader_->exhausted() ? Head() : Head(*reader_);
    }
    bool operator<(const Head& other) const {
        if (prefix_ != other.prefix_) return prefix_ < other.prefix_;
        if (reader_ == nullptr || other.reader_ == nullptr) return reader_ != nullptr;
        return reader_->current().key() < other.reader_->current().key();
    }

private:
    uint128_t prefix_ = ~uint128_t{0};
    RunReader* reader_ = nullptr;
};

void merge(std::span<StoredRun> runs, const SortPlan& plan,
           const std::function<void(StringRecord)>& take) {
    if (runs.empty()) return;
    std::vector<RunReader> readers;
    for (StoredRun& run : runs)
        readers.emplace_back(std::move(run), plan.window_bytes(runs.size()));
    const std::vector<Head> heads(readers.begin(), readers.end());
    Merger<Head> merger(heads);
    while (true) {
        const RunReader* winner = nullptr;
        merger.fill({&winner, 1});
        if (winner == nullptr) return;
        take(winner->previous());
    }
}

}  // namespace

StringSorter::Writer::Writer(StringSorter& sorter, size_t bytes)
    : sorter_(&sorter),
      allowance_(std::min<size_t>(bytes, size_t{1} << 31)),
      arena_(allowance_ + 3 * StringRecord::kMaxBytes, Paid::kAsFilled),
      spool_(std::make_shared<Spool>(sorter.workspace_.pages())) {}

uint32_t StringSorter::Writer::put(std::string_view key, std::string_view value) {
    char* to = arena_.data() + used_;
    to = store(to, static_cast<uint16_t>(key.size()));
    to = store(to, static_cast<uint16_t>(value.size()));
    to = std::copy(key.begin(), key.end(), to);
    to = std::copy(value.begin(), value.end(), to);
    ++count_;
    return static_cast<uint32_t>(std::exchange(used_, static_cast<size_t>(to - arena_.data())));
}

void StringSorter::Writer::end_run() {
    if (count_ == 0) return;
    const Buffer<uint128_t> entries(count_);
    uint32_t place = 0;
    for (uint128_t& entry : entries) {
        entry = place;
        place += static_cast<uint32_t>(at(place).bytes());
    }
    const EntrySorter order(arena_.data());
    order.sort(entries, 0);

    const uint64_t offset = spool_->size();
    RunWriter run(*spool_);
    for (size_t i = 0; i < count_; ++i) {
        __builtin_prefetch(order.record(entries[std::min(i + 16, count_ - 1)]).start);
        run.add(order.record(entries[i]));
    }
    run.flush();
    sorter_->stored_.add({spool_, offset, used_});
    used_ = count_ = 0;
    // The next run may have shorter records, and then needs the memory for its entries.
    arena_ = Buffer<char>(std::exchange(arena_, {}).size(), Paid::kAsFilled);
}

StringSorter::StringSorter(Workspace& workspace, size_t bytes, unsigned writers)
    : workspace_(workspace), writers_(one_per_thread<Writer>(writers, *this, bytes / writers)) {}

void StringSorter::end_writing() {
    for_each_task(workspace_.threads(), writers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers_[i].end_run(); });
    writers_.clear();
}

void StringSorter::drain(size_t bytes, const std::function<void(StringRecord)>& take) {
    end_writing();
    const SortPlan plan = plan_sort(bytes, 1);
    auto runs = stored_.reduce(workspace_.pages(), plan.fan_in,
                               [&](std::span<StoredRun> some, Spool& spool) {
                                   RunWriter run(spool);
                                   merge(some, plan, [&](StringRecord record) { run.add(record); });
                                   run.flush();
                               });
    merge(runs, plan, take);
}

}  // namespace trilith
