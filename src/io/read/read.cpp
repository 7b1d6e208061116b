// Threads take blocks from the open inputs, parse them, and hand in their accounts, which are
// absorbed in order. One input is open at a time, unless several can be decompressed side by side.
#include "io/read/read.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <map>

#include "io/read/open_input.h"
#include "io/read/options.h"
#include "io/read/table/endpoints.h"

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
    bool stops_short = false;  // Of its end.
    bool lacks_start = false;
    History history_before;
    uint64_t taken = 0;
    uint64_t absorbed = 0;
    std::map<uint64_t, Outcome> waiting;
    std::exception_ptr error;
    bool is_shown = false;
    size_t notes_told = 0;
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

}  // namespace

class InputWalk::Scheduler {
public:
    Scheduler(InputQueue& queue, std::optional<Input> first, Reading& reading, Threads threads,
              ReadingState& state, Monitor* listener)
        : first_(std::move(first)),
          queue_(queue),
          reading_(reading),
          threads_(threads),
          state_(state),
          listener_(listener),
          history_(state.next.history) {}

    void read_until(Place end) {
        if (!state_.first && !state_.is_rough) state_.first = state_.next;
        if (!state_.is_rough && end <= state_.next.place) return;
        end_ = end;
        queue_.end_at(end.entry + (end.offset > 0 ? 1 : 0));
        queue_is_empty_ = false;
        for (Underway& open : open_) {
            set_stop(open);
            open.is_drained = false;
        }
        run();
        const bool is_inside = !open_.empty();
        const Underway* open = is_inside ? &open_.front() : nullptr;
        state_.next =
            is_inside ? Bookmark{{open->input.entry, open->reader->place()}, open->history_before}
                      : Bookmark{{queue_.next_entry(), 0}, history_};
        state_.account = is_inside ? open->reader->account() : Account();
        state_.lacks_start = is_inside && open->lacks_start;
    }

private:
    using Lock = std::unique_lock<std::mutex>;

    void run() {
        if (history_.ids == IdKind::kText) reading_.sink.use_names();
        threads_.run([&](unsigned thread) {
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
    }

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
            bool is_wanted = true;
            record_failure(outcome, [&] { is_wanted = begin(open); });
            lock.lock();
            open.is_busy = false;
            open.error = outcome.error;
            has_failed_ |= open.error != nullptr;
            if (!open.error && is_wanted) tell(open);
            if (!is_wanted) open_.pop_back();
        }
        is_opening_ = false;
    }

    // It is false for an input that is all read by whoever has its start.
    bool begin(Underway& open) {
        Place start = state_.next.place;
        open.history_before = history_;
        open.input.is_joined_midway = open.input.entry == start.entry && start.offset > 0;
        open.decide(history_, reading_);
        if (!open.layout.doubt.empty()) open.input.fail(open.layout.doubt);
        if (open.input.is_joined_midway) {
            if (std::exchange(state_.is_rough, false)) {
                start.offset = row_start_from(open, start.offset);
                if (start.offset == UINT64_MAX) {
                    state_.first = {{start.entry + 1, 0}, history_};
                    return false;
                }
                state_.first = {start, open.history_before};
            }
            open.lacks_start = state_.lacks_start;
            open.reader->skip_to(std::min(start.offset, open.input.file_bytes));
            open.reader->absorb(state_.account);
        }
        set_stop(open);
        return true;
    }

    // All ones, if no row can be found from there on.
    static uint64_t row_start_from(const Underway& open, uint64_t offset) {
        if (open.input.file_bytes == 0 || !open.reader->divides()) return UINT64_MAX;
        const uint64_t start = std::max(open.reader->row_start_from(offset), open.reader->place());
        return start < open.input.file_bytes ? start : UINT64_MAX;
    }

    void set_stop(Underway& open) const {
        const uint64_t stop =
            open.input.entry == end_.entry ? row_start_from(open, end_.offset) : UINT64_MAX;
        open.reader->stop_at(stop);
        open.stops_short = stop != UINT64_MAX;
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
        if (open.is_drained && !open.stops_short && !outcome.fault && !outcome.error)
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
                if (outcome.error) std::rethrow_exception(outcome.error);
                if (outcome.fault) fail_in_block(open, outcome.account.lines, *outcome.fault);
                open.reader->absorb(outcome.account);
                if (open.lacks_start) continue;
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
            if (done.lacks_start) {
                state_.first_account = done.reader->account();
                continue;
            }
            tell(done);
            record_failure(failure, [&] { note_findings(done); });
            if (!failure.error) continue;
            done.error = failure.error;
            has_failed_ = true;
            return;
        }
    }

    [[noreturn]] static void fail_in_block(const Underway& open, uint64_t line,
                                           const RowFault& fault) {
        const std::string message = open.input.located(
            open.input.line + open.reader->account().lines + line, fault.with_advice());
        if (fault.kind == RowFault::kNeedsText) throw IdsDiffer(message);
        throw InputError(message);
    }

    void note_findings(const Underway& done) {
        Findings& findings = state_.findings;
        const Layout& layout = done.layout;
        findings.rows_filtered += done.rows().filtered;
        findings.ids.add(done.reader->account().ids);
        findings.ids.check(done.input.stream.name());
        if (const Sharing needed = layout.sharing_to_check(); needed > findings.sharing) {
            findings.sharing = needed;
            findings.unless_ends_share = done.input.located(
                0, unshared_fault(needed, flag_for(layout.ends(), layout.names)));
        }
        if (!findings.has_room_for_reports()) return;
        InputReport report = done.report(reading_.options);
        report.rows = done.rows();
        findings.keep(std::move(report));
    }

    static bool is_complete(const Underway& open) {
        return open.is_drained && !open.stops_short && open.absorbed == open.taken;
    }
    Monitor& monitor() const { return reading_.codec_memory.monitor(); }

    void tell(Underway& open) {
        if (open.lacks_start) return;
        for (; open.notes_told < open.layout.notes.size(); ++open.notes_told) {
            const std::string& text = open.layout.notes[open.notes_told];
            state_.findings.add({std::hash<std::string>()(text), open.input.located(0, text)},
                                listener_);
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
    Threads threads_;
    ReadingState& state_;
    Monitor* listener_;
    History history_;
    Place end_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Underway> open_;
    bool is_opening_ = false;
    bool queue_is_empty_ = false;
    bool has_failed_ = false;
    std::exception_ptr error_;  // One that belongs to no open input.
};

InputWalk::InputWalk(InputQueue& queue, std::optional<Input> first, Reading& reading,
                     Threads threads, ReadingState& state, Monitor* listener)
    : scheduler_(std::make_unique<Scheduler>(queue, std::move(first), reading, threads, state,
                                             listener)) {}

InputWalk::~InputWalk() = default;

void InputWalk::read_until(Place end) { scheduler_->read_until(end); }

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

}  // namespace trilith
