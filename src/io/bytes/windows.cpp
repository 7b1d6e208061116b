#include "io/bytes/windows.h"

#include <lzma.h>
#include <zstd.h>

#include "runtime/text.h"

namespace trilith {
namespace {

uint64_t lzma_dictionary(std::string_view head) {
    constexpr size_t kSizeAt = 5;
    return head.size() < kSizeAt + sizeof(uint32_t) ? 0 : load<uint32_t>(&head[kSizeAt]);
}

// A decoder that may take no memory stops at the first block, and tells what that needs.
uint64_t xz_dictionary(std::string_view head) {
    lzma_stream stream = LZMA_STREAM_INIT;
    if (lzma_stream_decoder(&stream, 1, 0) != LZMA_OK) throw std::bad_alloc();
    uint8_t nothing = 0;
    stream.next_in = as_bytes(head.data());
    stream.avail_in = head.size();
    stream.next_out = &nothing;
    stream.avail_out = 1;
    const bool has_block = lzma_code(&stream, LZMA_RUN) == LZMA_MEMLIMIT_ERROR;
    const uint64_t bytes = has_block ? lzma_memusage(&stream) : 0;
    lzma_end(&stream);
    return bytes;
}

uint64_t ppmd_model(std::string_view head) {
    return head.size() < 2 ? 0 : ((load<uint16_t>(head.data()) >> 4 & 0xffU) + 1) * kMiB;
}

constexpr auto kZipMethods = std::to_array<ZipMethod>({
    {"(lzma)", "LZMA dictionary", lzma_dictionary, 1},
    {"(xz)", "xz dictionary", xz_dictionary, 1},
    {"(zstd)", "zstd window", zstd_window, 1},
    // A byte may add a unit of 12 bytes to each of 16 orders of context, and as much for symbols.
    {"(ppmd", "PPMd model", ppmd_model, 384},
});

}  // namespace

uint64_t zstd_window(std::string_view head) {
    constexpr uint8_t kSingleSegment = 0x20;
    if (head.size() < 6 || !head.starts_with("\x28\xb5\x2f\xfd")) return 0;
    const uint64_t content = ZSTD_getFrameContentSize(head.data(), head.size());
    if (content == ZSTD_CONTENTSIZE_ERROR) return 0;
    if ((head[4] & kSingleSegment) != 0) return content;
    const auto code = static_cast<uint8_t>(head[5]);
    const uint64_t base = uint64_t{1} << (10 + code / 8);
    return std::min(content, base + base / 8 * (code % 8));
}

const ZipMethod* zip_method_in(std::string_view format_name) {
    for (const ZipMethod& method : kZipMethods) {
        if (contains(format_name, method.name)) return &method;
    }
    return nullptr;
}

}  // namespace trilith
