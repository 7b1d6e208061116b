// A graph whose work runs on a thread of its own, so that the caller can wait for it in short
// steps, and between them hear of signals, warnings and progress. It knows nothing of Python.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "runtime/fork.h"
#include "trilith/trilith.h"

namespace trilith::python {

/// Its vectors grow without being cleared.
template <class T>
struct Uncleared : std::allocator<T> {
    void construct(T* /*place*/) {}
    void construct(T* place, T value) { *place = value; }
};

/// Rows as contiguous columns, in the forms of Arrow.
struct Columns {
    struct Column {
        /// The cells, of which a decimal takes two; for text, where each begins and the last ends.
        std::vector<uint64_t, Uncleared<uint64_t>> words;
        /// Text, or the cells again if Arrow has them narrower.
        std::string text;
        std::vector<uint8_t> present;  ///< A bit for each row, or empty if no cell is.
    };
    size_t rows = 0;
    std::vector<Column> columns;
};

inline bool is_narrow_in_arrow(const Field& field) {
    return field.type == Field::Type::kDay || field.type == Field::Type::kBoolean;
}

struct Message {
    std::string kind;  ///< warning, note or progress.
    std::string text;
};

class Session {
public:
    /// It is called between the steps of a wait. What it throws stops the work.
    using Watch = std::function<void(const std::vector<Message>&)>;

    /// A child that was forked during its work gets only errors from it, and never destroys it.
    static std::shared_ptr<Session> make(Settings settings, bool shows_progress);
    /// Stops the work of all sessions for good, before the process destroys what that relies on.
    static void stop_all() noexcept;

    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session() { stop(); }

    /// For work that needs no graph.
    void run_alone(const std::function<void(const Settings&)>& work, const Watch& watch);
    void open(const std::function<Graph(const Settings&)>& make, const Watch& watch);
    /// Runs `work` to its end. Any stream before it is ended.
    void run(const std::function<void(Graph&)>& work, const Watch& watch);

    /// Begins a stream of rows, and returns its ticket.
    uint64_t begin(const Question& question);
    /// Null at the end. Throws a UsageError if other work has ended that stream.
    std::shared_ptr<const Columns> next(uint64_t ticket, const Watch& watch);
    void end(uint64_t ticket);

    const std::string& description() const { return description_; }
    /// For what no work changes.
    const Graph& graph() const {
        working_.check();
        return graph_.value();
    }

private:
    Session(Settings settings, bool shows_progress);

    void start(std::function<void(std::stop_token)> work);
    void join();
    void stop();
    std::shared_ptr<const Columns> wait(const Watch& watch);
    void stream(const Question& question, const std::stop_token& token);
    void tell(const char* kind, std::string text);

    Settings settings_;
    size_t batch_bytes_;  // Of all batches together.
    std::optional<Graph> graph_;
    std::string description_;
    // Held by every caller, and for the worker until it has been joined.
    WorkMark working_;
    // Held by whoever waits or starts work. What it is told may end a stream.
    std::recursive_mutex callers_;
    uint64_t ticket_ = 0;

    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::deque<std::shared_ptr<const Columns>> ready_;
    std::vector<Message> messages_;
    bool is_done_ = true;
    std::exception_ptr failure_;
    std::stop_source stop_;
    std::thread worker_;
    std::atomic<std::thread::id> worker_id_;
};

}  // namespace trilith::python
