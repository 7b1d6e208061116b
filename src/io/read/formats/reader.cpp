#include "io/read/formats/reader.h"

namespace trilith {

Reader::Reader(Input& input, Layout& layout, Reading& reading)
    : input_(input), layout_(layout), reading_(reading), id_rules_(layout, reading.options) {}

void Reader::declare_symmetric() {
    id_rules_.arcs = kBothWays;
    id_rules_.have_tails |= reading_.options.directed;
}

void Reader::require_weights(bool has_them, std::string_view otherwise) const {
    if (wants_values() && !has_them)
        input_.fail(fmt::format("{}, so there is no value to keep; leave out {}", otherwise,
                                option("value")));
}

void Reader::parse(InputBlock& block, Batch& batch) {
    batch.begin(id_rules_, block.account);
    try {
        parse_rows(block, batch);
    } catch (const RowFault&) {
        batch.flush();
        throw;
    }
    batch.flush();
    if (block.is_cut) --block.account.lines;
}

void Reader::absorb(const Account& account) {
    account_.append(account);
    account_.ids.check(input_.stream.name());
    id_rules_.stop_sketching_if_ends_meet(account_.ids);
    check_so_far();
}

void Reader::finish() {
    check_whole();
    if (account_.rows.bad > 0) note(account_.note_of_bad_rows(input_.line));
}

void Reader::declare_vertices(Id first, uint64_t count) {
    if (count > kMaxVertices) {
        input_.fail(
            fmt::format("it declares {} vertices, and Trilith's limit is {}", count, kMaxVertices));
    }
    if (!input_.is_joined_midway) reading_.sink.declare(first, count);
}

uint64_t Reader::bytes_to_stop() const {
    return stop_ == UINT64_MAX ? UINT64_MAX : less(stop_, place());
}

// They lie after the room for edges.
RowTail* SerialReader::tails_of(const InputBlock& block) const {
    return wants_values() ? reinterpret_cast<RowTail*>(
                                &block.buffer[round_up(reading().block_bytes, sizeof(Edge))])
                          : nullptr;
}

bool SerialReader::take(InputBlock& block) {
    const auto edges = decode({reinterpret_cast<Edge*>(block.buffer.data()),
                               divide_up(reading().block_bytes, sizeof(Edge))},
                              tails_of(block));
    block.bytes = {block.buffer.data(), edges.value_or(0) * sizeof(Edge)};
    return edges.has_value();
}

void SerialReader::parse_rows(InputBlock& block, Batch& batch) {
    batch.add_all(
        {reinterpret_cast<const Edge*>(block.bytes.data()), block.bytes.size() / sizeof(Edge)},
        tails_of(block));
}

}  // namespace trilith
