#include "io/parquet/page_bytes.h"

#include <algorithm>

namespace trilith::parquet {

void PageBytes::skip(uint64_t count) {
    if (count > left()) fail_damage("a page is too short");
    next_ += count;
}

PageBytes PageBytes::rest() const {
    return is_fetched() ? PageBytes(*storage_, first_ + next_, left())
                        : PageBytes({held_ + next_, left()});
}

PageBytes PageBytes::take_part(uint64_t count) {
    PageBytes part = rest();
    skip(count);
    part.size_ = count;
    part.held_end_ = std::min(part.held_end_, count);
    return part;
}

void PageBytes::fetch(uint64_t offset, uint64_t count, size_t ahead) {
    if (offset + count > size_) fail_damage("a page is too short");
    if (count > kWindowBytes) fail_damage("a page has blocks of no valid size");
    if (window_.size() == 0) window_ = Buffer<char>::small(std::min(size_, kWindowBytes));
    held_ = window_.data();
    held_first_ = offset;
    held_end_ = std::min(size_, offset + std::max(count, ahead));
    storage_->read(first_ + offset, window_.data(), held_end_ - offset);
}

}  // namespace trilith::parquet
