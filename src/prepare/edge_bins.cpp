#include "prepare/edge_bins.h"

#include <algorithm>
#include <numeric>

namespace trilith {
namespace {

constexpr size_t kBinsPerArena = 64;
constexpr size_t kLinkBytes = sizeof(char*);
// A record is written as a whole word, which must stay inside its block.
constexpr size_t kBlockOverhead = kLinkBytes + sizeof(uint64_t);

// Bins are made of cells of ranks. A cell is at most a 1024th as wide as the ranks before it, whose
// degrees are no smaller, so it has no more than that share of the degrees, or a single vertex.
constexpr size_t kCellsPerDoubling = 1024;

size_t cell_of(uint64_t rank) {
    const auto leading_bits = [](uint64_t value) {
        constexpr int kDropped =
            std::numeric_limits<double>::digits - std::bit_width(kCellsPerDoubling);
        return std::bit_cast<uint64_t>(static_cast<double>(narrow<int64_t>(value))) >> kDropped;
    };
    return leading_bits(rank + kCellsPerDoubling) - leading_bits(kCellsPerDoubling);
}

// A bin takes cells as long as their degrees add up to no more than `degree_sum`.
EdgeBins::Plan cut_into_bins(const RankOrder& order, uint64_t degree_sum) {
    EdgeBins::Plan plan{};
    uint64_t sum = 0;
    for (uint64_t first = 0; first < order.ranks();) {
        const uint64_t width =
            std::min(std::bit_floor(first / kCellsPerDoubling + 1), order.ranks() - first);
        const uint64_t degrees = width * order.degree_of(narrow(first));
        if (first == 0 || sum + degrees > degree_sum) {
            plan.bounds.push_back(narrow(first));
            sum = 0;
        }
        plan.bin_of_cell.push_back(narrow<uint16_t>(plan.bounds.size() - 1));
        plan.most_edges = std::max(plan.most_edges, sum += degrees);
        plan.most_arena_edges.resize(divide_up(plan.bounds.size(), kBinsPerArena));
        plan.most_arena_edges.back() += degrees;
        first += width;
    }
    plan.bounds.push_back(order.ranks());
    return plan;
}

size_t records_per_block(const EdgeBins::Plan& plan) {
    return (plan.block_bytes - kBlockOverhead) / plan.record_bytes;
}

// Each thread may leave a block of each bin nearly empty.
uint64_t block_bytes_for(const EdgeBins::Plan& plan, uint64_t edges, size_t bins,
                         unsigned threads) {
    return (edges / records_per_block(plan) + bins * threads) * plan.block_bytes;
}

// A radix sort of values below 2^bits. They end in their own place or in `spare`.
std::span<uint64_t> order_by_counting(std::span<uint64_t> values, uint64_t* spare, unsigned bits) {
    constexpr unsigned kMostDigitBits = 12;
    const auto widest =
        std::clamp<unsigned>(narrow<unsigned>(std::bit_width(values.size())), 4, kMostDigitBits);
    const auto digit_bits = narrow<unsigned>(divide_up(bits, divide_up(bits, widest)));
    const size_t mask = (size_t{1} << digit_bits) - 1;
    std::array<uint32_t, size_t{1} << kMostDigitBits> counts;
    std::array<uint32_t, size_t{1} << kMostDigitBits> places;
    std::fill_n(counts.begin(), mask + 1, 0);
    for (size_t i = 0; i < values.size(); ++i) {
        ++counts[values[i] & mask];
        __builtin_prefetch(spare + i, 1);  // The first pass would miss it at random.
    }
    for (unsigned shift = 0; shift < bits; shift += digit_bits) {
        std::exclusive_scan(counts.data(), counts.data() + mask + 1, places.begin(), 0U);
        std::fill_n(counts.begin(), mask + 1, 0);
        if (shift + digit_bits >= bits) {
            for (const uint64_t value : values) spare[places[value >> shift]++] = value;
        } else {
            for (const uint64_t value : values) {
                const uint64_t digits = value >> shift;
                spare[places[digits & mask]++] = value;
                ++counts[digits >> digit_bits & mask];
            }
        }
        values = {std::exchange(spare, values.data()), values.size()};
    }
    return values;
}

std::span<const uint64_t> distinct_edges(std::span<uint64_t> ordered, Rank first_cone,
                                         unsigned target_bits) {
    const uint64_t target_mask = (uint64_t{1} << target_bits) - 1;
    size_t count = 0;
    uint64_t previous = UINT64_MAX;
    for (const uint64_t record : ordered) {
        ordered[count] = join(first_cone + (record >> target_bits), record & target_mask);
        count += static_cast<size_t>(record != std::exchange(previous, record));
    }
    return ordered.first(count);
}

}  // namespace

std::optional<EdgeBins::Plan> EdgeBins::plan(const RankOrder& order, uint64_t rows, size_t bytes,
                                             Workspace& workspace) {
    // With more bins, each write to one would have to look up its page.
    constexpr size_t kUsualBins = 1024;
    constexpr size_t kLeastBlockBytes = 256;
    constexpr size_t kMostBlockBytes = 16 * kKiB;
    constexpr size_t kBytesPerOrderedEdge = 2 * sizeof(uint64_t);
    const unsigned threads = workspace.threads();
    const size_t cached_edges = workspace.tuning().processor_cache_bytes / 2 / kBytesPerOrderedEdge;
    const uint64_t degree_sum = std::max(std::min(cached_edges, rows), 2 * rows / kUsualBins) + 1;

    Plan plan = cut_into_bins(order, degree_sum);
    // A degree as large as this may be only a lower bound.
    if (rows == 0 || plan.most_edges > INT32_MAX) return std::nullopt;
    const size_t bins = plan.bounds.size() - 1;
    Rank widest = 1;
    for (size_t bin = 0; bin < bins; ++bin)
        widest = std::max(widest, plan.bounds[bin + 1] - plan.bounds[bin]);
    plan.target_bits = narrow<unsigned>(std::bit_width(plan.bounds.back()));
    plan.record_bytes = divide_up(plan.target_bits + std::bit_width(widest - 1), 8);
    // An odd number of cache lines keeps the ends of the chains from competing for one set.
    plan.block_bytes =
        std::clamp(std::bit_floor(rows / 2 / bins / threads), kLeastBlockBytes, kMostBlockBytes) +
        kCacheLine;

    // About half of this is never touched, but a limit on address space counts it all.
    uint64_t reserved = 0;
    for (uint64_t& edges : plan.most_arena_edges) {
        edges = std::min(edges, rows);
        const uint64_t blocks = block_bytes_for(plan, edges, kBinsPerArena, threads);
        reserved += blocks + std::min<uint64_t>(kHugePage, blocks);
    }
    const uint64_t per_thread =
        plan.most_edges * kBytesPerOrderedEdge + bins * sizeof(Writer::Chain);
    if (reserved + threads * per_thread > bytes) return std::nullopt;
    return plan;
}

EdgeBins::EdgeBins(Plan plan, Threads threads)
    : plan_(std::move(plan)),
      threads_(threads),
      arenas_(plan_.most_arena_edges.size()),
      writers_(one_per_thread<Writer>(threads, *this)) {
    for (size_t i = 0; i < arenas_.size(); ++i) {
        arenas_[i].memory =
            Buffer<char>(block_bytes_for(plan_, plan_.most_arena_edges[i], kBinsPerArena, threads));
    }
}

void EdgeBins::add_block(size_t bin, Writer::Chain& chain) {
    Arena& arena = arenas_[bin / kBinsPerArena];
    char* records = store(&arena.memory[arena.used.fetch_add(plan_.block_bytes)], chain.end);
    chain = {records, records + records_per_block(plan_) * plan_.record_bytes};
}

void EdgeBins::Writer::add_all(std::span<const uint64_t> edges) {
    const uint16_t* bin_of_cell = bins_->plan_.bin_of_cell.data();
    const unsigned target_bits = bins_->plan_.target_bits;
    const size_t record_bytes = bins_->plan_.record_bytes;
    Chain* chains = chains_.data();
    for (const uint64_t edge : edges) {
        const size_t bin = bin_of_cell[cell_of(high_half(edge))];
        Chain& chain = chains[bin];
        if (chain.next == chain.end) [[unlikely]]
            bins_->add_block(bin, chain);
        char* to = std::exchange(chain.next, chain.next + record_bytes);
        __builtin_prefetch(to + kCacheLine, 1);
        store(to, uint64_t{high_half(edge)} << target_bits | low_half(edge));
    }
}

// The cones of the records then count from the first of the bin.
std::span<uint64_t> EdgeBins::gather(size_t bin, uint64_t* records) const {
    const size_t record_bytes = plan_.record_bytes;
    const size_t full_bytes = records_per_block(plan_) * record_bytes;
    const uint64_t mask = UINT64_MAX >> (64 - 8 * record_bytes);
    const uint64_t least = uint64_t{plan_.bounds[bin]} << plan_.target_bits;
    // The chains take turns, so that the next block of each is fetched while the others are read.
    std::vector<Writer::Chain> blocks;
    const auto queue = [&](Writer::Chain block) {
        constexpr size_t kFetchedBytes = 8 * kCacheLine;
        if (block.end == nullptr) return;
        for (size_t at = 0; at < std::min(full_bytes + kLinkBytes, kFetchedBytes); at += kCacheLine)
            prefetch(block.end - full_bytes - kLinkBytes + at);
        blocks.push_back(block);
    };
    for (const Writer& writer : writers_) queue(writer.chains_[bin]);
    uint64_t* to = records;
    for (size_t next = 0; next < blocks.size(); ++next) {
        const Writer::Chain block = blocks[next];
        const char* first = block.end - full_bytes;
        char* older = load<char*>(first - kLinkBytes);
        queue({older, older});
        for (const char* at = first; at != block.next; at += record_bytes)
            *to++ = (load<uint64_t>(at) - least) & mask;
    }
    return {records, to};
}

void EdgeBins::drain(const SortedSink<uint64_t>& sink) {
    struct alignas(kCacheLine) Worker {
        explicit Worker(size_t most_edges) : memory(2 * most_edges, Paid::kFull) {}
        Buffer<uint64_t> memory;
        size_t bin = 0;
        std::span<const uint64_t> edges;
    };
    auto workers = one_per_thread<Worker>(threads_, plan_.most_edges);
    size_t next = 0;
    const auto take = [&](unsigned thread) {
        return (workers[thread].bin = next++) + 1 < plan_.bounds.size();
    };
    const auto order = [&](unsigned thread) {
        Worker& worker = workers[thread];
        const Rank first = plan_.bounds[worker.bin];
        const auto cone_bits =
            narrow<unsigned>(std::bit_width(plan_.bounds[worker.bin + 1] - first - 1));
        const auto records = gather(worker.bin, worker.memory.data());
        worker.edges = distinct_edges(order_by_counting(records, records.data() + records.size(),
                                                        plan_.target_bits + cone_bits),
                                      first, plan_.target_bits);
        if (sink.prepare) sink.prepare(thread, worker.edges);
    };
    const auto give = [&](unsigned thread) {
        const size_t bin = workers[thread].bin;
        if ((bin + 1) % kBinsPerArena == 0) arenas_[bin / kBinsPerArena].memory = {};
        sink.take(thread, workers[thread].edges);
    };
    const auto follow = [&](unsigned thread) {
        if (sink.follow) sink.follow(thread, workers[thread].edges);
    };
    run_ordered(threads_, {take, order, give, follow});
}

}  // namespace trilith
