#include "input/meanings.h"

#include "input/formats/batch.h"
#include "input/lines.h"

namespace trilith {

Declared declared_in(std::string_view text) {
    Declared declared;
    for (std::string_view line; !text.empty() && (trimmed(line).empty() || is_comment(line));) {
        line = take_line(text);
        const std::string comment = lowercase(is_comment(line) ? line.substr(0, 256) : "");
        const auto words = split(comment, "#% \t:,;\"");
        if (words.empty()) continue;
        const auto says = [&](std::string_view word) {
            return std::ranges::count(words, word) > 0;
        };
        if (words[0] == "matrixmarket") {
            declared.is_skew = says("skew-symmetric");
            declared.is_symmetric = declared.is_skew || says("symmetric") || says("hermitian");
        }
        declared.is_symmetric |= words[0] == "sym" || (words[0] == "undirected" && says("graph"));
        declared.has_removals |= is_among(words[0], "sym asym") && says("dynamic");
    }
    return declared;
}

bool Meanings::meet_conditions(const std::function<std::string_view(size_t)>& cell) const {
    const std::pair<size_t, Condition>* unread = nullptr;
    for (const auto& one : conditions) {
        const auto holds = one.second.holds_for_cell(cell(one.first));
        if (holds == false) return false;
        if (!holds) unread = &one;
    }
    if (unread != nullptr) throw RowFault{unread->second.fault_of(cell(unread->first))};
    return true;
}

bool is_undirected_type(std::string_view field) {
    return is_among(lowercase(field), "undirected mutual");
}

}  // namespace trilith
