#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"
#include "storage/sort/stxxl_sorter.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

// Without the pool, all runs go to the disk.
WorkPhase phase_of(Workspace& workspace, size_t bytes) {
    return workspace.begin_phase(UINT64_MAX).part(bytes);
}

uint64_t bytes_written(Workspace& workspace) {
    workspace.monitor().end();
    return workspace.monitor().phases().at(0).bytes_written;
}

TEST(Sorters, KeysMergeInSeveralLevels) {
    for (const unsigned threads : {1U, 3U}) {
        Workspace workspace(settings_with({.page_bytes = 4096}, threads));
        workspace.monitor().begin("sort");
        Random random(threads);
        std::set<uint64_t> expected = {0, UINT64_MAX - 1};
        KeySorter<uint64_t> sorter(phase_of(workspace, 4096), 4096, 30000);
        for (const uint64_t key : expected) sorter.writer(0).add(key);
        for (size_t i = 0; i < 20000; ++i) {
            const uint64_t key = below(random, i % 2 == 0 ? 50 : UINT64_MAX);
            expected.insert(key);
            sorter.writer(narrow(i % threads)).add(key);
        }
        std::vector<uint64_t> keys;
        sorter.drain({.take = [&](unsigned /*thread*/, std::span<const uint64_t> some) {
            keys.insert(keys.end(), some.begin(), some.end());
        }});
        EXPECT_EQ(keys, std::vector(expected.begin(), expected.end()));
        // One level would write each key once.
        EXPECT_GT(bytes_written(workspace), 2 * 20000 * sizeof(uint64_t));
    }
}

TEST(Sorters, SlicesStayLargeWhereRunsDoNotOverlap) {
    constexpr uint64_t kKeys = 400'000;
    for (const uint64_t step : {uint64_t{1}, 0x9e3779b97f4a7c15U}) {
        Workspace workspace(settings_with({}));
        KeySorter<uint64_t> sorter(phase_of(workspace, 16 * kMiB), 64 * kKiB, kKeys);
        for (uint64_t i = 0; i < kKeys; ++i) sorter.writer(0).add(i * step);
        std::vector<uint64_t> keys;
        size_t slices = 0;
        sorter.drain({.take = [&](unsigned /*thread*/, std::span<const uint64_t> some) {
            keys.insert(keys.end(), some.begin(), some.end());
            ++slices;
        }});
        EXPECT_EQ(keys.size(), kKeys);
        EXPECT_TRUE(std::ranges::is_sorted(keys));
        EXPECT_LT(slices, 20U);
    }
}

TEST(Sorters, EqualKeysMayFillManySlices) {
    Workspace workspace(settings_with({.page_bytes = 4096}));
    KeySorter<uint128_t> sorter(phase_of(workspace, 16 * kKiB), 16 * kKiB, UINT64_MAX,
                                EqualKeys::kKeep);
    std::vector<uint128_t> expected;
    for (unsigned i = 0; i < 20000; ++i)
        sorter.writer(i % 2).add(expected.emplace_back(i % 7 == 0 ? i : 500));
    std::vector<uint128_t> keys;
    sorter.drain({.take = [&](unsigned /*thread*/, std::span<const uint128_t> some) {
        keys.insert(keys.end(), some.begin(), some.end());
    }});
    std::ranges::sort(expected);
    EXPECT_TRUE(keys == expected);
}

TEST(Sorters, ManyRunsInMemoryAreFreedOnlyOnceMerged) {
    constexpr unsigned kRuns = 5;
    constexpr uint64_t kKeys = 2 * kHugePage / sizeof(uint64_t) + 1000;
    Workspace workspace(settings_with({}, kRuns));
    KeySorter<uint64_t> sorter(phase_of(workspace, 64 * kMiB), 64 * kMiB, kKeys);
    // Each key is in two runs, but for the first and the last.
    for (unsigned run = 0; run < kRuns; ++run) {
        for (uint64_t i = 0; i < kKeys; ++i) sorter.writer(run).add(i / 2 * kRuns + run + i % 2);
    }
    uint64_t next = 0;
    uint64_t wrong = 0;
    sorter.drain({.take = [&](unsigned /*thread*/, std::span<const uint64_t> some) {
        for (const uint64_t key : some) wrong += key != next++ ? 1U : 0U;
    }});
    EXPECT_EQ(wrong, 0U);
    EXPECT_EQ(next, kKeys / 2 * kRuns + 1);
}

template <class Key>
void expect_keys_as_stxxl_sorts_them(uint64_t seed) {
    constexpr size_t kStxxlBytes = 1536 * kKiB;
    Random random(seed);
    Workspace workspace(settings_with({}, 3));
    const WorkPhase phase = workspace.begin_phase(UINT64_MAX);
    // No key, less than a block, one run, several, and more than STXXL merges in one pass.
    const size_t count =
        std::array<size_t, 5>{0, 4, 300, 1500, 4200}[seed % 5] * kKiB / sizeof(Key);
    const auto equal_keys = one_of(random, {EqualKeys::kDrop, EqualKeys::kKeep});
    const auto bound = one_of<uint64_t>(random, {2, 1000, UINT64_MAX});
    const auto bytes = one_of<size_t>(random, {64 * kKiB, 8 * kMiB});
    KeySorter<Key> ours(phase, bytes, count, equal_keys);
    StxxlSorter<Key> theirs(phase, kStxxlBytes, count, equal_keys);
    for (size_t i = 0; i < count; ++i) {
        std::array<uint64_t, sizeof(Key) / 8> words{};
        for (uint64_t& word : words) word = below(random, bound);
        const auto key = std::bit_cast<Key>(words);
        ours.writer(narrow(i % 3)).add(key);
        theirs.add({&key, 1});
    }
    const auto drained = [](auto& sorter) {
        std::vector<Key> keys;
        sorter.drain({.take = [&](unsigned /*thread*/, std::span<const Key> some) {
            keys.insert(keys.end(), some.begin(), some.end());
        }});
        return keys;
    };
    const std::vector<Key> expected = drained(theirs);
    EXPECT_TRUE(drained(ours) == expected) << "seed " << seed << ", keys of " << sizeof(Key);
    EXPECT_TRUE(equal_keys == EqualKeys::kDrop || expected.size() == count);
}

TEST(Sorters, KeysComeAsStxxlSortsThem) {
    for (uint64_t seed = 0; seed < seeds(10); ++seed) {
        expect_keys_as_stxxl_sorts_them<uint64_t>(seed);
        expect_keys_as_stxxl_sorts_them<uint128_t>(seed);
        expect_keys_as_stxxl_sorts_them<WideKey>(seed);
    }
}

TEST(Sorters, StringsOrderByBytesWithSharedPrefixesAndZeros) {
    for (const size_t bytes : {size_t{2048}, 16 * kMiB}) {
        Workspace workspace(settings_with({}));
        Random random(bytes);
        std::multiset<std::pair<std::string, std::string>> expected;
        StringSorter sorter(phase_of(workspace, bytes), bytes, 2);
        for (uint32_t i = 0; i < 3000; ++i) {
            std::string key(one_of<size_t>(random, {0, 11, 12, 16, 700}), 'p');
            for (uint64_t more = below(random, 4); more > 0; --more)
                key += one_of(random, {'\0', 'a', '\xff'});
            expected.emplace(key, std::to_string(i));
            sorter.writer(i % 2).add(key, std::to_string(i));
        }
        std::vector<std::pair<std::string, std::string>> records;
        sorter.drain({.take = [&](unsigned /*thread*/, std::span<const StringRecord> some) {
            for (const StringRecord record : some)
                records.emplace_back(record.key(), record.value());
        }});
        EXPECT_TRUE(std::is_sorted(records.begin(), records.end(),
                                   [](const auto& a, const auto& b) { return a.first < b.first; }));
        EXPECT_TRUE(decltype(expected)(records.begin(), records.end()) == expected);
    }
}

}  // namespace
}  // namespace trilith::test
