#include "io/write/rows.h"

#include <algorithm>

namespace trilith {
namespace {

size_t spelt_reals_for(const Table& table, size_t most) {
    constexpr size_t kMostInCache = 8 * kKiB;
    const bool has_reals =
        table.derives_clustering || std::ranges::count(table.figures, Figure::kReal) > 0;
    return has_reals ? std::bit_floor(std::min(most, kMostInCache)) : 0;
}

}  // namespace

Rows::Writer::Writer(Rows& rows, unsigned thread, const Budget& budget, size_t buffer_bytes)
    : rows_(&rows),
      thread_(thread),
      reals_(budget, spelt_reals_for(rows.table_, buffer_bytes / 2 / sizeof(SpeltReal))) {
    buffer_bytes -= reals_.size() * sizeof(SpeltReal);
    buffer_ = Buffer<char>(budget.split(buffer_bytes, buffer_bytes + kLongestRow),
                           buffer_bytes + kLongestRow);
    next_ = buffer_.data();
    full_ = next_ + buffer_bytes;
    for (size_t column = 0; column < rows.punctuation_.before.size(); ++column)
        before_.at(column).append(rows.punctuation_.before[column]);
    row_end_.append(rows.punctuation_.end);
}

void Rows::Writer::add_narrow(std::span<const NarrowRow> rows) {
    const Table& table = rows_->table_;
    const Format& format = rows_->format();
    const NarrowShape shape{table.ids,
                            table.figures.empty() ? nullptr : format.count,
                            {before_[0], before_[1], before_[2]},
                            row_end_};
    const auto granted = rows.first(rows_->claim(rows.size()));
    end_rows(format.number(next_, granted, shape), granted.size());
}

void Rows::Writer::add_narrow(NarrowFans fans) {
    size_t count = fans.lasts.size() - fans.left_out;
    const NarrowShape shape{3, nullptr, {before_[0], before_[1], before_[2]}, row_end_};
    const size_t granted = rows_->claim(count);
    for (; count > granted; fans.lasts = fans.lasts.first(fans.lasts.size() - 1)) {
        if (fans.digits.empty() || fans.lasts.back() < fans.digits.size()) --count;
    }
    end_rows(rows_->format().number(next_, fans, shape), granted);
}

char* Rows::Writer::put_real(char* to, uint64_t bits) {
    const auto spell = [&] { return rows_->format().real(to, std::bit_cast<double>(bits)); };
    if (reals_.size() == 0) return spell();
    SpeltReal& known = reals_[scramble(bits) & (reals_.size() - 1)];
    if (known.bits == bits && known.size != 0) {
        std::memcpy(to, known.text.data(), known.text.size());
        return to + known.size;
    }
    char* end = spell();
    if (std::cmp_less_equal(end - to, known.text.size()))
        known = {bits, narrow<uint8_t>(end - to), load<decltype(known.text)>(to)};
    return end;
}

char* Rows::Writer::put_figures(char* to, std::span<const uint64_t> figures) {
    const Table& table = rows_->table_;
    const Format& format = rows_->format();
    if (table.hides_figures()) return to;
    const FigureSpeller& speller = rows_->figures_;
    unsigned arcs = UINT32_MAX;  // The lowest bit says whether the next value is there.
    for (size_t i = 0; i < figures.size(); ++i) {
        to = put(table.ids + i, to);
        if (table.figures[i] == Figure::kCount) {
            to = format.count(to, figures[i]);
        } else if (table.figures[i] == Figure::kReal) {
            to = put_real(to, figures[i]);
        } else if (table.figures[i] == Figure::kType) {
            to = speller.type(figures[i]).put(to);
            arcs = kArcsOfType[figures[i]];
        } else if (table.figures[i] == Figure::kTimedType) {
            to = speller.type(figures[i]).put(to);
        } else if (table.figures[i] == Figure::kTime) {
            to = speller.time(to, figures[i]);
        } else {
            to = (arcs & 1) != 0 ? speller.value(to, figures[i]) : speller.absent().put(to);
            arcs >>= 1;
        }
    }
    if (!table.derives_clustering) return to;
    return put_real(put(table.ids + figures.size(), to),
                    std::bit_cast<uint64_t>(clustering_of(figures[0], figures[1])));
}

void Rows::Writer::encode() {
    if (next_ == buffer_.data()) return;
    const std::string_view rows(buffer_.data(), std::exchange(next_, buffer_.data()));
    encoded_ = rows_->destination_.encode ? rows_->destination_.encode(thread_, rows) : rows;
}

void Rows::Writer::flush() {
    rows_->monitor_.check_stop();
    encode();
    if (!encoded_.empty()) rows_->destination_.write(thread_, std::exchange(encoded_, {}));
}

char* Rows::Writer::pass_on(char* end) {
    next_ = end;
    flush();
    return next_;
}

Rows::Rows(const WorkPhase& phase, Destination destination, const Table& table,
           std::optional<uint64_t> limit, size_t buffer_bytes)
    : monitor_(phase.monitor()),
      destination_(std::move(destination)),
      table_(table),
      figures_(format(), table),
      punctuation_(format().punctuation(table.columns)),
      limit_(limit),
      copies_(phase.budget().split(destination_.copies * buffer_bytes * phase.threads())) {
    for (unsigned thread = 0; thread < phase.threads(); ++thread)
        writers_.emplace_back(*this, thread, phase.budget(), buffer_bytes);
    Writer& first = writers_[0];
    first.pass_on(std::ranges::copy(punctuation_.header, first.next_).out);
}

void Rows::flush() {
    for (Writer& writer : writers_) writer.flush();
}

uint64_t Rows::written() const {
    uint64_t written = 0;
    for (const Writer& writer : writers_) written += writer.written_;
    return written;
}

bool Rows::are_waited_for() const {
    // More than `head` prints or a pager shows. A chunk or two usually fill a small limit.
    constexpr uint64_t kFirstRows = 100;
    return written() < kFirstRows || most_rows() <= kMiB;
}

uint64_t Rows::fill(const std::function<void()>& produce) {
    try {
        if (limit_ != 0U) produce();
    } catch (const LimitReached&) {
    }
    flush();
    return written();
}

}  // namespace trilith
