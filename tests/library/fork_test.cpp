// A graph in the parent and in the children of a fork.
#include <sys/wait.h>
#include <unistd.h>

#include <future>
#include <semaphore>

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

// A process that waits until it is asked, and then tells whether its check holds.
class Child {
public:
    explicit Child(const std::function<bool()>& check) {
        EXPECT_EQ(pipe(gate_.data()), 0);
        process_ = fork();
        if (process_ != 0) return;
        try {
            char signal = 0;
            _exit(::read(gate_[0], &signal, 1) == 1 && check() ? 0 : 1);
        } catch (...) {
            _exit(2);
        }
    }

    void start() const { EXPECT_EQ(::write(gate_[1], "", 1), 1); }
    bool succeeds() const {
        start();
        int status = -1;
        waitpid(process_, &status, 0);
        for (const int end : gate_) close(end);
        return status == 0;
    }

private:
    std::array<int, 2> gate_{};
    pid_t process_;
};

TEST(Fork, EveryProcessGetsTheRightRows) {
    for (uint64_t seed = 0; seed < seeds(30); ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Edges edges = seed % 2 == 0 ? clique(40) : substitution_graph(random, 60);
        const std::vector<Triangle> right = Reference(edges).triangles;
        Graph graph = Graph::from_edges(edges, tiny_settings(random));
        if (seed % 3 == 0) graph.count();
        // Each change of form frees the pages of the form before, and later rows want pages.
        const auto is_right = [&] {
            const bool was_right = triangles_of(graph, {.sort = true}) == right;
            graph.compress();
            graph.expand();
            return was_right && triangles_of(graph, {.sort = true}) == right;
        };
        const Child early(is_right);
        const Child late([&] {
            const Child unused(is_right);
            const bool was_right = is_right();
            const Child used(is_right);
            return is_right() && used.succeeds() && unused.succeeds() && was_right;
        });
        early.start();
        EXPECT_TRUE(is_right());
        EXPECT_TRUE(early.succeeds());
        EXPECT_TRUE(late.succeeds());
        EXPECT_TRUE(is_right());
    }
}

TEST(Fork, AChildIsRefusedAGraphThatWasAtWork) {
    std::optional graph = Graph::from_edges(clique(60), settings_with({.usable_bytes = 8192}, 3));
    std::binary_semaphore has_begun(0);
    std::binary_semaphore has_forked(0);
    auto rows = std::async(std::launch::async, [&] {
        size_t count = 0;
        graph.value().triangles([&](std::span<const Triangle> some) {
            if (std::exchange(count, count + some.size()) > 0) return;
            has_begun.release();
            has_forked.acquire();
        });
        return count;
    });
    has_begun.acquire();
    const Child child([&] {
        try {
            graph.value().count();
        } catch (const UsageError&) {
            graph.reset();
            return true;
        }
        return false;
    });
    has_forked.release();
    EXPECT_TRUE(child.succeeds());
    EXPECT_EQ(rows.get(), 34220U);
}

}  // namespace
}  // namespace trilith::test
