#include "graph/ids.h"

namespace trilith {

Name IdReader::name(uint64_t index) {
    const uint64_t start = numbers_[index];
    const uint64_t length = numbers_[index + 1] - start;
    if (length == 0 || length > kMaxNameBytes) fail_damaged("input", "a name's length");
    auto part = names_.from(start);
    if (part.size() >= length) return {part.data(), length};
    pieced_.assign(part.begin(), part.end());
    part = names_.from(start + pieced_.size());
    pieced_.append(part.data(), std::min(part.size(), length - pieced_.size()));
    return pieced_;
}

std::string_view IdReader::bytes(uint64_t index) {
    if (are_names_) return name(index);
    number_ = number(index);
    return bytes_of(number_);
}

IdsWriter::IdsWriter(Pages& pages, bool are_names)
    : are_names_(are_names), numbers_(pages), names_(pages) {
    if (are_names) numbers_.push(0);
}

void IdsWriter::push(std::string_view id) {
    if (are_names_) {
        names_.append(id);
        numbers_.push(names_.size());
    } else {
        greatest_ = std::max(greatest_, load<Id>(id.data()));
        numbers_.push(load<Id>(id.data()));
    }
}

Ids IdsWriter::finish() { return {are_names_, greatest_, numbers_.finish(), names_.finish()}; }

}  // namespace trilith
