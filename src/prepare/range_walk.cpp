#include "prepare/range_walk.h"

namespace trilith {

RangeWalk::RangeWalk(EdgeRows::ByRange& dealt, const NumberedRows& numbered, uint64_t others,
                     size_t tail_bytes, const WorkPhase& phase)
    : dealt_(dealt),
      least_(numbered.rows->least()),
      ordinals_(numbered.ordinals),
      threads_(phase.threads()),
      ranges_(std::max<size_t>(1, divide_up(ordinals_, uint64_t{1} << rows().range_bits()))),
      readers_(phase),
      table_(phase.budget(), std::min(ordinals_, uint64_t{1} << rows().range_bits())),
      sent_rows_(rows().range_bits(), std::max<uint64_t>(others, 1), tail_bytes) {
    const size_t useful = ranges_ == 1 ? 0 : threads_ * Buckets::most_writer_bytes(ranges_);
    // Many small ranges leave their table's memory to their buckets.
    const bool has_small_table = phase.bytes() > 5 * table_.size() * sizeof(Rank);
    const size_t sending =
        divide(phase.bytes(), Need{1, 0, useful}, Need{has_small_table ? 1U : 3U})[0];
    sent_.emplace(phase.pages(), ranges_, sending / threads_, sent_rows_.row_bytes());
    senders_ = one_per_thread<Buckets::Writer>(threads_, *sent_, phase.budget());
}

void RangeWalk::load_table(size_t range, const Column<uint32_t>& all) const {
    const auto table = used_table_of(range);
    const uint64_t start = std::max(least_, range * table_.size());
    for_each_piece(threads_, table.size(), kMiB, [&](unsigned, uint64_t first, size_t count) {
        all.read(start + first, table.subspan(first, count));
    });
    all.read_ahead((range + 1) * table_.size(), table_.size());
}

void RangeWalk::store_table(size_t range, Spool& used) const {
    const auto table = used_table_of(range);
    const uint64_t start = used.reserve(table.size_bytes());
    for_each_piece(threads_, table.size(), kMiB, [&](unsigned, uint64_t first, size_t count) {
        used.overwrite(start + first * sizeof(Rank), &table[first], count * sizeof(Rank));
    });
}

Column<uint32_t> RangeWalk::stored_column(const std::shared_ptr<Spool>& used) const {
    return after_zeros(least_, Column<uint32_t>(used));
}

uint64_t RangeWalk::close(size_t range) {
    for (Buckets::Writer& sender : senders_) sender.flush(range);
    return sent_->bytes_of(range) / sent_rows_.row_bytes();
}

uint64_t RangeWalk::near_range(std::span<const char> some, size_t range) const {
    constexpr size_t kSampled = 16;
    const size_t step = (some.size() / rows().row_bytes() / kSampled + 1) * rows().row_bytes();
    size_t far = 0;
    for (size_t at = 0; at < some.size(); at += step)
        far += rows().range_of(rows().other_of(&some[at])) != range ? 1U : 0U;
    return far <= kSampled / 4 ? range : UINT64_MAX;
}

}  // namespace trilith
