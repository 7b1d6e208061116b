// A destination for results. Open it before the long work, so that a bad path fails early.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace trilith {

class OutputFile;

/// For a result that is a directory of parts.
struct PartOptions {
    /// As an Output's. When it is empty it is guessed from the directory's name, as the codec is.
    std::string format = {};
    /// By default those of the run that began the directory, or else 16.
    std::optional<std::uint64_t> shards = std::nullopt;
};

class Output {
public:
    /// `path` "-" is standard output; names that end in .gz, .zst, .xz or .bz2 are compressed.
    /// `format` is tsv, csv, excel, jsonl, parquet, bin32 or bin64; when empty it is guessed from
    /// the name.
    explicit Output(const std::string& path, const std::string& format = "");
    Output(Output&& other) noexcept;
    Output& operator=(Output&& other) noexcept;
    /// Without `commit`, a new file vanishes and an earlier one of its name stays whole.
    ~Output();

    void write(std::string_view text);
    /// Syncs the file and gives it its name.
    void commit();

private:
    friend class Graph;
    friend class ClusterGraph;
    friend class FinishMark;
    std::string format_;  // As it was given.
    std::unique_ptr<OutputFile> file_;
};

}  // namespace trilith
