#include "prepare/collector.h"

#include "base/text.h"

namespace trilith {
namespace {

char* spell_big_endian(char* to, Id id) { return store(to, __builtin_bswap64(id)); }

template <class Ends, class Spell>
void add_spelt(Dictionary& dictionary, unsigned thread, std::span<const Ends> edges, Spell spell) {
    constexpr size_t kStep = 256;
    std::array<char, 2 * kStep * kLongestDecimal> text;
    std::array<NamedEdge, kStep> named;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const size_t count = std::min(kStep, edges.size() - first);
        char* to = text.data();
        for (size_t i = 0; i < 2 * count; ++i) {
            const char* start = std::exchange(to, spell(to, edges[first + i / 2][i % 2]));
            named[i / 2][i % 2] = Name(start, to);
        }
        dictionary.add(thread, std::span(named).first(count));
    }
}

}  // namespace

// Numeric rows and the dictionary never use their memory at the same time.
Collector::Collector(Workspace& workspace, unsigned threads, size_t bytes)
    : workspace_(workspace),
      threads_(threads),
      bytes_(bytes),
      narrow_(std::make_unique<EdgeRows>(workspace, threads, bytes)),
      wide_(workspace.pages()) {}

void Collector::use_names() {
    if (!dictionary_) dictionary_.emplace(workspace_, bytes_, threads_, true);
}

void Collector::add(unsigned thread, std::span<const Pair> edges) {
    if (dictionary_) return add_spelt(*dictionary_, thread, edges, spell_decimal);
    narrow_->add(thread, edges);
}

void Collector::add(unsigned thread, std::span<const Edge> edges) {
    if (dictionary_) return add_spelt(*dictionary_, thread, edges, spell_decimal);
    Id bits = 0;
    for (const Edge& edge : edges) bits |= edge[0] | edge[1];
    if (bits > UINT32_MAX) {
        wide_.append(edges);
        return;
    }
    constexpr size_t kStep = 8192;
    std::array<Pair, kStep> pairs;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const size_t count = std::min(kStep, edges.size() - first);
        for (size_t i = 0; i < count; ++i) {
            pairs[i] = {narrow(edges[first + i][0]), narrow(edges[first + i][1])};
        }
        narrow_->add(thread, std::span(pairs).first(count));
    }
}

void Collector::add(unsigned thread, std::span<const NamedEdge> edges) {
    dictionary_->add(thread, edges);
}

// They wait until the end, so that a bad file fails before a huge header has been acted on.
void Collector::declare(Id first, uint64_t count) { declared_.emplace_back(first, count); }

void Collector::add_declared() {
    std::vector<Edge> loops;
    for (const auto& [start, count] : declared_) {
        for_each_piece({}, count, 8192, [&, base = start](unsigned, uint64_t first, size_t size) {
            loops.clear();
            for (Id id = base + first; id < base + first + size; ++id) loops.push_back({id, id});
            add(0, std::span<const Edge>(loops));
            workspace_.monitor().check_stop();
        });
        declarations_ += count;
    }
}

void Collector::number_sparse_ids() {
    const Threads threads = workspace_.threads();
    const size_t bytes = workspace_.memory();
    const size_t batch = plan_batch(bytes, threads);
    dictionary_.emplace(workspace_, less(bytes, 3 * batch * threads), threads, false);
    narrow_->drain(batch, [&](unsigned thread, std::span<const Pair> edges) {
        add_spelt(*dictionary_, thread, edges, spell_big_endian);
    });
    const size_t step = batch / sizeof(Edge) + 1;
    const auto buffers = one_per_thread<Buffer<Edge>>(threads, step);
    for_each_piece(threads, wide_.size() / sizeof(Edge), step,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       const auto edges = buffers[thread].first(count);
                       wide_.consume(first * sizeof(Edge), edges.data(), edges.size_bytes());
                       add_spelt<Edge>(*dictionary_, thread, edges, spell_big_endian);
                   });
}

NumberedRows Collector::finish() {
    add_declared();
    narrow_->close();
    if (!dictionary_ && wide_.size() == 0 && are_dense(narrow_->greatest(), narrow_->size())) {
        const uint64_t ordinals = narrow_->greatest() + uint64_t{1};
        return {std::move(narrow_), ordinals, {}, declarations_};
    }

    workspace_.monitor().begin("dictionary");
    if (!dictionary_) number_sparse_ids();
    const Ids ids = dictionary_->number_ids();
    auto rows = dictionary_->translate();
    dictionary_.reset();
    return {std::move(rows), ids.size(), ids, declarations_};
}

}  // namespace trilith
