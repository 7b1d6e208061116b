#include "prepare/checkpoint/segment.h"

#include <unistd.h>

#include <random>

#include "graph/packed_column.h"
#include "runtime/errors.h"
#include "runtime/spin.h"
#include "storage/scratch_files.h"

namespace trilith {
namespace {

uint64_t sum_of_block(const StoredBlock& block, uint64_t nonce) {
    constexpr size_t kSkipped = sizeof block.head.checksum;
    return checksum(
        bytes_of(block).substr(kSkipped, sizeof block.head - kSkipped + block.head.bytes), nonce);
}

uint64_t sum_of_footer(const SegmentFooter& footer, const std::string& note) {
    return checksum(note,
                    checksum(bytes_of(footer).substr(0, offsetof(SegmentFooter, checksum)), 0));
}

}  // namespace

SegmentWriter::SegmentWriter(File file, std::span<char> memory, bool is_read_soon)
    : file_(std::move(file)),
      memory_(memory),
      part_bytes_(memory.size() / kParts),
      io_({&file_, 1}, 1) {
    std::random_device random;
    nonce_ = join(random(), random());
    if (!is_read_soon) bypass_cache(file_);
}

// Starts writing the part in which the last byte lies.
void SegmentWriter::send(size_t bytes) {
    const uint64_t number = (size_ - 1) / part_bytes_;
    io_.start(Direction::kWrite, 0, number * part_bytes_,
              memory_.subspan(number % kParts * part_bytes_, bytes), transfers_[number % kParts]);
}

void SegmentWriter::put(std::string_view bytes) {
    while (!bytes.empty()) {
        const size_t used = size_ % part_bytes_;
        if (used == 0) transfers_[size_ / part_bytes_ % kParts].wait();
        const size_t count = bytes.copy(&memory_[size_ % memory_.size()], part_bytes_ - used);
        bytes.remove_prefix(count);
        size_ += count;
        if (used + count == part_bytes_) send(part_bytes_);
    }
}

uint64_t SegmentWriter::append(StoredBlock& block, BlockKind kind, size_t count, char* end) {
    block.head = {0, narrow(end - block.body.data()), kind, narrow<uint16_t>(count)};
    const uint64_t sum = sum_of_block(block, nonce_);
    const auto lock = lock_after_spinning(mutex_);
    const uint64_t offset = size_;
    block.head.checksum = sum + scramble(offset);
    put(bytes_of(block).substr(0, sizeof block.head + block.head.bytes));
    return offset;
}

File SegmentWriter::finish(SegmentFooter& footer, const std::string& note) {
    footer.nonce = nonce_;
    footer.body_bytes = size_;
    footer.note_bytes = note.size();
    footer.checksum = sum_of_footer(footer, note);
    put(note);
    put(bytes_of(footer));
    if (size_ % part_bytes_ != 0) send(round_up(size_ % part_bytes_, kBlockAlignment));
    for (Transfer& transfer : transfers_) transfer.wait();
    if (ftruncate(file_.descriptor(), narrow<off_t>(size_)) != 0)
        fail_system("write", file_.name());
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
    return sum_of_block(block, footer.nonce) + scramble(offset) == block.head.checksum;
}

}  // namespace trilith
