#include "io/read/formats/batch.h"

#include <fmt/format.h>

#include "io/read/layout/footers.h"
#include "io/read/table/odd_ends.h"

namespace trilith {
namespace {

uint64_t hash_of_id(Id id) { return scramble(id); }
uint64_t hash_of_id(Name id) { return std::hash<Name>()(id); }

// Those beyond ASCII are negative. Every 64-bit processor compares that many at once.
using SixteenBytes [[gnu::vector_size(16)]] = int8_t;
using TwoWords = std::array<uint64_t, 2>;

// Copies a name, and says whether it is without zero bytes, those beyond ASCII, and those that may
// part a list. It may write up to eight bytes.
inline bool copy_if_plain(std::string_view name, char* to) {
    SixteenBytes odd = {};
    const auto check = [&](TwoWords words) {
        const auto bytes = std::bit_cast<SixteenBytes>(words);
        odd |= (bytes <= 0) | (bytes == ',') | (bytes == ';') | (bytes == '|');
    };
    const auto copy = [&]<class Piece>(size_t at, Piece piece) {
        piece = load<Piece>(&name[at]);
        store(to + at, piece);
        return piece;
    };
    if (name.size() >= sizeof odd) {
        const size_t last = name.size() - sizeof odd;
        for (size_t at = 0; at < last; at += sizeof odd) check(copy(at, TwoWords()));
        check(copy(last, TwoWords()));
    } else if (name.size() >= sizeof(uint64_t)) {
        check({copy(0, uint64_t()), copy(name.size() - sizeof(uint64_t), uint64_t())});
    } else {
        uint64_t bytes = kEachByte * 'a';
        for (size_t at = name.size(); at-- > 0;)
            bytes = bytes << 8 | static_cast<uint8_t>(name[at]);
        store(to, bytes);
        check({bytes, bytes});
    }
    const auto [first, second] = std::bit_cast<TwoWords>(odd);
    return (first | second) == 0;
}

}  // namespace

IdRules::IdRules(const Binding& binding, const InputOptions& options)
    : are_names(binding.ids == IdKind::kText),
      are_guessed(options.ids == IdKind::kAuto),
      has_numbers_among_names(binding.has_numbers_among_names),
      numbers{!are_guessed, options.decimal_mark.value_or(0), binding.has_fractions},
      missing(options.missing),
      odd_words(missing.with(split(kSumLabels, "|"))
                    .with(split(binding.width > 2 ? kWeakSumLabels : ""))),
      have_tails(!options.value.empty() || binding.time || binding.direction ||
                 !binding.kept.empty()),
      are_ranges_needed(binding.sharing_to_check() == Sharing::kRange),
      are_sketched(binding.sharing_to_check() != Sharing::kNothing) {
    for (const size_t end : {0U, 1U}) {
        if (!binding.spaces[end].empty()) prefixes[end] = binding.spaces[end] + ':';
    }
}

void Batch::begin(IdRules& rules, Account& account) {
    rules_ = &rules;
    account_ = &account;
    has_tails_ = rules.have_tails;
    tail_ = {rules.arcs};
}

void Batch::set_value(std::string_view field) {
    const auto value = parse_value(field);
    if (!value) throw value_fault(field);
    set_value(*value);
}

template <class Ends>
void Batch::pass_on(std::span<const Ends> edges, const RowTail* tails) {
    if (edges.empty()) return;
    const size_t negatives = std::exchange(negative_count_, 0);
    if constexpr (std::is_same_v<Ends, Edge>) {
        size_t top_bits = 0;
        for (const Edge& edge : edges) top_bits += (edge[0] >> 63) + (edge[1] >> 63);
        account_->ids.has_negative |= negatives > 0;
        account_->ids.has_huge |= top_bits > negatives;
        for (const Edge& edge : edges.first(rules_->are_ranges_needed ? edges.size() : 0)) {
            for (const size_t end : {0U, 1U}) account_->ids.ranges[end].add({edge[end], edge[end]});
        }
    }
    const auto text_of = [&](auto id) {
        if constexpr (std::is_same_v<Ends, Edge>) {
            if (negatives > 0) return fmt::to_string(static_cast<int64_t>(id));
        }
        return fmt::to_string(id);
    };
    auto& first_edges = account_->first_edges;
    for (size_t i = 0; i < edges.size() && first_edges.size() < Account::kFirstEdges; ++i) {
        if (lone_vertices_ == 0 || edges[i][0] != edges[i][1])
            first_edges.push_back({text_of(edges[i][0]), text_of(edges[i][1])});
    }
    if (rules_->are_sketched) {
        for (const Ends& edge : edges) {
            for (const size_t end : {0U, 1U}) account_->ids.ends[end].add(hash_of_id(edge[end]));
        }
    }
    account_->rows.edges += edges.size();
    sink_->add(thread_, edges, tails);
}
template void Batch::pass_on(std::span<const Pair>, const RowTail*);
template void Batch::pass_on(std::span<const Edge>, const RowTail*);

RecordBatch& Batch::begin_record() {
    // Adding the edge must not flush, since its record would be left behind.
    if (records_.is_full() || used_ > kNamesBytes || records_.ends().size() + 1 >= kNamedEdges)
        flush();
    records_.begin();
    return records_;
}

void Batch::flush() {
    if (const size_t count = records_.ends().size(); count > 0) {
        uint64_t number = sink_->keep(records_);
        for (RowTail& tail :
             std::span(named_.empty() ? numbered_tails_.data() : named_tails_.data(), count)) {
            tail.flags &= kBothWays | RowTail::kOfTime;
            tail.value = number++;
        }
        records_.clear();
    }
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

int128_t Batch::number_of(const Cell& cell) const {
    if (cell.is_integer()) return cell.integer();
    if (cell.type == CellType::kBare && rules_->missing.has(cell.bytes()))
        throw missing_fault(cell.bytes());
    return number_in(cell, rules_->numbers);
}

void Batch::check_odd_name(const Cell& cell, const Cell& other) const {
    const std::string_view name = cell.text();
    if (name.find('\0') != Name::npos)
        throw RowFault{"an id holds a zero byte, so the file may be damaged; repair the row"};
    if (!is_utf8(name)) throw encoding_fault(cell);
    if (rules_->are_guessed && is_spelt(cell.type) && name.find_first_of(",;|") != Name::npos &&
        is_list_of_ids(name, other.text()))
        throw RowFault{list_fault(name), RowFault::kDoubt};
}

void Batch::check_numeric_name(std::string_view name, std::string_view other) {
    size_t digits = name.size() - std::min(name.find_first_not_of('0'), name.size() - 1);
    if (!all_digits(name)) {
        const auto is_of_number = [](char c) { return c <= '9' || c == 'e' || c == 'E'; };
        if (!std::ranges::all_of(name, is_of_number) || std::ranges::count(name, '.') > 2) return;
        if (is_rounded(name)) throw RowFault{rounding_fault(name), RowFault::kDoubt};
        const auto whole = parse_any_whole(name);
        if (!whole) return;
        digits = fmt::format_int(static_cast<uint64_t>(std::max(*whole, -*whole))).size();
    }
    if (ends_with_sum_label(other)) throw sum_fault(other);
    if (digits > kLongestDecimal) return;
    account_->ids.note_spelling(digits, name);
    if (!account_->ids.clash.empty()) throw RowFault{account_->ids.clash, RowFault::kDoubt};
}

// Returns what is to be kept of it, and has put the prefix before that.
std::string_view Batch::checked_text(const Cell& cell, const Cell& other, std::string_view prefix) {
    const std::string_view text = is_text(cell.type) ? cell.bytes() : name_in(cell, room_);
    if (cell.type == CellType::kBare && rules_->missing.has(text)) throw missing_fault(text);
    if (rules_->are_guessed && is_spelt(cell.type) && rules_->odd_words.has(text) &&
        !rules_->missing.has(text))
        throw sum_fault(text);
    if (prefix.size() + text.size() > kMaxNameBytes)
        throw RowFault{
            fmt::format("the id {} is longer than 4 KiB; repair the row", excerpt(text))};
    used_ += prefix.copy(names_.data() + used_, prefix.size());
    if (!rules_->are_guessed || !(is_spelt(cell.type) || rules_->has_numbers_among_names) ||
        text[0] > '9' || !is_digit(text.back()))
        return text;
    // Numbers become text in an id space.
    if (!prefix.empty()) return is_spelt(cell.type) ? without_zero_fraction(text) : text;
    check_numeric_name(text, is_spelt(other.type) ? other.text() : "");
    return text;
}

[[gnu::always_inline]] inline Name Batch::name_of(const Cell& cell, const Cell& other,
                                                  std::string_view prefix) {
    const char* start = names_.data() + used_;
    std::string_view text = cell.text();
    if (text.size() - 1 >= kMaxNameBytes || !prefix.empty() || rules_->has_numbers_among_names ||
        (is_spelt(cell.type) && (text[0] <= '9' || rules_->odd_words.has(text))))
        text = checked_text(cell, other, prefix);
    if (!copy_if_plain(text, names_.data() + used_)) check_odd_name(cell, other);
    used_ += text.size();
    return {start, prefix.size() + text.size()};
}

void Batch::add_names(const Cell& a, const Cell& b, std::string_view second_prefix) {
    // A row that was dropped may have left its first name behind.
    if (used_ > kNamesBytes || named_.size() == kNamedEdges) flush();
    const Name first = name_of(a, b, rules_->prefixes[0]);
    const Name second = name_of(b, a, second_prefix);
    if (has_tails_) named_tails_[named_.size()] = tail_;
    named_.push_back({first, second});
}

void Batch::add_numbers(const Cell& a, const Cell& b) {
    const int128_t first = number_of(a);
    const int128_t second = number_of(b);
    negative_count_ += (first < 0 ? 1 : 0) + (second < 0 ? 1 : 0);
    add(static_cast<Id>(first), static_cast<Id>(second));
}

void Batch::add_vertex(std::string_view id) {
    const Cell cell = Cell::of_bytes(CellType::kBare, id);
    if (!rules_->are_names) {
        ++lone_vertices_;
        return add(cell, cell);
    }
    add_names(cell, cell, rules_->prefixes[0]);
    ++lone_vertices_;
}

}  // namespace trilith
