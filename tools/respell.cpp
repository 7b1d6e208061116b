// Writes the rows of a bin32 graph as text, in another order and with other ids.
//
//   respell ORDER IDS <EDGES.bin
//
// ORDER is first or second (ascending by that id), reversed, shuffled, or both (every row also
// turned round, by first id). IDS is dense, offset (from 10^12), wide (63 bits) or text.
#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace {

using Row = std::array<uint32_t, 2>;

bool put_in_order(std::vector<Row>& rows, std::string_view order) {
    if (order == "both") {
        for (size_t i = 0, count = rows.size(); i < count; ++i)
            rows.push_back({rows[i][1], rows[i][0]});
    }
    if (order == "shuffled") {
        std::shuffle(rows.begin(), rows.end(), std::mt19937_64(1));
        return true;
    }
    const size_t leading = order == "second" ? 1 : 0;
    std::ranges::sort(rows, {},
                      [&](Row row) { return uint64_t{row[leading]} << 32 | row[1 - leading]; });
    if (order == "both") rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    if (order == "reversed") std::ranges::reverse(rows);
    return order == "first" || order == "second" || order == "reversed" || order == "both";
}

void spell(uint64_t id, std::string_view kind, std::string& text) {
    if (kind == "offset") id += 1'000'000'000'000;
    if (kind == "wide") id = (uint64_t{1} << 60) + (id << 30) + (id * 0x9e3779b97f4a7c15U >> 34);
    std::array<char, 20> digits{};
    if (kind == "text") text += "user-";
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), id).ptr);
    if (kind == "text") text += "@example";
}

}  // namespace

int main(int count, char** arguments) {
    const std::string_view kind = count == 3 ? arguments[2] : "";
    const bool is_known = kind == "dense" || kind == "offset" || kind == "wide" || kind == "text";
    std::vector<Row> rows;
    for (Row row{}; is_known && std::fread(&row, sizeof row, 1, stdin) == 1;) rows.push_back(row);
    if (!is_known || !put_in_order(rows, arguments[1])) {
        std::fputs("usage: respell first|second|reversed|shuffled|both dense|offset|wide|text\n",
                   stderr);
        return 2;
    }
    std::string text;
    for (const Row& row : rows) {
        spell(row[0], kind, text);
        text += '\t';
        spell(row[1], kind, text);
        text += '\n';
        if (text.size() < (1 << 20) && &row != &rows.back()) continue;
        if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) return 1;
        text.clear();
    }
    return 0;
}
