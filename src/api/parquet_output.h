// Writes the rows of a question as Parquet.
#pragma once

#include "api/delivery.h"
#include "io/parquet/writer.h"
#include "io/write/output_file.h"

namespace trilith {

class ParquetOutput {
public:
    ParquetOutput(OutputFile& file, const Table& table, const Field& id);

    Destination destination(const WorkPhase& phase);
    void finish() { writer_.value().finish(); }

private:
    OutputFile& file_;
    BatchDecoder decoder_;
    std::optional<parquet::Writer> writer_;
    std::vector<parquet::PageMaker> makers_;
};

}  // namespace trilith
