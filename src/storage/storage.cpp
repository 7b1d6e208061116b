#include "storage/storage.h"

#include "storage/differences.h"

namespace trilith {

bool Storage::read_differences(uint64_t offset, uint64_t base, uint32_t most,
                               std::span<uint32_t> to) const {
    constexpr size_t kAtOnce = 16 * kKiB;
    std::array<char, kAtOnce * sizeof(uint64_t)> wide;
    bool are_inside = true;
    for (size_t done = 0; done < to.size(); done += kAtOnce) {
        const auto some = to.subspan(done, std::min(kAtOnce, to.size() - done));
        read(offset + done * sizeof(uint64_t), wide.data(), some.size() * sizeof(uint64_t));
        are_inside &= shift_into<uint64_t>(wide.data(), 0 - base, most, some);
    }
    return are_inside;
}

}  // namespace trilith
