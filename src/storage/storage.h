// Bytes that can be read at any offset, by many threads at once.
#pragma once

#include <span>

#include "runtime/types.h"

namespace trilith {

class Storage {
public:
    Storage() = default;
    Storage(const Storage&) = delete;
    Storage& operator=(const Storage&) = delete;
    virtual ~Storage() = default;

    virtual uint64_t size() const = 0;
    virtual void read(uint64_t offset, void* to, size_t bytes) const = 0;
    /// For bytes that are 64-bit values: gives each less `base`. It is false if one of those
    /// differences is negative or above `most`.
    virtual bool read_differences(uint64_t offset, uint64_t base, uint32_t most,
                                  std::span<uint32_t> to) const;
    /// A hint that these bytes will be read soon.
    virtual void read_ahead(uint64_t offset, uint64_t bytes) const = 0;
};

}  // namespace trilith
