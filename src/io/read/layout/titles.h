// Tells the titles and the header of an edge list from its data.
#pragma once

#include "io/bytes/folder_keys.h"
#include "io/read/layout/sampled_rows.h"
#include "io/read/table/binding.h"

namespace trilith {

/// The rows before `data` are titles, but for the header.
struct Top {
    size_t data = 0;
    const Row* header = nullptr;
    /// The number of edges, if one of the titles is that.
    std::optional<uint64_t> declared_edges = {};
    bool may_have_second_header = false;
};

struct TopEvidence {
    RowSpan rows;  ///< There must be one.
    const Mentions& mentions;
    /// Whether the input's name says that it holds a header.
    bool is_header_file;
    std::span<const FolderKey> keys;
};

Top find_top(const TopEvidence& evidence, const ReadContext& context);

}  // namespace trilith
