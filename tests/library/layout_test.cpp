// Random tables, as people and programs write them. Each must be read exactly, or be refused.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runtime/text.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace trilith::test {
namespace {

using Layouts = Sandbox;
using NamePairs = std::set<std::pair<std::string, std::string>>;

using Arcs = std::map<std::pair<std::string, std::string>, double>;

class RandomTable {
public:
    /// Ways to write a table that make it easy to misread.
    enum Quirk {
        kNone,
        kRowMark,
        kKeys,
        kFacts,
        kClosingLine,
        kColumnNumbers,
        kRowNames,
        kTwoSpaces,
        kLists,
        kVertexTable,
        kQuirks
    };

    RandomTable(uint64_t seed, Quirk quirk) : random_(seed), quirk_(quirk) {
        const uint64_t vertices = one_of(random_, {12U, 60U, 500U, 5000U});
        const uint64_t rows = std::min<uint64_t>(vertices * (2 + below(random_, 3)), 6000);
        std::vector<Edge> edges;
        while (edges.size() < rows) {
            const Edge edge = {below(random_, vertices),
                               below(random_, 1 + below(random_, vertices))};
            if (edge[0] != edge[1]) edges.push_back(edge);
        }
        if (chance(3)) std::ranges::sort(edges);
        quirk_ == kNone ? choose_columns(vertices) : choose_for_quirk(vertices);
        if (quirk_ == kNone) write_top();
        for (const Edge& edge : edges) write_row(edge);
        if (quirk_ == kClosingLine) text_ += fmt::format("{} rows selected.\n", rows);
    }

    const std::string& text() const { return text_; }
    const NamePairs& edges() const { return edges_; }
    /// With the greatest weight of each, or 0.
    const Arcs& arcs() const { return arcs_; }
    /// Those that a user who wants the arcs and their weights would give.
    InputOptions options_for_arcs() const {
        const auto weight = std::ranges::find(columns_, kWeight);
        if (weight == columns_.end()) return {.directed = true};
        return {.directed = true,
                .value = has_header_ ? "weight" : std::to_string(weight - columns_.begin() + 1),
                .repeats = "max"};
    }
    /// Two columns of ids, perhaps with a weight after them.
    bool is_ordinary() const {
        return quirk_ == kNone && ids_ < kOrdinaryIds && !has_unusual_header_ &&
               columns_[0] == kSource && columns_[1] == kTarget &&
               (columns_.size() == 2 ||
                (columns_.size() == 3 && (columns_[2] == kWeight || columns_[2] == kCount)));
    }

private:
    enum Column {
        kSource,
        kTarget,
        kRowNumber,
        kTime,
        kDate,
        kWeight,
        kCount,
        kRelation,
        kRemark,
        kStart,
        kEnd,
        kFeature
    };
    static constexpr uint64_t kOrdinaryIds = 4;

    bool chance(uint64_t one_in) { return below(random_, one_in) == 0; }

    void choose_columns(uint64_t vertices) {
        std::vector<Column> others = {kRowNumber, kTime,     kDate,  kWeight,
                                      kCount,     kRelation, kRemark};
        std::ranges::shuffle(others, random_);
        others.resize(one_of(random_, {0U, 1U, 1U, 2U, 3U}));
        for (const Column column : others) {
            const auto place = chance(2) ? columns_.size() : below(random_, columns_.size() + 1);
            columns_.insert(columns_.begin() + static_cast<std::ptrdiff_t>(place), column);
        }
        // With no header, nothing tells a small count between the ids from an id.
        needs_header_ = vertices < 20 && columns_[1] == kCount;
        if (chance(6))
            columns_.insert(chance(2) ? columns_.begin() : columns_.end(), {kStart, kEnd});
        if (chance(25)) columns_.insert(columns_.end(), 100 + below(random_, 300), kFeature);
    }

    void choose_for_quirk(uint64_t vertices) {
        has_asides_ = false;
        ids_ = quirk_ == kTwoSpaces || quirk_ == kVertexTable ? 0 : one_of(random_, {2U, 3U, 7U});
        if (quirk_ == kColumnNumbers) text_ = "0" + delimiter_ + "1\n";
        if (quirk_ == kTwoSpaces) text_ = "userId" + delimiter_ + "movieId\n";
        if (quirk_ == kRowNames) {
            text_ = "from" + delimiter_ + "to\n";
            columns_.insert(columns_.begin(), kRowNumber);
        }
        for (Id id = 0; quirk_ == kVertexTable && id < vertices; ++id)
            text_ += fmt::format("{}{}name{}\n", id, delimiter_, id);
    }

    void apply_quirk(std::vector<std::string>& fields, const Edge& edge) {
        if (quirk_ == kRowMark) fields[1] += delimiter_ == ";" ? "." : ";";
        if (quirk_ == kKeys) fields = {"src=" + fields[0], "dst=" + fields[1]};
        if (quirk_ == kFacts) fields = {"edge(" + fields[0], fields[1] + ")."};
        if (quirk_ == kRowNames) fields[0] = std::to_string(row_ * 7919 % 10007);
        if (quirk_ == kLists && edge[1] + 1 != edge[0] && chance(2)) {
            fields[1] += (delimiter_ == "," ? ";" : ",") + id_of(edge[1] + 1);
            edges_.insert(std::minmax(id_of(edge[0]), id_of(edge[1] + 1)));
        }
    }

    void write_top() {
        if (chance(4))
            text_ += one_of(random_, {"# Directed graph\n# Nodes: many\n", "% sym unweighted\n",
                                      "# from 2001 to 2004\n", "#made by hand\n"});
        is_symmetric_ = text_.starts_with("% sym");
        if (chance(2) && !needs_header_) return;
        has_header_ = true;
        if (chance(8)) text_ += "Export of all links\n\n";
        const auto ends = one_of<std::array<const char*, 2>>(random_, {{"source", "target"},
                                                                       {"from_id", "to_id"},
                                                                       {"hero1", "hero2"},
                                                                       {"user", "friend"},
                                                                       {"V1", "V2"},
                                                                       {"caller", "callee"},
                                                                       {"tail", "head"},
                                                                       {"seller", "buyer"},
                                                                       {"target", "source"}});
        runs_backward_ = ends[0] == std::string("target");
        has_unusual_header_ = is_among(ends[0], "user caller seller");
        std::vector<std::string> names;
        for (const Column column : columns_) {
            names.emplace_back(std::array{ends[0], ends[1], "id", "time", "date", "weight", "n",
                                          "type", "text", "start", "end", "x"}[column]);
            if (column == kFeature) names.back() += std::to_string(names.size());
        }
        text_ += fmt::format("{}\n", fmt::join(names, delimiter_));
    }

    std::string id_of(Id vertex) const {
        switch (ids_) {
            case 0:
                return std::to_string(vertex);
            case 1:
                return std::to_string(1000 + 37 * vertex);
            case 2:
                return fmt::format("user{}", vertex);
            case 3:
                return fmt::format("{:x}", scramble(vertex + 1) | uint64_t{15} << 60);
            case 4:
                return fmt::format("{}tag{}", vertex % 3 == 0 ? "#" : "", vertex);
            case 5:
                return fmt::format("-{}", vertex + 1);
            case 6:
                return fmt::format("{:05}", vertex);
            case 7:
                return fmt::format("http://example.org/é{}", vertex);
            default:
                return fmt::format("Ann{}Lee{}", delimiter_ == " " ? "_" : " ", vertex);
        }
    }

    std::string field_of(Column column, const Edge& edge) {
        switch (column) {
            case kSource:
                return id_of(edge[0]);
            case kTarget:
                return id_of(edge[1]);
            case kRowNumber:
                return std::to_string(row_);
            case kTime:
                return std::to_string(time_ += 20 * below(random_, 3));
            case kDate:
                return fmt::format("2020-{:02}-{:02}", 1 + below(random_, 12),
                                   1 + below(random_, 28));
            case kWeight:
                return fmt::format("0{}{:03}", delimiter_ == ";" ? ',' : '.',
                                   thousandths_ = below(random_, 1000));
            case kStart:
                return std::to_string(start_ = 100000 + below(random_, 50000));
            case kEnd:
                return std::to_string(start_ + below(random_, 300));
            case kFeature:
                return std::to_string(below(random_, 2));
            case kCount:
                return std::to_string(1 + below(random_, 5));
            case kRelation:
                return one_of(random_, {"likes", "knows", "part_of"});
            case kRemark:
                break;
        }
        const std::string remark = fmt::format(
            "{} no. {}", one_of(random_, {"see", "fine, thanks", "a; b"}), below(random_, 9999));
        return delimiter_ != "\t" ? '"' + remark + '"'
               : chance(20)       ? '"' + remark
               : chance(20)       ? remark + '"'
                                  : remark;
    }

    void write_row(const Edge& edge) {
        std::vector<std::string> fields;
        fields.reserve(columns_.size());
        for (const Column column : columns_) fields.push_back(field_of(column, edge));
        apply_quirk(fields, edge);
        text_ += fmt::format("{}\n{}", fmt::join(fields, delimiter_),
                             has_asides_ && chance(30) ? "\n# more\n" : "");
        edges_.insert(
            std::minmax(id_of(edge[0]), (quirk_ == kTwoSpaces ? "movie:" : "") + id_of(edge[1])));
        const auto add_arc = [&](Id from, Id to) {
            double& weight = arcs_[{id_of(from), id_of(to)}];
            weight = std::max(weight, static_cast<double>(thousandths_) / 1000);
        };
        if (is_symmetric_ || !runs_backward_) add_arc(edge[0], edge[1]);
        if (is_symmetric_ || runs_backward_) add_arc(edge[1], edge[0]);
        ++row_;
    }

    Random random_;
    Quirk quirk_;
    std::string delimiter_ = one_of(random_, {" ", "\t", ",", ";", "|"});
    uint64_t ids_ = below(random_, 9);
    bool needs_header_ = false;
    bool has_header_ = false;
    bool has_unusual_header_ = false;
    bool is_symmetric_ = false;
    bool runs_backward_ = false;
    uint64_t thousandths_ = 0;
    uint64_t start_ = 0;
    Arcs arcs_;
    bool has_asides_ = chance(6);
    uint64_t row_ = below(random_, 2);
    uint64_t time_ = 1700000000;
    std::vector<Column> columns_ = {kSource, kTarget};
    std::string text_;
    NamePairs edges_;
};

TEST_F(Layouts, ATableIsReadExactlyOrRefused) {
    uint64_t refused = 0;
    for (uint64_t seed = 0; seed < seeds(900); ++seed) {
        const RandomTable table(
            seed, seed < seeds(600)
                      ? RandomTable::kNone
                      : static_cast<RandomTable::Quirk>(1 + seed % (RandomTable::kQuirks - 1)));
        std::string refusal;
        NamePairs edges;
        try {
            Graph::read({write("in", table.text())}, {.memory = kLeastMemory, .threads = 1})
                .named_edges([&](auto rows) {
                    for (const auto& row : rows)
                        edges.emplace(std::minmax(row.ends[0], row.ends[1]));
                });
        } catch (const InputError& error) {
            refusal = error.worded(as_flag);
        }
        refused += seed < seeds(600) && !refusal.empty() ? 1 : 0;
        EXPECT_TRUE(edges == table.edges() || (!refusal.empty() && !table.is_ordinary()))
            << "seed " << seed << ": " << refusal << '\n'
            << table.text().substr(0, 300);
    }
    // Refusing is no way out, though many of these tables are odd and have no header.
    EXPECT_LT(refused, seeds(600) / 5 + 2);
}

TEST_F(Layouts, ArcsAndValuesAreReadExactlyOrRefused) {
    for (uint64_t seed = 0; seed < seeds(500); ++seed) {
        const RandomTable table(seed, RandomTable::kNone);
        std::string refusal;
        Arcs arcs;
        const Settings settings{.memory = kLeastMemory, .threads = 1};
        const auto as_real = []<class Number>(Number number) {
            if constexpr (std::is_arithmetic_v<Number>) return static_cast<double>(number);
            return 0.0;
        };
        try {
            Graph::read({write("in", table.text())}, settings, table.options_for_arcs())
                .named_arcs([&](auto rows) {
                    for (const auto& row : rows)
                        arcs.emplace(std::pair(row.ends[0], row.ends[1]),
                                     std::visit(as_real, row.value));
                });
        } catch (const InputError& error) {
            refusal = error.worded(as_flag);
        }
        EXPECT_TRUE(arcs == table.arcs() || (!refusal.empty() && !table.is_ordinary()))
            << "seed " << seed << ": " << refusal << '\n'
            << table.text().substr(0, 300);
    }
}

}  // namespace
}  // namespace trilith::test
