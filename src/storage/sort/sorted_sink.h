// What takes a sort's records. They come in slices, each merged by one thread.
#pragma once

#include <functional>
#include <span>

namespace trilith {

enum class EqualKeys { kDrop, kKeep };

template <class Record>
struct SortedSink {
    using Step = std::function<void(unsigned thread, std::span<const Record> slice)>;
    Step prepare = nullptr;  ///< Optional; on all threads at once.
    Step take;               ///< One slice at a time, in order.
    Step follow = nullptr;   ///< Optional; on all threads at once.
};

/// Hands sorted records to a sink.
template <class Record>
using Drain = std::function<void(const SortedSink<Record>&)>;

}  // namespace trilith
