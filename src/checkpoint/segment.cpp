#include "checkpoint/segment.h"

#include <fcntl.h>

#include <random>

#include "base/errors.h"
#include "graph/packed_column.h"

namespace trilith {
namespace {

uint64_t sum_of_block(const StoredBlock& block, uint64_t nonce, uint64_t offset) {
    constexpr size_t kSkipped = sizeof block.head.checksum;
    return checksum(
        bytes_of(block).substr(kSkipped, sizeof block.head - kSkipped + block.head.bytes),
        nonce + offset);
}

uint64_t sum_of_footer(const SegmentFooter& footer, const std::string& note) {
    return checksum(note,
                    checksum(bytes_of(footer).substr(0, offsetof(SegmentFooter, checksum)), 0));
}

}  // namespace

SegmentWriter::SegmentWriter(const std::string& path)
    : file_(File::open(path, O_WRONLY | O_CREAT | O_TRUNC)) {
    std::random_device random;
    nonce_ = join(random(), random());
}

void SegmentWriter::append(StoredBlock& block, BlockKind kind, size_t count, char* end) {
    block.head = {0, narrow(end - block.body.data()), kind, narrow<uint16_t>(count)};
    const size_t bytes = sizeof block.head + block.head.bytes;
    const uint64_t offset = size_.fetch_add(bytes);
    block.head.checksum = sum_of_block(block, nonce_, offset);
    file_.write_at(offset, &block, bytes);
}

File SegmentWriter::finish(SegmentFooter& footer, const std::string& note) {
    footer.nonce = nonce_;
    footer.body_bytes = size_;
    footer.note_bytes = note.size();
    footer.checksum = sum_of_footer(footer, note);
    const std::string end = note + std::string(bytes_of(footer));
    file_.write_at(size_, end.data(), end.size());
    return std::move(file_);
}

std::optional<SegmentFooter> read_footer(const File& file, std::string& note) {
    // No note is nearly as long, and a wrong length must not take the memory.
    constexpr uint64_t kMostNoteBytes = 16 * kMiB;
    const auto size = narrow<uint64_t>(file.status().st_size);
    SegmentFooter footer{};
    if (size < sizeof footer) return std::nullopt;
    file.read_at(size - sizeof footer, &footer, sizeof footer);
    if (footer.note_bytes > std::min(kMostNoteBytes, size - sizeof footer) ||
        footer.body_bytes != size - sizeof footer - footer.note_bytes)
        return std::nullopt;
    note.resize(footer.note_bytes);
    file.read_at(footer.body_bytes, note.data(), note.size());
    return sum_of_footer(footer, note) == footer.checksum ? std::optional(footer) : std::nullopt;
}

bool read_head(const File& file, const SegmentFooter& footer, uint64_t offset, BlockHead& head) {
    file.read_at(offset, &head, sizeof head);
    return head.bytes <= StoredBlock::kMostBytes &&
           offset + sizeof head + head.bytes <= footer.body_bytes;
}

bool read_body(const File& file, const SegmentFooter& footer, uint64_t offset, StoredBlock& block) {
    file.read_at(offset + sizeof block.head, block.body.data(), block.head.bytes);
    return sum_of_block(block, footer.nonce, offset) == block.head.checksum;
}

}  // namespace trilith
