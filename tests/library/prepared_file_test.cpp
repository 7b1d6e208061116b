#include <fmt/format.h>

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

class PreparedFile : public Sandbox {
protected:
    static std::string fixture(const std::string& name) {
        return SOURCE_DIR "/tests/fixtures/" + name;
    }

    static std::string spelt(std::monostate /*none*/) { return "-"; }
    static std::string spelt(auto number) { return std::to_string(number); }

    // Everything that a graph holds.
    std::string contents(const std::string& file) const {
        Graph graph = Graph::read({file}, {.memory = kLeastMemory, .threads = 1});
        std::string text = std::to_string(graph.count()) + std::string(bytes_of(graph.totals()));
        graph.named_triads(
            [&](auto rows) {
                for (const auto& [ids, type, values] : rows) {
                    text.append(ids[0]).append(ids[1]).append(ids[2]).append(
                        type ? kTriadNames.at(static_cast<size_t>(*type)) : "");
                    for (const Value& value : values)
                        std::visit([&](auto number) { text += spelt(number); }, value);
                }
            },
            {.sort = true});
        if (graph.has_times()) {
            Output output(path("timed"));
            graph.write_triangles(output, {.sort = true, .within = "all"});
            output.commit();
            text += read("timed");
        }
        graph.named_arcs(
            [&](auto rows) {
                for (const auto& row : rows) {
                    text.append(row.ends[0]).append(row.ends[1]);
                    std::visit([&](auto number) { text += spelt(number); }, row.value);
                }
            },
            {.sort = true});
        graph.named_vertices(
            [&](auto rows) {
                for (const auto& row : rows) text.append(row.id).append(std::to_string(row.degree));
            },
            {.sort = true});
        return text;
    }

    static constexpr std::array<std::array<const char*, 2>, 4> kFixtures = {{
        {"v1-numeric.tri", "numeric.txt"},
        {"v1-names.tri", "names.csv"},
        {"v1-modules.tri", "names.csv"},
        {"v1-twins.tri", "numeric.txt"},
    }};
};

TEST_F(PreparedFile, FilesOfEveryReleasedVersionOpenWhole) {
    for (const auto& [prepared, source] : kFixtures)
        EXPECT_EQ(contents(fixture(prepared)), contents(fixture(source))) << prepared;
    EXPECT_EQ(Graph::open(fixture("v1-numeric.tri")).count(), 14U);
    EXPECT_EQ(Graph::open(fixture("v1-modules.tri")).count(), 14U);
}

TEST_F(PreparedFile, FilesWithEventsOpenWhole) {
    const auto answers = [&](const std::string& input) {
        return output_of(fmt::format(
            "for c in 'list --within all' 'list --within 2h' edges; do trilith $c --sort {}; done",
            input));
    };
    EXPECT_EQ(answers(fixture("v3-dates.tri")),
              answers("--directed --time date --value amount " + fixture("events.csv")));
    EXPECT_EQ(answers(fixture("v3-numbers.tri")),
              answers("--time millis --time-unit ms " + fixture("events.csv")));
    Graph graph = Graph::open(fixture("v3-dates.tri"));
    const auto counts = [&](const char* window) {
        return std::array{graph.count({.shard = {0, 2}, .within = window}),
                          graph.count({.shard = {1, 2}, .within = window})};
    };
    EXPECT_THAT(counts("2h"), testing::ElementsAre(0, 3));
    EXPECT_THAT(counts("all"), testing::ElementsAre(12, 0));
}

TEST_F(PreparedFile, ShardsOfAReleasedFileNeverChange) {
    const auto counts = [](const std::string& name) {
        Graph graph = Graph::open(fixture(name));
        return std::array{graph.count({.shard = {0, 3}}), graph.count({.shard = {1, 3}}),
                          graph.count({.shard = {2, 3}})};
    };
    EXPECT_THAT(counts("v1-numeric.tri"), testing::ElementsAre(5, 8, 1));
    EXPECT_THAT(counts("v1-modules.tri"), testing::ElementsAre(8, 6, 0));
}

TEST_F(PreparedFile, AChangedByteGivesAnErrorOrTheRightAnswer) {
    for (const char* name : {"v1-numeric.tri", "v1-modules.tri", "v2-directed.tri", "v2-whole.tri",
                             "v2-both.tri", "v3-dates.tri"}) {
        const std::string bytes = read_file(fixture(name));
        const std::string right = contents(fixture(name));
        size_t refused = 0;
        for (size_t at = 0; at < bytes.size(); ++at) {
            std::string changed = bytes;
            changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
            try {
                EXPECT_EQ(contents(write("changed", changed)), right) << name << " at " << at;
            } catch (const InputError&) {
                ++refused;
            }
        }
        EXPECT_GT(refused, bytes.size() * 9 / 10);
    }
}

TEST_F(PreparedFile, ACutFileIsRefused) {
    const std::string bytes = read_file(fixture("v1-names.tri"));
    for (size_t size = 1; size < bytes.size(); ++size) {
        EXPECT_THAT([&] { contents(write("cut", bytes.substr(0, size))); },
                    testing::ThrowsMessage<InputError>(HasSubstr("cut short")))
            << size;
    }
}

TEST_F(PreparedFile, ANewerVersionIsRefusedByName) {
    std::string bytes = read_file(fixture("v1-numeric.tri"));
    bytes[12] = 9;
    EXPECT_THAT([&] { Graph::open(write("newer", bytes)); },
                testing::ThrowsMessage<InputError>(HasSubstr("format version 9")));
}

TEST_F(PreparedFile, StandsAlone) {
    EXPECT_THROW(Graph::read({fixture("numeric.txt"), fixture("v1-numeric.tri")}), InputError);
    EXPECT_THROW(Graph::open(fixture("numeric.txt")), InputError);
}

}  // namespace
}  // namespace trilith::test
