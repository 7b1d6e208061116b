// One file of a checkpoint: blocks, a note, and a footer. Every byte is under a checksum that also
// depends on its place and on a random number of the file's own.
#pragma once

#include <mutex>

#include "storage/block_io.h"

namespace trilith {

/// What a segment holds. Each kind is made from those before it. Of input from a pipe, a hash is
/// stored in the place of the rows.
enum class Work : uint32_t {
    kHashOfPipes,
    kRows,
    kNumberedRows,
    kDegrees,
    kDealtKeys,
    kSortedKeys
};

/// What makes the work of two runs interchangeable.
struct WorkIdentity {
    uint64_t inputs;
    uint64_t options;
    uint64_t peers;
};

enum class BlockKind : uint16_t {
    kPairs,
    kEdges,
    kNamedEdges,
    kDeclared,
    kDeclarations,
    kIdNumbers,
    kIdNames,
    kValues,
};

struct BlockHead {
    uint64_t checksum;
    uint32_t bytes;  ///< That follow.
    BlockKind kind;
    uint16_t count;  ///< Of its items.
};

/// A block is written from one of these, and read into one.
struct StoredBlock {
    static constexpr size_t kMostBytes = 65 * kKiB;

    BlockHead head;
    std::array<char, kMostBytes + kBufferSlack> body;
};

struct SegmentFooter {
    uint64_t version;
    WorkIdentity identity;
    uint64_t nonce;
    uint64_t nonce_before;  ///< Of the segment that it follows, or 0.
    uint64_t work;
    uint64_t body_bytes;
    uint64_t note_bytes;
    uint64_t checksum;  ///< Of the note too.
};

class SegmentWriter {
public:
    static constexpr size_t kParts = 4;

    /// It writes from `memory`, which is kParts of whole blocks. The page cache costs more than the
    /// packing, so it is bypassed unless the segment is going to be read soon.
    SegmentWriter(File file, std::span<char> memory, bool is_read_soon);

    /// Any thread may call this. The block's body is filled up to `end`. Returns its offset.
    uint64_t append(StoredBlock& block, BlockKind kind, size_t count, char* end);
    /// It fills in what the footer says of the file, which it returns.
    File finish(SegmentFooter& footer, const std::string& note);

private:
    void put(std::string_view bytes);
    void send(size_t bytes);

    File file_;
    uint64_t nonce_;
    std::span<char> memory_;
    size_t part_bytes_;
    std::mutex mutex_;
    uint64_t size_ = 0;
    BlockIo io_;
    std::array<Transfer, kParts> transfers_;
};

/// Nothing if the file is cut short, or its note or footer has changed.
std::optional<SegmentFooter> read_footer(const File& file, std::string& note);

// These two are false if the block is damaged.
bool read_head(const File& file, const SegmentFooter& footer, uint64_t offset, BlockHead& head);
bool read_body(const File& file, const SegmentFooter& footer, uint64_t offset, StoredBlock& block);

}  // namespace trilith
