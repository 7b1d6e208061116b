#include "io/read/table/id_census.h"

#include <algorithm>

namespace trilith {

void IdSketch::insert(uint64_t hash) {
    constexpr size_t kKept = 256;
    const auto place = std::ranges::lower_bound(least_, hash);
    if (place != least_.end() && *place == hash) return;
    least_.insert(place, hash);
    if (least_.size() <= kKept) return;
    limit_ = least_.back();
    least_.pop_back();
}

void IdSketch::add(const IdSketch& other) {
    for (const uint64_t hash : other.least_) add(hash);
}

bool IdSketch::meets(const IdSketch& other) const {
    return std::ranges::any_of(
        least_, [&](uint64_t hash) { return std::ranges::binary_search(other.least_, hash); });
}

void IdCensus::note_spelling(size_t digits, std::string_view id) {
    const auto length_of = [](std::string_view text) {
        return text.size() - (text[0] == '-' ? 1 : 0);
    };
    if (spellings.size() <= digits) spellings.resize(digits + 1);
    std::string& first = spellings[digits];
    if (first.empty()) first = id;
    if (length_of(first) == length_of(id) || !clash.empty()) return;
    clash = fmt::format(
        "the ids {} and {} are numbers that are spelt in two ways; give {} if 7, 007 and 7.0 are "
        "one vertex, or {} if they are several",
        excerpt(first), excerpt(id), option("ids", "number"), option("ids", "text"));
}

void IdCensus::add(const IdCensus& other) {
    has_negative |= other.has_negative;
    has_huge |= other.has_huge;
    ends_meet |= other.ends_meet;
    if (!ends_meet) {
        for (const size_t end : {0U, 1U}) ends[end].add(other.ends[end]);
        ends_meet = ends[0].meets(ends[1]);
    }
    for (const size_t end : {0U, 1U}) ranges[end].add(other.ranges[end]);
    if (clash.empty()) clash = other.clash;
    for (size_t digits = 0; digits < other.spellings.size(); ++digits) {
        if (!other.spellings[digits].empty()) note_spelling(digits, other.spellings[digits]);
    }
}

bool IdCensus::ends_share(Sharing needed, bool is_filtered) const {
    const auto& [a, b] = ranges;
    const uint64_t common = less(std::min(a.greatest, b.greatest), std::max(a.least, b.least));
    const uint64_t whole = less(std::max(a.greatest, b.greatest), std::min(a.least, b.least));
    if (needed == Sharing::kRange && common < whole / 3 * 2) return false;
    return needed == Sharing::kNothing || ends_meet || is_filtered;
}

void IdCensus::check(std::string_view place) const {
    if (has_negative && has_huge)
        throw IdsDiffer(
            fmt::format("{}: 64 bits cannot hold both negative ids and ids from 2^63; give {}",
                        place, option("ids", "text")));
    if (!clash.empty()) throw InputError(fmt::format("{}: {}", place, clash));
}

}  // namespace trilith
