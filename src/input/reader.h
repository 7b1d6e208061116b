// What a reader of one input format is given. To add a format, write a Reader and give it a row in
// the table in read.cpp.
#pragma once

#include "base/errors.h"
#include "input/bytes/source.h"
#include "input/edge_sink.h"
#include "scratch/workspace.h"
#include "trilith/input.h"

namespace trilith {

inline constexpr size_t kMaxLineBytes = kMiB;
/// Detection sees this much: the longest line and its end.
inline constexpr size_t kSampleBytes = kMaxLineBytes + 2;

struct ReadPlan {
    Threads threads;
    size_t block_bytes = 0;
    size_t codec_bytes = 0;
    size_t sink_bytes = 0;
};
inline ReadPlan plan_reading(Workspace& workspace) {
    const size_t bytes = workspace.memory();
    const size_t codec = std::max(9 * kMiB + 512 * kKiB, std::min(bytes / 2, 2056 * kMiB));
    const Threads parsers = workspace.threads().at_most(bytes / 6 / (1536 * kKiB));
    return {
        parsers, workspace.tuning().text_block_bytes, codec,
        workspace.tuning().usable_bytes ? bytes : less(bytes, codec + (parsers + 1) * 1536 * kKiB)};
}

/// What all the inputs of one graph share.
struct Reading {
    const InputOptions& options;
    ReadPlan plan;
    EdgeSink& sink;
    Monitor& monitor;
    /// Settled by the options, or by the first input that has rows.
    IdKind ids = options.ids;

    void settle_ids(IdKind kind) {
        if (ids == IdKind::kAuto) ids = kind;
        if (ids == IdKind::kText) sink.use_names();
    }
};

struct Input {
    Stream stream;
    std::string path;
    uint64_t line = 1;  ///< Of the stream's next byte.
    bool is_compressed = false;

    [[noreturn]] void fail(std::string_view message) const {
        throw InputError(fmt::format("{}: {}", stream.name(), message));
    }
    [[noreturn]] void fail_at(uint64_t at_line, std::string_view message) const {
        throw InputError(fmt::format("{}:{}: {}", stream.name(), at_line, message));
    }
};

using Reader = void(Input& input, Reading& reading);
Reader read_edge_list, read_adjacency_list, read_matrix_market, read_metis, read_dimacs,
    read_webgraph, read_bin32, read_bin64;

/// Says whether an input is of a format, from its text so far and its lower-case name without any
/// extension of a codec.
struct Sample {
    std::string_view text;  ///< The last line may be cut short, unless `whole`.
    bool whole;
    std::string_view name;
};
using Recogniser = bool(const Sample& sample);
Recogniser is_adjacency_list, is_matrix_market, is_metis, is_dimacs;

/// Whether a WebGraph's .properties file stands beside `path`. Its bits have no magic.
bool is_webgraph(const std::string& path);

/// Throws, with the cause and a way forward, if the sample shows something that is no edge list.
void refuse_foreign(const Input& input, const Sample& sample);
void refuse_dense_matrix(const Input& input, const Sample& sample);
/// The same for archives and other binary files, which come before any transcoding.
void refuse_container(Input& input);

}  // namespace trilith
