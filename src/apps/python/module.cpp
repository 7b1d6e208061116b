// The extension module trilith._core. Options come as the command's own, so they have its checks.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <utility>

#include "api/host_tables.h"
#include "apps/cli/job.h"
#include "apps/cli/option_table.h"
#include "apps/cli/summaries.h"
#include "apps/python/call.h"
#include "apps/python/row_stream.h"
#include "apps/python/tables.h"
#include "runtime/types.h"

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
    py::class_<HostTable>(module, "Table")
        .def_readonly("names", &HostTable::names)
        .def_readwrite("rows", &HostTable::rows)
        .def("read", [](HostTable& table, const Options& options, const py::function& listen) {
            const cli::Job job = job_of("config", options);
            return open_session(job, listen, [&](const Settings& settings) {
                return HostTables::read(table, settings, job.input);
            });
        });
    module.def("table_of_stream", &table_of_stream);
    module.def("table_of_frame", &table_of_frame);
    module.def("estimate", &estimate);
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
