// Reads all the inputs of a graph, or a sample of each.
#pragma once

#include "io/read/reading_state.h"
#include "runtime/parallel.h"
#include "storage/work_phase.h"

namespace trilith {

/// What reading holds of its phase. The rest is for the sink.
struct ReadPlan {
    Threads threads;
    Budget parsers;
    Budget codecs;
};

ReadPlan plan_reading(const WorkPhase& phase, const InputFiles& files);

/// Reads on from where a state stands, a stretch at a time, and keeps the state up.
class InputWalk {
public:
    /// The queue begins with the state's file, unless that has been taken as `first`. Notes
    /// go to `listener` too, if there is one.
    InputWalk(InputQueue& queue, std::optional<Input> first, Reading& reading, Threads threads,
              ReadingState& state, Monitor* listener);
    ~InputWalk();

    /// It stops at the first place from `end` on where that can be done.
    void read_until(Place end = kAfterAllFiles);

private:
    class Scheduler;
    std::unique_ptr<Scheduler> scheduler_;
};

/// It is shown the first input, and says whether it has taken that as the whole graph.
using TakeWhole = std::function<bool(Input& first, InputQueue& rest)>;

/// Reads all files into the sink that `new_sink` makes for so many threads. If a later file shows
/// that the ids were taken wrongly, it starts again with a new sink. Nothing if `take_whole` did.
std::optional<Findings> read_all(const InputFiles& files, const InputOptions& options,
                                 const WorkPhase& phase, const TakeWhole& take_whole,
                                 const std::function<EdgeSink&(Threads)>& new_sink);

/// Notes and doubts stay in the reports.
std::vector<InputReport> inspect_inputs(InputQueue& queue, const InputOptions& options,
                                        CodecMemory& memory, Pages& pages);

}  // namespace trilith
