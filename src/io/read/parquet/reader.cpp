// Parquet as an input format. A block is a row group, and its "lines" are rows.
#include "io/read/formats/format.h"
#include "io/read/parquet/table.h"
#include "io/read/table/row_converter.h"

namespace trilith {
namespace {

class ParquetReader final : public Reader {
public:
    ParquetReader(Input& input, Layout& layout, Reading& reading)
        : Reader(input, layout, reading),
          table_(*layout.parquet),
          next_(table_.footer().first_row_group()) {}

    bool take(InputBlock& block) override {
        if (taken_ == table_.footer().row_groups() || !layout().has_data || bytes_to_stop() == 0)
            return false;
        block.rows_before = rows_taken_;
        block.words_before = next_;
        // A sample that has stopped within a row group never reaches the end.
        if (const auto group = next_group(); group.rows <= reading().most_rows_of_block)
            pass(group);
        return true;
    }

    bool divides() const override { return layout().has_data; }
    uint64_t place() const override { return place_of(taken_); }
    uint64_t row_start_from(uint64_t offset) const override {
        return place_of(first_failing(0, table_.footer().row_groups(),
                                      [&](uint64_t group) { return place_of(group) < offset; }));
    }
    void skip_to(uint64_t wanted) override {
        while (place() < wanted) pass(next_group());
    }

private:
    parquet::RowGroup next_group() const {
        return naming_faults(input(), [&] { return table_.footer().row_group(next_, {}); });
    }
    void pass(const parquet::RowGroup& group) {
        next_ = group.next;
        rows_taken_ += group.rows;
        ++taken_;
    }

    // Row groups are taken to be of one size.
    uint64_t place_of(uint64_t group) const {
        return static_cast<uint64_t>(uint128_t{input().file_bytes} * group /
                                     table_.footer().row_groups());
    }

    bool rules_out(const ParquetTable::Scan& scan) const {
        const Layout& bound = layout();
        const auto bounds_of = [&](size_t slot) { return scan.bounds_of(bound.columns[slot]); };
        if (bound.condition && bound.condition->fails_within(bounds_of)) return true;
        const auto times = bound.earliest && bound.time ? bounds_of(*bound.time) : std::nullopt;
        if (!times || !bound.styles[*bound.time].dates.format.empty()) return false;
        const Cell& latest = (*times)[1];
        return (latest.type == CellType::kDate || is_number(latest.type)) &&
               std::is_lt(order_of(
                   Scalar::of(latest),
                   {bound.has_dates ? Scalar::kDate : Scalar::kExact, *bound.earliest, kBillion}));
    }

    void parse_rows(InputBlock& block, Batch& batch) override {
        const std::vector<size_t>& columns = layout().columns;
        naming_faults(input(), [&] {
            ParquetTable::Scan scan(table_, block.words_before, block.rows_before, columns,
                                    reading().most_rows_of_block);
            if (rules_out(scan)) {
                block.account.lines = block.account.rows.filtered = scan.group().rows;
            } else {
                RowConverter converter(layout(), reading().options, batch, block.account);
                block.rows.columns.resize(columns.size());
                while ((block.rows.size = scan.next()) > 0) {
                    for (size_t slot = 0; slot < columns.size(); ++slot)
                        scan.fill(columns[slot],
                                  std::span(block.rows.columns[slot]).first(block.rows.size));
                    converter.convert(block.rows);
                }
            }
            reading().codec_memory.monitor().advance(table_.bytes_of(scan.group().rows));
        });
    }

    const ParquetTable& table_;
    uint64_t next_;
    uint64_t taken_ = 0;
    uint64_t rows_taken_ = 0;
};

// The first cells of one column at a time.
class ParquetSampler {
public:
    explicit ParquetSampler(const ParquetTable& table) : table_(table) {}

    std::span<const Cell> cells_of(size_t column, size_t rows) {
        cells_.clear();
        bytes_.clear();
        if (table_.type_of(column) == CellType::kOther) return cells_;
        rows = std::min(rows, table_.footer().rows());
        bytes_.reserve(rows * kLongestKept);
        uint64_t place = table_.footer().first_row_group();
        for (uint64_t group = 0; group < table_.footer().row_groups() && cells_.size() < rows;
             ++group) {
            ParquetTable::Scan scan(table_, place, cells_.size(), {&column, 1},
                                    rows - cells_.size());
            while (const size_t count = scan.next()) {
                cells_.resize(cells_.size() + count);
                scan.fill(column, std::span(cells_).last(count));
                for (Cell& cell : std::span(cells_).last(count)) keep_bytes(cell);
            }
            place = scan.group().next;
        }
        return cells_;
    }

private:
    static constexpr size_t kLongestKept = 80;

    // The end of a long id tells more than its start.
    void keep_bytes(Cell& cell) {
        if (cell.type == CellType::kNull || cell.type > CellType::kUuid) return;
        const std::string_view end = cell.bytes().substr(less(cell.word, kLongestKept));
        bytes_.insert(bytes_.end(), end.begin(), end.end());
        cell = Cell::of_bytes(cell.type, {bytes_.data() + bytes_.size() - end.size(), end.size()});
    }

    const ParquetTable& table_;
    std::vector<Cell> cells_;
    std::vector<char> bytes_;
};

void decide_parquet_layout(Input& input, const InputContext& context, Layout& layout) {
    naming_faults(input, [&] {
        layout.parquet =
            std::make_shared<const ParquetTable>(input, *context.memory, *context.pages);
        const ParquetTable& table = *layout.parquet;
        ParquetSampler sampler(table);
        TableSample sample{.place = input.stream.name(),
                           .names = table.names(),
                           .width = table.names().size(),
                           .type_of = std::bind_front(&ParquetTable::type_of, &table),
                           .cells_of = std::bind_front(&ParquetSampler::cells_of, &sampler),
                           .rows = table.footer().rows(),
                           .is_typed = true};
        for (size_t column = 0; column < sample.width; ++column) {
            if (table.is_aside(column)) sample.asides.push_back(column);
        }
        layout.header = layout.names = sample.names;
        layout.width = sample.width;
        bind_table(sample, context, layout);
    });
}

}  // namespace

const InputFormat kParquet = {
    "parquet",           false, nullptr, decide_parquet_layout, open_reader<ParquetReader>,
    Values::kInAnyColumn};

}  // namespace trilith
