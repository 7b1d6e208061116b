#include "analysis/choice/vertex_list.h"

#include <fmt/format.h>

#include "io/read/id_list.h"
#include "io/read/table/cell_reading.h"
#include "prepare/numbering.h"

namespace trilith {
namespace {

template <class Key>
class VertexFinder {
public:
    VertexFinder(const Ids& ids, VertexSet& found, const WorkPhase& phase)
        : ids_(ids),
          found_(found),
          phase_(phase),
          mentions_(phase.budget(), std::min(phase.bytes() / 64, kMaxVertices) + 1, Use::kPart),
          table_(phase.budget(), phase.bytes() / 4 * 3, mentions_.size()) {}

    void run(std::span<const std::string> ids, const std::optional<IdList>& file) {
        for (const std::string& id : ids) add(id);
        std::string room;
        if (file) file->for_each([&](const Cell& cell) { add(name_in(cell, room)); });
        match();
        if (lacking_ > 0)
            phase_.monitor().note(
                fmt::format("the graph lacks {} of the {} ids of --touching, such as {}", lacking_,
                            listed_, example_));
    }

private:
    void add(Name text) {
        ++listed_;
        std::optional<Key> id;
        if constexpr (std::is_same_v<Key, Id>) {
            if (const auto number = parse_any_whole(text))
                id = ids_.number_for(number->is_negative,
                                     number->is_negative ? 0 - number->bits : number->bits);
        } else if (text.size() <= kMaxNameBytes) {
            id = text;
        }
        if (!id) return note_lacking(text, 1);
        if (!table_.has_room({&*id, 1})) match();
        uint32_t number = 0;
        table_.look_up({&*id, 1}, &number);
        ++mentions_[number];
    }

    std::string text_of(Id id) const { return ids_.decimal_of(id); }
    static std::string text_of(Name id) { return std::string(id); }

    void note_lacking(std::string_view id, uint64_t mentions) {
        if (std::exchange(lacking_, lacking_ + mentions) == 0) example_ = excerpt(id);
    }

    void match() {
        if (table_.size() == 0) return;
        for_each_piece(phase_.threads(), ids_.size(), 16 * kColumnBlock,
                       [&](unsigned /*thread*/, uint64_t first, size_t count) {
                           IdReader reader(ids_);
                           for (uint64_t rank = first; rank < first + count; ++rank) {
                               std::optional<uint32_t> number;
                               if constexpr (std::is_same_v<Key, Id>) {
                                   number = table_.find(reader.number(rank));
                               } else {
                                   number = table_.find(reader.name(rank));
                               }
                               if (!number) continue;
                               found_.add(rank);
                               mentions_[*number] = 0;
                           }
                       });
        for (uint32_t number = 0; number < table_.size(); ++number) {
            if (const uint64_t mentions = std::exchange(mentions_[number], 0))
                note_lacking(lacking_ == 0 ? text_of(table_.id(number)) : "", mentions);
        }
        table_.clear();
    }

    const Ids& ids_;
    VertexSet& found_;
    const WorkPhase& phase_;
    Buffer<uint64_t> mentions_;  // Of each id of the table, until it is found.
    Numbering<Key> table_;
    uint64_t listed_ = 0;
    uint64_t lacking_ = 0;
    std::string example_;
};

}  // namespace

std::shared_ptr<const VertexSet> find_vertices(const VertexList& list, const Ids& ids,
                                               const WorkPhase& phase) {
    phase.monitor().begin("choose", 0, "B");
    if (const size_t bytes = VertexSet::bytes_for(ids.size()); bytes > phase.bytes() / 2)
        phase.monitor().fail_budget("--touching in a graph of this size", 2 * bytes);
    auto found = std::make_shared<VertexSet>(phase.budget(), ids.size());
    std::optional<IdList> file;
    if (!list.file.empty()) file.emplace(list.file, !ids.are_names, phase);
    ids.are_names ? VertexFinder<Name>(ids, *found, phase).run(list.ids, file)
                  : VertexFinder<Id>(ids, *found, phase).run(list.ids, file);
    return found;
}

}  // namespace trilith
