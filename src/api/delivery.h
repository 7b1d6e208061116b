// Turns raw rows into the library's structs, and hands them to a callback.
#pragma once

#include <mutex>

#include "api/state.h"

namespace trilith {

/// The format in which numeric ids become names.
extern const Format kRawDigits;

struct RowDecoder {
    bool is_directed;
    ValueKind value_kind;

    template <size_t kIds>
    static void decode(std::string_view& raw, std::array<Name, kIds>& row) {
        for (Name& name : row) name = take_name(raw);
    }
    static void decode(std::string_view& raw, VertexRow<Name>& row) {
        row = {take_name(raw), take_value<uint64_t>(raw), take_value<uint64_t>(raw),
               take_value<double>(raw)};
    }
    static void decode(std::string_view& raw, EdgeRow<Name>& row) {
        row = {{take_name(raw), take_name(raw)}, take_value<uint64_t>(raw)};
    }

    static void decode(std::string_view& raw, TrussRow<Name>& row) {
        row = {{take_name(raw), take_name(raw)}, take_value<uint64_t>(raw)};
    }

    template <class Vertex>
    void decode(std::string_view& raw, ArcRow<Vertex>& row) const {
        row = {{take_vertex<Vertex>(raw), take_vertex<Vertex>(raw)},
               take_value<uint64_t>(raw),
               take_code(raw)};
    }

    template <class Vertex>
    void decode(std::string_view& raw, TriadRow<Vertex>& row) const {
        for (Vertex& vertex : row.vertices) vertex = take_vertex<Vertex>(raw);
        const uint64_t type = is_directed ? take_value<uint64_t>(raw) : kArcsOfType.size() - 1;
        row.type = is_directed ? std::optional(static_cast<TriadType>(type)) : std::nullopt;
        for (size_t arc = 0; arc < row.values.size(); ++arc) {
            const Value value = is_directed || arc % 2 == 0 ? take_code(raw) : row.values[arc - 1];
            row.values[arc] = (kArcsOfType[type] >> arc & 1) != 0 ? value : Value();
        }
    }

    Value take_code(std::string_view& raw) const {
        return value_kind == ValueKind::kNone ? Value()
                                              : value_of(take_value<uint64_t>(raw), value_kind);
    }
};

/// Other rows are handed over as they lie.
template <class Row>
constexpr bool kIsDecoded = requires(RowDecoder decoder, std::string_view raw, Row row) {
    decoder.decode(raw, row);
};
static_assert(sizeof(VertexRow<Id>) == 4 * sizeof(uint64_t) &&
              sizeof(EdgeRow<Id>) == 3 * sizeof(uint64_t) &&
              sizeof(TrussRow<Id>) == 3 * sizeof(uint64_t));

template <class Row>
constexpr bool kIsNamed = false;
template <size_t kIds>
inline constexpr bool kIsNamed<std::array<Name, kIds>> = true;
template <template <class> class Row>
inline constexpr bool kIsNamed<Row<Name>> = true;

enum class Calls { kOneAtATime, kAtOnce };

template <class Row>
class Delivery {
public:
    Delivery(ParallelConsumer<Row> take, Calls calls, const HeldGraph& held)
        : take_(std::move(take)),
          calls_(calls),
          has_names_(held.has_names()),
          decoder_{held.graph.columns.is_directed, held.graph.columns.value_kind} {
        if (has_names_ && !kIsNamed<Row>)
            throw UsageError("this graph's ids are text; ask for named rows");
    }
    Delivery(const Consumer<Row>& take, const HeldGraph& held)
        : Delivery([&](unsigned /*thread*/, std::span<const Row> rows) { take(rows); },
                   Calls::kOneAtATime, held) {}

    auto to_destination() {
        return [this](const WorkPhase& /*phase*/) -> Destination {
            return {kIsNamed<Row> && !has_names_ ? &kRawDigits : &kRaw,
                    [this](unsigned thread, std::string_view raw) { deliver(thread, raw); }};
        };
    }

private:
    void deliver(unsigned thread, std::string_view raw) {
        if constexpr (kIsDecoded<Row>) {
            std::array<Row, 64 * kKiB / sizeof(Row)> rows;
            while (!raw.empty()) {
                size_t count = 0;
                while (!raw.empty() && count < rows.size()) decoder_.decode(raw, rows[count++]);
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
    RowDecoder decoder_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

}  // namespace trilith
