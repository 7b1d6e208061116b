// Writes the man page and the shell completions into a directory, during the build.
#include <iostream>

#include "apps/cli/help.h"
#include "trilith/trilith.h"

int main(int argc, char** argv) try {
    using namespace trilith;
    const std::string directory = argc > 1 ? argv[1] : ".";
    for (const auto& [name, text] : {std::pair("trilith.1", cli::man_page()),
                                     std::pair("trilith.bash", cli::bash_completion()),
                                     std::pair("_trilith", cli::zsh_completion())}) {
        Output file(directory + "/" + name);
        file.write(text);
        file.commit();
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
