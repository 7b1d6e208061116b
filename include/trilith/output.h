// A destination for results. Open it before the long work, so that a bad path fails early.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace trilith {

class OutputFile;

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

    const std::string& format() const { return format_; }

private:
    friend class Graph;
    std::string format_;
    std::unique_ptr<OutputFile> file_;
};

}  // namespace trilith
