#include "apps/python/tables.h"

#include <map>

#include "apps/python/arrow_cells.h"
#include "runtime/errors.h"

namespace trilith::python {
namespace {

class StreamTable final : public HostTable {
public:
    explicit StreamTable(const Object& capsule) {
        auto* given = in_capsule<ArrowArrayStream>(capsule, kStreamCapsule);
        static_cast<ArrowArrayStream&>(stream_) = std::exchange(*given, {});
        check(stream_.get_schema(&stream_, &schema_));
        if (std::string_view(schema_.format) != "+s") throw UsageError("a table needs columns");
        for (const ArrowSchema* column :
             std::span(schema_.children, narrow<size_t>(schema_.n_children))) {
            names.emplace_back(column->name != nullptr ? column->name : "");
            columns_.emplace_back(*column);
        }
    }

    std::optional<uint64_t> next() override {
        int status = 0;
        enter_python([&] {
            batch_.reset();
            status = stream_.get_next(&stream_, &batch_);
        });
        check(status);
        return batch_.release != nullptr ? std::optional(narrow<uint64_t>(batch_.length))
                                         : std::nullopt;
    }
    CellType load(size_t column) override { return columns_[column].type(); }
    void fill(size_t column, uint64_t first, std::span<Cell> to) const override {
        columns_[column].fill(*batch_.children[column], first + narrow<uint64_t>(batch_.offset),
                              to);
    }

private:
    void check(int status) {
        if (status == 0) return;
        const char* cause = stream_.get_last_error(&stream_);
        throw InputError(std::string("the table failed: ") +
                         (cause != nullptr ? cause : "it does not say why"));
    }

    Owned<ArrowArrayStream> stream_;
    Owned<ArrowSchema> schema_;
    Owned<ArrowArray> batch_;
    std::vector<ArrowColumn> columns_;
};

// `plain` in _tables.py has left only these kinds. The bytes of the cell stay with the object.
Cell cell_of_object(const Object& object) {
    PyObject* raw = object.get();
    if (PyUnicode_Check(raw)) {
        Py_ssize_t size = 0;
        const char* text = PyUnicode_AsUTF8AndSize(raw, &size);
        return text != nullptr ? Cell::of_bytes(CellType::kText, {text, narrow<size_t>(size)})
                               : throw Raised();
    }
    if (PyBytes_Check(raw))
        return Cell::of_bytes(CellType::kBinary,
                              {PyBytes_AsString(raw), narrow<size_t>(PyBytes_Size(raw))});
    if (PyBool_Check(raw)) return {CellType::kBoolean, 0, raw == Py_True ? 1U : 0U};
    if (PyFloat_Check(raw)) return Cell::of_real(PyFloat_AsDouble(raw));
    if (PyLong_Check(raw)) {
        int overflow = 0;
        const int64_t number = PyLong_AsLongLongAndOverflow(raw, &overflow);
        return overflow == 0 ? Cell::of_signed(number)
                             : Cell{CellType::kUnsigned, 0, object.as<uint64_t>()};
    }
    if (!PyTuple_Check(raw)) return {raw == Py_None ? CellType::kNull : CellType::kOther};
    const auto [is_date, high, low, decimals] =
        object.as<std::tuple<bool, int64_t, uint64_t, unsigned>>();
    return Cell::of_wide(is_date ? CellType::kDate : CellType::kDecimal, int128_t{high} << 64 | low,
                         decimals);
}

class FrameTable final : public HostTable {
public:
    explicit FrameTable(const Object& frame) : frame_(frame) {
        names = frame.attribute("names").as<std::vector<std::string>>();
        vertices = frame.attribute("vertices").as<uint64_t>();
    }

    std::optional<uint64_t> next() override {
        const HeldGil gil;
        loaded_.clear();
        return frame_.attribute("advance")().as<std::optional<uint64_t>>();
    }

    CellType load(size_t column) override {
        const HeldGil gil;
        const auto [found, is_new] = loaded_.try_emplace(column);
        Loaded& loaded = found->second;
        if (is_new) loaded.take(frame_.attribute("column")(column));
        return loaded.column.value().type();
    }

    void fill(size_t column, uint64_t first, std::span<Cell> to) const override {
        const Loaded& loaded = loaded_.at(column);
        if (loaded.array != nullptr) return loaded.column.value().fill(*loaded.array, first, to);
        std::copy_n(&loaded.cells[first], to.size(), to.begin());
    }

private:
    struct Loaded {
        // Two capsules of Arrow; or a format of Arrow's and a list of objects; or that format, the
        // addresses of the cells and of the bits that say which are there, and their owners.
        void take(const Object& given) {
            owner = given;
            if (PyCapsule_CheckExact(given[0].get())) {
                column.emplace(*in_capsule<ArrowSchema>(given[0], "arrow_schema"));
                array = in_capsule<ArrowArray>(given[1], "arrow_array");
                return;
            }
            const auto format = given[0].as<std::string>();
            column.emplace(ArrowSchema{.format = format.c_str()});
            if (const Object objects = given[1]; PyList_Check(objects.get())) {
                for (size_t i = 0, count = objects.size(); i < count; ++i)
                    cells.push_back(cell_of_object(objects[i]));
                return;
            }
            buffers = {PyLong_AsVoidPtr(given[2].get()), PyLong_AsVoidPtr(given[1].get())};
            of_numpy = {.null_count = -1, .buffers = buffers.data()};
            array = &of_numpy;
        }

        Object owner;
        std::optional<ArrowColumn> column;
        const ArrowArray* array = nullptr;
        std::vector<Cell> cells;
        std::array<const void*, 2> buffers{};
        ArrowArray of_numpy{};
    };

    Object frame_;
    std::map<size_t, Loaded> loaded_;
};

}  // namespace

std::unique_ptr<HostTable> table_of_stream(const Object& capsule) {
    return std::make_unique<StreamTable>(capsule);
}

std::unique_ptr<HostTable> table_of_frame(const Object& frame) {
    return std::make_unique<FrameTable>(frame);
}

}  // namespace trilith::python
