#include "prepare/collector.h"

#include "base/text.h"
#include "scratch/buckets.h"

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

template <class Number>
Number greatest_of(std::span<const std::array<Number, 2>> edges) {
    Number greatest = 0;
    for (const auto& edge : edges) greatest = std::max(greatest, std::max(edge[0], edge[1]));
    return greatest;
}

}  // namespace

Collector::Collector(Workspace& workspace, const ReadPlan& plan)
    : workspace_(workspace),
      plan_(plan),
      narrow_(std::make_unique<Spool>(workspace.pages())),
      wide_(workspace.pages()) {}

void Collector::use_names() {
    if (!dictionary_) dictionary_.emplace(workspace_, plan_.dictionary_bytes, plan_.threads, true);
}

void Collector::note_greatest(Id id) {
    Id known = greatest_;
    while (id > known && !greatest_.compare_exchange_weak(known, id)) {
    }
}

void Collector::add(unsigned thread, std::span<const Pair> edges) {
    if (dictionary_) return add_spelt(*dictionary_, thread, edges, spell_decimal);
    note_greatest(greatest_of(edges));
    narrow_->append(edges);
}

void Collector::add(unsigned thread, std::span<const Edge> edges) {
    if (dictionary_) return add_spelt(*dictionary_, thread, edges, spell_decimal);
    const Id greatest = greatest_of(edges);
    note_greatest(greatest);
    if (greatest > UINT32_MAX) {
        wide_.append(edges);
        return;
    }
    constexpr size_t kStep = 8192;
    std::array<Pair, kStep> pairs;
    for (size_t first = 0; first < edges.size(); first += kStep) {
        const size_t count = std::min(kStep, edges.size() - first);
        for (size_t i = 0; i < count; ++i) {
            pairs[i] = {low_half(edges[first + i][0]), low_half(edges[first + i][1])};
        }
        narrow_->append(std::span(pairs).first(count));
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
        for_each_piece(1, count, 8192, [&, base = start](unsigned, uint64_t first, size_t size) {
            loops.clear();
            for (Id id = base + first; id < base + first + size; ++id) loops.push_back({id, id});
            add(0, std::span<const Edge>(loops));
        });
        declarations_ += count;
    }
}

void Collector::number_sparse_ids() {
    const unsigned threads = workspace_.threads();
    const size_t bytes = workspace_.memory();
    const size_t batch = plan_batch(bytes, threads);
    dictionary_.emplace(workspace_, bytes - 2 * batch * threads, threads, false);
    const auto add = [&]<class Ends>(unsigned thread, std::span<Ends> edges) {
        add_spelt<Ends>(*dictionary_, thread, edges, spell_big_endian);
    };
    for_each_batch<Pair>(*narrow_, Afterwards::kFree, threads, batch, add);
    for_each_batch<Edge>(wide_, Afterwards::kFree, threads, batch, add);
}

EdgeRows Collector::finish() {
    add_declared();
    // An array indexed by id is used while it is no larger than a few times the edges.
    const uint64_t rows = narrow_->size() / sizeof(Pair) + wide_.size() / sizeof(Edge);
    const bool dense = greatest_ < std::min(kMaxVertices, 8 * rows + 1024);
    if (!dictionary_ && dense) return {std::move(narrow_), greatest_ + 1, {}, declarations_};

    workspace_.monitor().begin("dictionary");
    if (!dictionary_) number_sparse_ids();
    auto pairs = std::make_unique<Spool>(workspace_.pages());
    const Ids ids = dictionary_->finish(*pairs);
    dictionary_.reset();
    return {std::move(pairs), ids.size(), ids, declarations_};
}

}  // namespace trilith
