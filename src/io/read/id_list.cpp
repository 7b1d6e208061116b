#include "io/read/id_list.h"

#include "io/bytes/encoding.h"
#include "io/read/formats/format.h"
#include "io/read/input_queue.h"
#include "io/read/layout/refusals.h"
#include "io/read/layout/sampled_rows.h"
#include "io/read/lines.h"
#include "io/read/parquet/table.h"

namespace trilith {
namespace {

using TakeCell = std::function<void(const Cell&)>;

void read_parquet_list(const Input& input, const ParquetTable& table, const TakeCell& take) {
    const size_t column = find_column(table.names(), "id").value_or(0);
    if (table.names().empty() || table.type_of(column) == CellType::kOther)
        input.fail("its first column holds no ids; name the one that does `id`");
    std::vector<Cell> cells;
    uint64_t place = table.footer().first_row_group();
    for (uint64_t group = 0, rows = 0; group < table.footer().row_groups(); ++group) {
        ParquetTable::Scan scan(table, place, rows, {&column, 1});
        for (cells.resize(scan.next()); !cells.empty(); cells.resize(scan.next())) {
            scan.fill(column, cells);
            for (const Cell& cell : cells) {
                if (cell.type != CellType::kNull) take(cell);
            }
        }
        place = scan.group().next;
        rows += scan.group().rows;
    }
}

// The first that parts the last rows alike. A list of one column gets one that no id holds.
char delimiter_of_list(std::string_view text, bool are_numbers) {
    for (const char delimiter : std::string_view("\t;|, ").substr(0, are_numbers ? 5 : 4)) {
        const std::vector<Row> rows = sample_rows(text, {delimiter, '"', ""}, 1);
        const auto is_parted = [](const Row& row) { return row.width > 1; };
        if (2 * narrow<size_t>(std::ranges::count_if(rows, is_parted)) > rows.size())
            return delimiter;
    }
    return '\t';
}

void read_text_list(Input& input, bool are_numbers, const TakeCell& take) {
    constexpr size_t kMostTitles = 10;
    refuse_container(input);
    input.stream = as_utf8(std::move(input.stream), "");
    refuse_foreign(input, sample_of(input));
    const std::string_view sample = whole_lines(sample_of(input));
    const Dialect dialect{delimiter_of_list(sample, are_numbers), '"', ""};
    const std::vector<Row> rows = sample_rows(sample, dialect, 1);
    const RowSpan top = RowSpan(rows).first(std::min(rows.size(), kMostTitles));
    // R and pandas write an index without a name before the ids.
    const auto id_column = [&](const Row& row) {
        const auto named = find_column(row.fields, "id");
        const bool has_index = &row == rows.data() && row[0].empty() && row.width > 1;
        return named || !has_index ? named : std::optional<size_t>(1);
    };
    const auto header =
        std::ranges::find_if(top, [&](const Row& row) { return id_column(row).has_value(); });
    const size_t column = header != top.end() ? id_column(*header).value_or(0) : 0;
    if (header != top.end()) {
        input.stream.skip(header->offset + header->text.size());
        input.line = header->line + 1;
    } else if (rows.size() == 1 && rows[0].width > 1) {
        input.fail(
            "its one line has several fields; put each id on a line of its own, or add a "
            "header with a column `id`");
    } else if (!are_numbers && !rows.empty() && dialect.delimiter == ',' &&
               contains(rows[0].text, ", ") && rows[0].text[0] != '"') {
        input.fail(
            "its commas may part fields, or be part of names; put names in quotes, or add a "
            "header with a column `id`");
    }

    RowSplitter splitter(dialect);
    for (Sample rest = sample_of(input); !rest.text.empty(); rest = sample_of(input)) {
        const size_t size = whole_lines(rest).size();
        std::string_view text = rest.text.substr(0, size);
        for (; !text.empty(); input.line += splitter.lines()) {
            std::string_view after = text;
            if (splitter.take_row(after) >= RowSplitter::Kind::kOpenQuote) break;
            text = after;
            const Cell cell = splitter.cell(column);
            if (!is_utf8(cell.text()))
                input.fail_at(input.line,
                              excerpt(cell.text()) + " is not UTF-8; save the list as UTF-8");
            if (cell.type != CellType::kNull) take(cell);
        }
        if (text.size() == size)
            input.fail_at(input.line, "a quote is not closed, or the line is longer than 1 MiB");
        input.stream.skip(size - text.size());
    }
}

}  // namespace

IdList::IdList(const std::string& path, bool are_numbers, const WorkPhase& phase)
    : phase_(phase),
      are_numbers_(are_numbers),
      files_({path}, {}, phase),
      buffers_(phase.budget().set_aside(
          files_.may_need_decoding ? 2 * kSampleBytes : std::min(files_.bytes, 2 * kSampleBytes))),
      codecs_(phase.budget().set_aside(files_.may_need_decoding ? CodecMemory::kLeastBytes : 0)) {}

void IdList::for_each(const TakeCell& take) const {
    const InputOptions options;
    CodecMemory memory(codecs_.bytes(), phase_.monitor());
    InputQueue queue(files_, options, memory);
    while (std::optional<Input> input = queue.next()) {
        try {
            if (is_parquet(input->stream.peek(16))) {
                naming_faults(*input, [&] {
                    read_parquet_list(*input, ParquetTable(*input, memory, phase_.pages()), take);
                });
            } else {
                read_text_list(*input, are_numbers_, take);
            }
        } catch (const RowFault& fault) {
            input->fail(fault.message);
        }
    }
}

}  // namespace trilith
