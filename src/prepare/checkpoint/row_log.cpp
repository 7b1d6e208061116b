#include "prepare/checkpoint/row_log.h"

#include "prepare/checkpoint/packed_words.h"

namespace trilith {
namespace {

// A block has no more than 64 KiB of words, and three for a tail.
constexpr size_t kPairsInBlock = 8192;
constexpr size_t kRowsInBlock = 1024;

char* pack_tails(char* to, size_t count, const RowTail* tails) {
    to = pack_words(to, count, [=](size_t i) { return uint64_t{tail_at(tails, i).flags}; });
    to = pack_words(to, count, [=](size_t i) { return uint64_t{tail_at(tails, i).value}; });
    return pack_words(to, count,
                      [=](size_t i) { return static_cast<uint64_t>(tail_at(tails, i).time); });
}

void unpack_tails(const char* from, size_t count, RowTail* tails) {
    from = unpack_words(from, count,
                        [=](size_t i, uint64_t word) { tails[i].flags = narrow<uint8_t>(word); });
    from = unpack_words(from, count, [=](size_t i, uint64_t word) { tails[i].value = word; });
    unpack_words(from, count,
                 [=](size_t i, uint64_t word) { tails[i].time = static_cast<int64_t>(word); });
}

const char* unpack_ends(const char* from, std::span<Pair> edges) {
    return unpack_words(from, edges.size(),
                        [=](size_t i, uint64_t word) { edges[i] = std::bit_cast<Pair>(word); });
}

const char* unpack_ends(const char* from, std::span<Edge> edges) {
    for (const size_t end : {0U, 1U})
        from = unpack_words(from, edges.size(), [=](size_t i, uint64_t id) { edges[i][end] = id; });
    return from;
}

const char* unpack_ends(const char* from, std::span<NamedEdge> edges) {
    for (NamedEdge& edge : edges) {
        for (Name& name : edge) {
            name = {from + sizeof(uint16_t), load<uint16_t>(from)};
            from = name.end();
        }
    }
    return from;
}

template <class Ends, size_t kMost>
void replay_edges(const StoredBlock& block, bool has_tails, unsigned thread, EdgeSink& sink) {
    std::array<Ends, kMost> room;
    const auto edges = std::span(room).first(block.head.count);
    const char* from = unpack_ends(block.body.data(), edges);
    if (!has_tails) return sink.add(thread, std::span<const Ends>(edges), nullptr);
    std::array<RowTail, kRowsInBlock> tails;
    unpack_tails(from, edges.size(), tails.data());
    sink.add(thread, std::span<const Ends>(edges), tails.data());
}

}  // namespace

void RowLog::use_names() {
    uses_names_ = true;
    next_.use_names();
}

template <class Ends>
void RowLog::store_numbers(std::span<const Ends> edges, const RowTail* tails) {
    Id bits = 0;
    if constexpr (std::is_same_v<Ends, Edge>) {
        for (const Edge& edge : edges) bits |= edge[0] | edge[1];
    }
    const bool are_pairs = bits <= UINT32_MAX;
    const size_t step = are_pairs && !has_tails_ ? kPairsInBlock : kRowsInBlock;
    StoredBlock block;
    for (size_t first = 0; first < edges.size(); first += step) {
        const size_t count = std::min(step, edges.size() - first);
        const Ends* some = &edges[first];
        char* to = block.body.data();
        if (are_pairs) {
            to = pack_words(to, count, [=](size_t i) { return join(some[i][1], some[i][0]); });
        } else {
            for (const size_t end : {0U, 1U})
                to = pack_words(to, count, [=](size_t i) { return Id{some[i][end]}; });
        }
        if (has_tails_) to = pack_tails(to, count, tails_from(tails, first));
        segment_->append(block, are_pairs ? BlockKind::kPairs : BlockKind::kEdges, count, to);
    }
}

void RowLog::add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) {
    store_numbers(edges, tails);
    next_.add(thread, edges, tails);
}

void RowLog::add(unsigned thread, std::span<const Edge> edges, const RowTail* tails) {
    store_numbers(edges, tails);
    next_.add(thread, edges, tails);
}

void RowLog::add(unsigned thread, std::span<const NamedEdge> edges, const RowTail* tails) {
    // That leaves room for one more row, and for the tails.
    constexpr size_t kFullBytes = 30 * kKiB;
    StoredBlock block;
    for (size_t first = 0, count = 0; first < edges.size(); first += std::exchange(count, 0)) {
        char* to = block.body.data();
        for (; count < std::min(kRowsInBlock, edges.size() - first) && to < &block.body[kFullBytes];
             ++count) {
            for (const Name name : edges[first + count]) {
                to = store(to, narrow<uint16_t>(name.size()));
                to += name.copy(to, name.size());
            }
        }
        if (has_tails_) to = pack_tails(to, count, tails_from(tails, first));
        segment_->append(block, BlockKind::kNamedEdges, count, to);
    }
    next_.add(thread, edges, tails);
}

void RowLog::declare(Id first, uint64_t count) {
    StoredBlock block;
    char* end = store(store(block.body.data(), first), count);
    segment_->append(block, BlockKind::kDeclared, 1, end);
    next_.declare(first, count);
}

void RowLog::count_declarations(uint64_t loops) {
    StoredBlock block;
    char* end = store(block.body.data(), loops);
    segment_->append(block, BlockKind::kDeclarations, 1, end);
    next_.count_declarations(loops);
}

void replay_rows(const StoredBlock& block, bool has_tails, unsigned thread, EdgeSink& sink) {
    const auto word = [&](size_t i) { return load<uint64_t>(&block.body[i * sizeof(uint64_t)]); };
    switch (block.head.kind) {
        case BlockKind::kPairs:
            return replay_edges<Pair, kPairsInBlock>(block, has_tails, thread, sink);
        case BlockKind::kEdges:
            return replay_edges<Edge, kRowsInBlock>(block, has_tails, thread, sink);
        case BlockKind::kNamedEdges:
            return replay_edges<NamedEdge, kRowsInBlock>(block, has_tails, thread, sink);
        case BlockKind::kDeclared:
            return sink.declare(word(0), word(1));
        case BlockKind::kDeclarations:
            return sink.count_declarations(word(0));
        default:
            return;
    }
}

}  // namespace trilith
