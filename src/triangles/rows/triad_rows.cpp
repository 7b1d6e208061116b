#include "triangles/rows/triad_rows.h"

#include "triangles/query_plan.h"
#include "triangles/rows/labelling_sink.h"
#include "triangles/rows/late_join.h"

namespace trilith {
namespace {

// What is known of a triangle u > v > w beside its labels, in two parts: the cell of (u, v), which
// a fan shares, and the closing, which is the cells of (v, w) and (u, w). Each part has its values
// and then a byte with its bits of the triangle's arcs.
template <bool kIsDirected, bool kHasValues>
class TriadRows {
public:
    TriadRows(const EdgeColumns& columns, TriadSet types, Rows& rows)
        : columns_(kHasValues ? columns : columns.without_values()), types_(types), rows_(&rows) {}

    const EdgeColumns& columns() const { return columns_; }
    static RowShape shape() { return {2, kSharedBytes, kClosingBytes}; }
    void flush() const { rows_->flush(); }
    bool is_waited_for() const { return rows_->are_waited_for(); }

    /// Leaves out the triangles of other types.
    template <class Take>
    void gather(const Fans& fans, const FanView& fan, const Take& take) const {
        constexpr size_t kAtOnce = 256;
        std::array<char, kSharedBytes + kBufferSlack> shared;
        std::array<Rank, kAtOnce> closers;
        std::array<char, kAtOnce * kClosingBytes + kBufferSlack> closings;
        const Cells of_chunk = fans.chunk.cells;
        const Cells of_cone = fans.block.cells_of(fan.cone, kValueBytes);
        const Rank* targets = fans.block.targets.data();
        const uint32_t first = fan.cone.begin;
        const TriadSet types = types_;
        put_shared(shared.data(), of_cone, fan.uv - first);
        for (size_t i = 0; i < fan.size();) {
            size_t count = 0;
            for (const size_t end = std::min<size_t>(fan.size(), i + kAtOnce); i < end; ++i) {
                char* closing = &closings[count * kClosingBytes];
                put_closing(closing, of_chunk, fan.vw(i), of_cone, fan.uw(i) - first);
                closers[count] = targets[fan.uw(i)];
                count += !kIsDirected || types == kAllTriads
                             ? 1
                             : types >> triad_of(shared.data(), closing).type & 1;
            }
            if (count > 0)
                take({closers.data(), count}, {shared.data(), closings.data(), kClosingBytes});
        }
    }

    template <class Closer>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Closer& closer, Payload payload) const {
        write_fan(rows_->writer(thread), rows_->figures(), u, v, payload.shared, payload.each,
                  payload.stride, count, closer);
    }

private:
    static constexpr size_t kValuesPerEdge = !kHasValues ? 0 : kIsDirected ? 2 : 1;
    static constexpr size_t kValueBytes = kValuesPerEdge * sizeof(uint64_t);
    static constexpr size_t kSharedBytes = kValueBytes + (kIsDirected ? 1 : 0);
    static constexpr size_t kClosingBytes = kSharedBytes + kValueBytes;

    static void put_shared(char* to, Cells cone, size_t uv) {
        if constexpr (kHasValues) std::memcpy(to, cone.values + uv * kValueBytes, kValueBytes);
        if constexpr (kIsDirected) store(to + kValueBytes, cone.arcs[uv]);
    }
    static void put_closing(char* to, Cells chunk, size_t vw, Cells cone, size_t uw) {
        if constexpr (kHasValues) {
            std::memcpy(to, chunk.values + vw * kValueBytes, kValueBytes);
            std::memcpy(to + kValueBytes, cone.values + uw * kValueBytes, kValueBytes);
        }
        if constexpr (kIsDirected)
            store(to + 2 * kValueBytes,
                  static_cast<uint8_t>(arcs_of_triangle(0, chunk.arcs[vw], cone.arcs[uw])));
    }
    static const Triad& triad_of(const char* shared, const char* closing) {
        return kTriads[load<uint8_t>(shared + kValueBytes) |
                       load<uint8_t>(closing + 2 * kValueBytes)];
    }

    // `closer(i)` gives the label of w.
    template <class Closer>
    static void write_fan(Rows::Writer& writer, const FigureSpeller& speller, std::string_view u,
                          std::string_view v, const char* shared, const char* closings,
                          size_t stride, size_t count, const Closer& closer) {
        struct Spelt {
            std::array<char, FigureSpeller::kLongest> text;
            size_t size;
            char* put(char* to) const { return store(to, text) - text.size() + size; }
        };
        std::array<Spelt, 2> of_uv;
        for (size_t i = 0; i < kValuesPerEdge; ++i) {
            char* text = of_uv[i].text.data();
            of_uv[i].size = narrow<size_t>(
                speller.value(text, load<uint64_t>(shared + i * sizeof(uint64_t))) - text);
        }
        const auto put_value = [&](char* to, const char* closing, size_t i) {
            return i < kValuesPerEdge
                       ? of_uv[i].put(to)
                       : speller.value(
                             to, load<uint64_t>(closing + (i - kValuesPerEdge) * sizeof(uint64_t)));
        };
        std::array<std::string_view, 3> labels = {u, v};
        writer.add_rows(
            count, [&](char* to, size_t i) __attribute__((always_inline)) {
                const char* closing = closings + i * stride;
                labels[2] = closer(i);
                if constexpr (kIsDirected) {
                    const Triad& triad = triad_of(shared, closing);
                    for (size_t id = 0; id < 3; ++id)
                        to = copy_loosely(writer.put(id, to), labels[triad.order.vertices[id]]);
                    to = speller.type(triad.type).put(writer.put(3, to));
                    for (size_t arc = 0; kHasValues && arc < 6; ++arc) {
                        to = writer.put(4 + arc, to);
                        to = (kArcsOfType[triad.type] >> arc & 1) != 0
                                 ? put_value(to, closing, triad.order.arcs[arc])
                                 : speller.absent().put(to);
                    }
                } else {
                    for (size_t id = 0; id < 3; ++id)
                        to = copy_loosely(writer.put(id, to), labels[id]);
                    for (size_t edge = 0; edge < 3; ++edge)
                        to = put_value(writer.put(3 + edge, to), closing, edge);
                }
                return to;
            });
    }

    EdgeColumns columns_;
    TriadSet types_;
    Rows* rows_;
};

}  // namespace

void write_triad_rows(const PreparedGraph& graph, Lister& lister, Shard shard, TriadSet types,
                      Rows& rows, const WorkPhase& phase) {
    phase.monitor().begin("list");
    const auto write = [&](const auto& triads) {
        run_labelled(
            {graph.lists, graph.ids, shard, rows.most_rows(), triads.columns().cell_bytes()},
            lister, phase, rows.format(), triads);
    };
    if (rows.table().value_kind == ValueKind::kNone)
        return write(TriadRows<true, false>(graph.columns, types, rows));
    if (rows.table().is_directed) return write(TriadRows<true, true>(graph.columns, types, rows));
    write(TriadRows<false, true>(graph.columns, types, rows));
}

}  // namespace trilith
