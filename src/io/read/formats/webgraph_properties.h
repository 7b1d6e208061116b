// The .properties file that says how a WebGraph is coded.
#pragma once

#include "io/read/input.h"

namespace trilith {

enum class BitCode { kUnary, kGamma, kDelta, kZeta };

struct WebGraphProperties {
    uint64_t nodes = 0;
    uint64_t arcs = 0;
    uint64_t window = 0;
    uint64_t least_interval = 0;
    unsigned zeta_k = 0;
    BitCode outdegrees = BitCode::kGamma;
    BitCode references = BitCode::kUnary;
    BitCode block_count = BitCode::kGamma;
    BitCode blocks = BitCode::kGamma;
    BitCode intervals = BitCode::kGamma;
    BitCode residuals = BitCode::kZeta;
};

/// The text of NAME.properties, if `path` is NAME.graph; otherwise empty.
std::string properties_beside(const std::string& path);

WebGraphProperties parse_properties(std::string_view text, const Input& input);

}  // namespace trilith
