#include "extsort/string_slices.h"

#include "extsort/merge.h"

namespace trilith {
namespace {

// The next records of one run, side by side and indexed.
class Window {
public:
    // A window holds two shares and a longest record, and an index that is no larger.
    static constexpr size_t bytes_for(size_t share) { return 2 * text_bytes_for(share); }

    Window(StoredRun run, size_t block_bytes, size_t share)
        : run_(std::move(run), block_bytes), text_(text_bytes_for(share)) {}

    // Offers the next records, of about `share` bytes. Returns the last one's key, unless the run
    // ends with it.
    std::optional<std::string_view> offer(size_t share) {
        if (starts_.back() - starts_[next_] < share && copied_ < run_.size()) top_up();
        const auto rest = std::span(starts_).subspan(next_);
        const auto fitting = std::ranges::upper_bound(rest, rest[0] + share) - rest.begin() - 1;
        offered_ = std::min(std::max<size_t>(narrow<size_t>(fitting), 1), rest.size() - 1);
        if (offered_ + 1 == rest.size() && copied_ == run_.size()) return std::nullopt;
        return key_at(next_ + offered_ - 1);
    }

    // Takes the offered records up to `bound`.
    std::string_view take(std::optional<std::string_view> bound) {
        const size_t end = first_failing(next_, next_ + offered_,
                                         [&](size_t i) { return !bound || key_at(i) <= *bound; });
        const size_t begin = starts_[std::exchange(next_, end)];
        return {text_.data() + begin, starts_[end] - begin};
    }

private:
    static constexpr size_t text_bytes_for(size_t share) {
        return 2 * share + StringRecord::kMaxBytes;
    }
    std::string_view key_at(size_t i) const { return StringRecord{&text_[starts_[i]]}.key(); }

    void top_up() {
        size_ -= starts_[next_];
        std::memmove(text_.data(), &text_[starts_[next_]], size_);
        while (size_ < text_.size() && copied_ < run_.size()) {
            const uint64_t end =
                std::min({copied_ + (text_.size() - size_), run_.first_block_end(), run_.size()});
            size_ += run_.bytes(copied_, end)[0].copy(&text_[size_], end - copied_);
            copied_ = end;
            if (copied_ == run_.first_block_end()) run_.drop_first_block();
        }
        starts_.assign(1, 0);
        next_ = 0;
        for (size_t at = 0; at + StringRecord::kHeaderBytes <= size_;) {
            at += StringRecord{&text_[at]}.bytes();
            if (at <= size_) starts_.push_back(narrow(at));
        }
    }

    RunPrefetcher run_;
    uint64_t copied_ = 0;
    Buffer<char> text_;
    size_t size_ = 0;
    std::vector<uint32_t> starts_ = {0};  // Of the whole records, and the end of the last.
    size_t next_ = 0;
    size_t offered_ = 0;
};

// Consecutive records of one run.
class RecordCursor {
public:
    using value_type = StringRecord;
    RecordCursor() = default;
    RecordCursor(const char* begin, const char* end)
        : prefix_(prefix_of(StringRecord{begin}.key(), 0)), record_{begin}, end_(end) {}

    StringRecord current() const { return record_; }
    void advance() {
        if (end_ == nullptr) return;
        const char* next = record_.whole().end();
        *this = next == end_ ? RecordCursor() : RecordCursor(next, end_);
    }
    bool operator<(const RecordCursor& other) const {
        if (prefix_ != other.prefix_) return prefix_ < other.prefix_;
        if (end_ == nullptr || other.end_ == nullptr) return end_ != nullptr;
        return record_.key() < other.record_.key();
    }

private:
    uint128_t prefix_ = ~uint128_t{0};
    StringRecord record_{nullptr};
    const char* end_ = nullptr;
};

class alignas(kCacheLine) RecordSlice {
public:
    explicit RecordSlice(size_t bytes) : text_(bytes, Paid::kAsFilled) {}

    // The bound is chosen so that no run gives more than its share, or than one record.
    bool cut_from(std::vector<Window>& windows, size_t share) {
        std::optional<std::string_view> bound;
        for (Window& window : windows) {
            const auto last = window.offer(share);
            if (last && (!bound || *last < *bound)) bound = last;
        }
        cursors_.clear();
        size_ = 0;
        for (Window& window : windows) {
            const std::string_view records = window.take(bound);
            if (records.empty()) continue;
            char* begin = &text_[size_];
            size_ += records.copy(begin, records.size());
            cursors_.emplace_back(begin, begin + records.size());
        }
        return size_ > 0;
    }

    void merge() {
        size_t count = 0;
        for (size_t at = 0; at < size_; at += StringRecord{&text_[at]}.bytes()) ++count;
        records_.resize(count);
        Merger<RecordCursor>(cursors_).fill(records_);
    }

    std::span<const StringRecord> records() const { return records_; }

private:
    Buffer<char> text_;
    size_t size_ = 0;
    std::vector<RecordCursor> cursors_;
    std::vector<StringRecord> records_;
};

}  // namespace

SortPlan plan_string_merge(size_t bytes, unsigned threads) {
    // Each thread's slice may hold a longest record of each run.
    return {bytes, threads, Window::bytes_for(0) + threads * StringRecord::kMaxBytes};
}

void merge_strings(std::span<StoredRun> runs, const SortPlan& plan, Threads threads,
                   const SortedSink<StringRecord>& sink) {
    if (runs.empty()) return;
    // The shares of all windows, and each thread's text and records, fit the room for slices.
    const size_t share = plan.slice_bytes / 2 / runs.size() + 1;
    std::vector<Window> windows;
    windows.reserve(runs.size());
    for (StoredRun& run : runs)
        windows.emplace_back(std::move(run), plan.block_bytes(runs.size()), share);
    auto slices = one_per_thread<RecordSlice>(
        threads, runs.size() * std::max(share, StringRecord::kMaxBytes));
    const auto step = [&](const SortedSink<StringRecord>::Step& action) {
        return [&](unsigned thread) {
            if (action) action(thread, slices[thread].records());
        };
    };
    run_ordered(threads, {[&](unsigned thread) { return slices[thread].cut_from(windows, share); },
                          [&](unsigned thread) {
                              slices[thread].merge();
                              step(sink.prepare)(thread);
                          },
                          step(sink.take), step(sink.follow)});
}

}  // namespace trilith
