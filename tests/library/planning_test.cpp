// Plans for graphs that are too large to make in a test.
#include "listing/list_plan.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

TEST(Planning, LongListsGetFewerThreads) {
    Workspace workspace(Settings{.memory = kLeastMemory, .threads = 4});
    // About what sorted or compressed output leaves to the chunk loop.
    const size_t bytes = workspace.all_memory() / 2;
    const auto threads_for = [&](size_t longest_list) -> unsigned {
        return plan_listing(workspace, bytes, {100'000, 2'000'000'000, longest_list}, kHubKernel,
                            {Detail::kConeEdges, Note::kRank})
            .threads;
    };
    EXPECT_EQ(threads_for(65'000), workspace.threads());
    EXPECT_LT(threads_for(150'000), workspace.threads());
    EXPECT_THAT([&] { threads_for(1'000'000); },
                testing::ThrowsMessage<ResourceError>(HasSubstr("would do")));
}

TEST(Planning, TheLeastBudgetServesBillionsOfEdges) {
    Workspace workspace(Settings{.memory = kLeastMemory, .threads = 4});
    const size_t bytes = workspace.all_memory() / 2;
    const ListPlan plan =
        plan_listing(workspace, bytes, {700'000'000, 2'000'000'000, 6}, kHubKernel, {});
    EXPECT_GE(plan.chunk.bytes, bytes / 8);
}

}  // namespace
}  // namespace trilith::test
