#include "prepare/checkpoint/stored_stages.h"

#include "prepare/checkpoint/row_log.h"

namespace trilith {
namespace {

struct NumberedNote {
    RowFacts facts;
    bool are_names;
    bool are_signed;
    Id greatest;
};

struct DegreesNote {
    RowFacts facts;
    std::vector<SampledRow> sample;
};
auto members_of(DegreesNote& note) { return std::tie(note.facts, note.sample); }

template <class T>
void store_column(SegmentWriter& segment, BlockKind kind, const Column<T>& column) {
    constexpr size_t kAtOnce = 64 * kKiB / sizeof(T);
    StoredBlock block;
    for_each_piece({}, column.size(), kAtOnce, [&](unsigned, uint64_t first, size_t count) {
        column.read(first, {reinterpret_cast<T*>(block.body.data()), count});
        segment.append(block, kind, 0, &block.body[count * sizeof(T)]);
    });
}

// Puts rows with ordinals back where they were.
class NumberedSink final : public DiscardingSink {
public:
    explicit NumberedSink(EdgeRows* rows) : rows_(rows) {}

    using DiscardingSink::add;
    void add(unsigned thread, std::span<const Pair> edges, const RowTail* tails) override {
        if (rows_ != nullptr) rows_->add(thread, edges, tails);
    }
    void declare(Id /*first*/, uint64_t count) override { declared += count; }

    std::atomic<uint64_t> declared = 0;

private:
    EdgeRows* rows_;
};

}  // namespace

RowFacts facts_of(const NumberedRows& numbered) {
    return {numbered.rows->size(), numbered.declarations, numbered.value_flags, numbered.times};
}

void store_numbered(Checkpoint& checkpoint, const NumberedRows& numbered, const WorkPhase& phase) {
    if (!numbered.ids) return;
    phase.monitor().begin("checkpoint", numbered.rows->size());
    SegmentWriter& segment = checkpoint.begin();
    store_column(segment, BlockKind::kIdNumbers, numbered.ids->numbers);
    store_column(segment, BlockKind::kIdNames, numbered.ids->names);
    DiscardingSink nowhere;
    RowLog log(nowhere, numbered.attributes.tail_bytes() > 0);
    log.write_to(segment);
    numbered.rows->drain(
        Buckets::Readers(phase),
        [&](unsigned thread, std::span<const Pair> rows, const RowTail* tails) {
            log.add(thread, rows, tails);
            phase.monitor().advance(rows.size());
        },
        Afterwards::kKeep);
    checkpoint.keep(Work::kNumberedRows,
                    record_of(NumberedNote{facts_of(numbered), numbered.ids->are_names,
                                           numbered.ids->are_signed, numbered.ids->greatest}));
}

std::optional<NumberedRows> load_numbered(Checkpoint& checkpoint, const Attributes& attributes,
                                          bool wants_rows, Workspace& workspace) {
    const auto note = checkpoint.last_note_of<NumberedNote>(Work::kNumberedRows);
    if (!note) return std::nullopt;
    workspace.monitor().begin("resume");
    const WorkPhase phase = workspace.begin_phase().for_items(note->facts.rows);
    auto rows = wants_rows ? std::make_unique<EdgeRows>(phase, phase.threads(), phase.bytes() / 2,
                                                        attributes.tail_bytes())
                           : nullptr;
    NumberedSink sink(rows.get());
    const auto numbers = std::make_shared<Spool>(phase.pages());
    const auto names = std::make_shared<Spool>(phase.pages());
    std::vector<const StoredBlock*> blocks(phase.threads());
    const auto take_rows = [&](unsigned thread, const StoredBlock& block) {
        blocks[thread] = &block;
        replay_rows(block, attributes.tail_bytes() > 0, thread, sink);
    };
    const auto take_ids = [&](unsigned thread) {
        const auto& [head, body] = *blocks[thread];
        if (head.kind == BlockKind::kIdNumbers) numbers->append(body.data(), head.bytes);
        if (head.kind == BlockKind::kIdNames) names->append(body.data(), head.bytes);
    };
    checkpoint.replay(checkpoint.segments_of(Work::kNumberedRows), phase.threads(),
                      {take_rows, take_ids});
    if (rows) rows->close();
    const Ids ids{note->are_names, note->greatest, Column<uint64_t>(numbers), Column<char>(names),
                  note->are_signed};
    return NumberedRows{.rows = std::move(rows),
                        .ordinals = ids.size(),
                        .ids = ids,
                        .declarations = note->facts.declarations,
                        .attributes = attributes,
                        .value_flags = note->facts.value_flags,
                        .times = note->facts.times};
}

NumberedRows load_some_rows(Checkpoint& checkpoint, Shard stretch, const Attributes& attributes,
                            const WorkPhase& phase) {
    auto rows = std::make_unique<EdgeRows>(phase, phase.threads(), phase.bytes() / 2,
                                           attributes.tail_bytes());
    NumberedSink sink(rows.get());
    const Work work = checkpoint.has(Work::kNumberedRows) ? Work::kNumberedRows : Work::kRows;
    const auto take_rows = [&](unsigned thread, const StoredBlock& block) {
        replay_rows(block, attributes.tail_bytes() > 0, thread, sink);
    };
    checkpoint.replay(checkpoint.segments_of(work), phase.threads(), {take_rows}, stretch);
    rows->close();
    const uint64_t ordinals = rows->size() == 0 ? 0 : rows->greatest() + uint64_t{1};
    return {.rows = std::move(rows), .ordinals = ordinals, .declarations = sink.declared};
}

void store_degrees(Checkpoint& checkpoint, const CountedDegrees& counted) {
    store_column(checkpoint.begin(), BlockKind::kValues, counted.ids.degrees);
    checkpoint.keep(Work::kDegrees, record_of(DegreesNote{counted.facts, counted.sample}));
}

std::optional<CountedDegrees> load_degrees(Checkpoint& checkpoint, const std::optional<Ids>& ids,
                                           Pages& pages) {
    auto note = checkpoint.last_note_of<DegreesNote>(Work::kDegrees);
    if (!note) return std::nullopt;
    pages.monitor().begin("resume");
    const auto degrees = std::make_shared<Spool>(pages);
    checkpoint.replay(checkpoint.segments_of(Work::kDegrees), {},
                      {[&](unsigned, const StoredBlock& block) {
                          degrees->append(block.body.data(), block.head.bytes);
                      }});
    return CountedDegrees{note->facts, std::move(note->sample),
                          rank_by_degrees(Column<uint32_t>(degrees), ids)};
}

}  // namespace trilith
