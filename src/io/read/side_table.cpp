#include "io/read/side_table.h"

#include "io/bytes/encoding.h"
#include "io/bytes/input_files.h"
#include "io/read/formats/format.h"
#include "io/read/input_queue.h"
#include "io/read/layout/refusals.h"
#include "io/read/parquet/table.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

// The chosen columns of a table whose cells have types.
class TypedRows {
public:
    TypedRows(const SideTableUse& use, std::span<const std::string> names, uint64_t& line)
        : use_(use),
          names_(names),
          columns_(use.choose(names)),
          cells_(columns_.size()),
          styles_(columns_.size()),
          line_(line) {}

    const std::vector<size_t>& columns() const { return columns_; }

    void check_types(const std::function<CellType(size_t)>& type_of) const {
        for (const size_t column : columns_) {
            if (column >= names_.size())
                throw RowFault{fmt::format("it has no column {}", column + 1)};
            if (type_of(column) == CellType::kOther)
                throw RowFault{
                    fmt::format("the column {} is nested, or of a type that Trilith does not read; "
                                "choose another, or convert it",
                                excerpt(names_[column]))};
        }
    }

    void take(size_t rows, const std::function<void(size_t column, std::span<Cell>)>& fill) {
        for (size_t i = 0; i < columns_.size(); ++i) {
            cells_[i].resize(rows);
            fill(columns_[i], cells_[i]);
        }
        std::vector<Cell> row(columns_.size());
        for (size_t at = 0; at < rows; ++at) {
            for (size_t i = 0; i < row.size(); ++i) row[i] = cells_[i][at];
            ++line_;
            use_.take(row, styles_);
        }
    }

private:
    const SideTableUse& use_;
    std::span<const std::string> names_;
    std::vector<size_t> columns_;
    std::vector<std::vector<Cell>> cells_;
    std::vector<ColumnStyle> styles_;
    uint64_t& line_;
};

void read_side_parquet(const ParquetTable& table, const SideTableUse& use, uint64_t& line) {
    TypedRows rows(use, table.names(), line);
    rows.check_types([&](size_t column) { return table.type_of(column); });
    uint64_t place = table.footer().first_row_group();
    for (uint64_t group = 0; group < table.footer().row_groups(); ++group) {
        ParquetTable::Scan scan(table, place, line, rows.columns());
        while (const size_t count = scan.next())
            rows.take(count, [&](size_t column, std::span<Cell> to) { scan.fill(column, to); });
        place = scan.group().next;
    }
}

// The first that parts most rows. A list of one column gets one that no id holds.
char delimiter_of_side_table(std::string_view text, Dialect dialect, bool blanks_part) {
    for (const char delimiter : std::string_view("\t;|, ").substr(0, blanks_part ? 5 : 4)) {
        dialect.delimiter = delimiter;
        const std::vector<Row> rows = sample_rows(text, dialect, 1);
        const auto is_parted = [](const Row& row) { return row.width > 1; };
        if (2 * narrow<size_t>(std::ranges::count_if(rows, is_parted)) > rows.size())
            return delimiter;
    }
    return '\t';
}

ColumnStyle style_of_side_column(RowSpan rows, size_t column, char delimiter,
                                 const InputOptions& options) {
    std::vector<Cell> cells;
    for (const Row& row : rows) cells.push_back(Cell::of_bytes(CellType::kBare, row[column]));
    ColumnStyle style{style_of_values(cells, delimiter == ';', {}),
                      {.orders = orders_of_dates(cells, DateStyle().orders)}};
    if (options.decimal_mark) style.values = {*options.decimal_mark};
    return style;
}

void read_side_text(Input& input, const InputOptions& options, const SideTableUse& use,
                    uint64_t& line) {
    refuse_container(input);
    input.stream = as_utf8(std::move(input.stream), options.encoding);
    refuse_foreign(input, sample_of(input));
    const std::string_view sample = whole_lines(sample_of(input));
    Dialect dialect{'\t', '"', "", use.is_strict ? "#%" : ""};
    dialect.delimiter = delimiter_of_side_table(sample, dialect, use.blanks_part);
    const std::vector<Row> rows = sample_rows(sample, dialect, 1);
    const Row* header = use.find_header(rows, dialect.delimiter);
    const std::vector<std::string> names =
        header != nullptr ? header->fields : std::vector<std::string>();
    const size_t width = header != nullptr && use.is_strict ? header->width : SIZE_MAX;
    const std::vector<size_t> columns = use.choose(names);
    const RowSpan data =
        RowSpan(rows).subspan(header != nullptr ? narrow<size_t>(header - rows.data()) + 1 : 0);
    std::vector<ColumnStyle> styles(columns.size());
    std::ranges::transform(columns, styles.begin(), [&](size_t column) {
        return style_of_side_column(data, column, dialect.delimiter, options);
    });
    line = header != nullptr ? header->line + 1 : 1;
    if (header != nullptr) input.stream.skip(header->offset + header->text.size());

    RowSplitter splitter(dialect);
    std::vector<Cell> row(columns.size());
    const auto take_row = [&] {
        const std::span fields(splitter.fields());
        if (std::ranges::equal(fields, names)) return;
        if (!std::ranges::all_of(fields.subspan(std::min(width, fields.size())),
                                 &std::string_view::empty))
            throw RowFault{
                "the row has more fields than the header; put cells that hold the delimiter in "
                "quotes"};
        for (size_t i = 0; i < row.size(); ++i) {
            row[i] = splitter.cell(columns[i]);
            if (!is_utf8(row[i].text()))
                throw RowFault{excerpt(row[i].text()) + " is not UTF-8; save the table as UTF-8"};
        }
        use.take(row, styles);
    };
    bool is_inside_table = header != nullptr;
    const auto fits_table = [&, usual = usual_width(rows)](std::string_view comment) {
        return dialect.delimiter != kBlanks && usual > 1 &&
               narrow<size_t>(std::ranges::count(comment, dialect.delimiter)) + 1 == usual;
    };
    for (Sample rest = sample_of(input); !rest.text.empty(); rest = sample_of(input)) {
        const size_t size = whole_lines(rest).size();
        std::string_view text = rest.text.substr(0, size);
        for (; !text.empty(); line += splitter.lines()) {
            std::string_view after = text;
            const RowSplitter::Kind kind = splitter.take_row(after);
            if (kind >= RowSplitter::Kind::kOpenQuote) break;
            if (kind == RowSplitter::Kind::kComment && is_inside_table &&
                fits_table(text.substr(0, text.size() - after.size())))
                throw RowFault{
                    "the row begins as a comment does, and fits the table; put its first cell in "
                    "quotes, or delete the line"};
            text = after;
            is_inside_table |= kind == RowSplitter::Kind::kData;
            if (kind == RowSplitter::Kind::kData) take_row();
        }
        if (text.size() == size)
            throw RowFault{"a quote is not closed, or the line is longer than 1 MiB"};
        input.stream.skip(size - text.size());
    }
}

}  // namespace

void read_side_table(const std::string& path, const InputOptions& options, const SideTableUse& use,
                     const WorkPhase& phase) {
    const InputOptions plain;
    const InputFiles files({path}, plain, phase);
    const Budget buffers = phase.budget().set_aside(
        files.may_need_decoding ? 2 * kSampleBytes : std::min(files.bytes, 2 * kSampleBytes));
    const Budget codecs = phase.budget().set_aside(
        files.may_need_decoding ? std::max(CodecMemory::kLeastBytes, phase.bytes() / 2) : 0);
    CodecMemory memory(codecs.bytes(), phase.monitor());
    InputQueue queue(files, plain, memory);
    while (std::optional<Input> input = queue.next()) {
        uint64_t line = 0;
        try {
            if (is_parquet(input->stream.peek(16))) {
                naming_faults(*input, [&] {
                    read_side_parquet(ParquetTable(*input, memory, phase.pages()), use, line);
                });
            } else {
                read_side_text(*input, options, use, line);
            }
        } catch (const RowFault& fault) {
            input->fail_at(line, fault.message);
        }
    }
}

void read_side_table(HostTable& table, const SideTableUse& use, const WorkPhase& phase) {
    uint64_t line = 0;
    try {
        TypedRows rows(use, table.names, line);
        while (const std::optional<uint64_t> size = table.next()) {
            if (*size > 0) rows.check_types([&](size_t column) { return table.load(column); });
            for (uint64_t first = 0; first < *size; first += TableRows::kMost) {
                phase.monitor().check_stop();
                rows.take(
                    std::min(TableRows::kMost, *size - first),
                    [&](size_t column, std::span<Cell> to) { table.fill(column, first, to); });
            }
        }
    } catch (const RowFault& fault) {
        throw InputError(
            fmt::format("table{}: {}", line > 0 ? fmt::format(":{}", line) : "", fault.message));
    }
}

}  // namespace trilith
