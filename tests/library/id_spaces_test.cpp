// Ids that number different things, and ids that are spelt in different ways.
#include "support/text_input.h"

#include <algorithm>

namespace trilith::test {
namespace {

class IdSpaces : public TextInput {
protected:
    std::string triangles_in(const std::vector<std::string>& names,
                             const InputOptions& options = {}) const {
        std::vector<std::string> paths(names.size());
        std::ranges::transform(names, paths.begin(),
                               [&](const std::string& name) { return path(name); });
        std::string text;
        Graph::read(paths, {.memory = kLeastMemory}, options)
            .named_triangles(
                [&](auto rows) {
                    for (const auto& [a, b, c] : rows)
                        text.append(a).append(" ").append(b).append(" ").append(c).append("|");
                },
                {.sort = true});
        return text;
    }
};

TEST_F(IdSpaces, FilesThatDeclareThemMakeOneGraph) {
    write("knows", "Person.id|Person.id\n1|2\n2|7\n7|1\n");
    write("likes", "creationDate|Person.id|Post.id\n2010-01-01|1|7\n");
    write("by", "Post.id|Person.id\n7|2\n");
    for (std::vector<std::string> names = {"by", "knows", "likes"};;) {
        EXPECT_EQ(triangles_in(names), "Person:1 Person:2 Person:7|Person:1 Person:2 Post:7|");
        if (!std::ranges::next_permutation(names).found) break;
    }
    EXPECT_EQ(triangles_in({"knows", "knows"}), "1 2 7|");
    EXPECT_EQ(triangles_in({"knows", "by"}, {.id_spaces = {"same"}}), "1 2 7|");
}

TEST_F(IdSpaces, HeadersDeclareThemOrSuggestThem) {
    const std::string rows = "\n1,2\n2,3\n3,1\n";
    EXPECT_EQ(parsed(":START_ID(A),:END_ID(B)" + rows), "6: A:1 B:2|A:2 B:3|A:3 B:1");
    EXPECT_EQ(parsed("x,y" + rows, {.id_spaces = {"A", "B"}}), "6: A:1 B:2|A:2 B:3|A:3 B:1");
    for (const std::string header :
         {"userId,movieId", "customer_id,product_id", "user,item", "user_id,podcast_id"}) {
        EXPECT_THAT(parsed(header + rows),
                    testing::AllOf(HasSubstr("--id-spaces"), HasSubstr("no triangles")));
        EXPECT_EQ(parsed(header + rows, {.id_spaces = {"same"}}), kNumbered);
    }
    for (const std::string header :
         {"user_id,friend_id", "employee_id,manager_id", "paper_id,cited_id", "Source.id,Target.id",
          "a.id,b.id", ":START_ID,:END_ID"})
        EXPECT_EQ(parsed(header + rows), kNumbered) << header;
}

TEST_F(IdSpaces, AnIriIsOneVertexHoweverItIsEscaped) {
    const std::string literal = "<a> <p> \"" + std::string(3 * kMiB, 'x') + "\" .\n";
    EXPECT_EQ(parsed(literal + "<\\u00E9> <p> <b> .\n" + literal + "<é> <p> <\\U00000062> .\n"),
              "2: <b> <é>");
}

TEST_F(IdSpaces, LookalikesDrawANote) {
    for (const std::string other : {"ZOË", "Zoe\xcc\x88"}) {
        std::string notes;
        const Settings settings{.on_note = [&](const std::string& note) { notes += note; }};
        EXPECT_EQ(
            Graph::read({write("in", "Zoë bo\nbo " + other + "\n")}, settings).totals().vertices,
            3U);
        EXPECT_THAT(notes, HasSubstr("'" + other + "' and 'Zoë' differ only"));
    }
}

}  // namespace
}  // namespace trilith::test
