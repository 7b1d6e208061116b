// The Parquet decoder, on pages that are built here, both held in memory and spilled.
#include <gmock/gmock.h>

#include "storage/workspace.h"
#include "support/parquet_builder.h"
#include "support/parquet_cells.h"

namespace trilith::parquet {
namespace {

using test::after_length;
using test::BuiltColumn;
using test::BuiltPage;
using test::packed_run;
using test::PlainCells;

class ParquetDecoder : public testing::Test {
protected:
    static constexpr std::array kCodecs = {Codec::kNone,  Codec::kSnappy,    Codec::kGzip,
                                           Codec::kZstd,  Codec::kHadoopLz4, Codec::kLz4,
                                           Codec::kBrotli};

    Footer footer_of(const std::string& file) {
        file_.emplace(workspace_.pages()).append(std::span(file));
        return Footer(*file_);
    }

    PlainCells decoded(const std::string& file, bool spills, uint64_t most_rows = UINT64_MAX) {
        const Footer footer = footer_of(file);
        const SchemaColumn& column = footer.columns()[0];
        const RowGroup group = footer.row_group(footer.first_row_group(), std::array<size_t, 1>{0});
        const uint64_t rows = std::min(group.rows, most_rows);
        ColumnCursor cursor(*file_, workspace_.pages(), column, group.chunks[0], rows,
                            rows < group.rows);
        if (spills) test::spill_every_page(cursor);
        held_bytes_ = cursor.own_bytes() + cursor.packed_bytes();
        return test::plain_cells_of(cursor, column, rows);
    }

    void expect_fault(const std::string& file, const std::string& words) {
        for (const bool spills : {false, true}) {
            try {
                decoded(file, spills);
                ADD_FAILURE() << "no fault says: " << words;
            } catch (const Fault& fault) {
                EXPECT_THAT(fault.message, testing::HasSubstr(words));
            }
        }
    }

    // Every seventh cell is null.
    void expect_cells(BuiltColumn column, Encoding encoding, const std::string& values,
                      const std::vector<std::string>& present,
                      std::span<const Codec> codecs = kCodecs) {
        PlainCells right;
        std::vector<uint64_t> levels;
        for (const std::string& cell : present) {
            if (right.size() % 7 == 0) right.emplace_back();
            right.emplace_back(cell.substr(0, Cells::kLongestWhole));
        }
        for (const auto& cell : right) levels.push_back(cell ? 1 : 0);
        column.is_optional = column.has_checksums = true;
        column.pages.push_back(
            {PageType::kData, encoding, right.size(), values, packed_run(levels, 1)});
        column.pages.push_back(column.pages.back());
        column.pages.back().type = PageType::kDataV2;
        column.pages.back().repetitions = "\x06";
        column.pages.push_back(column.pages.back());
        column.pages.back().is_compressed = false;
        const PlainCells once = right;
        for (int page = 1; page < 3; ++page) right.insert(right.end(), once.begin(), once.end());
        for (const Codec codec : codecs) {
            SCOPED_TRACE(static_cast<int>(codec));
            column.codec = codec;
            const std::string file = built_parquet(column);
            EXPECT_TRUE(decoded(file, false) == right);
            EXPECT_TRUE(decoded(file, true) == right);
            EXPECT_LT(held_bytes_, 640 * kKiB);
        }
    }

    // Some are empty, and some longer than a window.
    static std::vector<std::string> texts(size_t count) {
        std::vector<std::string> all(count);
        for (size_t i = 0; i < count; ++i) {
            if (i % 100 != 1) all[i] = "https://example.org/" + std::to_string(scramble(i));
            if (i % 5000 == 9) all[i].append(70 * kKiB, 'x');
        }
        return all;
    }
    static std::string plain_of(const std::vector<std::string>& cells, bool has_lengths) {
        std::string plain;
        for (const std::string& cell : cells) plain += has_lengths ? after_length(cell) : cell;
        return plain;
    }
    static std::string deltas_of(const std::vector<uint64_t>& values) {
        std::string bytes(most_delta_bytes(values.size()), '\0');
        return {bytes.data(), put_deltas(bytes.data(), values)};
    }
    static std::vector<std::string> fixed_cells(size_t count, size_t width) {
        std::vector<std::string> cells(count);
        for (size_t i = 0; i < count; ++i) {
            cells[i] = bytes_of(scramble(i) >> i % 64);
            cells[i].resize(width, 'w');
        }
        return cells;
    }

    Workspace workspace_{Settings{.memory = kLeastMemory, .threads = 1}};
    std::optional<Spool> file_;
    size_t held_bytes_ = 0;
};

TEST_F(ParquetDecoder, ReadsTextInEachEncodingAndCodec) {
    const auto cells = texts(20'000);
    expect_cells({}, Encoding::kPlain, plain_of(cells, true), cells);
    std::vector<uint64_t> lengths;
    std::vector<uint64_t> prefixes;
    std::vector<uint64_t> suffix_lengths;
    std::string suffixes;
    std::string_view last;
    for (const std::string& cell : cells) {
        lengths.push_back(cell.size());
        prefixes.push_back(narrow(std::ranges::mismatch(cell, last).in1 - cell.begin()));
        suffix_lengths.push_back(cell.size() - prefixes.back());
        suffixes += cell.substr(prefixes.back());
        last = cell;
    }
    expect_cells({}, Encoding::kDeltaLengths, deltas_of(lengths) + plain_of(cells, false), cells);
    expect_cells({}, Encoding::kDeltaBytes,
                 deltas_of(prefixes) + deltas_of(suffix_lengths) + suffixes, cells);
}

TEST_F(ParquetDecoder, ReadsFixedCellsInEachEncoding) {
    constexpr size_t kCount = 20'000;
    constexpr std::array kOne = {Codec::kSnappy};
    for (const auto& [physical, width] : {std::pair{Physical::kInt32, size_t{4}},
                                          {Physical::kInt64, 8},
                                          {Physical::kInt96, 12},
                                          {Physical::kFloat, 4},
                                          {Physical::kDouble, 8},
                                          {Physical::kFixedBytes, 20}}) {
        const BuiltColumn column{.physical = physical, .width = width};
        const auto cells = fixed_cells(kCount, width);
        expect_cells(column, Encoding::kPlain, plain_of(cells, false), cells, kOne);
        std::string split;
        for (size_t byte = 0; byte < width; ++byte) {
            for (const std::string& cell : cells) split += cell[byte];
        }
        expect_cells(column, Encoding::kSplit, split, cells, kOne);
        if (physical != Physical::kInt32 && physical != Physical::kInt64) continue;
        std::vector<uint64_t> words(kCount);
        for (size_t i = 0; i < kCount; ++i)
            cells[i].copy(reinterpret_cast<char*>(&words[i]), width);
        expect_cells(column, Encoding::kDeltaPacked, deltas_of(words), cells, kOne);
    }
}

TEST_F(ParquetDecoder, ReadsBooleans) {
    std::vector<uint64_t> bits(300'000);
    std::vector<std::string> cells(bits.size());
    for (size_t i = 0; i < bits.size(); ++i) {
        bits[i] = scramble(i) & 1;
        cells[i] = bytes_of(bits[i]).substr(0, 1);
    }
    const std::string run = packed_run(bits, 1);
    PlainCells right(cells.begin(), cells.end());
    const BuiltPage plain{.cells = bits.size(), .values = run.substr(run.size() - bits.size() / 8)};
    for (const bool spills : {false, true})
        EXPECT_TRUE(decoded(built_parquet(BuiltColumn{Physical::kBoolean, {plain}}), spills) ==
                    right);
    expect_cells({Physical::kBoolean}, Encoding::kRle, after_length(run), cells,
                 std::array{Codec::kNone});
}

TEST_F(ParquetDecoder, ExtendsOnlySignedIntegersByTheirSign) {
    const std::string plain(bytes_of(int32_t{-2}));
    EXPECT_EQ(word_of({"", Logical::kSigned, Physical::kInt32, 4}, plain), UINT64_MAX - 1);
    EXPECT_EQ(word_of({"", Logical::kUnsigned, Physical::kInt32, 4}, plain), UINT32_MAX - 1);
}

TEST_F(ParquetDecoder, ReadsRunsAndAChunkThatGivesUpItsDictionary) {
    const auto run = [](uint64_t count, char value) {
        std::string bytes;
        ThriftWriter(bytes).varint(2 * count).raw({&value, 1});
        return bytes;
    };
    const std::string file = built_parquet(
        BuiltColumn{.pages = {{PageType::kDictionary, Encoding::kPlainDictionary, 2,
                               plain_of({"a", "b"}, true)},
                              {PageType::kData, Encoding::kPlainDictionary, 1003,
                               "\x01" + run(700, 1) + run(300, 0), run(1000, 1) + run(3, 0)},
                              {PageType::kData, Encoding::kDictionary, 2, "", run(2, 0)},
                              {PageType::kData, Encoding::kPlain, 1, after_length("c"), run(1, 1)}},
                    .is_optional = true});
    PlainCells right(700, "b");
    right.resize(1000, "a");
    right.resize(1005);
    right.emplace_back("c");
    for (const bool spills : {false, true}) EXPECT_EQ(decoded(file, spills), right);
}

TEST_F(ParquetDecoder, LooksUpADictionaryOfAnySize) {
    constexpr size_t kEntries = 70'000;
    std::vector<uint64_t> indices(20'000);
    for (size_t i = 0; i < indices.size(); ++i) indices[i] = i < 99 ? i : scramble(i) % kEntries;
    indices.back() = kEntries - 1;
    for (const auto& [physical, width] : {std::pair{Physical::kBytes, size_t{0}},
                                          {Physical::kInt64, 8},
                                          {Physical::kFixedBytes, 20}}) {
        const auto entries = width == 0 ? texts(kEntries) : fixed_cells(kEntries, width);
        std::vector<std::string> cells(indices.size());
        for (size_t i = 0; i < indices.size(); ++i) cells[i] = entries[indices[i]];
        const BuiltPage dictionary{PageType::kDictionary, Encoding::kPlain, kEntries,
                                   plain_of(entries, width == 0)};
        expect_cells({.physical = physical, .pages = {dictionary}, .width = width},
                     Encoding::kDictionary, "\x11" + packed_run(indices, 17), cells,
                     std::array{Codec::kZstd});
    }
}

// Its own compressor looks back no more than 64 KiB, but its format allows it.
TEST_F(ParquetDecoder, SpillsSnappyThatRepeatsFromFarBack) {
    const std::string start = plain_of(fixed_cells(50'000, 8), false);
    std::string packed;
    ThriftWriter(packed)
        .varint(start.size() + 64)
        .raw("\xfc")
        .raw(bytes_of(narrow(start.size() - 1)))
        .raw(start)
        .raw("\xff")
        .raw(bytes_of(narrow(start.size() - 8)));
    const BuiltPage page{.cells = 50'008, .values = start + start.substr(8, 64), .packed = packed};
    const std::string file = built_parquet(BuiltColumn{Physical::kInt64, {page}, Codec::kSnappy});
    const PlainCells cells = decoded(file, true);
    EXPECT_EQ(cells.back(), start.substr(64, 8));
    EXPECT_TRUE(cells == decoded(file, false));
}

TEST_F(ParquetDecoder, ASampleDecompressesOnlyTheStartOfALargePage) {
    const auto cells = fixed_cells(600'000, 8);
    const BuiltPage page{.cells = cells.size(), .values = plain_of(cells, false)};
    std::string file = built_parquet(BuiltColumn{Physical::kInt64, {page}, Codec::kSnappy});
    file.replace(file.size() - 9999, 999, 999, '\xff');
    EXPECT_TRUE(decoded(file, false, 40'000) == PlainCells(cells.begin(), cells.begin() + 40'000));
    EXPECT_THROW(decoded(file, true), Fault);
}

TEST_F(ParquetDecoder, ADamagedSpilledPageIsAFaultOrReadsAsInMemory) {
    const auto cells = texts(9);
    const BuiltPage page{.cells = cells.size(), .values = plain_of(cells, true)};
    const auto outcome = [&](const std::string& file, bool spills) -> std::optional<PlainCells> {
        try {
            return decoded(file, spills);
        } catch (const Fault&) {
            return std::nullopt;
        }
    };
    for (const Codec codec : kCodecs) {
        for (const bool has_checksums : {false, true}) {
            const std::string file = built_parquet(
                BuiltColumn{.pages = {page}, .codec = codec, .has_checksums = has_checksums});
            const size_t end = file.size() - 8 - load<uint32_t>(&file[file.size() - 8]);
            for (size_t at = kMagic.size(); at < end; ++at) {
                std::string changed = file;
                changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
                const auto spilled = outcome(changed, true);
                if (!spilled) continue;
                // LZ4's library lets a distance of 0 pass, so only a fault may be ours alone.
                EXPECT_EQ(spilled, outcome(has_checksums ? file : changed, false))
                    << static_cast<int>(codec) << " " << at;
            }
        }
    }
}

TEST_F(ParquetDecoder, NamesWhatIsWrongWithAPage) {
    const BuiltPage one{.cells = 1, .values = after_length("a")};
    const BuiltPage dictionary{PageType::kDictionary, Encoding::kPlain, 1, one.values};
    const auto file_of = [](std::vector<BuiltPage> pages, Codec codec = Codec::kNone) {
        return built_parquet(BuiltColumn{Physical::kBytes, std::move(pages), codec});
    };
    const auto page_of = [](Encoding encoding, const std::string& values) {
        return BuiltPage{PageType::kData, encoding, 1, values};
    };
    expect_fault(file_of({{.cells = 2, .values = one.values}}), "a page is too short");
    expect_fault(file_of({dictionary, page_of(Encoding::kDictionary, "\x01\x02\x01")}),
                 "beyond its dictionary");
    expect_fault(file_of({page_of(Encoding::kDictionary, "\x01\x02\x01")}),
                 "beyond its dictionary");
    expect_fault(file_of({dictionary, page_of(Encoding::kDictionary, "\x21\x02")}), "too wide");
    expect_fault(file_of({{PageType::kDictionary, Encoding::kPlain, 2, one.values}, one}),
                 "a dictionary is too short");
    expect_fault(file_of({page_of(Encoding::kDeltaBytes, deltas_of({1}) + deltas_of({1}) + "a")}),
                 "a prefix is too long");
    expect_fault(file_of({page_of(Encoding::kDeltaLengths, "\x07\x01\x01\x02")}), "no valid size");
    expect_fault(file_of({page_of(Encoding::kDeltaPacked, deltas_of({1}))}), "unknown encoding");
    expect_fault(file_of({one}, Codec::kLzo), "LZO");
    expect_fault(file_of({{.cells = 1, .values = one.values, .packed = "not zstd"}}, Codec::kZstd),
                 "does not decompress");

    std::string changed = built_parquet(BuiltColumn{.pages = {one}, .has_checksums = true});
    changed[changed.find(one.values) + sizeof(uint32_t)] = 'b';
    expect_fault(changed, "checksum");
}

TEST_F(ParquetDecoder, NamesWhatIsWrongWithAFooter) {
    const std::string file =
        built_parquet(BuiltColumn{.pages = {{.cells = 1, .values = after_length("a")}}});
    for (size_t size = 0; size < file.size(); ++size)
        expect_fault(file.substr(0, size), "cut short");
    expect_fault(file.substr(0, file.size() - 4).append(kEncryptedMagic), "encrypted");
    expect_fault(file.substr(0, file.size() - 5).append("\x01").append(kMagic), "longer than it");
    const size_t footer = file.size() - 8 - load<uint32_t>(&file[file.size() - 8]);
    expect_fault(std::string(kMagic).append(file, footer), "beyond its end");
}

TEST_F(ParquetDecoder, TellsTypesByEitherAnnotation) {
    using enum Logical;
    struct Case {
        Physical physical;
        int converted;
        int logical;
        int unit;
        Logical right;
        unsigned decimals = 0;
    };
    for (const Case& one : std::vector<Case>{{Physical::kBytes, -1, 0, 0, kBinary},
                                             {Physical::kFixedBytes, -1, 0, 0, kBinary},
                                             {Physical::kBytes, 0, 0, 0, kText},
                                             {Physical::kBytes, 4, 0, 0, kText},
                                             {Physical::kBytes, 19, 0, 0, kText},
                                             {Physical::kBytes, -1, 1, 0, kText},
                                             {Physical::kBytes, -1, 4, 0, kText},
                                             {Physical::kBytes, -1, 12, 0, kText},
                                             {Physical::kInt32, 7, 0, 0, kTimeOfDay, 3},
                                             {Physical::kInt64, 8, 0, 0, kTimeOfDay, 6},
                                             {Physical::kInt64, -1, 7, 3, kTimeOfDay, 9},
                                             {Physical::kInt64, 9, 0, 0, kTimestamp, 3},
                                             {Physical::kInt64, 10, 8, 2, kTimestamp, 6},
                                             {Physical::kInt32, 6, 6, 0, kDate},
                                             {Physical::kInt32, 17, 0, 0, kSigned},
                                             {Physical::kInt64, 14, 0, 0, kUnsigned},
                                             {Physical::kInt64, 0, 0, 0, kSigned},
                                             {Physical::kBytes, 20, 0, 0, kOpaque},
                                             {Physical::kFixedBytes, 21, 0, 0, kOpaque},
                                             {Physical::kBytes, -1, 13, 0, kOpaque},
                                             {Physical::kBytes, -1, 17, 0, kOpaque},
                                             {Physical::kInt64, -1, 99, 0, kOpaque},
                                             {Physical::kInt32, -1, 11, 0, kNull}}) {
        const auto annotate = [&](ThriftWriter& thrift) {
            if (one.converted >= 0) thrift.i32(6, one.converted);
            if (one.logical == 0) return;
            // A struct with its id in the long form, which ThriftWriter has no need of.
            thrift.begin(10).raw("\x0c").varint(zigzag(one.logical)).begin();
            if (one.unit > 0) thrift.flag(1, true).begin(2).begin(one.unit).end().end();
            thrift.end().end();
        };
        const SchemaColumn column =
            footer_of(built_parquet(
                          BuiltColumn{.physical = one.physical, .width = 12, .annotate = annotate}))
                .columns()[0];
        EXPECT_EQ(column.logical, one.right) << one.converted << " " << one.logical;
        EXPECT_EQ(column.decimals, one.decimals) << one.converted << " " << one.logical;
    }
}

TEST_F(ParquetDecoder, FindsTheIndexOfAPandasFrame) {
    const auto with_index = [&](const std::string& levels, const std::string& name = "cell") {
        const std::string json = R"({"columns": [{"name": "index_columns", "note": ")" +
                                 std::string(5000, 'x') + R"("}], "index_columns": )" + levels +
                                 R"(, "creator": {}})";
        return footer_of(
            built_parquet(BuiltColumn{.pages = {{.cells = 3}}, .name = name, .pandas_json = json}));
    };
    const Footer named = with_index(R"(["dropped", "k\u00e4se"])", "käse");
    EXPECT_THAT(named.index_columns(), testing::ElementsAre(0));
    EXPECT_FALSE(named.columns()[0].is_unnamed_index());
    const Footer unnamed = with_index(R"(["__index_level_0__"])", "__index_level_0__");
    EXPECT_THAT(unnamed.index_columns(), testing::ElementsAre(0));
    EXPECT_TRUE(unnamed.columns()[0].is_unnamed_index());

    const auto range_of = [&](const std::string& fields) {
        const auto range = with_index(R"([{"kind": "range", )" + fields + "}]").range_index();
        return range ? range->name + " " + std::to_string(range->start) + " " +
                           std::to_string(range->step)
                     : "none";
    };
    EXPECT_EQ(range_of(R"("name": "id", "start": 10, "stop": 15, "step": 2)"), "id 10 2");
    EXPECT_EQ(range_of(R"("name": 7, "start": 2, "stop": -1, "step": -1)"), "7 2 -1");
    for (const char* fields :
         {R"("name": null, "start": 0, "stop": 3, "step": 1)",
          R"("name": "id", "start": 0, "stop": 4, "step": 1)",
          R"("name": "id", "start": 0, "stop": 3, "step": 0)", R"("name": "id")", R"("name)"})
        EXPECT_EQ(range_of(fields), "none") << fields;
}

}  // namespace
}  // namespace trilith::parquet
