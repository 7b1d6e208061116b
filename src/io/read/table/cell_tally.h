// What the cells of a kept column have been, from which its type follows.
#pragma once

#include <cstdint>
#include <string>

namespace trilith {

struct CellTally {
    uint16_t kinds = 0;
    uint8_t decimals = 0;
    /// How many more of the spelt cells look like figures than like words.
    int64_t lead_of_figures = 0;
    /// A cell that keeps the column from being one of numbers or dates. It is the least such, so
    /// that the order of reading does not matter.
    std::string odd_cell = {};

    void add(const CellTally& other);
};

}  // namespace trilith
