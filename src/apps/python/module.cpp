// The extension module trilith._core. Options come as the command's own, so they have its checks.
// _core.pyi says what each function takes.
#include "api/host_tables.h"
#include "apps/cli/job_checks.h"
#include "apps/cli/option_table.h"
#include "apps/cli/summaries.h"
#include "apps/python/keywords.h"
#include "apps/python/row_stream.h"
#include "apps/python/tables.h"
#include "runtime/errors.h"

namespace trilith::python {
namespace {

using Options = std::vector<std::pair<std::string, std::string>>;
using Strings = std::vector<std::string>;
using SharedSession = std::shared_ptr<Session>;
using OwnedTable = std::unique_ptr<HostTable>;
using OwnedRows = std::unique_ptr<RowStream>;

// The session outlives the pairs that the job may have stored in it.
struct Asked {
    SharedSession session;
    cli::Job job;
};

cli::Job job_of(const std::string& command, const Options& options) {
    cli::SettingMap settings;
    for (const auto& [name, value] : options) {
        if (cli::find_option(name) == nullptr)
            throw UsageError(option_named(name) + " is no option here");
        cli::set_option(settings, name, value);
    }
    return cli::fill_job(command, settings);
}

// Callers hold the GIL when they make one, and have released it when it is called.
Session::Watch watch_with(const Object& listen) {
    return [&listen](const std::vector<Message>& messages) {
        const HeldGil gil;
        if (PyErr_CheckSignals() != 0) throw Raised();
        for (const auto& [kind, text] : messages) listen(kind, text);
    };
}

Object read_graph(const Strings& paths, OwnedTable* edges, OwnedTable* vertices,
                  const Options& options, const Object& listen) {
    cli::Job job = job_of("", options);
    if (vertices != nullptr) job.input.vertex_rows = vertices->get();
    const SharedSession session = Session::make(job.settings, job.progress);
    {
        const ReleasedGil released;
        session->open(
            [&](const Settings& settings) {
                return edges != nullptr ? HostTables::read(**edges, settings, job.input)
                                        : Graph::read(paths, settings, job.input);
            },
            watch_with(listen));
    }
    return capsule_of(session);
}

std::string describe(SharedSession* session) { return (*session)->description(); }

std::string estimate(const Strings& paths, const Options& options, const Object& listen) {
    cli::Job job = job_of("estimate", options);
    job.input.checkpoint.clear();
    const SharedSession session = Session::make(job.settings, job.progress);
    std::string json;
    const ReleasedGil released;
    session->run_alone(
        [&](const Settings& settings) {
            json = cli::estimate_json(Graph::estimate(paths, settings, job.input, job.estimate()));
        },
        watch_with(listen));
    return json;
}

Object ask(SharedSession* session, const std::string& command, const Options& options,
           const std::optional<Strings>& touching) {
    Asked asked{*session, job_of(command, options)};
    if (touching) asked.job.question.selection.touching = VertexList{*touching};
    return capsule_of(std::move(asked));
}

void store_pairs(Asked* asked, OwnedTable* table, const Object& listen) {
    std::optional<PairList>& pairs = asked->job.question.pairs;
    const ReleasedGil released;
    asked->session->run(
        [&](Graph& graph) {
            pairs = table != nullptr ? HostTables::store_pairs(graph, **table)
                                     : graph.store(pairs.value_or(PairList()));
        },
        watch_with(listen));
}

std::string answer_of(const cli::Job& job, Graph& graph) {
    const Selection& selection = job.question.selection;
    if (job.command == "stats") return cli::stats_json(graph.stats());
    if (job.command == "count" && !job.histogram) return std::to_string(graph.count(selection));
    cli::check_output(job, false);
    if (job.writes_parts())
        return std::to_string(
            graph.write_parts(job.output, selection, {job.output_format, job.shards}));
    Output output(job.output, job.output_format);
    if (job.compress) graph.compress();
    if (job.command == "prepare") graph.save(output);
    std::string json =
        job.command == "prepare" ? "null" : std::to_string(graph.write(job.question, output));
    output.commit();
    return json;
}

// `output` are the options of where it goes. Returns JSON.
std::string answer(Asked* asked, const Options& output, const Object& listen) {
    cli::Job job = job_of(asked->job.command, output);
    job.question = asked->job.question;
    job.histogram = asked->job.histogram;
    std::string json;
    const ReleasedGil released;
    asked->session->run([&](Graph& graph) { json = answer_of(job, graph); }, watch_with(listen));
    return json;
}

Object open_rows(Asked* asked) {
    return capsule_of(std::make_unique<RowStream>(asked->session, asked->job.question));
}

void close_rows(OwnedRows* rows) {
    const ReleasedGil released;
    (*rows)->close();
}

Options columns_of(OwnedRows* rows) {
    Options columns;
    for (const Field& field : (*rows)->fields())
        columns.emplace_back(field.name, arrow_format_of(field));
    return columns;
}

// The consumer may call from any thread, with the GIL or without.
Object arrow_stream(Asked* asked) {
    const auto watch = [creator =
                            std::this_thread::get_id()](const std::vector<Message>& messages) {
        if (std::this_thread::get_id() != creator) return;
        const HeldGil gil;
        if (PyErr_CheckSignals() != 0) throw Cancelled(Raised().what());
        for (const auto& [kind, text] : messages)
            Object::of_new(PyImport_ImportModule("trilith._messages"))
                .attribute("listen")(kind, text);
    };
    auto stream = std::make_unique<Owned<ArrowArrayStream>>();
    export_stream(std::make_unique<RowStream>(asked->session, asked->job.question), watch, *stream);
    return Object::of_new(PyCapsule_New(stream.release(), kStreamCapsule, [](PyObject* capsule) {
        delete static_cast<Owned<ArrowArrayStream>*>(PyCapsule_GetPointer(capsule, kStreamCapsule));
    }));
}

// NumPy takes words where they lie, so they come as their owner, their address and their number.
Object cells_of(const std::shared_ptr<const Columns>& columns, size_t number, bool are_text) {
    const Columns::Column& column = columns->columns[number];
    if (!are_text)
        return object_of(std::tuple(capsule_of(columns),
                                    reinterpret_cast<uintptr_t>(column.words.data()),
                                    column.words.size()));
    std::vector<std::string_view> texts(columns->rows);
    for (size_t row = 0; row < texts.size(); ++row)
        texts[row] = std::string_view(column.text)
                         .substr(column.words[row], column.words[row + 1] - column.words[row]);
    return object_of(texts);
}

// For each column: its cells, and the bits that say which are there. It is empty at the end.
std::vector<std::pair<Object, Object>> next_batch(OwnedRows* rows, const Object& listen) {
    const auto columns = [&] {
        const ReleasedGil released;
        return (*rows)->next(watch_with(listen));
    }();
    std::vector<std::pair<Object, Object>> batch;
    for (size_t i = 0; columns && i < columns->columns.size(); ++i) {
        const std::vector<uint8_t>& present = columns->columns[i].present;
        batch.emplace_back(
            cells_of(columns, i, (*rows)->fields()[i].type == Field::Type::kText),
            Object::of_new(PyBytes_FromStringAndSize(reinterpret_cast<const char*>(present.data()),
                                                     std::ssize(present))));
    }
    return batch;
}

Object table_of(const Object& source, std::optional<uint64_t> rows) {
    OwnedTable table =
        PyCapsule_CheckExact(source.get()) ? table_of_stream(source) : table_of_frame(source);
    table->rows = rows.value_or(table->rows);
    return capsule_of(std::move(table));
}

Strings names_of_table(OwnedTable* table) { return (*table)->names; }

auto describe_options() {
    std::vector<std::tuple<std::string_view, std::string, std::string>> all;
    for (const cli::OptionSpec& option : cli::option_table())
        all.emplace_back(option.name, with_options_spelt(option.help, as_keyword), option.choices);
    return all;
}

void raise_current(PyObject* module) noexcept {
    const auto raise = [&](const char* name, const std::exception& error) {
        PyObject* type = PyObject_GetAttrString(module, name);
        if (type != nullptr) PyErr_Format(type, "%s", message_of(error).c_str());
        Py_XDECREF(type);
    };
    try {
        throw;
    } catch (const Raised& raised) {
        raised.restore();
    } catch (const InputError& error) {
        raise("InputError", error);
    } catch (const ResourceError& error) {
        raise("ResourceError", error);
    } catch (const UsageError& error) {
        raise("UsageError", error);
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    } catch (const std::exception& error) {
        raise("Error", error);
    }
}

template <class Result, class... Parameters>
Object call_with(Result (*function)(Parameters...), const Object& arguments) {
    const auto given = arguments.as<std::tuple<std::remove_cvref_t<Parameters>...>>();
    if constexpr (std::is_void_v<Result>) {
        std::apply(function, given);
        return Object::of_borrowed(Py_None);
    } else {
        return object_of(std::apply(function, given));
    }
}

template <auto kFunction>
constexpr PyMethodDef method(const char* name) noexcept {
    const PyCFunction call = [](PyObject* module, PyObject* arguments) -> PyObject* {
        try {
            return call_with(kFunction, Object::of_borrowed(arguments)).release();
        } catch (const std::exception&) {
            raise_current(module);
            return nullptr;
        }
    };
    return {name, call, METH_VARARGS, nullptr};
}

Object make_module() {
    static std::array methods = {method<read_graph>("read"),
                                 method<describe>("describe"),
                                 method<estimate>("estimate"),
                                 method<ask>("ask"),
                                 method<store_pairs>("store_pairs"),
                                 method<answer>("answer"),
                                 method<open_rows>("open_rows"),
                                 method<close_rows>("close_rows"),
                                 method<columns_of>("columns_of"),
                                 method<next_batch>("next_batch"),
                                 method<arrow_stream>("arrow_stream"),
                                 method<table_of>("table_of"),
                                 method<names_of_table>("names_of_table"),
                                 method<describe_options>("describe_options"),
                                 PyMethodDef{}};
    static PyModuleDef definition{PyModuleDef_HEAD_INIT, "_core", nullptr, -1, methods.data()};
    Object module = Object::of_new(PyModule_Create(&definition));
    const auto add_error = [&](const std::string& name, const char* about, PyObject* base) {
        const Object type = Object::of_new(
            PyErr_NewExceptionWithDoc(("trilith." + name).c_str(), about, base, nullptr));
        PyModule_AddObjectRef(module.get(), name.c_str(), type.get());
        return type.get();
    };
    PyObject* error = add_error("Error", "The base of Trilith's errors.", nullptr);
    add_error("InputError", "The input is malformed, damaged or ambiguous.", error);
    add_error("ResourceError", "A file, a disk or memory failed or ran out.", error);
    add_error("UsageError", "The arguments cannot be honoured.", error);
    PyModule_AddObjectRef(module.get(), "version", object_of(version()).get());
    Py_AtExit(Session::stop_all);
    return module;
}

}  // namespace
}  // namespace trilith::python

// NOLINTNEXTLINE(bugprone-reserved-identifier): Python forms this name from the module's.
PyMODINIT_FUNC PyInit__core() {
    try {
        return trilith::python::make_module().release();
    } catch (const trilith::python::Raised& raised) {
        raised.restore();
        return nullptr;
    }
}
