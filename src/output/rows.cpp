#include "output/rows.h"

namespace trilith {
namespace {

constexpr size_t kMaxRowBytes = 3 * kMaxLabelBytes + 256;

}  // namespace

Rows::Writer::Writer(Rows& rows, unsigned thread, size_t buffer_bytes)
    : rows_(&rows),
      thread_(thread),
      before_(rows.layout_.before.begin(), rows.layout_.before.end()),
      row_end_(rows.layout_.end),
      prefix_(kMaxRowBytes),
      buffer_(buffer_bytes + kMaxRowBytes),
      next_(buffer_.data()),
      full_(next_ + buffer_bytes) {}

void Rows::Writer::add(std::span<const std::string_view> labels, std::span<const uint64_t> values) {
    if (rows_->claim(1) == 0) throw LimitReached();
    const Format& format = rows_->format();
    char* to = next_;
    size_t column = 0;
    for (const std::string_view label : labels) to = copy_loosely(put(column++, to), label);
    for (const uint64_t value : values) {
        to = put(column++, to);
        const bool real = rows_->table_.ends_in_real && column == before_.size();
        to = real ? format.real(to, std::bit_cast<double>(value)) : format.count(to, value);
    }
    to = row_end_.put(to);
    end_rows(to >= full_ ? pass_on(to) : to, 1);
}

char* Rows::Writer::pass_on(char* end) {
    next_ = buffer_.data();
    if (end != next_) rows_->destination_.write(thread_, {next_, end});
    return next_;
}

Rows::Rows(Destination destination, const Table& table, std::optional<uint64_t> limit,
           unsigned threads, size_t buffer_bytes)
    : destination_(std::move(destination)),
      table_(table),
      layout_(format().layout(table.columns)),
      limit_(limit) {
    for (unsigned thread = 0; thread < threads; ++thread)
        writers_.emplace_back(*this, thread, buffer_bytes);
    if (!layout_.header.empty()) destination_.write(0, layout_.header);
}

void Rows::flush() {
    for (Writer& writer : writers_) writer.pass_on(writer.next_);
}

uint64_t Rows::fill(const std::function<void()>& produce) {
    try {
        if (limit_ != 0U) produce();
    } catch (const LimitReached&) {
    }
    flush();
    uint64_t written = 0;
    for (const Writer& writer : writers_) written += writer.written_;
    return written;
}

}  // namespace trilith
