// Hands a Graph's rows to callbacks.
#include <mutex>

#include "api/state.h"

namespace trilith {
namespace {

// Turns labels into the ids of one batch of rows.
template <class Vertex>
class IdDecoder;

template <>
class IdDecoder<Id> {
public:
    explicit IdDecoder(bool are_names) {
        if (are_names) throw UsageError("this graph's ids are text; ask for named rows");
    }
    void clear() {}
    Id operator()(std::string_view label) const { return number_of_label(label); }
};

template <>
class IdDecoder<Name> {
public:
    explicit IdDecoder(bool are_names) : are_names_(are_names) {}
    void clear() { end_ = digits_.data(); }
    Name operator()(std::string_view label) {
        if (are_names_) return name_of_label(label);
        const char* start = std::exchange(end_, spell_decimal(end_, number_of_label(label)));
        return {start, end_};
    }

private:
    bool are_names_;
    Buffer<char> digits_{64 * kKiB};
    char* end_ = nullptr;
};

template <class Vertex>
void decode(const PackedRow& packed, IdDecoder<Vertex>& id, std::array<Vertex, 3>& row) {
    row = {id(packed.labels[0]), id(packed.labels[1]), id(packed.labels[2])};
}

template <class Vertex>
void decode(const PackedRow& packed, IdDecoder<Vertex>& id, VertexRow<Vertex>& row) {
    row = {id(packed.labels[0]), packed.value<uint64_t>(0), packed.value<uint64_t>(1),
           packed.value<double>(2)};
}

template <class Vertex>
void decode(const PackedRow& packed, IdDecoder<Vertex>& id, EdgeRow<Vertex>& row) {
    row = {{id(packed.labels[0]), id(packed.labels[1])}, packed.value<uint64_t>(0)};
}

template <class Vertex, class Row>
class Delivery {
public:
    Delivery(const Consumer<Row>& take, const Table& table, bool are_names)
        : take_(take), table_(table), are_names_(are_names), ids_(are_names) {}

    Destination destination() {
        return {&kPacked, [this](unsigned /*thread*/, std::string_view rows) { deliver(rows); }};
    }

private:
    void deliver(std::string_view bytes) {
        // Their digits fit an IdDecoder.
        constexpr size_t kRowsAtOnce = 1024;
        const std::lock_guard lock(mutex_);
        // A callback that has thrown is not called again by the threads that are still running.
        if (failure_) std::rethrow_exception(failure_);
        try {
            while (!bytes.empty()) {
                ids_.clear();
                rows_.clear();
                while (!bytes.empty() && rows_.size() < kRowsAtOnce)
                    decode(take_row(bytes, table_, are_names_), ids_, rows_.emplace_back());
                take_(rows_);
            }
        } catch (...) {
            failure_ = std::current_exception();
            throw;
        }
    }

    const Consumer<Row>& take_;
    const Table& table_;
    bool are_names_;
    IdDecoder<Vertex> ids_;
    std::vector<Row> rows_;
    std::mutex mutex_;
    std::exception_ptr failure_;
};

}  // namespace

void Graph::triangles(const Consumer<Triangle>& take, const Selection& selection) {
    state_->emit_triangles(Delivery<Id, Triangle>(take, kTriangleTable, has_names()).destination(),
                           selection);
}

void Graph::named_triangles(const Consumer<NamedTriangle>& take, const Selection& selection) {
    state_->emit_triangles(
        Delivery<Name, NamedTriangle>(take, kTriangleTable, has_names()).destination(), selection);
}

void Graph::vertices(const Consumer<VertexRow<Id>>& take, const Selection& selection) {
    state_->emit_vertices(
        Delivery<Id, VertexRow<Id>>(take, kVertexTable, has_names()).destination(), selection);
}

void Graph::named_vertices(const Consumer<VertexRow<Name>>& take, const Selection& selection) {
    state_->emit_vertices(
        Delivery<Name, VertexRow<Name>>(take, kVertexTable, has_names()).destination(), selection);
}

void Graph::edges(const Consumer<EdgeRow<Id>>& take, const Selection& selection) {
    state_->emit_edges(Delivery<Id, EdgeRow<Id>>(take, kEdgeTable, has_names()).destination(),
                       selection);
}

void Graph::named_edges(const Consumer<EdgeRow<Name>>& take, const Selection& selection) {
    state_->emit_edges(Delivery<Name, EdgeRow<Name>>(take, kEdgeTable, has_names()).destination(),
                       selection);
}

}  // namespace trilith
