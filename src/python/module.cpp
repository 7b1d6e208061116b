// The extension module trilith._core. Options come as the command's own, so they have its checks.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <utility>

#include "base/types.h"
#include "cli/job.h"
#include "cli/option_table.h"
#include "cli/summaries.h"
#include "python/gil.h"
#include "python/row_stream.h"
#include "python/table_input.h"

namespace trilith::python {
namespace {

namespace py = pybind11;

using Options = std::vector<std::pair<std::string, std::string>>;
using SharedSession = std::shared_ptr<Session>;

cli::Job job_of(const std::string& command, const Options& options,
                std::vector<std::string> inputs = {}) {
    cli::Arguments arguments{command, std::move(inputs), {}};
    for (const auto& [name, value] : options) {
        const cli::OptionSpec* option = cli::find_option(name);
        if (option == nullptr || !cli::applies_to(*option, command))
            throw UsageError("--" + name + " is no option here");
        cli::set_option(arguments.settings, name, value, "--" + name);
    }
    // The module makes its own outputs, and "-" would be the notebook's.
    if (arguments.find("output") == nullptr)
        cli::set_option(arguments.settings, "output", "/dev/null", "--output");
    if (arguments.inputs.empty()) arguments.inputs = {"/dev/null"};
    return cli::make_job(arguments);
}

template <class... Arguments>
py::object call_python(py::handle function, const Arguments&... arguments) {
    const py::tuple given = py::make_tuple(arguments...);
    PyObject* result = nullptr;
    enter_python([&] { result = PyObject_CallObject(function.ptr(), given.ptr()); });
    if (result == nullptr) throw py::error_already_set();
    return py::reinterpret_steal<py::object>(result);
}

// Callers hold the GIL when they make one, and have released it when it is called.
Session::Watch watch_with(const py::function& listen) {
    return [&listen](const std::vector<Message>& messages) {
        const HeldGil gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        for (const auto& [kind, text] : messages) call_python(listen, kind, text);
    };
}

SharedSession open_session(const cli::Job& job, const py::function& listen,
                           const std::function<Graph(const Settings&)>& make) {
    auto session = Session::make(job.settings, job.progress);
    const ReleasedGil released;
    session->open(make, watch_with(listen));
    return session;
}

struct Declined {};

// With `ends`, it is null unless those columns turn out to be plain integers.
SharedSession session_of_table(const TableSource& table, const Options& options,
                               std::optional<std::array<size_t, 2>> ends,
                               const py::function& listen) {
    const cli::Job job = job_of("config", options);
    try {
        return open_session(job, listen, [&](const Settings& settings) {
            if (!ends) return graph_of_table(table, settings, job.input);
            auto graph = graph_of_integers(table, *ends, settings);
            if (!graph) throw Declined();
            return std::move(*graph);
        });
    } catch (const Declined&) {
        return nullptr;
    }
}

class ImportedStream {
public:
    explicit ImportedStream(const py::capsule& capsule) {
        auto* given =
            static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), kStreamCapsule));
        if (given == nullptr) throw py::error_already_set();
        static_cast<ArrowArrayStream&>(stream_) = std::exchange(*given, {});
        check(stream_.get_schema(&stream_, &schema_));
        if (std::string_view(schema_.format) != "+s") throw UsageError("a table needs columns");
    }

    /// The names and formats of its columns.
    Options columns() const {
        Options columns;
        for (const ArrowSchema* column :
             std::span(schema_.children, narrow<size_t>(schema_.n_children)))
            columns.emplace_back(column->name,
                                 column->dictionary != nullptr ? "dictionary" : column->format);
        return columns;
    }

    TableSource source() {
        return {schema_, [this]() -> const ArrowArray* {
                    int status = 0;
                    enter_python([&] {
                        batch_.reset();
                        status = stream_.get_next(&stream_, &batch_);
                    });
                    check(status);
                    return batch_.release != nullptr ? &batch_ : nullptr;
                }};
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
};

// Each batch is its rows, and for each column the addresses of its Arrow buffers.
SharedSession session_of_buffers(const Options& columns, const py::iterator& batches,
                                 const Options& options, std::optional<std::array<size_t, 2>> ends,
                                 const py::function& listen) {
    using Addresses = std::vector<std::array<uintptr_t, 3>>;
    std::vector<ArrowSchema> schemas(columns.size());
    std::vector<ArrowArray> arrays(columns.size());
    std::vector<ArrowSchema*> of_schemas;
    std::vector<ArrowArray*> of_arrays;
    for (size_t i = 0; i < columns.size(); ++i) {
        schemas[i] = {.format = columns[i].second.c_str(), .name = columns[i].first.c_str()};
        of_schemas.push_back(&schemas[i]);
        of_arrays.push_back(&arrays[i]);
    }
    const ArrowSchema schema{
        .format = "+s", .n_children = std::ssize(columns), .children = of_schemas.data()};
    ArrowArray batch{.children = of_arrays.data()};
    std::vector<std::array<const void*, 3>> buffers(columns.size());
    const auto next = [&]() -> const ArrowArray* {
        const HeldGil gil;
        const py::object item =
            call_python(py::module_::import("builtins").attr("next"), batches, py::none());
        if (item.is_none()) return nullptr;
        const auto [rows, addresses] = item.cast<std::pair<int64_t, Addresses>>();
        batch.length = rows;
        for (size_t i = 0; i < arrays.size(); ++i) {
            buffers[i] = std::bit_cast<std::array<const void*, 3>>(addresses.at(i));
            arrays[i] = {.length = rows, .null_count = -1, .buffers = buffers[i].data()};
        }
        return &batch;
    };
    return session_of_table({schema, next}, options, ends, listen);
}

// Returns JSON.
std::string answer(Session& session, const std::string& command, const Options& options,
                   const std::optional<std::vector<std::string>>& touching,
                   const py::function& listen) {
    cli::Job job = job_of(command, options);
    if (touching) job.selection.touching = VertexList{*touching};
    std::string json;
    const ReleasedGil released;
    session.run(
        [&](Graph& graph) {
            if (command == "stats") {
                json = cli::stats_json(graph.stats());
            } else if (command == "count" && !job.histogram) {
                json = std::to_string(graph.count(job.selection));
            } else if (job.writes_parts()) {
                json = std::to_string(
                    graph.write_parts(job.output, job.selection, {job.output_format, job.shards}));
            } else {
                Output output(job.output, job.output_format);
                if (command == "prepare" && job.compress) graph.compress();
                if (command == "prepare") graph.save(output);
                json = command == "prepare"
                           ? "null"
                           : std::to_string(graph.write(cli::question_of(job), output));
                output.commit();
            }
        },
        watch_with(listen));
    return json;
}

// Returns JSON.
std::string estimate(const std::vector<std::string>& paths, const Options& options,
                     const py::function& listen) {
    const cli::Job job = job_of("estimate", options, paths);
    const auto session = Session::make(job.settings, job.progress);
    std::string json;
    const ReleasedGil released;
    session->run_alone(
        [&](const Settings& settings) {
            json = cli::estimate_json(Graph::estimate(paths, settings, job.input, job.estimate()));
        },
        watch_with(listen));
    return json;
}

std::unique_ptr<RowStream> rows_of(const SharedSession& session, const std::string& command,
                                   const Options& options,
                                   const std::optional<std::vector<std::string>>& touching) {
    Question question = cli::question_of(job_of(command, options));
    if (touching) question.selection.touching = VertexList{*touching};
    return std::make_unique<RowStream>(session, std::move(question));
}

// The consumer may call from any thread, with the GIL or without.
py::capsule arrow_stream_of(std::unique_ptr<RowStream> rows) {
    const auto watch = [creator =
                            std::this_thread::get_id()](const std::vector<Message>& messages) {
        if (std::this_thread::get_id() != creator) return;
        const HeldGil gil;
        if (PyErr_CheckSignals() != 0) throw Cancelled(py::error_already_set().what());
        for (const auto& [kind, text] : messages)
            call_python(py::module_::import("trilith._messages").attr("listen"), kind, text);
    };
    auto stream = std::make_unique<Owned<ArrowArrayStream>>();
    export_stream(std::move(rows), watch, *stream);
    return py::capsule(stream.release(), kStreamCapsule, [](PyObject* capsule) {
        delete static_cast<Owned<ArrowArrayStream>*>(PyCapsule_GetPointer(capsule, kStreamCapsule));
    });
}

// The words of a column, which NumPy takes where they lie.
struct Words {
    std::shared_ptr<const Columns> columns;
    size_t column;
};

// For each column: its cells, and the bits that say which are there or None.
std::optional<py::list> next_batch(RowStream& rows, const py::function& listen) {
    const auto columns = [&] {
        const ReleasedGil released;
        return rows.next(watch_with(listen));
    }();
    if (!columns) return std::nullopt;
    py::list batch;
    for (size_t i = 0; i < columns->columns.size(); ++i) {
        const auto& [words, text, present] = columns->columns[i];
        py::object cells = py::cast(Words{columns, i});
        if (rows.fields()[i].type == Field::Type::kText) {
            py::list texts(columns->rows);
            for (size_t row = 0; row < columns->rows; ++row)
                texts[row] = py::str(&text[words[row]], words[row + 1] - words[row]);
            cells = texts;
        }
        batch.append(py::make_tuple(
            cells, present.empty()
                       ? py::object(py::none())
                       : py::bytes(reinterpret_cast<const char*>(present.data()), present.size())));
    }
    return batch;
}

void define(py::module_& module) {
    const py::handle error = py::register_exception<Error>(module, "Error");
    py::register_exception<InputError>(module, "InputError", error);
    py::register_exception<ResourceError>(module, "ResourceError", error);
    py::register_exception<UsageError>(module, "UsageError", error);
    module.attr("version") = std::string(version());
    Py_AtExit(Session::stop_all);

    py::class_<Words>(module, "Words", py::buffer_protocol()).def_buffer([](const Words& self) {
        const auto& words = self.columns->columns[self.column].words;
        return py::buffer_info(const_cast<uint64_t*>(words.data()), std::ssize(words), false);
    });
    py::class_<RowStream>(module, "RowStream")
        .def(py::init(&rows_of))
        .def("columns",
             [](const RowStream& self) {
                 Options columns;
                 for (const Field& field : self.fields())
                     columns.emplace_back(field.name, self.format_of(columns.size()));
                 return columns;
             })
        .def("next", &next_batch)
        .def("close", &RowStream::close, py::call_guard<ReleasedGil>());
    py::class_<Session, SharedSession>(module, "Session")
        .def("answer", &answer)
        .def("arrow_stream",
             [](const SharedSession& self, const std::string& command, const Options& options,
                const std::optional<std::vector<std::string>>& touching) {
                 return arrow_stream_of(rows_of(self, command, options, touching));
             });
    py::class_<ImportedStream>(module, "ImportedStream")
        .def(py::init<const py::capsule&>())
        .def("columns", &ImportedStream::columns)
        .def("read", [](ImportedStream& self, const Options& options,
                        std::optional<std::array<size_t, 2>> ends, const py::function& listen) {
            return session_of_table(self.source(), options, ends, listen);
        });
    module.def("estimate", &estimate);
    module.def("read_buffers", &session_of_buffers);
    module.def("read", [](const std::vector<std::string>& paths, const Options& options,
                          const py::function& listen) {
        const cli::Job job = job_of("config", options, paths);
        return open_session(job, listen, [&](const Settings& settings) {
            return Graph::read(paths, settings, job.input);
        });
    });
}

}  // namespace
}  // namespace trilith::python

PYBIND11_MODULE(_core, module) { trilith::python::define(module); }
