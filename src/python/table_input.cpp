#include "python/table_input.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <thread>

#include <utility>

#include "base/errors.h"
#include "base/file.h"
#include "base/text.h"
#include "input/layout/column_names.h"
#include "input/parquet/cells.h"

namespace trilith::python {
namespace {

bool bit_of(const void* bits, size_t at) {
    return (static_cast<const uint8_t*>(bits)[at / 8] >> at % 8 & 1) != 0;
}

template <class T>
T cell_of(const ArrowArray& array, size_t at) {
    return load<T>(static_cast<const char*>(array.buffers[1]) + at * sizeof(T));
}

template <class Use>
auto with_integer_type(char format, const Use& use) {
    switch (format) {
        case 'c':
            return use(int8_t{});
        case 'C':
            return use(uint8_t{});
        case 's':
            return use(int16_t{});
        case 'S':
            return use(uint16_t{});
        case 'i':
            return use(int32_t{});
        case 'I':
            return use(uint32_t{});
        case 'l':
            return use(int64_t{});
        default:
            return use(uint64_t{});
    }
}

bool is_integer(std::string_view format) {
    return format.size() == 1 && contains("cCsSiIlL", format);
}
bool is_text(const ArrowSchema& schema) {
    return schema.dictionary != nullptr ? is_text(*schema.dictionary)
                                        : is_among(schema.format, "u U z Z vu vz");
}

std::string_view text_of(std::string_view format, const ArrowArray& array, size_t at) {
    if (format[0] != 'v') {
        const auto offset = [&](size_t i) {
            return format == "u" || format == "z" ? cell_of<int32_t>(array, i)
                                                  : cell_of<int64_t>(array, i);
        };
        const auto* text = static_cast<const char*>(array.buffers[2]);
        return {text + offset(at), text + offset(at + 1)};
    }
    // A view holds a short text itself, and otherwise says where it is.
    constexpr uint32_t kLongestInline = 12;
    const auto view = cell_of<std::array<uint32_t, 4>>(array, at);
    return {view[0] <= kLongestInline
                ? static_cast<const char*>(array.buffers[1]) + at * sizeof view + sizeof view[0]
                : static_cast<const char*>(array.buffers[2 + view[2]]) + view[3],
            view[0]};
}

// Dates and decimals are spelt as those of Parquet are.
void append_typed(std::string& to, std::string_view format, const ArrowArray& array, size_t at) {
    parquet::SchemaColumn column{.logical = parquet::Logical::kTimestamp,
                                 .physical = parquet::Physical::kInt64,
                                 .width = 8,
                                 .decimals = 3};
    uint64_t word = 0;
    std::array<uint64_t, 2> bytes{};
    const auto parts = split(format, ":,");
    if (format == "tdD") {
        column.logical = parquet::Logical::kDate;
        word = static_cast<uint64_t>(cell_of<int32_t>(array, at));
    } else if (format == "tdm" || format.starts_with("ts")) {
        column.decimals = narrow<unsigned>(3 * std::string_view("smun").find(format[2]));
        word = cell_of<uint64_t>(array, at);
    } else if (parts[0] == "d" && (parts.size() == 3 || parts.back() == "128") &&
               all_digits(parts[2])) {
        column = {"", parquet::Logical::kDecimal, parquet::Physical::kFixedBytes, sizeof bytes,
                  to_number<unsigned>(parts[2]).value_or(0)};
        const auto little = cell_of<std::array<uint64_t, 2>>(array, at);
        bytes = {__builtin_bswap64(little[1]), __builtin_bswap64(little[0])};
    } else {
        return;
    }
    std::string room;
    to += ParquetCell{column, word, bytes_of(bytes)}.text(room);
}

// Nulls, NaN and cells of other types, such as nested ones, are left empty.
void append_cell(std::string& to, const ArrowSchema& schema, const ArrowArray& array, size_t row) {
    const std::string_view format = schema.format;
    const size_t at = row + narrow<size_t>(array.offset);
    if (format[0] == '+' || format == "n" ||
        (array.buffers[0] != nullptr && !bit_of(array.buffers[0], at)))
        return;
    const auto append_real = [&](auto real) {
        if (!std::isnan(real)) fmt::format_to(std::back_inserter(to), "{}", real);
    };
    if (is_integer(format)) {
        with_integer_type(format[0], [&]<class T>(T /*type*/) {
            const auto cell = +cell_of<T>(array, at);
            if (schema.dictionary != nullptr)
                return append_cell(to, *schema.dictionary, *array.dictionary, narrow<size_t>(cell));
            to += fmt::format_int(cell).c_str();
        });
    } else if (is_text(schema)) {
        to += '"';
        for (const char c : text_of(format, array, at)) to.append(c == '"' ? 2 : 1, c);
        to += '"';
    } else if (format == "f" || format == "g") {
        format == "f" ? append_real(cell_of<float>(array, at))
                      : append_real(cell_of<double>(array, at));
    } else if (format == "b") {
        to += bit_of(array.buffers[1], at) ? "true" : "false";
    } else {
        append_typed(to, format, array, at);
    }
}

std::span<ArrowSchema*> columns_of(const TableSource& table) {
    return {table.schema.children, narrow<size_t>(table.schema.n_children)};
}

void write_csv(const TableSource& table, const File& pipe, const std::stop_token& stop) {
    const auto columns = columns_of(table);
    std::string text;
    const auto send = [&] {
        pipe.write_watchfully(text, [&] {
            if (stop.stop_requested()) throw Cancelled("the table is no longer wanted");
        });
        text.clear();
    };
    for (const ArrowSchema* column : columns) {
        text += '"';
        for (const char c : std::string_view(column->name)) text.append(c == '"' ? 2 : 1, c);
        text += column == columns.back() ? "\"\n" : "\",";
    }
    while (const ArrowArray* batch = table.next()) {
        for (int64_t row = batch->offset; row < batch->offset + batch->length; ++row) {
            const size_t start = text.size();
            for (size_t i = 0; i < columns.size(); ++i) {
                append_cell(text, *columns[i], *batch->children[i], narrow<size_t>(row));
                text += i + 1 == columns.size() ? '\n' : ',';
            }
            // A row of nulls is a bad row, and no blank line.
            if (text.size() == start + columns.size()) text.insert(text.size() - 1, ",null");
            if (text.size() > 256 * kKiB) send();
        }
    }
    send();
}

struct NotPlain {};

}  // namespace

std::optional<Graph> graph_of_integers(const TableSource& table, std::array<size_t, 2> ends,
                                       const Settings& settings) {
    const auto next = [&]() -> std::optional<EdgeSource> {
        const ArrowArray* batch = table.next();
        if (batch == nullptr) return std::nullopt;
        const auto fill = [&, batch](uint64_t row, std::span<Edge> edges) {
            for (const size_t end : {0U, 1U}) {
                const ArrowArray& column = *batch->children[ends[end]];
                if (column.null_count != 0 && column.buffers[0] != nullptr) throw NotPlain();
                with_integer_type(
                    table.schema.children[ends[end]]->format[0], [&]<class T>(T bits) {
                        const size_t first = row + narrow<size_t>(batch->offset + column.offset);
                        const char* cells =
                            static_cast<const char*>(column.buffers[1]) + first * sizeof(T);
                        for (size_t i = 0; i < edges.size(); ++i) {
                            const T cell = load<T>(cells + i * sizeof(T));
                            bits |= cell;
                            edges[i][end] = static_cast<std::make_unsigned_t<T>>(cell);
                        }
                        if (std::cmp_less(bits, 0)) throw NotPlain();
                    });
            }
        };
        return EdgeSource{narrow<uint64_t>(batch->length), fill};
    };
    try {
        return Graph::from_sources(next, settings);
    } catch (const NotPlain&) {
        return std::nullopt;
    }
}

Graph graph_of_table(const TableSource& table, const Settings& settings, InputOptions options) {
    const auto columns = columns_of(table);
    std::vector<std::string> names;
    for (const ArrowSchema* column : columns) names.emplace_back(column->name);
    const auto ends = options.columns.empty() ? (names.size() == 2 ? trilith::Columns{0, 1}
                                                                   : find_endpoint_names(names))
                                              : find_chosen(names, options.columns);
    if (ends && options.ids == IdKind::kAuto && std::ranges::any_of(*ends, [&](size_t end) {
            return end < columns.size() && is_text(*columns[end]);
        }))
        options.ids = IdKind::kText;
    options.format = "edges";
    options.delimiter = ',';
    options.header = true;
    options.comment = "";
    options.quote = '"';

    std::array<int, 2> descriptors{};
    if (pipe2(descriptors.data(), O_CLOEXEC | O_NONBLOCK) != 0) fail_system("open", "a pipe");
    const File reading(descriptors[0], "table");
    std::exception_ptr failure;
    std::optional<Graph> graph;
    std::jthread writer([&, descriptor = descriptors[1]](const std::stop_token& stop) {
        const File writing(descriptor, "table");
        try {
            write_csv(table, writing, stop);
        } catch (const Cancelled&) {
        } catch (...) {
            failure = std::current_exception();
        }
    });
    // A table that fails looks cut short, so its own failure is the better message.
    const auto check_table = [&] {
        writer = {};
        if (failure) std::rethrow_exception(failure);
    };
    try {
        graph = Graph::read({fmt::format("/dev/fd/{}", reading.descriptor())}, settings, options);
    } catch (const Error&) {
        check_table();
        throw;
    }
    check_table();
    return std::move(*graph);
}

}  // namespace trilith::python
