// A page that is too large for memory, decompressed to scratch space.
#pragma once

#include <optional>

#include "io/parquet/page_bytes.h"
#include "storage/spool.h"

namespace trilith::parquet {

/// It is decompressed when it is read, and only one thread may do that.
class SpilledPage final : public Storage {
public:
    /// The memory that it takes while it decompresses, and only then.
    static size_t codec_bytes(Codec codec, PageBytes packed, size_t size);

    /// Of a sample, little more is decompressed than is read.
    SpilledPage(Pages& scratch, Codec codec, PageBytes packed, size_t size, bool is_sample)
        : scratch_(scratch),
          codec_(codec),
          packed_(std::move(packed)),
          size_(size),
          is_sample_(is_sample) {}

    uint64_t size() const override { return size_; }
    void read(uint64_t offset, void* to, size_t bytes) const override;
    void read_ahead(uint64_t /*offset*/, uint64_t /*bytes*/) const override {}

private:
    Pages& scratch_;
    Codec codec_;
    PageBytes packed_;
    size_t size_;
    bool is_sample_;
    mutable std::optional<Spool> start_;  // As much as has been decompressed.
};

}  // namespace trilith::parquet
