// Kept columns, --having, --since and --top, beside a program that tries every triangle.
#include <fmt/format.h>

#include <numeric>

#include "graph/triads.h"
#include "runtime/text.h"
#include "support/sandbox.h"
#include "support/timed_reference.h"

namespace trilith::test {
namespace {

using Maybe = std::optional<int64_t>;

// What a row of the ledger has beside its ends and its time.
struct Entry {
    int64_t weight;
    Maybe cents;
    std::string tag;
};

struct FullTriangle {
    Triangle ids;
    size_t type;
    std::vector<int64_t> times;
    std::vector<const Entry*> entries;  // Null for an arc that is not there.
    std::array<std::string, 3> groups;

    // Every type has this arc.
    const Entry& on_bc() const { return *entries[entries.size() / 3]; }
    std::vector<int64_t> all(Maybe (*cell)(const Entry&)) const {
        std::vector<int64_t> cells;
        for (const Entry* entry : entries) {
            if (const Maybe one = entry != nullptr ? cell(*entry) : Maybe()) cells.push_back(*one);
        }
        return cells;
    }
    std::vector<int64_t> cents() const {
        return all([](const Entry& entry) { return entry.cents; });
    }
    std::vector<int64_t> weights() const {
        return all([](const Entry& entry) { return Maybe(entry.weight); });
    }
};

Maybe total_of(const std::vector<int64_t>& cells) {
    return cells.empty() ? Maybe() : std::accumulate(cells.begin(), cells.end(), int64_t{0});
}

// # stands for the suffix of a triangle's second edge.
struct Formula {
    std::string text;
    Maybe (*of)(const FullTriangle&);
};

std::vector<Formula> conditions_to_try() {
    return {
        {"max(amount) <= 1.1 * min(amount)",
         [](const FullTriangle& t) {
             return Maybe(!t.cents().empty() &&
                          10 * std::ranges::max(t.cents()) <= 11 * std::ranges::min(t.cents()));
         }},
        {"distinct(\"group\") = 2 or amount# is null",
         [](const FullTriangle& t) {
             std::set<std::string> groups(t.groups.begin(), t.groups.end());
             groups.erase("");
             return Maybe(groups.size() == 2 || !t.on_bc().cents);
         }},
        {"not (amount# > 1.05) and group_b in ('x', 'y')",
         [](const FullTriangle& t) {
             return Maybe(t.on_bc().cents && t.on_bc().cents <= 105 &&
                          (t.groups[1] == "x" || t.groups[1] == "y"));
         }},
        {"sum(value) > 0", [](const FullTriangle& t) { return Maybe(total_of(t.weights()) > 0); }},
        {"abs(weight#) < 3 and a < c",
         [](const FullTriangle& t) {
             return Maybe(std::abs(t.on_bc().weight) < 3 && t.ids[0] < t.ids[2]);
         }},
    };
}

std::vector<Formula> scores_to_try() {
    return {
        {"sum(value)", [](const FullTriangle& t) { return total_of(t.weights()); }},
        {"min(weight)", [](const FullTriangle& t) { return Maybe(std::ranges::min(t.weights())); }},
        {"sum(amount)", [](const FullTriangle& t) { return total_of(t.cents()); }},
        {"-amount#", [](const FullTriangle& t) {
             return t.on_bc().cents ? Maybe(-*t.on_bc().cents) : Maybe();
         }}};
}

class KeptColumns : public Sandbox {
protected:
    void make_ledger(Random& random) {
        is_timed_ = below(random, 2) == 0;
        is_directed_ = below(random, 2) == 0;
        is_named_ = below(random, 2) == 0;
        events_.clear();
        entries_.clear();
        groups_.clear();
        std::map<Edge, Entry> of_arcs;
        std::string text = "payer,payee,at,weight,amount,tag\n";
        const uint64_t vertices = one_of(random, {5U, 12U, 60U});
        for (uint64_t row = 0, rows = 20 + below(random, 8 * vertices); row < rows; ++row) {
            const Edge ends = {below(random, vertices), below(random, vertices)};
            Entry entry{
                narrow<int64_t>(below(random, 9)) - 4,
                below(random, 6) == 0 ? Maybe() : 100 + narrow<int64_t>(below(random, 16)),
                std::string(one_of<size_t>(random, {0, 1, 1, 2, 300}), one_of(random, {'p', 'q'}))};
            if (row == 0) entry = {1, 101, "p"};
            if (!is_timed_) entry = of_arcs.emplace(arc_of(ends), entry).first->second;
            events_.push_back(
                {ends, narrow<int64_t>(below(random, 40)), narrow<int64_t>(entries_.size())});
            entries_.push_back(entry);
            text += fmt::format("{},{},{},{},{},{}\n", id_text(ends[0]), id_text(ends[1]),
                                events_.back().time, entry.weight, amount_text(entry), entry.tag);
        }
        write("ledger.csv", text);
        text = "account,group\n";
        for (Id id = vertices + 2; id-- > 0;) {
            if (id != events_[0].ends[0] && below(random, 5) == 0) continue;
            groups_[id] = one_of<const char*>(random, {"x", "y", "z"});
            for (uint64_t copies = 1 + below(random, 2); copies > 0; --copies)
                text += fmt::format("{},{}\n", id_text(id), groups_[id]);
        }
        write("accounts.csv", text);
    }

    Edge arc_of(Edge ends) const {
        return is_directed_ || ends[0] < ends[1] ? ends : Edge{ends[1], ends[0]};
    }
    std::string id_text(Id id) const {
        return is_named_ ? fmt::format("v{:03}", id) : std::to_string(id);
    }
    static std::string amount_text(const Entry& entry) {
        return entry.cents ? fmt::format("1.{:02}", *entry.cents - 100) : "";
    }
    std::string spelt(std::string text) const {
        const size_t mark = text.find('#');
        return mark == text.npos ? text : text.replace(mark, 1, is_timed_ ? "2" : "_bc");
    }

    std::vector<FullTriangle> every_triangle(int64_t window, int64_t least_weight) {
        Payments events;
        std::ranges::copy_if(events_, std::back_inserter(events), [&](const auto& event) {
            return entry_of(event.value)->weight >= least_weight;
        });
        std::vector<FullTriangle> all;
        for (const TimedRow& row : is_timed_ ? every_timed_triangle(events, window, is_directed_)
                                             : std::vector<TimedRow>())
            all.push_back(
                {row.ids,
                 row.type,
                 {row.times.begin(), row.times.end()},
                 {entry_of(row.values[0]), entry_of(row.values[1]), entry_of(row.values[2])}});
        std::map<Edge, const Entry*> arcs;
        Edges edges;
        for (const auto& event : events)
            arcs[edges.emplace_back(arc_of(event.ends))] = entry_of(event.value);
        for (Triangle ids : is_timed_ ? std::vector<Triangle>() : Reference(edges).triangles) {
            for (;; std::ranges::next_permutation(ids)) {
                FullTriangle triangle{ids};
                unsigned present = 0;
                for (const auto& [from, to] :
                     {Pair{0, 1}, {1, 0}, {1, 2}, {2, 1}, {0, 2}, {2, 0}}) {
                    if (!is_directed_ && from > to) continue;
                    present |= (arcs[{ids[from], ids[to]}] != nullptr ? 1U : 0U)
                               << triangle.entries.size();
                    triangle.entries.push_back(arcs[{ids[from], ids[to]}]);
                }
                triangle.type =
                    narrow<size_t>(std::ranges::find(kArcsOfType, present) - kArcsOfType.begin());
                if (is_directed_ && triangle.type == kArcsOfType.size()) continue;
                all.push_back(triangle);
                break;
            }
        }
        for (FullTriangle& triangle : all)
            std::ranges::transform(triangle.ids, triangle.groups.begin(),
                                   [&](Id id) { return groups_[id]; });
        return all;
    }

    // The row as it is written, after a key that sorts as it does.
    std::pair<std::vector<std::pair<Maybe, std::string>>, std::string> row_of(
        const FullTriangle& triangle, bool has_kept) const {
        std::vector<std::pair<Maybe, std::string>> cells;
        for (const Id id : triangle.ids) cells.emplace_back(id, id_text(id));
        if (is_directed_)
            cells.emplace_back(triangle.type, is_timed_ ? kTimedTypeNames[triangle.type]
                                                        : kTriadNames[triangle.type]);
        for (const int64_t time : triangle.times) cells.emplace_back(time, std::to_string(time));
        for (const Entry* entry : triangle.entries)
            cells.emplace_back(entry != nullptr ? entry->weight : Maybe(),
                               entry != nullptr ? std::to_string(entry->weight) : "");
        if (has_kept) {
            for (const Entry* entry : triangle.entries)
                cells.emplace_back(Maybe(), entry != nullptr ? entry->tag : "");
            for (const std::string& group : triangle.groups) cells.emplace_back(Maybe(), group);
            for (const Entry* entry : triangle.entries)
                cells.emplace_back(Maybe(), entry != nullptr ? amount_text(*entry) : "");
        }
        std::string line;
        for (const auto& cell : cells) line += cell.second + '\t';
        line.back() = '\n';
        return {cells, line};
    }

    InputOptions options_of_ledger() const {
        return {.header = true,
                .columns = {"payer", "payee"},
                .directed = is_directed_,
                .value = "weight",
                .time = is_timed_ ? "at" : ""};
    }

    std::string written(Graph& graph, const Question& question) const {
        Output output(path("rows.tsv"));
        graph.write(question, output);
        output.commit();
        return read("rows.tsv");
    }

    const Entry* entry_of(const Value& value) const {
        return &entries_[narrow<size_t>(std::get<int64_t>(value))];
    }

    bool is_timed_ = false;
    bool is_directed_ = false;
    bool is_named_ = false;
    Payments events_;
    std::vector<Entry> entries_;
    std::map<Id, std::string> groups_;
};

TEST_F(KeptColumns, RowsAndTalliesAreThoseOfBruteForce) {
    uint64_t rows_compared = 0;
    for (uint64_t seed = 0; seed < seeds(240); ++seed) {
        Random random(seed);
        make_ledger(random);
        const Formula condition = conditions_to_try()[below(random, 5)];
        const Formula score = scores_to_try()[below(random, 4)];
        const auto window = one_of<int64_t>(random, {0, 5, 40});
        const auto since = one_of<int64_t>(random, {0, 0, 25});
        const bool is_stored = below(random, 2) == 0;
        const bool has_kept = is_stored || below(random, 3) > 0;
        const int64_t least_weight = below(random, 4) == 0 ? -2 : -4;
        Selection selection{.sort = true};
        if (is_timed_) selection.within = std::to_string(window);
        if (is_timed_ && since > 0) selection.since = std::to_string(since);
        if (below(random, 4) > 0) selection.having = spelt(condition.text);
        if (below(random, 2) == 0) {
            selection.top = one_of<uint64_t>(random, {1, 7, 1000});
            selection.by = spelt(score.text);
        }
        SCOPED_TRACE(fmt::format("seed {}: {} by {}", seed, selection.having.value_or(""),
                                 selection.by.value_or("")));

        InputOptions options = options_of_ledger();
        if (has_kept) options.keep = {"tag", "group", "amount"};
        if (has_kept || (selection.having && contains(condition.text, "group")))
            options.vertex_table = path("accounts.csv");
        if (!is_stored)
            options.question = std::make_shared<Question>(Question{.selection = selection});
        const std::vector<std::string> where(least_weight > -4 ? 1 : 0, "weight >= -2");
        if (!is_stored) options.where = where;
        const Settings settings = tiny_settings_for(is_timed_, random);
        Graph graph = Graph::read({path("ledger.csv")}, settings, options);
        if (is_stored) {
            Output file(path("g"));
            graph.save(file);
            file.commit();
            graph = Graph::read({path("g")}, settings, {.where = where});
        }

        std::vector<FullTriangle> chosen = every_triangle(window, least_weight);
        std::erase_if(chosen, [&](const FullTriangle& triangle) {
            return (selection.since && triangle.times[2] < since) ||
                   (selection.having && condition.of(triangle) == 0);
        });
        std::vector<std::tuple<bool, int64_t, decltype(row_of({}, false))>> rows;
        std::map<std::string, uint64_t> tallies;
        for (const FullTriangle& triangle : chosen) {
            const Maybe own = selection.by ? score.of(triangle) : 0;
            rows.emplace_back(!own, -own.value_or(0), row_of(triangle, has_kept));
            for (size_t i = 0; i < 3; ++i) {
                const Id one = triangle.ids[i];
                const Id other = triangle.ids[(i + 1) % 3];
                ++tallies[id_text(one)];
                ++tallies[id_text(std::min(one, other)) + ' ' + id_text(std::max(one, other))];
            }
        }
        std::ranges::sort(rows);
        rows.resize(std::min(rows.size(), selection.top.value_or(UINT64_MAX)));
        std::string expected;
        for (const auto& row : rows) expected += std::get<2>(row).second;
        ASSERT_EQ(written(graph, {.selection = selection}), expected);
        rows_compared += rows.size();

        selection.top.reset();
        selection.by.reset();
        uint64_t in_shards = 0;
        for (uint64_t shard = 0; shard < 3; ++shard) {
            Selection part = selection;
            part.shard = {shard, 3};
            in_shards += graph.count(part);
            in_shards += graph.stream({.selection = part}, [](unsigned, const RowBatch&) {});
        }
        EXPECT_EQ(in_shards, 2 * chosen.size());
        std::map<std::string, uint64_t> found;
        for (const auto kind : {Question::Kind::kVertices, Question::Kind::kEdges}) {
            graph.stream(
                {.kind = kind, .selection = selection, .is_plain = true, .ids_as_text = true},
                [&](unsigned, const RowBatch& batch) {
                    const auto count =
                        narrow<size_t>(std::ranges::find(batch.fields, "triangles", &Field::name) -
                                       batch.fields.begin());
                    for (size_t row = 0; row < batch.size; ++row) {
                        std::string key(batch.column<Name>(0)[row]);
                        if (kind == Question::Kind::kEdges)
                            key.append(1, ' ').append(batch.column<Name>(1)[row]);
                        if (const uint64_t triangles = batch.column<uint64_t>(count)[row])
                            found[key] = triangles;
                    }
                });
        }
        EXPECT_EQ(found, tallies);
    }
    EXPECT_GT(rows_compared, 100U);
}

TEST_F(KeptColumns, APreparedFileDoesNotDependOnTheOrderOfRowsOrOnTheBudget) {
    for (uint64_t seed = 0; seed < seeds(20); ++seed) {
        Random random(seed);
        make_ledger(random);
        output_of("(head -1 ledger.csv; tail -n +2 ledger.csv | tac) >reversed.csv");
        InputOptions options = options_of_ledger();
        options.keep = {"tag", "amount", "group"};
        options.vertex_table = path("accounts.csv");
        for (const std::string name : {"ledger", "reversed"}) {
            Output file(path(name));
            Graph::read({path(name + ".csv")}, tiny_settings(random), options).save(file);
            file.commit();
        }
        EXPECT_TRUE(read("ledger") == read("reversed")) << seed;
    }
}

TEST_F(KeptColumns, CellsComeWithTheirTypes) {
    write("g.csv",
          "from,to,price,day,paid,code,count,ratio\na,b,12.50,2025-01-31,true,007,-1,1e-3\nb,c,3,"
          "1969-12-31,false,x,2,2\nc,a,,,,,,\n");
    Graph graph = Graph::read({path("g.csv")}, {},
                              {.keep = {"price", "day", "paid", "code", "count", "ratio"}});
    size_t rows = 0;
    graph.stream({Question::Kind::kEdges, {.sort = true}}, [&](unsigned, const RowBatch& batch) {
        ASSERT_EQ(rows += batch.size, 3U);
        EXPECT_EQ(batch.fields[3].decimals, 2U);
        EXPECT_EQ(batch.column<Decimal>(3)[0].low, 1250U);
        EXPECT_EQ(batch.column<Decimal>(3)[2].low, 300U);
        EXPECT_EQ(batch.fields[4].type, Field::Type::kDay);
        EXPECT_EQ(batch.column<int64_t>(4)[2], -1);
        EXPECT_EQ(batch.fields[5].type, Field::Type::kBoolean);
        EXPECT_EQ(batch.column<Name>(6)[0], "007");
        EXPECT_EQ(batch.column<int64_t>(7)[0], -1);
        EXPECT_EQ(batch.column<double>(8)[0], 1e-3);
        for (size_t column = 3; column < 9; ++column)
            EXPECT_TRUE(batch.is_empty(column, 1) && !batch.is_empty(column, 0));
    });
    EXPECT_EQ(rows, 3U);
    graph.named_triads([&](auto triads) { EXPECT_EQ(triads[0].values[0], Value()); });
}

}  // namespace
}  // namespace trilith::test
