#include "io/bytes/folder_keys.h"

#include <algorithm>

#include "io/bytes/file_names.h"
#include "runtime/text.h"

namespace trilith {
namespace {

std::string without_percent_codes(std::string_view text) {
    std::string plain;
    for (size_t i = 0; i < text.size(); ++i) {
        uint8_t code = 0;
        const bool is_code =
            text[i] == '%' && i + 2 < text.size() &&
            std::from_chars(&text[i + 1], &text[i + 2] + 1, code, 16).ptr == &text[i + 2] + 1;
        plain += is_code ? static_cast<char>(code) : text[i];
        i += is_code ? 2 : 0;
    }
    return plain;
}

}  // namespace

std::vector<FolderKey> folder_keys(std::string_view path, std::string_view member) {
    std::vector<FolderKey> keys;
    const std::string folders = std::string(folder_of(path)).append(folder_of(member));
    for (const std::string_view folder : split(folders, "/")) {
        const size_t at = folder.find('=');
        if (at == folder.npos) continue;
        const std::string name = without_percent_codes(folder.substr(0, at));
        const std::string_view cell = folder.substr(at + 1);
        // Of two folders with one key, the inner is the table's own.
        auto key = std::ranges::find(keys, name, &FolderKey::name);
        if (key == keys.end()) key = keys.insert(key, {name, ""});
        key->cell = cell == "__HIVE_DEFAULT_PARTITION__" ? "" : without_percent_codes(cell);
    }
    return keys;
}

}  // namespace trilith
