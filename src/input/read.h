// Reads all the inputs of a graph, or a sample of each.
#pragma once

#include "base/parallel.h"
#include "input/bytes/input_queue.h"
#include "input/formats/reader.h"
#include "scratch/work_phase.h"

namespace trilith {

/// Reports are kept of no more inputs, since they take memory that no plan allows for.
inline constexpr size_t kMostReports = 1000;

/// What reading holds of its phase. The rest is for the sink.
struct ReadPlan {
    Threads threads;
    Budget parsers;
    Budget codecs;
};

ReadPlan plan_reading(const WorkPhase& phase, const InputFiles& files);

/// Reads `first` and the rest of the queue. Warnings and notes go to the monitor.
std::vector<InputReport> read_inputs(Input first, InputQueue& queue, Reading& reading,
                                     Threads threads);

/// Warnings and notes stay in the reports.
std::vector<InputReport> inspect_inputs(InputQueue& queue, const InputOptions& options,
                                        CodecMemory& memory, Pages& pages);

}  // namespace trilith
