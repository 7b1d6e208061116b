// The input formats. To add one, write its file in this directory, and give it a row in the table
// in format.cpp. Options, help and messages take the names from there.
#pragma once

#include <memory>

#include "io/read/formats/reader.h"

namespace trilith {

/// Where a format has the values of its edges.
enum class Values { kNowhere, kThird, kFromThird, kInAnyColumn };

struct InputFormat {
    std::string_view name;
    bool is_text;
    /// Whether a sample shows it; null if only its flag does.
    bool (*recognise)(const Sample& sample);
    /// Null if there is nothing to decide, and its ids are numbers.
    void (*decide_layout)(Input& input, const InputContext& context, Layout& layout);
    std::unique_ptr<Reader> (*open)(Input& input, Layout& layout, Reading& reading);
    Values values = Values::kNowhere;
};

template <class FormatReader>
std::unique_ptr<Reader> open_reader(Input& input, Layout& layout, Reading& reading) {
    return std::make_unique<FormatReader>(input, layout, reading);
}

extern const InputFormat kEdgeList, kAdjacencyList, kSif, kMatrixMarket, kMetis, kDimacs, kLigra,
    kNTriples, kWebGraph, kParquet, kRawPairs32, kRawPairs64;

std::span<const InputFormat* const> input_formats();

/// Chooses an input's format, brings its text to UTF-8, and decides its layout; or refuses it.
const InputFormat& decide_reading(Input& input, const InputContext& context, Layout& layout);

bool is_parquet(std::string_view head);
/// Whether a WebGraph's .properties file stands beside `path`. Its bits have no magic.
bool is_webgraph(const std::string& path);
/// Reads NAME.graph, given the text of NAME.properties.
std::unique_ptr<Reader> open_webgraph(Input& input, Layout& layout, Reading& reading,
                                      std::string_view properties);

}  // namespace trilith
