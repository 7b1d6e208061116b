#include "io/read/read.h"

namespace trilith {

std::optional<Findings> read_all(const InputFiles& files, const InputOptions& options,
                                 const WorkPhase& phase, const TakeWhole& take_whole,
                                 const std::function<EdgeSink&(Threads)>& new_sink) {
    Monitor& monitor = phase.monitor();
    const ReadPlan plan = plan_reading(phase, files);
    CodecMemory memory(plan.codecs.bytes(), monitor);
    monitor.begin("read", files.bytes, "B");
    for (History history{options.ids};;) {
        try {
            InputQueue queue(files, options, memory);
            std::optional<Input> first = queue.next();
            if (first && take_whole(*first, queue)) return std::nullopt;
            Reading reading{options,
                            new_sink(plan.threads),
                            memory,
                            phase.pages(),
                            phase.tuning().text_block_bytes,
                            UINT64_MAX,
                            files.entries.size() > 1};
            ReadingState state{{{}, history}};
            InputWalk(queue, std::move(first), reading, plan.threads, state, &monitor).read_until();
            return std::move(state.findings);
        } catch (const SpacesDiffer&) {
            if (!files.can_be_read_again) throw;
            history.names_spaces = true;
        } catch (const IdsDiffer&) {
            if (!files.can_be_read_again || options.ids != IdKind::kAuto) throw;
            history.ids = IdKind::kText;
        }
    }
}

}  // namespace trilith
