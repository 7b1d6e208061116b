#include "input/formats/batch.h"

#include <fmt/format.h>

#include "base/errors.h"
#include "base/text.h"
#include "input/bytes/encoding.h"
#include "input/time_syntax.h"
#include "input/value_syntax.h"

namespace trilith {
namespace {

uint64_t hash_of_id(Id id) { return scramble(id); }
uint64_t hash_of_id(Name id) { return std::hash<Name>()(id); }

}  // namespace

void Batch::begin(IdRules& rules, Account& account) {
    rules_ = &rules;
    account_ = &account;
    has_tails_ = rules.have_tails;
    tail_ = {rules.arcs};
}

void Batch::set_value(std::string_view field, const ValueStyle& style) {
    const auto value = parse_value(field, style);
    if (!value) throw RowFault{value_fault(field)};
    set_value(*value);
}

void Batch::set_time(std::string_view field, bool is_date, const std::string& format) {
    const auto time = parse_time(field, format);
    if (!time) throw RowFault{time_fault(field, format)};
    if (time->is_date != is_date)
        throw RowFault{fmt::format("the time {} is no {} like the others; repair the line",
                                   excerpt(field), is_date ? "date" : "number")};
    if (!set_time(*time))
        throw RowFault{
            fmt::format("the time {} has more digits than 63 bits hold; round it", excerpt(field))};
}

template <class Ends>
void Batch::pass_on(std::span<const Ends> edges, const RowTail* tails) {
    if (edges.empty()) return;
    auto& first_edges = account_->first_edges;
    for (size_t i = 0; i < edges.size() && first_edges.size() < Account::kFirstEdges; ++i) {
        if (lone_vertices_ == 0 || edges[i][0] != edges[i][1])
            first_edges.push_back({fmt::to_string(edges[i][0]), fmt::to_string(edges[i][1])});
    }
    if (rules_->are_sketched) {
        for (const Ends& edge : edges) {
            for (const size_t end : {0U, 1U}) account_->ends[end].add(hash_of_id(edge[end]));
        }
    }
    account_->rows.edges += edges.size();
    sink_->add(thread_, edges, tails);
}
template void Batch::pass_on(std::span<const Pair>, const RowTail*);
template void Batch::pass_on(std::span<const Edge>, const RowTail*);

void Batch::flush() {
    pass_on<Edge>(numbered_.first(std::exchange(numbered_count_, 0)),
                  has_tails_ ? numbered_tails_.data() : nullptr);
    pass_on<NamedEdge>(named_, has_tails_ ? named_tails_.data() : nullptr);
    named_.clear();
    used_ = 0;
    if (lone_vertices_ == 0) return;
    sink_->count_declarations(lone_vertices_);
    account_->rows.edges -= lone_vertices_;
    account_->rows.other += std::exchange(lone_vertices_, 0);
}

Id Batch::number_of(std::string_view field) const {
    const bool forced = rules_->are_numbers_by_option;
    if (const auto id = parse_id(field, forced ? Zeros::kIgnored : Zeros::kMakeText)) return *id;
    throw RowFault{fmt::format(
        "{} is not a whole number from 0 to 2^64 - 1{}; repair the line, or give --ids text",
        excerpt(field), forced ? "" : " like the ids before it")};
}

Name Batch::in_utf8(Name name) {
    if (!rules_->is_windows_1252 && is_utf8(name)) {
        account_->has_utf8 = true;
        return name;
    }
    account_->has_windows_1252 = true;
    recoded_.clear();
    append_from_windows_1252(name, recoded_);
    return recoded_;
}

Name Batch::keep(std::string_view field, std::string_view prefix) {
    if (rules_->drops_fractions) field = without_zero_fraction(field);
    // One pass finds both a zero byte and anything beyond ASCII.
    unsigned unusual = 0;
    for (const char c : field) unusual |= static_cast<uint8_t>(c - 1) | static_cast<uint8_t>(c);
    if (unusual >= 0x80) {
        if (field.find('\0') != Name::npos)
            throw RowFault{"an id holds a zero byte, so the file may be damaged; repair the line"};
        if (!is_ascii(field)) field = in_utf8(field.substr(0, kMaxNameBytes + 4));
    }
    if (prefix.size() + field.size() > kMaxNameBytes) {
        throw RowFault{
            fmt::format("the id {} is longer than 4 KiB; check the --delimiter", excerpt(field))};
    }
    char* to = names_.data() + used_;
    used_ += prefix.copy(to, prefix.size()) + field.copy(to + prefix.size(), field.size());
    return {to, prefix.size() + field.size()};
}

void Batch::add(std::string_view a, std::string_view b) { add_fields(a, b, 1); }

void Batch::add_fields(std::string_view a, std::string_view b, size_t second_end) {
    if (!rules_->are_names) {
        const Id first = number_of(a);
        return add(first, number_of(b));
    }
    // A row that was dropped may have left its first name behind.
    if (used_ > kNamesBytes) flush();
    const Name first = keep(a, rules_->prefixes[0]);
    add_plain_names(first, keep(b, rules_->prefixes[second_end]));
}

void Batch::add_vertex(std::string_view id) {
    ++lone_vertices_;
    add_fields(id, id, 0);
}

}  // namespace trilith
