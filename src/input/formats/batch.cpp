#include "input/formats/batch.h"

#include <algorithm>

#include "base/text.h"
#include "input/bytes/encoding.h"

namespace trilith {
namespace {

// As in 1,234 or 1.234.567, or with a space of any width or an apostrophe.
bool has_thousands_separators(std::string_view field) {
    const auto groups = split(field, ",.' \xc2\xa0\xe2\x80\xaf");
    const auto is_group = [](std::string_view group) {
        return group.size() == 3 && all_digits(group);
    };
    return groups.size() > 1 && groups[0].size() <= 3 && all_digits(groups[0]) &&
           std::all_of(groups.begin() + 1, groups.end(), is_group);
}

}  // namespace

void declare_vertices(Input& input, Reading& reading, Id first, uint64_t count) {
    if (count > kMaxVertices) {
        input.fail(
            fmt::format("it declares {} vertices, and Trilith's limit is {}", count, kMaxVertices));
    }
    reading.settle_ids(IdKind::kNumber);
    reading.sink.declare(first, count);
}

NameEncoding::NameEncoding(std::string_view sample) : legacy_(!is_utf8(sample)) {}

Name NameEncoding::to_utf8(Name name, std::string& spare) {
    const auto note = [](std::atomic<bool>& flag) {
        if (!flag) flag = true;
    };
    if (is_ascii(name)) return name;
    if (!legacy_ && is_utf8(name)) {
        note(saw_utf8_);
        return name;
    }
    note(saw_legacy_);
    spare.clear();
    append_from_windows_1252(name, spare);
    return spare;
}

void NameEncoding::report(const Input& input, Monitor& monitor) const {
    if (!saw_legacy_) return;
    if (saw_utf8_)
        input.fail("some ids are UTF-8 and others are not; repair them, or give the --encoding");
    monitor.warn(
        fmt::format("{}: the text is not UTF-8 and was read as Windows-1252; give the --encoding "
                    "if that is wrong",
                    input.stream.name()));
}

FieldBatch::FieldBatch(Reading& reading, NameEncoding& encoding, unsigned thread)
    : reading_(&reading),
      encoding_(&encoding),
      thread_(thread),
      numbers_(reading.sink, thread),
      names_(kNamesBytes + 2 * kMaxNameBytes) {}

Id FieldBatch::number_of(std::string_view field) const {
    const bool forced = reading_->options.ids == IdKind::kNumber;
    if (const auto id = parse_id(field, forced ? Zeros::kIgnored : Zeros::kMakeText)) return *id;
    throw RowFault{fmt::format(
        "{} is not a whole number from 0 to 2^64 - 1{}; repair the line, or give --ids text",
        excerpt(field), forced ? "" : " like the ids before it")};
}

Name FieldBatch::keep(std::string_view field) {
    // One pass finds both a zero byte and anything beyond ASCII.
    unsigned unusual = 0;
    for (const char c : field) unusual |= static_cast<uint8_t>(c - 1) | static_cast<uint8_t>(c);
    if (unusual >= 0x80) {
        if (field.find('\0') != Name::npos)
            throw RowFault{"an id holds a zero byte; is the file binary or damaged?"};
        field = encoding_->to_utf8(field, spare_);
    }
    if (field.size() > kMaxNameBytes) {
        throw RowFault{
            fmt::format("the id {} is longer than 4 KiB; check the --delimiter", excerpt(field))};
    }
    char* to = names_.data() + used_;
    used_ += field.copy(to, field.size());
    return {to, field.size()};
}

void FieldBatch::add(std::string_view a, std::string_view b) {
    if (reading_->ids != IdKind::kText) {
        const Id first = number_of(a);
        numbers_.add(first, number_of(b));
        return;
    }
    const Name first = keep(a);
    add_plain_names(first, keep(b));
}

void FieldBatch::flush() {
    numbers_.flush();
    if (named_.empty()) return;
    reading_->sink.add(thread_, named_);
    named_.clear();
    used_ = 0;
}

void settle_ids(const std::vector<SampledRow>& rows, const Input& input, Reading& reading) {
    if (rows.empty()) return;
    const auto is_text = [](std::string_view field) { return !field.empty() && !parse_id(field); };
    const auto has_text = [&](const SampledRow& row) {
        return std::ranges::any_of(row.ids, is_text);
    };
    const auto forcing = static_cast<size_t>(std::ranges::count_if(rows, has_text));
    const bool few = forcing <= std::max<size_t>(1, rows.size() / 10) && forcing < rows.size();
    const bool grouped = std::ranges::all_of(rows, [&](const SampledRow& row) {
        return std::ranges::all_of(
            row.ids, [&](auto id) { return !is_text(id) || has_thousands_separators(id); });
    });
    if (reading.ids == IdKind::kAuto && forcing > 0 && (few || grouped)) {
        const SampledRow& row = *std::ranges::find_if(rows, has_text);
        reading.monitor.warn(fmt::format(
            "{}:{}: {} makes all ids text, though {}; if that is meant, give --ids text",
            input.stream.name(), row.line, excerpt(*std::ranges::find_if(row.ids, is_text)),
            grouped ? "it looks like a number with thousands separators" : "most are numbers"));
    }
    reading.settle_ids(forcing > 0 ? IdKind::kText : IdKind::kNumber);
}

}  // namespace trilith
