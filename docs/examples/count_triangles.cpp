#include <iostream>

#include <trilith/trilith.h>

int main(int argc, char** argv) try {
    std::cout << trilith::Graph::read({argv + 1, argv + argc}).count() << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
