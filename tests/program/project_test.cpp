// The manual's recipes, the installed package, and the layering of the source.
#include <filesystem>
#include <iterator>
#include <regex>
#include <sstream>

#include "runtime/text.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

using Project = Sandbox;

// A `console` block holds "$ " commands, perhaps continued with "> ", and what they print.
TEST_F(Project, RecipesPrintWhatTheManualShows) {
    output_of("cp '" SOURCE_DIR "/docs/examples/friends.txt' .");
    int blocks = 0;
    for (const char* page :
         {"/README.md", "/docs/formats.md", "/docs/recipes.md", "/docs/commands.md",
          "/docs/cluster.md", "/docs/compression.md", "/docs/time.md", "/docs/parquet.md",
          "/docs/communities.md", "/docs/columns.md", "/docs/similarity.md", "/docs/guide.md",
          "/docs/long-runs.md"}) {
        std::istringstream text(read_file(SOURCE_DIR + std::string(page)));
        for (std::string line; std::getline(text, line);) {
            if (line != "```console") continue;
            // Debian's own Python is the one that has Debian's NumPy.
            std::string script =
                "set -e; exec 2>&1; PATH=${PATH%%:*}:/usr/bin:$PATH HOME=$TMPDIR\n";
            std::string shown;
            while (std::getline(text, line) && line != "```") {
                const bool typed = line.starts_with("$ ") || line.starts_with("> ");
                (typed ? script : shown) += line.substr(typed ? 2 : 0) + '\n';
            }
            EXPECT_EQ(output_of(script), shown) << script;
            ++blocks;
        }
    }
    EXPECT_GE(blocks, 8);
}

TEST_F(Project, AProgramBuildsAgainstTheInstalledLibrary) {
    const Outcome built = run("cmake --install '" BINARY_DIR
                              "' --prefix \"$PWD/usr\" && "
                              "cmake -S usr/share/doc/trilith/examples -B b "
                              "-DCMAKE_PREFIX_PATH=\"$PWD/usr\" && cmake --build b");
    ASSERT_EQ(built.status, 0) << built;
    EXPECT_EQ(output_of("g=usr/share/doc/trilith/examples/friends.txt; b/count_triangles $g; "
                        "usr/bin/trilith count $g"),
              "2\n2\n");
    EXPECT_THAT(output_of("ldd usr/bin/trilith"), testing::Not(HasSubstr("libmpi")));
}

TEST_F(Project, IncludesPointOneWay) {
    std::smatch listed;
    const std::string build = read_file(SOURCE_DIR "/src/CMakeLists.txt");
    ASSERT_TRUE(std::regex_search(build, listed, std::regex(R"(set\(layers ([^)]+)\))")));
    std::istringstream words("trilith " + listed.str(1) + " apps/cli apps/mpi apps/python");
    const std::vector<std::string> layers{std::istream_iterator<std::string>(words), {}};
    const auto layer_of = [&](std::filesystem::path path) {
        while (!path.empty() && std::ranges::count(layers, path.string()) == 0)
            path = path.parent_path();
        return std::ranges::find(layers, path.string());
    };
    const std::regex include("#include \"(.*)\"");
    for (const auto& file : std::filesystem::recursive_directory_iterator(SOURCE_DIR "/src")) {
        if (file.path().extension() != ".h" && file.path().extension() != ".cpp") continue;
        const auto own = layer_of(file.path().lexically_relative(SOURCE_DIR "/src"));
        ASSERT_NE(own, layers.end()) << file;
        const std::string source = read_file(file.path());
        for (std::sregex_iterator at(source.begin(), source.end(), include), end; at != end; ++at)
            EXPECT_TRUE(layer_of(at->str(1)) <= own) << file << " includes " << at->str(1);
        EXPECT_TRUE(own->starts_with("storage") || !contains(source, "<stxxl")) << file;
    }
}

}  // namespace
}  // namespace trilith::test
