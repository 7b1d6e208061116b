#include "io/read/formats/format.h"

#include "io/bytes/decompress.h"
#include "io/bytes/encoding.h"
#include "io/parquet/format.h"
#include "io/read/layout/refusals.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

// Text is offered to them in this order, and is an edge list if none takes it.
constexpr std::array kFormats = {&kEdgeList, &kMatrixMarket, &kDimacs,        &kLigra,
                                 &kNTriples, &kSif,          &kAdjacencyList, &kMetis,
                                 &kWebGraph, &kParquet,      &kRawPairs32,    &kRawPairs64};

const InputFormat& choose_format(Input& input, const InputOptions& options, Layout& layout) {
    const InputFormat* wanted =
        options.format == "auto" ? nullptr : &find_named(kFormats, options.format, "input format");
    if (wanted != nullptr && !wanted->is_text) return *wanted;
    if (is_parquet(input.stream.peek(16))) return kParquet;
    if (wanted == nullptr && input.member.empty() && is_webgraph(input.path)) return kWebGraph;

    refuse_container(input);
    layout.encoding = encoding_of(input.stream, options.encoding);
    input.stream = as_utf8(std::move(input.stream), layout.encoding);
    if (!layout.encoding.empty()) input.file_bytes = 0;
    if (layout.encoding.empty()) layout.encoding = "UTF-8";
    const std::string name = lowercase(input.member.empty() ? input.path : input.member);
    const Sample sample = sample_of(input, without_codec_extension(name));
    const bool may_be_triples =
        wanted == nullptr ? kNTriples.recognise(sample) : wanted == &kNTriples;
    // Their literals may hold markup.
    if (!may_be_triples) refuse_foreign(input, sample);
    if (wanted != nullptr) return *wanted;
    // Only an edge list has columns. As one, a matrix would have its sizes for an edge.
    if (!options.columns.empty() && !kMatrixMarket.recognise(sample)) return kEdgeList;
    for (const InputFormat* format : kFormats) {
        if (format->recognise != nullptr && format->recognise(sample)) return *format;
    }
    refuse_other_notations(input, sample);
    return kEdgeList;
}

void check_value_column(const Input& input, const InputFormat& format, const std::string& column) {
    if (column.empty()) return;
    if (format.values == Values::kNowhere)
        input.fail(fmt::format("the format {} has no values; leave out {}, or give another {}",
                               format.name, option("value"), option("input-format")));
    if (format.values == Values::kFromThird) {
        if (to_number(column) < 3U)
            input.fail(fmt::format(
                "the format {} has its numbers after the two endpoints; give {}, or 4 for the next",
                format.name, option("value", "3")));
    } else if (column != "3")
        input.fail(fmt::format("the format {} has one weight to an entry; give {}", format.name,
                               option("value", "3")));
}

void refuse_options_of_tables(const Input& input, const InputFormat& format,
                              const InputOptions& options) {
    check_value_column(input, format, options.value);
    if (!options.time.empty())
        input.fail(fmt::format("the format {} has no times; leave out {}, or give {}", format.name,
                               option("time"), option("input-format", "edges")));
    if (!options.where.empty())
        throw UsageError(
            fmt::format("{}: the format {} has no columns; prepare it with {}, and filter that "
                        "graph by `value`",
                        option("where"), format.name, option("value")));
    if (!options.keep.empty()) throw NoColumnToKeep(input.stream.name(), 0, {});
    if (!options.columns.empty() && options.columns != std::vector<std::string>{"1", "2"})
        throw UsageError(fmt::format("the format {} has no columns; leave out {}, or give {}",
                                     format.name, option("columns"),
                                     option("input-format", "edges")));
}

}  // namespace

// Text may begin with the same four letters, but has no control character soon after.
bool is_parquet(std::string_view head) {
    return (head.starts_with(parquet::kMagic) || head.starts_with(parquet::kEncryptedMagic)) &&
           std::ranges::any_of(head, [](char c) {
               return static_cast<uint8_t>(c) < ' ' && !is_blank(c) && !is_line_end(c);
           });
}

std::span<const InputFormat* const> input_formats() { return kFormats; }

const InputFormat& decide_reading(Input& input, const InputContext& context, Layout& layout) {
    const InputFormat& format = choose_format(input, context.options, layout);
    if (format.values != Values::kInAnyColumn)
        refuse_options_of_tables(input, format, context.options);
    if (const auto& spaces = context.options.id_spaces; spaces.size() == 2) {
        if (format.values != Values::kInAnyColumn && &format != &kAdjacencyList)
            input.fail(fmt::format("the format {} has one space of ids; leave out {}", format.name,
                                   option("id-spaces")));
        layout.spaces = {spaces[0], spaces[1]};
    }
    layout.format = format.name;
    layout.ids = context.ids == IdKind::kAuto ? IdKind::kNumber : context.ids;
    if (&format != &kMatrixMarket && context.options.skip_zeros)
        throw UsageError(fmt::format(
            "{} is for a matrix, and {} is none; rows of a table can be left out with {}",
            option("skip-zeros"), input.stream.name(), option("where")));
    if (format.decide_layout != nullptr) format.decide_layout(input, context, layout);
    return format;
}

}  // namespace trilith
