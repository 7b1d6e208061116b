#include "io/write/cell_rows.h"

#include "io/read/table/cell_reading.h"
#include "io/write/cell_encoding.h"

namespace trilith {

CellRows::CellRows(const WorkPhase& phase, Destination destination, const Table& table,
                   const Selection& selection)
    : phase_(phase),
      destination_(std::move(destination)),
      table_(table),
      has_scores_(selection.top.has_value()),
      limit_(std::min(selection.limit.value_or(UINT64_MAX), selection.top.value_or(UINT64_MAX))),
      buffer_bytes_(
          std::min(phase.bytes() / 16 / (2 + destination_.copies) / phase.threads(), 128 * kKiB)),
      candidate_bytes_((selection.sort || has_scores_) && limit_ != UINT64_MAX
                           ? phase.bytes() / 8 / phase.threads()
                           : 0),
      held_(phase.budget().split(((2 + destination_.copies) * buffer_bytes_ + candidate_bytes_) *
                                 phase.threads())),
      workers_(phase.threads()) {
    if (selection.sort || has_scores_) sorter_.emplace(phase, phase.bytes() / 6, phase.threads());
    std::vector<std::string_view> names(table.cells.size());
    std::ranges::transform(table.cells, names.begin(),
                           [](const Field& field) { return std::string_view(field.name); });
    punctuation_ = destination_.format->punctuation(names);
    workers_[0].rows = punctuation_.header;
    flush(0);
}

void CellRows::write(unsigned thread, std::span<const Cell> row) {
    if (limit_ != UINT64_MAX && claimed_.fetch_add(1) >= limit_) throw LimitReached();
    const Format& format = *destination_.format;
    Worker& worker = workers_[thread];
    for (size_t i = 0; i < row.size(); ++i) {
        const Cell& cell = row[i];
        const Field& field = table_.cells[i];
        const bool is_numeric_id = i < table_.ids && is_number(cell.type);
        worker.rows += punctuation_.before[i];
        if (format.figures.are_raw) {
            const bool is_spelt_id = is_numeric_id && field.type == Field::Type::kText;
            encode_cell(
                worker.rows,
                is_spelt_id ? Cell::of_bytes(CellType::kText, name_in(cell, worker.key)) : cell,
                field);
        } else if (is_numeric_id) {
            std::array<char, 2 * kLongestDecimal> label;
            const bool is_signed = cell.type == CellType::kSigned;
            worker.rows.append(label.data(),
                               format.number.for_ids(is_signed)(
                                   label.data(), is_signed ? cell.word ^ kTopBit : cell.word));
        } else {
            spell_cell(worker.rows, cell, field, format);
        }
    }
    worker.rows += punctuation_.end;
    ++worker.written;
    if (worker.rows.size() >= buffer_bytes_) flush(thread);
}

void CellRows::flush(unsigned thread) {
    std::string& rows = workers_[thread].rows;
    phase_.monitor().check_stop();
    if (rows.empty()) return;
    destination_.write(thread, destination_.encode ? destination_.encode(thread, rows) : rows);
    rows.clear();
}

void CellRows::add(unsigned thread, std::span<const Cell> row, const Scalar& score) {
    if (!sorter_) return write(thread, row);
    Worker& worker = workers_[thread];
    std::string& key = worker.key;
    key.clear();
    if (has_scores_) score.append_falling_key(key);
    const size_t score_bytes = key.size();
    for (size_t i = 0; i < row.size(); ++i) encode_cell(key, row[i], table_.cells[i]);
    if (key.size() + sizeof(uint16_t) + StringRecord::kHeaderBytes > StringRecord::kMaxBytes)
        throw InputError(fmt::format(
            "a row has more than 12 KiB, which is the most that {} and {} take; keep fewer columns",
            option("sort"), option("top")));
    if (!worker.last_wanted.empty() && key >= worker.last_wanted) return;
    if (candidate_bytes_ == 0)
        return sorter_->writer(thread).add(key, bytes_of(narrow<uint16_t>(score_bytes)));
    worker.candidate_bytes +=
        worker.candidates.emplace_back(Candidate{key, score_bytes, score.roughly()}).bytes();
    if (worker.candidates.size() / 2 >= limit_) keep_first_candidates(worker);
    if (worker.candidate_bytes > candidate_bytes_) sort_candidates(thread);
}

void CellRows::keep_first_candidates(Worker& worker) {
    std::vector<Candidate>& candidates = worker.candidates;
    const auto last = candidates.begin() + narrow<std::ptrdiff_t>(limit_ - 1);
    std::ranges::nth_element(candidates, last, {}, &Candidate::key);
    worker.last_wanted = last->key;
    raise_to(cutoff_, last->score);
    for (; candidates.size() > limit_; candidates.pop_back())
        worker.candidate_bytes -= std::min(worker.candidate_bytes, candidates.back().bytes());
}

void CellRows::sort_candidates(unsigned thread) {
    Worker& worker = workers_[thread];
    for (const Candidate& candidate : worker.candidates)
        sorter_.value().writer(thread).add(candidate.key,
                                           bytes_of(narrow<uint16_t>(candidate.score_bytes)));
    worker.candidates.clear();
    worker.candidate_bytes = 0;
}

void CellRows::write_sorted() {
    for (unsigned thread = 0; thread < workers_.size(); ++thread) sort_candidates(thread);
    phase_.monitor().begin("output", 0, "rows");
    std::vector<Cell> row(table_.cells.size());
    sorter_.value().drain(
        {nullptr, [&](unsigned /*thread*/, std::span<const StringRecord> records) {
             for (const StringRecord record : records) {
                 std::string_view cells =
                     record.key().substr(load<uint16_t>(record.value().data()));
                 for (size_t i = 0; i < row.size(); ++i)
                     row[i] = decode_cell(cells, table_.cells[i]);
                 write(0, row);
             }
             phase_.monitor().advance(records.size());
         }});
}

uint64_t CellRows::fill(const std::function<void()>& produce) {
    try {
        if (limit_ > 0) produce();
        if (sorter_) write_sorted();
    } catch (const LimitReached&) {
    }
    uint64_t written = 0;
    for (unsigned thread = 0; thread < workers_.size(); ++thread) {
        flush(thread);
        written += workers_[thread].written;
    }
    return written;
}

}  // namespace trilith
