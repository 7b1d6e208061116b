#include "storage/compose.h"

#include "storage/workspace.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

// Returns the bytes that were read from scratch space.
uint64_t expect_right_lookups(size_t entries, size_t bytes, unsigned threads) {
    Workspace workspace(settings_with({.page_bytes = 4096}, threads));
    const WorkPhase phase = workspace.begin_phase(UINT64_MAX).part(bytes);
    Random random(entries);
    ColumnWriter<uint64_t> table(phase.pages());
    ColumnWriter<uint32_t> indices(phase.pages());
    std::vector<uint64_t> expected;
    for (uint64_t entry = 0; entry < entries; ++entry) {
        table.push(scramble(entry));
        // A third ask for the last entry, as they would for a hub.
        const uint64_t index = entry % 3 == 0 ? entries - 1 : below(random, entries);
        indices.push(narrow(index));
        expected.push_back(scramble(index));
    }
    workspace.monitor().begin("tally");
    std::vector<uint64_t> found(entries);
    compose(indices.finish(), table.finish(), phase).read(0, found);
    workspace.monitor().end();
    EXPECT_TRUE(found == expected) << entries << " entries, " << threads << " threads";
    return workspace.monitor().phases().at(0).bytes_read;
}

TEST(Compose, ATableOfAnySizeIsLookedUpInLinearWork) {
    constexpr size_t kBytes = 256 * kKiB;
    for (const unsigned threads : {1U, 3U}) {
        for (const size_t entries : {1U, 10'000U, 50'000U})
            expect_right_lookups(entries, kBytes, threads);
        const uint64_t small = expect_right_lookups(100'000, kBytes, threads);
        EXPECT_LT(expect_right_lookups(400'000, kBytes, threads), 6 * small);
    }
}

}  // namespace
}  // namespace trilith::test
