#include "apps/python/tables.h"

#include <pybind11/stl.h>

#include <map>

#include "apps/python/arrow_cells.h"
#include "apps/python/call.h"
#include "runtime/errors.h"

namespace trilith::python {
namespace {

namespace py = pybind11;

class StreamTable final : public HostTable {
public:
    explicit StreamTable(const py::capsule& capsule) {
        auto* given =
            static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), kStreamCapsule));
        if (given == nullptr) throw py::error_already_set();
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
Cell cell_of_object(py::handle object) {
    PyObject* raw = object.ptr();
    if (PyUnicode_Check(raw))
        return Cell::of_bytes(CellType::kText, object.cast<std::string_view>());
    if (PyBytes_Check(raw))
        return Cell::of_bytes(CellType::kBinary, object.cast<std::string_view>());
    if (PyBool_Check(raw)) return {CellType::kBoolean, 0, raw == Py_True ? 1U : 0U};
    if (PyFloat_Check(raw)) return Cell::of_real(PyFloat_AsDouble(raw));
    if (PyLong_Check(raw)) {
        int overflow = 0;
        const int64_t number = PyLong_AsLongLongAndOverflow(raw, &overflow);
        return overflow == 0 ? Cell::of_signed(number)
                             : Cell{CellType::kUnsigned, 0, object.cast<uint64_t>()};
    }
    if (!PyTuple_Check(raw)) return {object.is_none() ? CellType::kNull : CellType::kOther};
    const auto [is_date, high, low, decimals] =
        object.cast<std::tuple<bool, int64_t, uint64_t, unsigned>>();
    return Cell::of_wide(is_date ? CellType::kDate : CellType::kDecimal, int128_t{high} << 64 | low,
                         decimals);
}

class FrameTable final : public HostTable {
public:
    explicit FrameTable(const py::object& frame) : frame_(frame) {
        names = frame.attr("names").cast<std::vector<std::string>>();
        vertices = frame.attr("vertices").cast<uint64_t>();
    }

    std::optional<uint64_t> next() override {
        const HeldGil gil;
        loaded_.clear();
        return call_python(frame_.attr("advance")).cast<std::optional<uint64_t>>();
    }

    CellType load(size_t column) override {
        const HeldGil gil;
        const auto [found, is_new] = loaded_.try_emplace(column);
        Loaded& loaded = found->second;
        if (is_new) loaded.take(call_python(frame_.attr("column"), column));
        return loaded.column.value().type();
    }

    void fill(size_t column, uint64_t first, std::span<Cell> to) const override {
        const Loaded& loaded = loaded_.at(column);
        if (loaded.array != nullptr) return loaded.column.value().fill(*loaded.array, first, to);
        std::copy_n(&loaded.cells[first], to.size(), to.begin());
    }

private:
    struct Loaded {
        // Two capsules of Arrow; or a format of Arrow's and a list of objects; or that format, a
        // NumPy array, and another of the bits that say which cells are there.
        void take(const py::tuple& given) {
            owner = given;
            if (py::isinstance<py::capsule>(given[0])) {
                column.emplace(*given[0].cast<py::capsule>().get_pointer<ArrowSchema>());
                array = given[1].cast<py::capsule>().get_pointer<ArrowArray>();
                return;
            }
            const auto format = given[0].cast<std::string>();
            column.emplace(ArrowSchema{.format = format.c_str()});
            if (py::isinstance<py::list>(given[1])) {
                for (const py::handle object : given[1]) cells.push_back(cell_of_object(object));
                return;
            }
            const auto address_of = [](const py::object& data) {
                return data.is_none() ? nullptr : data.cast<py::buffer>().request().ptr;
            };
            buffers = {address_of(given[2]), address_of(given[1])};
            of_numpy = {.null_count = -1, .buffers = buffers.data()};
            array = &of_numpy;
        }

        py::object owner;
        std::optional<ArrowColumn> column;
        const ArrowArray* array = nullptr;
        std::vector<Cell> cells;
        std::array<const void*, 2> buffers{};
        ArrowArray of_numpy{};
    };

    py::object frame_;
    std::map<size_t, Loaded> loaded_;
};

}  // namespace

std::unique_ptr<HostTable> table_of_stream(const py::capsule& capsule) {
    return std::make_unique<StreamTable>(capsule);
}

std::unique_ptr<HostTable> table_of_frame(const py::object& frame) {
    return std::make_unique<FrameTable>(frame);
}

}  // namespace trilith::python
