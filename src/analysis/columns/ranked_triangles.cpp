#include "analysis/columns/ranked_triangles.h"

namespace trilith {
namespace {

template <bool kIsDirected, ValueKind kKind>
class RankedTriangleSink final : public TriangleSink {
public:
    RankedTriangleSink(const EdgeColumns& columns, TriadSet types, RowCompleter& completer)
        : columns_(columns),
          types_(types),
          completer_(completer),
          fold_(completer.layout().fold_of_values()) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
    }

    void take(unsigned thread, const Fans& fans) override {
        const Cells of_chunk = fans.chunk.cells;
        const Fold fold = fold_;
        double least = completer_.least_score();
        fans.for_each([&](const FanView fan) {
            const Cells of_cone =
                columns_.any() ? fans.block.cells_of(fan.cone, kValueBytes) : Cells();
            const uint32_t first = fan.cone.begin;
            Values values{};
            copy_values(&values[0], of_cone, fan.uv - first);
            for (size_t i = 0; i < fan.size(); ++i) {
                copy_values(&values[kEach], of_chunk, fan.vw(i));
                copy_values(&values[2 * kEach], of_cone, fan.uw(i) - first);
                unsigned arcs = kArcsOfType.back();
                if constexpr (kIsDirected) {
                    arcs = arcs_of_triangle(of_cone.arcs[fan.uv - first], of_chunk.arcs[fan.vw(i)],
                                            of_cone.arcs[fan.uw(i) - first]);
                    if ((types_ >> kTriads[arcs].type & 1) == 0) continue;
                }
                if (fold != Fold::kSame && greatest_score(values, arcs, fold) < least) [[likely]]
                    continue;
                add(thread,
                    {fans.block.rank_of(fan.cone), fan.pivot, fans.block.targets[fan.uw(i)]},
                    values, arcs);
                least = completer_.least_score();
            }
        });
    }

private:
    static constexpr size_t kEach = kIsDirected ? 2 : 1;
    static constexpr size_t kValueBytes = kKind == ValueKind::kNone ? 0 : kEach * sizeof(uint64_t);
    using Values = std::array<uint64_t, 3 * kEach>;

    static void copy_values(uint64_t* to, Cells cells, size_t at) {
        if constexpr (kValueBytes > 0)
            std::memcpy(to, cells.values + at * kValueBytes, kValueBytes);
    }

    // The score in doubles, with room for their rounding. An absent arc repeats the other's value.
    [[gnu::always_inline]] static double greatest_score(const Values& values, unsigned arcs,
                                                        Fold fold) {
        const auto real_of = [](uint64_t code) {
            return kKind == ValueKind::kReal     ? real_of_code(code)
                   : kKind == ValueKind::kSigned ? static_cast<double>(signed_of_code(code))
                                                 : static_cast<double>(code);
        };
        if (fold != Fold::kSum)
            return real_of(fold == Fold::kMin ? std::ranges::min(values)
                                              : std::ranges::max(values));
        double sum = 0;
        for (size_t arc = 0; arc < values.size(); ++arc) {
            const double value = real_of(values[arc]);
            sum += (arcs >> arc & 1) != 0 ? value + std::abs(value) * 0x1p-48 : 0;
        }
        return sum;
    }

    [[gnu::noinline]] void add(unsigned thread, std::array<Rank, 3> ranks, Values values,
                               unsigned arcs) {
        const Triad& triad = kTriads[arcs];
        RankedRow row{.figures = {triad.type}};
        for (size_t i = 0; i < ranks.size(); ++i) row.ranks[i] = ranks[triad.order.vertices[i]];
        for (size_t arc = 0; arc < values.size(); ++arc)
            row.figures[kEach - 1 + arc] = values[kIsDirected ? triad.order.arcs[arc] : arc];
        completer_.add(thread, row);
    }

    EdgeColumns columns_;
    TriadSet types_;
    RowCompleter& completer_;
    Fold fold_;
};

template <bool kIsDirected>
std::unique_ptr<TriangleSink> make_ranked_sink(const EdgeColumns& columns, TriadSet types,
                                               RowCompleter& completer) {
    using enum ValueKind;
    if (columns.value_kind == kSigned)
        return std::make_unique<RankedTriangleSink<kIsDirected, kSigned>>(columns, types,
                                                                          completer);
    if (columns.value_kind == kUnsigned)
        return std::make_unique<RankedTriangleSink<kIsDirected, kUnsigned>>(columns, types,
                                                                            completer);
    if (columns.value_kind == kReal)
        return std::make_unique<RankedTriangleSink<kIsDirected, kReal>>(columns, types, completer);
    return std::make_unique<RankedTriangleSink<kIsDirected, kNone>>(columns, types, completer);
}

}  // namespace

void list_ranked_triangles(const PreparedGraph& graph, TriadSet types, const Portion& portion,
                           Lister& lister, RowCompleter& completer, const WorkPhase& phase) {
    phase.monitor().begin("list");
    const auto sink =
        (graph.columns.is_directed ? make_ranked_sink<true>
                                   : make_ranked_sink<false>)(graph.columns, types, completer);
    lister.run(graph.lists, phase, *sink, portion);
}

}  // namespace trilith
