// Reads text as a user's file, and tells what came of it.
#pragma once

#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {

class TextInput : public Sandbox {
protected:
    /// "VERTICES: a b|a c|..." with the edges sorted, or "error: MESSAGE".
    std::string parsed(const std::string& text, const InputOptions& options = {},
                       const std::string& name = "in",
                       Settings settings = {.memory = kLeastMemory, .threads = 1}) const {
        settings.on_warning = [](const std::string& message) { ADD_FAILURE() << message; };
        std::string edges;
        try {
            Graph graph = Graph::read({write(name, text)}, settings, options);
            graph.named_edges(
                [&](auto rows) {
                    for (const auto& row : rows)
                        edges.append(edges.empty() ? "" : "|")
                            .append(row.ends[0])
                            .append(" ")
                            .append(row.ends[1]);
                },
                {.sort = true});
            return std::to_string(graph.totals().vertices) + ": " + edges;
        } catch (const InputError& error) {
            return std::string("error: ") + error.worded(as_flag);
        }
    }

    void expect_error(const std::string& text, const std::string& words,
                      const InputOptions& options = {}, const std::string& name = "in") const {
        EXPECT_THAT(parsed(text, options, name),
                    testing::AllOf(testing::StartsWith("error: "), HasSubstr(words)))
            << text.substr(0, 200);
    }

    static constexpr const char* kNumbered = "3: 1 2|1 3|2 3";
    static constexpr const char* kLettered = "3: a b|a c|b c";
};

}  // namespace trilith::test
