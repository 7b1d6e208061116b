// Threads take blocks from the open inputs, parse them, and hand in their accounts, which are
// absorbed in order. One input is open at a time, unless several can be decompressed side by side.
#include "input/read.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <map>
#include <set>

#include "input/open_input.h"
#include "input/options.h"

namespace trilith {
namespace {

struct Outcome {
    Account account;
    std::optional<RowFault> fault;
    std::exception_ptr error;
};

struct Underway : OpenInput {
    using OpenInput::OpenInput;

    bool is_busy = false;  // A thread is reading its stream.
    bool is_drained = false;
    uint64_t taken = 0;
    uint64_t absorbed = 0;
    std::map<uint64_t, Outcome> waiting;
    std::exception_ptr error;
    bool is_shown = false;
    size_t notes_told = 0;
    size_t doubts_told = 0;
};

template <class Action>
void record_failure(Outcome& outcome, const Action& action) {
    try {
        action();
    } catch (const RowFault& fault) {
        outcome.fault = fault;
    } catch (...) {
        outcome.error = std::current_exception();
    }
}

class Scheduler {
public:
    Scheduler(Input first, InputQueue& queue, Reading& reading)
        : first_(std::move(first)),
          queue_(queue),
          reading_(reading),
          history_{reading.options.ids, reading.names_all_spaces} {}

    std::vector<InputReport> run(Threads threads) {
        if (history_.ids == IdKind::kText) reading_.sink.use_names();
        threads.run([&](unsigned thread) {
            Outcome outcome;
            record_failure(outcome, [&] { work(thread); });
            const std::lock_guard lock(mutex_);
            if (!error_) error_ = outcome.error;
            has_failed_ |= outcome.error != nullptr;
            changed_.notify_all();
        });
        const auto failed =
            std::ranges::find_if(open_, [](const Underway& open) { return open.error != nullptr; });
        if (failed != open_.end()) explain_failure(*failed);
        if (error_) std::rethrow_exception(error_);
        return std::move(reports_);
    }

private:
    using Lock = std::unique_lock<std::mutex>;

    void work(unsigned thread) {
        InputBlock block;
        Batch batch(reading_.sink, thread);
        for (Lock lock(mutex_); !has_failed_;) {
            const auto ready = std::ranges::find_if(
                open_, [](const Underway& open) { return !open.is_busy && !open.is_drained; });
            const bool are_drained = std::ranges::all_of(open_, &Underway::is_drained);
            if (ready != open_.end()) {
                read_block(*ready, block, batch, lock);
            } else if (are_drained && queue_is_empty_) {
                return;
            } else if (!is_opening_ && !queue_is_empty_ && (are_drained || queue_.overlaps())) {
                open_next(lock);
            } else {
                changed_.wait(lock);
            }
        }
    }

    void open_next(Lock& lock) {
        is_opening_ = true;
        lock.unlock();
        std::optional<Input> input = first_ ? std::exchange(first_, std::nullopt) : queue_.next();
        lock.lock();
        queue_is_empty_ = !input;
        if (input) {
            Underway& open = open_.emplace_back(std::move(*input));
            open.is_busy = true;
            lock.unlock();
            Outcome outcome;
            record_failure(outcome, [&] { open.decide(history_, reading_); });
            lock.lock();
            open.is_busy = false;
            open.error = outcome.error;
            has_failed_ |= open.error != nullptr;
            if (!open.error) tell(open);
        }
        is_opening_ = false;
    }

    void read_block(Underway& open, InputBlock& block, Batch& batch, Lock& lock) {
        const uint64_t ticket = open.taken++;
        open.is_busy = true;
        lock.unlock();
        Outcome outcome;
        block.account = {};
        bool has_block = false;
        record_failure(outcome, [&] {
            monitor().check_stop();
            has_block = open.reader->take(block);
        });
        lock.lock();
        open.is_busy = false;
        open.is_drained = !has_block;
        // This frees its decoder, and lets an archive go on to its next file.
        if (open.is_drained && !outcome.fault && !outcome.error)
            open.input.stream = Stream(nullptr, open.input.stream.name());
        if (has_block) {
            lock.unlock();
            changed_.notify_one();
            record_failure(outcome, [&] { open.reader->parse(block, batch); });
            lock.lock();
        }
        has_failed_ |= outcome.fault || outcome.error;
        outcome.account = std::move(block.account);
        open.waiting.emplace(ticket, std::move(outcome));
        settle(open);
    }

    void settle(Underway& open) {
        Outcome failure;
        record_failure(failure, [&] {
            while (!open.error && open.waiting.contains(open.absorbed)) {
                const Outcome outcome = std::move(open.waiting.extract(open.absorbed++).mapped());
                open.reader->absorb(outcome.account);
                if (outcome.error) std::rethrow_exception(outcome.error);
                if (outcome.fault)
                    open.input.fail_at(open.input.line + open.reader->account().lines,
                                       outcome.fault->message);
                if (monitor().wants_inputs() &&
                    (is_complete(open) || !outcome.account.first_edges.empty()) &&
                    !std::exchange(open.is_shown, true))
                    monitor().show_input(open.report(reading_.options));
                if (is_complete(open)) open.reader->finish();
            }
        });
        if (failure.error) open.error = failure.error;
        has_failed_ |= open.error != nullptr;
        for (; !open_.empty() && !open_.front().error && is_complete(open_.front());
             open_.pop_front()) {
            Underway& done = open_.front();
            tell(done);
            reading_.rows_filtered += done.rows().filtered;
            if (reports_.size() == kMostReports) continue;
            reports_.push_back(done.report(reading_.options));
            reports_.back().rows = done.rows();
        }
    }

    static bool is_complete(const Underway& open) {
        return open.is_drained && open.absorbed == open.taken;
    }
    Monitor& monitor() const { return reading_.codec_memory.monitor(); }

    // What holds for many parts of one file is said of the first only.
    void tell(Underway& open) {
        const auto is_new = [&](const std::string& text) {
            return told_.insert(std::hash<std::string>()(text)).second;
        };
        const auto message = [&](uint64_t line, const std::string& text) {
            return for_caller(open.input.located(line, text), reading_.options);
        };
        for (const Layout& layout = open.layout; open.notes_told < layout.notes.size();) {
            if (const std::string& text = layout.notes[open.notes_told++]; is_new(text))
                monitor().note(message(0, text));
        }
        for (const Layout& layout = open.layout; open.doubts_told < layout.doubts.size();) {
            const auto& [line, text] = layout.doubts[open.doubts_told++];
            if (line > 0 || is_new(text)) monitor().warn(message(line, text));
        }
    }

    // A damaged stream often gives nonsense before its checksum fails, and a file that cannot be
    // read may be one of several in its archive. Those are the better messages.
    [[noreturn]] void explain_failure(Underway& failed) {
        constexpr uint64_t kSearchedBytes = 8 * kMiB;
        try {
            std::rethrow_exception(failed.error);
        } catch (const InputError&) {
            if (!failed.input.codec.empty() && failed.input.stream.is_sound())
                failed.input.stream.discard(kSearchedBytes);
            open_.clear();
            queue_.check_rest_of_archive();
            throw;
        }
    }

    std::optional<Input> first_;
    InputQueue& queue_;
    Reading& reading_;
    History history_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Underway> open_;
    bool is_opening_ = false;
    bool queue_is_empty_ = false;
    bool has_failed_ = false;
    std::exception_ptr error_;  // One that belongs to no open input.
    std::set<size_t> told_;
    std::vector<InputReport> reports_;
};

}  // namespace

ReadPlan plan_reading(const WorkPhase& phase, const InputFiles& files) {
    // A block may have to hold the longest line. The sample and its evidence take as much again.
    constexpr size_t kParserBytes = 1536 * kKiB;
    // Only a file that is read as it lies tells how much there is to parse.
    constexpr uint64_t kBytesPerRow = 16;
    const size_t bytes = phase.bytes();
    const bool knows_size = files.bytes > 0 && !files.may_need_decoding;
    const Threads threads = phase.for_items(knows_size ? files.bytes / kBytesPerRow : UINT64_MAX)
                                .threads()
                                .at_most(bytes / phase.tuning().bytes_per_parser);
    Budget codecs =
        phase.budget().set_aside(files.may_need_decoding ? CodecMemory::share_of(bytes) : 0);
    return {threads, phase.budget().set_aside((threads + 1) * kParserBytes), std::move(codecs)};
}

std::vector<InputReport> read_inputs(Input first, InputQueue& queue, Reading& reading,
                                     Threads threads) {
    return Scheduler(std::move(first), queue, reading).run(threads);
}

}  // namespace trilith
