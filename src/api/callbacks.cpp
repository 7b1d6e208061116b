// Hands a Graph's rows to callbacks.
#include <mutex>

#include "api/state.h"

namespace trilith {
namespace {

char* raw_digits(char* to, Id id) { return store(spell_decimal(to, id), '\0'); }

// The format in which numeric ids become names.
const Format kRawDigits = {
    "raw",           "",           bare_punctuation, NumberSpeller::of<raw_digits>(), nullptr,
    store<uint64_t>, store<double>};

void decode(std::string_view& raw, NamedTriangle& row) {
    for (Name& name : row) name = take_name(raw);
}

void decode(std::string_view& raw, VertexRow<Name>& row) {
    row = {take_name(raw), take_value<uint64_t>(raw), take_value<uint64_t>(raw),
           take_value<double>(raw)};
}

void decode(std::string_view& raw, EdgeRow<Name>& row) {
    row = {{take_name(raw), take_name(raw)}, take_value<uint64_t>(raw)};
}

template <class Row>
constexpr bool kIsNamed = requires(std::string_view raw, Row row) {
    decode(raw, row);
};

enum class Calls { kOneAtATime, kAtOnce };

template <class Row>
class Delivery {
public:
    Delivery(ParallelConsumer<Row> take, Calls calls, bool has_names)
        : take_(std::move(take)), calls_(calls), has_names_(has_names) {
        if (has_names && !kIsNamed<Row>)
            throw UsageError("this graph's ids are text; ask for named rows");
    }
    Delivery(const Consumer<Row>& take, bool has_names)
        : Delivery([&](unsigned /*thread*/, std::span<const Row> rows) { take(rows); },
                   Calls::kOneAtATime, has_names) {}

    auto to_destination() {
        return [this](size_t /*bytes*/) -> Destination {
            return {kIsNamed<Row> && !has_names_ ? &kRawDigits : &kRaw,
                    [this](unsigned thread, std::string_view raw) { deliver(thread, raw); }};
        };
    }

private:
    void deliver(unsigned thread, std::string_view raw) {
        if constexpr (kIsNamed<Row>) {
            std::array<Row, 1024> rows;
            while (!raw.empty()) {
                size_t count = 0;
                while (!raw.empty() && count < rows.size()) decode(raw, rows[count++]);
                call(thread, std::span(rows).first(count));
            }
        } else {
            call(thread, {reinterpret_cast<const Row*>(raw.data()), raw.size() / sizeof(Row)});
        }
    }

    void call(unsigned thread, std::span<const Row> rows) {
        std::unique_lock lock(mutex_);
        // A callback that has thrown is not called again by the threads that are still running.
        if (failure_) std::rethrow_exception(failure_);
        if (calls_ == Calls::kAtOnce) lock.unlock();
        try {
            take_(thread, rows);
        } catch (...) {
            if (!lock) lock.lock();
            if (!failure_) failure_ = std::current_exception();
            throw;
        }
    }

    ParallelConsumer<Row> take_;
    Calls calls_;
    bool has_names_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

static_assert(sizeof(Triangle) == 3 * sizeof(uint64_t) &&
                  sizeof(VertexRow<Id>) == 4 * sizeof(uint64_t) &&
                  sizeof(EdgeRow<Id>) == 3 * sizeof(uint64_t),
              "a raw row of numbers is handed over as it lies");

}  // namespace

void Graph::triangles(const Consumer<Triangle>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, has_names()).to_destination(), selection);
}

void Graph::named_triangles(const Consumer<NamedTriangle>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, has_names()).to_destination(), selection);
}

void Graph::triangles_in_parallel(const ParallelConsumer<Triangle>& take,
                                  const Selection& selection) {
    state_->emit_triangles(Delivery(take, Calls::kAtOnce, has_names()).to_destination(), selection);
}

void Graph::named_triangles_in_parallel(const ParallelConsumer<NamedTriangle>& take,
                                        const Selection& selection) {
    state_->emit_triangles(Delivery(take, Calls::kAtOnce, has_names()).to_destination(), selection);
}

void Graph::vertices(const Consumer<VertexRow<Id>>& take, const Selection& selection) {
    state_->emit_vertices(Delivery(take, has_names()).to_destination(), selection);
}

void Graph::named_vertices(const Consumer<VertexRow<Name>>& take, const Selection& selection) {
    state_->emit_vertices(Delivery(take, has_names()).to_destination(), selection);
}

void Graph::edges(const Consumer<EdgeRow<Id>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, has_names()).to_destination(), selection);
}

void Graph::named_edges(const Consumer<EdgeRow<Name>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, has_names()).to_destination(), selection);
}

}  // namespace trilith
