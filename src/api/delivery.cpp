#include "api/delivery.h"

#include "io/write/cell_encoding.h"
#include "io/write/raw_rows.h"

namespace trilith {
namespace {

char* raw_digits(char* to, Id id) { return store(spell_decimal(to, id), '\0'); }

// The format in which numeric ids become names.
const Format kRawDigits = {
    "raw",
    "",
    bare_punctuation,
    NumberSpeller::of<raw_digits, NumberSpeller::with_minus_sign<raw_digits>>(),
    [](char* to, Name id) { return kRaw.text(to, id); },
    store<uint64_t>,
    store<double>,
    UINT64_MAX,
    {.are_raw = true}};

}  // namespace

BatchDecoder::BatchDecoder(Table table, const Field& id)
    : table_(std::move(table)),
      fields_(table_.cells.empty() ? fields_of(table_, id) : table_.cells) {
    for (Field& field : fields_) {
        const bool is_wide =
            field.type == Field::Type::kText || field.type == Field::Type::kDecimal;
        field.offset = std::exchange(stride_, stride_ + (is_wide ? 2 : 1) * sizeof(uint64_t));
    }
}

Delivery::Delivery(const BatchConsumer& take, const Question& question, Table table,
                   const Field& id)
    : take_(take),
      in_parallel_(question.in_parallel),
      spells_ids_(question.ids_as_text),
      decoder_(std::move(table), id) {}

Destination Delivery::destination() {
    return {spells_ids_ ? &kRawDigits : &kRaw, [this](unsigned thread, std::string_view raw) {
                decoder_.for_each_batch(raw, [&](const RowBatch& batch) { call(thread, batch); });
            }};
}

uint32_t BatchDecoder::decode(std::string_view& raw, char* to) const {
    for (size_t i = 0; i < table_.ids; ++i)
        to = fields_[i].type == Field::Type::kText ? store(to, take_name(raw))
                                                   : store(to, take_value<Id>(raw));
    uint32_t empty = 0;
    for (size_t i = table_.ids; i < fields_.size(); ++i) {
        const Figure figure = table_.figures[i - table_.ids];
        const auto word = take_value<uint64_t>(raw);
        const Field::Type type = fields_[i].type;
        if (figure == Figure::kType)
            empty = narrow(kArcsOfType[word] ^ kArcsOfType.back()) << (i + 1);
        to = figure == Figure::kType        ? store(to, kTriadNames[word])
             : figure == Figure::kTimedType ? store(to, kTimedTypeNames[word])
             : figure == Figure::kReal || type == Field::Type::kUnsigned ? store(to, word)
             : type == Field::Type::kReal ? store(to, real_of_code(word))
                                          : store(to, signed_of_code(word));
    }
    return table_.value_kind == ValueKind::kNone ? 0 : empty;
}

void BatchDecoder::decode_cells(std::string_view& raw, char* to, std::span<uint32_t> empty) const {
    std::ranges::fill(empty, 0);
    for (size_t i = 0; i < fields_.size(); ++i) {
        const Cell cell = decode_cell(raw, fields_[i]);
        store_cell(to + fields_[i].offset, cell, fields_[i]);
        if (cell.type == CellType::kNull) empty[i / 32] |= 1U << i % 32;
    }
}

void BatchDecoder::for_each_batch(std::string_view raw,
                                  const std::function<void(const RowBatch&)>& take) const {
    const auto lies_as_it_is = [&](const Field& field) {
        return field.type == Field::Type::kUnsigned || field.type == Field::Type::kSigned ||
               field.type == Field::Type::kReal;
    };
    if (table_.cells.empty() && table_.value_kind == ValueKind::kNone &&
        std::ranges::all_of(fields_, lies_as_it_is))
        return take({fields_, raw.size() / stride_, raw.data(), stride_});
    alignas(Name) std::array<char, 64 * kKiB> cells;
    std::array<uint32_t, 2 * kKiB> empty;
    const size_t words = divide_up(fields_.size(), 32);
    const size_t most = std::min(cells.size() / stride_, empty.size() / words);
    while (!raw.empty()) {
        size_t count = 0;
        for (; !raw.empty() && count < most; ++count) {
            if (table_.cells.empty()) {
                empty[count] = decode(raw, &cells[count * stride_]);
            } else {
                decode_cells(raw, &cells[count * stride_], {&empty[count * words], words});
            }
        }
        take({fields_, count, cells.data(), stride_, empty.data()});
    }
}

void Delivery::call(unsigned thread, const RowBatch& batch) {
    std::unique_lock lock(mutex_);
    // A callback that has thrown is not called again by the threads that are still running.
    if (failure_) std::rethrow_exception(failure_);
    if (in_parallel_) lock.unlock();
    try {
        take_(thread, batch);
    } catch (...) {
        if (!lock) lock.lock();
        if (!failure_) failure_ = std::current_exception();
        throw;
    }
}

}  // namespace trilith
