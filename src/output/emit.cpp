#include "output/emit.h"

#include "extsort/string_sorter.h"

namespace trilith {
namespace {

// A row's key is its labels in rising order.
void add_to_sorter(std::string_view bytes, const Emission& emission, StringSorter::Writer& sorter) {
    std::array<char, StringRecord::kMaxBytes> key;
    while (!bytes.empty()) {
        PackedRow row = take_row(bytes, emission.table, emission.are_names);
        const auto labels = std::span(row.labels).first(emission.table.ids);
        for (size_t i = 1; i < labels.size(); ++i) {
            for (size_t j = i; j > 0 && labels[j] < labels[j - 1]; --j)
                std::swap(labels[j], labels[j - 1]);
        }
        char* end = key.data();
        for (const auto label : labels) end = copy_loosely(end, label);
        sorter.add({key.data(), end}, row.values);
    }
}

void write_record(StringRecord record, const Emission& emission, char* spelt,
                  Rows::Writer& writer) {
    const Format& format = *emission.destination.format;
    std::array<std::string_view, 3> labels;
    std::string_view key = record.key();
    for (size_t i = 0; i < emission.table.ids; ++i) {
        const auto label = take_label(key, emission.are_names);
        char* end = emission.are_names ? format.text(spelt, name_of_label(label))
                                       : format.number(spelt, number_of_label(label));
        labels[i] = {std::exchange(spelt, end), end};
    }
    std::array<uint64_t, 3> values{};
    std::memcpy(values.data(), record.value().data(), record.value().size());
    writer.add(std::span(labels).first(emission.table.ids),
               std::span(values).first(record.value().size() / sizeof(uint64_t)));
}

}  // namespace

uint64_t emit(Workspace& workspace, size_t bytes, const Emission& emission, const Query& query) {
    const unsigned threads = workspace.threads();
    const Selection& selection = emission.selection;
    const OutputPlan plan =
        plan_output(bytes, threads, emission.destination.bytes_per_thread, selection.sort);
    if (!selection.sort) {
        Rows rows(emission.destination, emission.table, selection.limit, threads,
                  plan.buffer_bytes);
        return rows.fill([&] { query(rows, plan); });
    }

    StringSorter sorter(workspace, plan.sort_bytes, threads);
    const auto to_sorter = [&](unsigned thread, std::string_view rows) {
        add_to_sorter(rows, emission, sorter.writer(thread));
    };
    uint64_t unsorted = 0;
    {
        Rows rows({&kPacked, to_sorter}, emission.table, std::nullopt, threads, plan.buffer_bytes);
        unsorted = rows.fill([&] { query(rows, plan); });
    }
    workspace.monitor().begin("output", unsorted, "rows");
    Rows rows(emission.destination, emission.table, selection.limit, 1, plan.buffer_bytes);
    const Buffer<char> spelt(3 * kMaxLabelBytes);
    return rows.fill([&] {
        constexpr uint64_t kRowsPerStep = 4096;
        uint64_t done = 0;
        sorter.drain(plan.sort_bytes + plan.query_bytes, [&](StringRecord record) {
            write_record(record, emission, spelt.data(), rows.writer(0));
            if (++done % kRowsPerStep == 0) workspace.monitor().advance(kRowsPerStep);
        });
    });
}

}  // namespace trilith
