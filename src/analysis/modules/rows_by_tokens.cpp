#include "analysis/modules/gathered_bands.h"
#include "analysis/modules/member_tokens.h"
#include "analysis/modules/quotient_rows.h"
#include "triangles/rows/labelling_sink.h"
#include "triangles/rows/triangle_rows.h"

namespace trilith {
namespace {

using SomeIds = std::span<const uint32_t>;

// One thread's writer of the rows among three members.
class alignas(kCacheLine) ProductWriter {
public:
    ProductWriter(Rows::Writer& writer, const Format& format)
        : writer_(&writer), format_(&format), batch_(writer) {
        // Each slot starts with an id that belongs elsewhere, so that it counts as empty.
        for (uint32_t slot = 0; slot < kRecentLabels; ++slot) recent_[slot].id = slot + 1;
    }

    /// A row for each choice of an id from all three.
    [[gnu::always_inline]] void add(SomeIds as, SomeIds bs, SomeIds cs) {
        // Shorter fans are spelt faster than their labels are copied.
        constexpr size_t kLeastCopiedFan = 4;
        if (as.size() > cs.size()) std::swap(as, cs);
        if (bs.size() > cs.size()) std::swap(bs, cs);
        if (cs.size() >= kLeastCopiedFan) return add_fans(as, bs, cs);
        for (const uint32_t a : as) {
            for (const uint32_t b : bs) {
                for (const uint32_t c : cs) batch_.add({a, b, c});
            }
        }
    }
    void flush() { batch_.flush(); }

private:
    struct Label {
        uint32_t id;
        uint32_t size;
        std::array<char, 24> text;  // A format writes past a label's end.

        std::string_view view() const { return {text.data(), size}; }
    };

    const Label& label_of(uint32_t id) {
        Label& label = recent_[id % kRecentLabels];
        if (label.id != id) [[unlikely]] {
            label.id = id;
            label.size = narrow(format_->number(label.text.data(), id) - label.text.data());
        }
        return label;
    }

    void add_fans(SomeIds as, SomeIds bs, SomeIds cs) {
        for (const uint32_t a : as) {
            // It is kept in a spare slot, since another id may take its own.
            const Label& first = recent_[kRecentLabels] = label_of(a);
            for (const uint32_t b : bs) {
                writer_->add_fan(first.view(), label_of(b).view(), cs.size(),
                                 [this, cs](size_t i) { return label_of(cs[i]).view(); });
            }
        }
    }

    // The same few modules meet again and again.
    static constexpr size_t kRecentLabels = 1024;

    Rows::Writer* writer_;
    const Format* format_;
    NarrowBatch batch_;
    SmallBuffer<Label, kRecentLabels + 1> recent_;
};

// Writes a row for each choice of leaves from the members of a quotient's triangle.
struct TokenRows : FanRows {
    const MemberTokens* members;
    std::span<ProductWriter> products;

    template <class Third>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Third& w, Payload /*none*/) const {
        const Pair tokens = {load<uint32_t>(u.data()), load<uint32_t>(v.data())};
        const SomeIds as = members->ids_of(tokens[0]);
        const SomeIds bs = members->ids_of(tokens[1]);
        // The leaves of many closers make one long inner loop.
        constexpr size_t kMostClosers = 64;
        std::array<uint32_t, kMostClosers> closers;
        for (size_t i = 0; i < count;) {
            size_t size = 0;
            for (; i < count && size < closers.size(); ++i) {
                const auto token = load<uint32_t>(w(i).data());
                closers[size] = token;
                if (members->is_leaf(token)) {
                    ++size;
                } else {
                    products[thread].add(as, bs, members->ids_of(token));
                }
            }
            if (size > 0) products[thread].add(as, bs, {closers.data(), size});
        }
    }
    void add_narrow(unsigned thread, const NarrowFans& fans) const {
        fans.as_rows([&](auto triangles) { add_rows(thread, triangles); });
    }
    void add_rows(unsigned thread, std::span<const NarrowRow> triangles) const {
        uint32_t greatest = 0;
        for (const auto& [u, v, w] : triangles) greatest = std::max({greatest, u, v, w});
        if (members->is_leaf(greatest)) return rows->writer(thread).add_narrow(triangles);
        for (const auto& [u, v, w] : triangles)
            products[thread].add(members->ids_of(u), members->ids_of(v), members->ids_of(w));
    }

    void flush() const {
        for (ProductWriter& writer : products) writer.flush();
        rows->flush();
    }
};

void write_inner_edges(const QuotientQuery& query, const TokenRows& rows) {
    const MemberTokens& members = *rows.members;
    for_each_gathered_band(
        query.graph.lists, {members.tokens()}, query.phase,
        [&](unsigned thread, const Lists& lists, std::span<const Gathered> gathered) {
            const auto write = [&](Rank rank, uint32_t token, const uint32_t& neighbour) {
                if (!members.has_edges(token) || !is_in(query.shard, rank)) return;
                const SomeIds thirds = members.ids_of(neighbour);
                members.for_each_biclique(token, [&](SomeIds as, SomeIds bs) {
                    rows.products[thread].add(as, bs, thirds);
                });
            };
            gathered[0].for_each_edge(lists,
                                      [&](Rank cone, Rank target, uint32_t own, uint32_t other) {
                                          write(cone, own, other);
                                          write(target, other, own);
                                      });
        });
    rows.flush();
}

}  // namespace

bool write_by_tokens(const QuotientQuery& query) {
    const WorkPhase& phase = query.phase;
    const auto members = MemberTokens::make(query.graph, phase);
    if (!members) return false;
    std::vector<ProductWriter> products;
    for (unsigned thread = 0; thread < phase.threads(); ++thread)
        products.emplace_back(query.rows.writer(thread), query.rows.format());
    const TokenRows rows{{&query.rows}, &*members, products};
    if (members->any_has_edges()) write_inner_edges(query, rows);
    const Ids tokens{false, UINT32_MAX, widened(members->tokens()), {}};
    run_labelled({query.graph.lists, tokens, query.shard, query.rows.most_rows()}, query.lister,
                 phase, kBin32, rows);
    return true;
}

}  // namespace trilith
