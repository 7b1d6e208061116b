// One thread's edges on their way to the sink, and the checks that every id passes.
#pragma once

#include <atomic>

#include "base/buffer.h"
#include "input/id_syntax.h"
#include "input/reader.h"

namespace trilith {

/// What is wrong with a row. Whoever knows the row's line turns it into an InputError.
struct RowFault {
    std::string message;
};

class NumberBatch {
public:
    NumberBatch(EdgeSink& sink, unsigned thread) : sink_(&sink), thread_(thread), edges_(8192) {}

    void add(Id a, Id b) {
        edges_[count_++] = {a, b};
        if (count_ == edges_.size()) flush();
    }
    void flush() {
        sink_->add(thread_, std::span<const Edge>(edges_.first(std::exchange(count_, 0))));
    }

private:
    EdgeSink* sink_;
    unsigned thread_;
    Buffer<Edge> edges_;
    size_t count_ = 0;
};

/// Declares the vertices [first, first + count), whether or not they have edges.
void declare_vertices(Input& input, Reading& reading, Id first, uint64_t count);

/// How the names of one input are encoded. All its threads share this.
class NameEncoding {
public:
    /// If the sample is not UTF-8, all names are taken as Windows-1252.
    explicit NameEncoding(std::string_view sample);

    /// Returns `name` in UTF-8, in `spare` if it had to change.
    Name to_utf8(Name name, std::string& spare);
    /// Warns of Windows-1252, and throws if the input turned out to mix it with UTF-8.
    void report(const Input& input, Monitor& monitor) const;

private:
    bool legacy_;
    std::atomic<bool> saw_legacy_ = false;
    std::atomic<bool> saw_utf8_ = false;
};

/// Takes ids as they were typed.
class FieldBatch {
public:
    FieldBatch(Reading& reading, NameEncoding& encoding, unsigned thread);

    /// Throws a RowFault for a field that is no id.
    void add(std::string_view a, std::string_view b);
    /// For names known to be printable ASCII of a fit length. They must last until `flush`.
    void add_plain_names(Name a, Name b) {
        named_.push_back({a, b});
        if (named_.size() == kNamedEdges || used_ > kNamesBytes) flush();
    }
    NumberBatch& numbers() { return numbers_; }
    void flush();

private:
    static constexpr size_t kNamedEdges = 1024;
    static constexpr size_t kNamesBytes = 48 * kKiB;

    Id number_of(std::string_view field) const;
    Name keep(std::string_view field);

    Reading* reading_;
    NameEncoding* encoding_;
    unsigned thread_;
    NumberBatch numbers_;
    std::vector<NamedEdge> named_;
    Buffer<char> names_;
    size_t used_ = 0;
    std::string spare_;
};

/// Settles the kind of ids from the endpoints of an input's first rows.
struct SampledRow {
    uint64_t line;
    std::vector<std::string_view> ids;
};
inline constexpr size_t kSampledRows = 100;
void settle_ids(const std::vector<SampledRow>& rows, const Input& input, Reading& reading);

}  // namespace trilith
