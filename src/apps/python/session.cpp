#include "apps/python/session.h"

#include <pthread.h>

#include <utility>

#include <fmt/core.h>

#include "apps/cli/console.h"
#include "apps/python/keywords.h"
#include "runtime/parallel.h"

namespace trilith::python {
namespace {

// Returns the bits that any of them has. Pairs halve the stores, which set the pace.
uint64_t copy_words(ColumnView<uint64_t> from, size_t count, uint64_t* to) {
    using Two [[gnu::vector_size(2 * sizeof(uint64_t))]] = uint64_t;
    Two bits{};
#pragma GCC unroll 4
    for (size_t row = 0; row + 1 < count; row += 2) {
        const Two two{from[row], from[row + 1]};
        std::memcpy(to + row, &two, sizeof two);
        bits |= two;
    }
    if (count % 2 != 0) bits[0] |= to[count - 1] = from[count - 1];
    return bits[0] | bits[1];
}

void append_cells(const RowBatch& batch, size_t number, size_t before, Columns::Column& to) {
    const Field& field = batch.fields[number];
    if (field.type == Field::Type::kText) {
        const auto names = batch.column<Name>(number);
        if (before == 0) to.words.push_back(0);
        for (size_t row = 0; row < batch.size; ++row)
            to.words.push_back(to.text.append(names[row]).size());
        return;
    }
    if (field.type == Field::Type::kDecimal) {
        const auto decimals = batch.column<Decimal>(number);
        for (size_t row = 0; row < batch.size; ++row) {
            to.words.push_back(decimals[row].low);
            to.words.push_back(static_cast<uint64_t>(decimals[row].high));
        }
        return;
    }
    to.words.resize(before + batch.size);
    uint64_t* next = &to.words[before];
    const uint64_t bits = copy_words({batch.cells + field.offset, batch.stride}, batch.size, next);
    if (field.type == Field::Type::kUnsigned && !field.needs_top_bit && bits > INT64_MAX)
        throw InputError("a count does not fit int64; write these rows to a text file");
    double per_unit = 1;
    for (unsigned i = 0; i < field.decimals; ++i) per_unit *= 10;
    for (size_t row = 0; field.type == Field::Type::kTime && field.decimals > 0 && row < batch.size;
         ++row)
        next[row] = std::bit_cast<uint64_t>(static_cast<double>(
            static_cast<long double>(static_cast<int64_t>(next[row])) / per_unit));
    for (size_t row = before; is_narrow_in_arrow(field) && row < to.words.size(); ++row) {
        if (field.type == Field::Type::kDay) {
            to.text += bytes_of(low_half(to.words[row]));
        } else {
            to.text.resize(row / 8 + 1);
            as_bytes(to.text.data())[row / 8] |= static_cast<uint8_t>(to.words[row] << row % 8);
        }
    }
}

void append_column(const RowBatch& batch, size_t number, size_t before, Columns::Column& to) {
    append_cells(batch, number, before, to);
    const size_t bytes = divide_up(before + batch.size, 8);
    if (!to.present.empty()) to.present.resize(bytes, UINT8_MAX);
    for (size_t row = 0; batch.empty_cells != nullptr && row < batch.size; ++row) {
        if (!batch.is_empty(number, row)) continue;
        to.present.resize(bytes, UINT8_MAX);
        to.present[(before + row) / 8] &= static_cast<uint8_t>(~(1U << (before + row) % 8));
    }
}

// The edges of events are not counted until a question needs them.
std::string description_of(const Graph& graph) {
    const std::string size =
        graph.has_times()
            ? "timed events"
            : fmt::format("{} vertices, {} edges", graph.totals().vertices, graph.totals().edges);
    return fmt::format("{}, {}, {} ids{}", size, graph.is_directed() ? "directed" : "undirected",
                       graph.has_names() ? "text" : "numeric",
                       graph.has_values() ? ", with values" : "");
}

// Batches that the caller has let go of. Fresh memory for each would cost more than filling it.
class SpareColumns : public std::enable_shared_from_this<SpareColumns> {
public:
    std::shared_ptr<Columns> take(size_t columns) {
        const std::lock_guard lock(mutex_);
        auto taken = spare_.empty() ? std::make_unique<Columns>() : std::move(spare_.back());
        if (!spare_.empty()) spare_.pop_back();
        taken->rows = 0;
        taken->columns.resize(columns);
        for (auto& [words, text, present] : taken->columns) {
            words.clear();
            text.clear();
            present.clear();
        }
        return {taken.release(), [all = weak_from_this()](Columns* used) {
                    std::unique_ptr<Columns> owned(used);
                    if (const auto spares = all.lock()) spares->keep(std::move(owned));
                }};
    }

private:
    void keep(std::unique_ptr<Columns> used) {
        constexpr size_t kMostSpares = 2;
        // In a forked child, the lock may never be free.
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (lock && spare_.size() < kMostSpares) spare_.push_back(std::move(used));
    }

    std::mutex mutex_;
    std::vector<std::unique_ptr<Columns>> spare_;
};

// The workers of all sessions. It is never destroyed, and a forked child starts with a new one.
struct Workers {
    std::stop_source exiting;
    std::atomic<unsigned> running = 0;

    static Workers& all() {
        static Workers* workers = [] {
            pthread_atfork(nullptr, nullptr, [] { workers = new Workers; });
            return new Workers;
        }();
        return *workers;
    }
};

}  // namespace

std::shared_ptr<Session> Session::make(Settings settings, bool shows_progress) {
    return {new Session(std::move(settings), shows_progress), [](Session* session) {
                if (!session->working_.is_orphaned()) delete session;
            }};
}

void Session::stop_all() noexcept {
    // One that is waiting for a table's next batch from Python never ends.
    constexpr std::chrono::seconds kPatience(2);
    using Clock = std::chrono::steady_clock;
    Workers::all().exiting.request_stop();
    for (const auto end = Clock::now() + kPatience;
         Workers::all().running > 0 && Clock::now() < end;)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

Session::Session(Settings settings, bool shows_progress) : settings_(std::move(settings)) {
    // The module's code leaves some of what the library sets aside, and the rest comes off its
    // budget.
    const uint64_t taken = std::min<uint64_t>(less(settings_.memory, kLeastMemory) / 4, 64 * kMiB);
    batch_bytes_ = kMiB + taken;
    settings_.memory -= taken;
    settings_.spell_option = as_keyword;
    settings_.on_warning = [this](const std::string& text) { tell("warning", text); };
    settings_.on_note = [this](const std::string& text) { tell("note", text); };
    if (shows_progress)
        settings_.on_progress = [this](const Progress& progress) {
            tell("progress", cli::progress_line(progress, 79));
        };
}

void Session::tell(const char* kind, std::string text) {
    const std::lock_guard lock(mutex_);
    if (!messages_.empty() && messages_.back().kind == "progress") messages_.pop_back();
    messages_.push_back({kind, std::move(text)});
}

void Session::join() {
    if (!worker_.joinable()) return;
    worker_.join();
    working_.unlock();
}

void Session::stop() {
    stop_.request_stop();
    join();
    ready_.clear();
    failure_ = nullptr;
    ++ticket_;
}

void Session::start(std::function<void(std::stop_token)> work) {
    stop();
    is_done_ = false;
    stop_ = {};
    worker_ = std::thread([this, work = std::move(work)] {
        worker_id_ = std::this_thread::get_id();
        Workers& workers = Workers::all();
        ++workers.running;
        std::exception_ptr failure;
        try {
            const std::stop_callback at_exit(workers.exiting.get_token(),
                                             [&] { stop_.request_stop(); });
            if (graph_) graph_->set_stop_token(stop_.get_token());
            work(stop_.get_token());
        } catch (...) {
            failure = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        worker_id_ = std::thread::id();
        failure_ = failure;
        is_done_ = true;
        changed_.notify_all();
        --workers.running;
    });
    working_.lock();
}

std::shared_ptr<const Columns> Session::wait(const Watch& watch) {
    constexpr std::chrono::milliseconds kStep(100);
    try {
        while (true) {
            std::unique_lock lock(mutex_);
            const bool is_over =
                changed_.wait_for(lock, kStep, [&] { return is_done_ || !ready_.empty(); });
            const auto messages = std::exchange(messages_, {});
            auto columns = ready_.empty() ? nullptr : ready_.front();
            if (columns) ready_.pop_front();
            lock.unlock();
            changed_.notify_all();
            if (!columns || !messages.empty()) watch(messages);
            working_.check();  // A signal's handler may have forked.
            if (columns) return columns;
            if (!is_over) continue;
            join();
            if (failure_) std::rethrow_exception(failure_);
            return nullptr;
        }
    } catch (...) {
        if (!working_.is_orphaned()) stop();
        throw;
    }
}

void Session::open(const std::function<Graph(const Settings&)>& make, const Watch& watch) {
    run_alone(
        [&](const Settings& settings) {
            description_ = description_of(graph_.emplace(make(settings)));
        },
        watch);
}

void Session::run_alone(const std::function<void(const Settings&)>& work, const Watch& watch) {
    const std::lock_guard working(working_);
    start([&](std::stop_token token) {
        settings_.stop = std::move(token);
        work(settings_);
    });
    wait(watch);
}

void Session::run(const std::function<void(Graph&)>& work, const Watch& watch) {
    const std::lock_guard working(working_);
    const std::lock_guard lock(callers_);
    start([&](const std::stop_token& /*token*/) {
        work(graph_.value());
        graph_.value().clear_checkpoint();
    });
    wait(watch);
}

void Session::stream(const Question& question, const std::stop_token& token) {
    // Each thread fills one, two wait, and the caller has two. Waking the caller for
    // small ones would take as long as filling them.
    const size_t most_bytes =
        std::clamp<size_t>(batch_bytes_ / (graph().threads() + 4), 64 * kKiB, 2 * kMiB);
    struct alignas(kCacheLine) Filling {
        std::shared_ptr<Columns> columns;
    };
    std::vector<Filling> fillings(graph().threads());
    const auto spares = std::make_shared<SpareColumns>();
    const auto hand_over = [&](Filling& filling) {
        std::unique_lock lock(mutex_);
        if (!changed_.wait(lock, token, [&] { return ready_.size() < 2; }))
            throw Cancelled("the rows are no longer wanted");
        ready_.push_back(std::move(filling.columns));
        changed_.notify_all();
    };
    graph_.value().stream(question, [&](unsigned thread, const RowBatch& batch) {
        Filling& filling = fillings[question.selection.sort ? 0 : thread];
        if (!filling.columns) {
            filling.columns = spares->take(batch.fields.size());
            for (auto& column : filling.columns->columns)
                column.words.reserve(most_bytes / batch.stride + batch.size + 1);
        }
        Columns& to = *filling.columns;
        size_t bytes = (to.rows + 2 * batch.size) * batch.stride;
        for (size_t number = 0; number < batch.fields.size(); ++number) {
            append_column(batch, number, to.rows, to.columns[number]);
            bytes += 2 * to.columns[number].text.size();
        }
        to.rows += batch.size;
        if (bytes > most_bytes) hand_over(filling);
    });
    for (Filling& filling : fillings) {
        if (filling.columns) hand_over(filling);
    }
    graph_.value().clear_checkpoint();
}

uint64_t Session::begin(const Question& question) {
    if (std::this_thread::get_id() == worker_id_)
        throw UsageError(
            "a graph answers one question at a time, so it cannot read its own rows; store them "
            "first");
    const std::lock_guard working(working_);
    const std::lock_guard lock(callers_);
    start([this, question](const std::stop_token& token) { stream(question, token); });
    return ticket_;
}

std::shared_ptr<const Columns> Session::next(uint64_t ticket, const Watch& watch) {
    const std::lock_guard working(working_);
    const std::lock_guard lock(callers_);
    if (ticket != ticket_)
        throw UsageError(
            "a graph answers one question at a time, and a later one has ended these rows; read "
            "them to their end first, or store them");
    return wait(watch);
}

void Session::end(uint64_t ticket) {
    if (working_.is_orphaned()) return;
    const std::lock_guard working(working_);
    // Another caller's work ends this stream anyway, and its watch may be waiting for our GIL.
    const std::unique_lock lock(callers_, std::try_to_lock);
    if (lock && ticket == ticket_) stop();
}

}  // namespace trilith::python
