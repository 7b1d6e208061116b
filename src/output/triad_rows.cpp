#include "output/triad_rows.h"

#include "listing/query_plan.h"
#include "output/late_join.h"

namespace trilith {
namespace {

// What is known of a triangle u > v > w beside its labels, in two parts: the cell of (u, v), which
// a fan shares, and the closing, which is the cells of (v, w) and (u, w). Each part has its values
// and then a byte with its bits of the triangle's arcs.
template <bool kIsDirected, bool kHasValues>
struct TriadShape {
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
};

// Labels come as they do to a LabellingSink. A row that waits for w keeps its cells with it.
template <class Shape>
class TriadSink final : public TriangleSink {
public:
    TriadSink(Workspace& workspace, const QueryPart& part, EdgeColumns columns, TriadSet types,
              Rows& rows)
        : ids_(part.ids),
          columns_(std::move(columns)),
          types_(types),
          rows_(rows),
          join_(workspace, ids_, rows.format(),
                {.bytes = part.share.bytes,
                 .resident_bytes = part.share.resident_bytes,
                 .known_bytes = Shape::kSharedBytes + 2 * ids_.longest_bytes(),
                 .known_varies = ids_.are_names,
                 .edges = part.lists.edges(),
                 .extra_bytes = Shape::kClosingBytes}),
          spares_(one_per_thread<Buffer<char>>(workspace.threads(), 3 * kMaxLabelBytes)) {}

    size_t held_bytes() const { return join_.held_bytes(); }

    Needs needs() const override {
        if (join_.has_all())
            return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
        return {Detail::kAllEdges, Note::kId, &ids_, false, join_.threads(), columns_};
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        join_.resident().with_labels(
            [&](const auto labels) { take_fans(thread, chunk, block, matches, labels); });
    }

    void end_chunk(const Chunk& /*chunk*/) override { rows_.flush(); }
    bool is_full() const override { return join_.is_full(); }
    bool is_impatient() const override { return rows_.are_waited_for(); }

    void catch_up(size_t bytes) override {
        join_.finish(bytes, [&](unsigned thread, std::span<const LateJoin::Waiting> waiting,
                                std::span<const uint32_t> slots, const LabelTable& table) {
            table.with_labels(
                [&](const auto labels) { finish_rows(thread, waiting, slots, labels); });
        });
        rows_.flush();
    }

private:
    static constexpr size_t kAtOnce = 256;

    // Some of a fan's triangles.
    struct Part {
        std::array<char, Shape::kSharedBytes + kMaxNameBytes + kBufferSlack>
            known;  // The shared cell, and room for u's id.
        std::array<Rank, kAtOnce> closers;
        std::array<char, kAtOnce * Shape::kClosingBytes + kBufferSlack> closings;
        size_t count;
    };

    std::string_view label_of(std::string_view id, unsigned thread, size_t column) const {
        return spell(rows_.format(), ids_.are_names, id, &spares_[thread][column * kMaxLabelBytes]);
    }

    template <class Labels>
    void take_fans(unsigned thread, const Chunk& chunk, const NotedBlock& block,
                   const Matches& matches, const Labels labels) {
        const uint32_t* in_block = matches.in_block().data();
        const uint32_t* in_chunk = matches.in_chunk().data();
        const Rank* targets = block.targets.data();
        const Cells of_chunk = chunk.cells;
        const TriadSet types = types_;
        Part part;
        size_t next = 0;
        for (const Fan fan : matches.fans()) {
            const Cone cone = block.cones[fan.cone];
            const Cells cells = block.cells_of(cone, Shape::kValueBytes);
            Shape::put_shared(part.known.data(), cells, fan.pivot_at - cone.begin);
            while (next < fan.end) {
                size_t count = 0;
                for (const size_t end = std::min<size_t>(fan.end, next + kAtOnce); next < end;
                     ++next) {
                    char* closing = &part.closings[count * Shape::kClosingBytes];
                    Shape::put_closing(closing, of_chunk, in_chunk[next], cells,
                                       in_block[next] - cone.begin);
                    part.closers[count] = targets[in_block[next]];
                    count += types == kAllTriads
                                 ? 1
                                 : types >> Shape::triad_of(part.known.data(), closing).type & 1;
                }
                part.count = count;
                if (count > 0)
                    take_part(thread, chunk, block, cone, targets[fan.pivot_at], part, labels);
            }
        }
    }

    template <class Labels>
    void take_part(unsigned thread, const Chunk& chunk, const NotedBlock& block, const Cone& cone,
                   Rank pivot, Part& part, const Labels labels) {
        const auto write = [&](auto u, auto v, size_t first, size_t count, const auto& closer) {
            Shape::write_fan(rows_.writer(thread), rows_.figures(), u, v, part.known.data(),
                             &part.closings[first * Shape::kClosingBytes], Shape::kClosingBytes,
                             count, closer);
        };
        const auto resident = [labels, closers = part.closers.data()](size_t i) {
            return labels[closers[i]];
        };
        if (join_.has_all())
            return write(labels[block.rank_of(cone)], labels[pivot], 0, part.count, resident);

        const std::string_view u = block.id_of(cone);
        const std::string_view v = chunk.ids[pivot];
        size_t hubs = part.count;
        while (hubs > 0 && part.closers[hubs - 1] >= join_.resident().ranks().end) --hubs;
        if (hubs > 0) write(label_of(u, thread, 0), label_of(v, thread, 1), 0, hubs, resident);
        if (hubs == part.count) return;
        if (join_.has_room()) {
            const char* end = copy_loosely(&part.known[Shape::kSharedBytes], u);
            return join_.put_off(thread, {part.known.data(), end}, v,
                                 {&part.closers[hubs], part.count - hubs},
                                 &part.closings[hubs * Shape::kClosingBytes]);
        }
        write(label_of(u, thread, 0), label_of(v, thread, 1), hubs, part.count - hubs,
              [&](size_t i) {
                  return join_.read_label(thread, part.closers[hubs + i],
                                          &spares_[thread][2 * kMaxLabelBytes]);
              });
    }

    template <class Labels>
    void finish_rows(unsigned thread, std::span<const LateJoin::Waiting> waiting,
                     std::span<const uint32_t> slots, const Labels labels) {
        const LabelFetcher fetcher(labels, slots);
        uint32_t begin = 0;
        for (const LateJoin::Waiting& fan : waiting) {
            const auto [first, v] = join_.parts_of(fan.known, Shape::kSharedBytes + ids_.width());
            Shape::write_fan(rows_.writer(thread), rows_.figures(),
                             label_of(first.substr(Shape::kSharedBytes), thread, 0),
                             label_of(v, thread, 1), first.data(), fan.extras, join_.extra_stride(),
                             fan.end - begin, [fetcher, labels, slots, begin](size_t i) {
                                 fetcher.reach(begin + i);
                                 return labels[slots[begin + i]];
                             });
            begin = fan.end;
        }
    }

    const Ids& ids_;
    EdgeColumns columns_;
    TriadSet types_;
    Rows& rows_;
    LateJoin join_;
    std::vector<Buffer<char>> spares_;  // For the labels of one row.
};

template <class Shape>
void write_as(const PreparedGraph& graph, Lister& lister, Shard shard, TriadSet types, Rows& rows,
              size_t bytes) {
    Workspace& workspace = lister.workspace();
    const EdgeColumns columns =
        Shape::kValuesPerEdge > 0 ? graph.columns : graph.columns.without_values();
    run_query({graph.lists, graph.ids, shard, rows.most_rows(), columns.cell_bytes()}, lister,
              bytes, [&](const QueryPart& part) {
                  return TriadSink<Shape>(workspace, part, columns, types, rows);
              });
}

}  // namespace

void write_triad_rows(const PreparedGraph& graph, Lister& lister, Shard shard, TriadSet types,
                      Rows& rows, size_t bytes) {
    lister.workspace().monitor().begin("list");
    const Table& table = rows.table();
    const auto write = table.value_kind == ValueKind::kNone ? write_as<TriadShape<true, false>>
                       : table.is_directed                  ? write_as<TriadShape<true, true>>
                                                            : write_as<TriadShape<false, true>>;
    write(graph, lister, shard, types, rows, bytes);
}

}  // namespace trilith
