// The rows of one question, pulled a batch at a time; also as an Arrow stream.
#pragma once

#include "apps/python/arrow.h"
#include "apps/python/session.h"

namespace trilith::python {

class RowStream {
public:
    /// No work begins before the first batch is asked for, since DuckDB opens a stream several
    /// times.
    RowStream(std::shared_ptr<Session> session, Question question);
    RowStream(const RowStream&) = delete;
    RowStream& operator=(const RowStream&) = delete;
    ~RowStream() { close(); }

    const std::vector<Field>& fields() const { return fields_; }

    std::shared_ptr<const Columns> next(const Session::Watch& watch);
    void close();

private:
    std::shared_ptr<Session> session_;
    Question question_;
    std::vector<Field> fields_;
    std::optional<uint64_t> ticket_;
    bool has_ended_ = false;
};

std::string arrow_format_of(const Field& field);

void export_stream(std::unique_ptr<RowStream> rows, Session::Watch watch, ArrowArrayStream& to);

}  // namespace trilith::python
