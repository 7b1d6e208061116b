#include "api/parquet_output.h"

#include "io/write/raw_rows.h"

namespace trilith {

ParquetOutput::ParquetOutput(OutputFile& file, const Table& table, const Field& id)
    : file_(file), decoder_(table, id) {}

Destination ParquetOutput::destination(const WorkPhase& phase) {
    // Readers hold a row group at a time, and take each on one thread.
    constexpr size_t kMostGroupBytes = 16 * kMiB;
    Monitor& monitor = phase.monitor();
    const auto write = [this, &monitor](std::string_view bytes) {
        file_.write(bytes, &monitor);
        monitor.count_written(bytes.size());
    };
    writer_.emplace(decoder_.fields(), write,
                    Buffer<char>(phase.budget(), std::min(phase.bytes() / 10, kMostGroupBytes)),
                    &phase.pages());
    makers_ = one_per_thread<parquet::PageMaker>(phase.threads(), decoder_.fields());
    return {.format = &kRaw,
            .write = [this](unsigned /*thread*/,
                            std::string_view pages) { writer_.value().add_pages(pages); },
            .encode =
                [this](unsigned thread, std::string_view raw) {
                    decoder_.for_each_batch(
                        raw, [&](const RowBatch& batch) { makers_[thread].add(batch); });
                    return makers_[thread].make_pages();
                },
            .copies = parquet::PageMaker::kCopies};
}

}  // namespace trilith
