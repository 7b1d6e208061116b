#include "runtime/errors.h"

#include <array>
#include <system_error>

#include "runtime/text.h"
#include "runtime/types.h"

namespace trilith {

std::string printable(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        const auto byte = static_cast<unsigned char>(text[0]);
        const size_t length = utf8_length(text);
        const bool c1_control =
            length == 2 && byte == 0xc2 && static_cast<unsigned char>(text[1]) < 0xa0;
        if (length != 0 && byte >= ' ' && byte != 0x7f && !c1_control) {
            shown += text.substr(0, length);
            text.remove_prefix(length);
            continue;
        }
        shown += byte == '\t' ? "\\t" : byte == '\n' ? "\\n" : fmt::format("\\x{:02x}", byte);
        text.remove_prefix(1);
    }
    return shown;
}

std::string excerpt(std::string_view text) {
    constexpr size_t kLongest = 60;
    return fmt::format("'{}{}'", printable(text.substr(0, kLongest)),
                       text.size() > kLongest ? "..." : "");
}

std::string did_you_mean(std::string_view word, std::span<const std::string> names) {
    const std::string typed = lowercase(word.substr(0, 64));
    const std::string stem = typed.substr(typed.starts_with("--") ? 2 : 0);
    size_t least = std::min<size_t>((stem.size() + 1) / 3, 3) + 1;
    std::string hint;
    for (const std::string& name : names) {
        const std::string known = lowercase(name.substr(0, 64));
        const bool is_cut_short =
            stem.size() > 2 && (known.starts_with(typed) || known.ends_with("-" + stem));
        const size_t distance = is_cut_short ? 1 : edit_distance(typed, known);
        if (distance >= least) continue;
        least = distance;
        hint = fmt::format("; did you mean {}?", excerpt(name));
    }
    return hint;
}

std::string listed(std::span<const std::string> names) {
    constexpr size_t kMost = 40;
    std::string list;
    for (const std::string& name : names.first(std::min(names.size(), kMost)))
        list.append(list.empty() ? "" : ", ").append(excerpt(name));
    return names.size() > kMost ? list + " and more" : list;
}

std::string readable_size(uint64_t bytes) {
    constexpr std::array kUnits = {"B", "KiB", "MiB", "GiB", "TiB"};
    auto value = static_cast<double>(bytes);
    size_t unit = 0;
    for (; value >= 1024 && unit + 1 < kUnits.size(); ++unit) value /= 1024;
    return fmt::format("{:.{}f} {}", value, unit == 0 ? 0 : 1, kUnits[unit]);
}

void fail_system(std::string_view action, std::string_view what, int code) {
    const char* advice = code == ENOSPC || code == EDQUOT ? "; free some space or use another disk"
                         : code == EFBIG                  ? "; raise the limit (ulimit -f)"
                         : code == ENOMEM
                             ? "; lower the memory budget or raise the limit (ulimit -v)"
                             : "";
    throw ResourceError(fmt::format("cannot {} {}: {}{}", action, printable(what),
                                    std::generic_category().message(code), advice));
}

void fail_budget(std::string_view what, uint64_t enough) {
    // Rounded up to a figure that is easy to type.
    constexpr uint64_t kGiB = 1024 * kMiB;
    const std::string size = enough > 2 * kGiB
                                 ? fmt::format("{}G", divide_up(enough, kGiB))
                                 : fmt::format("{}M", round_up(divide_up(enough, kMiB), 32));
    throw ResourceError(
        fmt::format("the memory budget is too small for {}; a budget of {} would do", what, size));
}

void fail_count_overflow() {
    throw InputError(fmt::format(
        "there are more than 2^64 - 1 such triangles, which is Trilith's limit; give a shorter {}",
        option("within")));
}

void fail_damaged(std::string_view name, std::string_view fault) {
    throw InputError(fmt::format("{}: the prepared graph is damaged ({}); copy or prepare it again",
                                 printable(name), fault));
}

}  // namespace trilith
