#include "io/read/table/host_table.h"

#include <deque>

#include "io/read/options.h"
#include "io/read/table/endpoints.h"
#include "io/read/table/id_spaces.h"
#include "io/read/table/row_converter.h"

namespace trilith {
namespace {

constexpr std::string_view kHostTablePlace = "table";

Binding binding_of(HostTable& table, uint64_t rows_of_batch, const InputOptions& options) {
    std::vector<Cell> cells;
    const auto cells_of = [&](size_t column, size_t rows) -> std::span<const Cell> {
        table.load(column);
        cells.resize(std::min(rows, rows_of_batch));
        table.fill(column, 0, cells);
        return cells;
    };
    const TableSample sample{.place = kHostTablePlace,
                             .names = table.names,
                             .width = table.names.size(),
                             .type_of = [&](size_t column) { return table.load(column); },
                             .cells_of = cells_of,
                             .rows = table.rows,
                             .is_typed = true,
                             .labels_come_first = true};
    Binding binding;
    binding.header = binding.names = table.names;
    if (options.id_spaces.size() == 2)
        binding.spaces = {options.id_spaces[0], options.id_spaces[1]};
    bind_table(sample, {options, options.ids}, binding);
    if (binding.doubt.empty()) name_by_spaces(options, false, binding);
    if (!binding.doubt.empty())
        throw InputError(fmt::format("{}: {}", kHostTablePlace, binding.doubt));
    return binding;
}

class HostReading {
public:
    HostReading(HostTable& table, const Binding& binding, const InputOptions& options,
                EdgeSink& sink, Threads threads)
        : table_(table),
          binding_(binding),
          options_(options),
          rules_(binding, options),
          threads_(threads) {
        for (unsigned thread = 0; thread < threads; ++thread) workers_.emplace_back(sink, thread);
    }

    void read_batch(uint64_t rows) {
        constexpr uint64_t kRowsOfPiece = 16 * TableRows::kMost;
        for (const size_t column : binding_.columns) table_.load(column);
        uint64_t next = 0;
        run_ordered(threads_.at_most(divide_up(rows, kRowsOfPiece)),
                    {.take =
                         [&](unsigned thread) {
                             threads_.check_stop();
                             Worker& worker = workers_[thread];
                             worker.first = next;
                             worker.end = next = std::min(next + kRowsOfPiece, rows);
                             return worker.first < worker.end;
                         },
                     .work = [&](unsigned thread) { convert(workers_[thread]); },
                     .give = [&](unsigned thread) { absorb(workers_[thread]); }});
    }

    const Account& account() const { return account_; }

private:
    struct Worker {
        Worker(EdgeSink& sink, unsigned thread) : batch(sink, thread) {}

        Batch batch;
        TableRows rows;
        uint64_t first = 0;
        uint64_t end = 0;
        Account account;
        std::optional<RowFault> fault;
    };

    void convert(Worker& worker) {
        worker.account = {};
        worker.batch.begin(rules_, worker.account);
        worker.rows.columns.resize(binding_.columns.size());
        RowConverter converter(binding_, options_, worker.batch, worker.account);
        try {
            for (uint64_t row = worker.first; row < worker.end; row += TableRows::kMost) {
                worker.rows.size = std::min(TableRows::kMost, worker.end - row);
                for (size_t slot = 0; slot < binding_.columns.size(); ++slot)
                    table_.fill(binding_.columns[slot], row,
                                std::span(worker.rows.columns[slot]).first(worker.rows.size));
                converter.convert(worker.rows);
            }
        } catch (const RowFault& fault) {
            worker.fault = fault;
        }
        worker.batch.flush();
    }

    void absorb(const Worker& worker) {
        account_.append(worker.account);
        if (worker.fault)
            throw InputError(fmt::format(
                "{}:{}: {}", kHostTablePlace, account_.lines + 1,
                table_.takes_options ? worker.fault->with_advice() : worker.fault->message));
        account_.ids.check(kHostTablePlace);
        rules_.stop_sketching_if_ends_meet(account_.ids);
    }

    HostTable& table_;
    const Binding& binding_;
    const InputOptions& options_;
    IdRules rules_;
    Threads threads_;
    std::deque<Worker> workers_;
    Account account_;
};

}  // namespace

HostRows read_host_table(HostTable& table, const InputOptions& options, EdgeSink& sink,
                         Threads threads, Monitor& monitor) {
    refuse_options_of_text(options, "a table in memory");
    if (options.format != "auto" || !options.members.empty() || options.skip_zeros)
        throw UsageError(fmt::format("a table in memory takes no {} or {}, and only a matrix {}",
                                     option("input-format"), option("member"),
                                     option("skip-zeros")));
    std::optional<uint64_t> rows = table.next();
    while (rows == 0U) rows = table.next();
    const Binding binding = rows ? binding_of(table, *rows, options) : Binding();
    if ((rows ? binding.ids : options.ids) == IdKind::kText) sink.use_names();
    sink.expect(binding.has_dates, binding.sampled_cells);
    if (table.vertices > 0 && binding.spaces[0].empty()) sink.declare(0, table.vertices);
    const auto note = [&](std::string_view text) {
        monitor.note(fmt::format("{}: {}", kHostTablePlace, text));
    };
    std::ranges::for_each(binding.notes, note);

    HostReading reading(table, binding, options, sink, threads);
    for (; rows; rows = table.next()) reading.read_batch(*rows);
    const Account& account = reading.account();
    if (account.rows.bad > 0 && account.rows.bad == account.lines)
        throw InputError(fmt::format("{}: every row is bad; in the first, {}", kHostTablePlace,
                                     account.bad_cause));
    if (account.rows.bad > 0) note(account.note_of_bad_rows(1));
    if (const Sharing needed = binding.sharing_to_check();
        !account.ids.ends_share(needed, account.rows.filtered > 0))
        throw InputError(
            fmt::format("{}: {}", kHostTablePlace,
                        unshared_fault(needed, flag_for(binding.ends(), binding.names, true))));
    return {account.ids.has_negative, account.rows.filtered};
}

}  // namespace trilith
