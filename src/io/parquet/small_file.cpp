#include "io/parquet/small_file.h"

#include <string>

namespace trilith::parquet {
namespace {

class HeldFile final : public Storage {
public:
    explicit HeldFile(const Storage& file) : bytes_(file.size(), '\0') {
        file.read(0, bytes_.data(), bytes_.size());
    }

    uint64_t size() const override { return bytes_.size(); }
    void read(uint64_t offset, void* to, size_t bytes) const override {
        bytes_.copy(static_cast<char*>(to), bytes, offset);
    }
    void read_ahead(uint64_t /*offset*/, uint64_t /*bytes*/) const override {}

private:
    std::string bytes_;
};

}  // namespace

std::shared_ptr<const Storage> held_if_small(std::shared_ptr<const Storage> file) {
    constexpr size_t kLargest = 48 * kKiB;
    if (file->size() > kLargest) return file;
    return std::make_shared<HeldFile>(*file);
}

}  // namespace trilith::parquet
