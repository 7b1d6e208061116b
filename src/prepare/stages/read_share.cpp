#include "prepare/stages/read_share.h"

#include "prepare/checkpoint/row_log.h"

namespace trilith {

struct ShareReading::Summary {
    Outcome outcome;
    bool began_mid_file;
    ReadingState state;  // Without its findings.

    friend auto members_of(Summary& s) { return std::tie(s.outcome, s.began_mid_file, s.state); }
};

ShareReading::ShareReading(const SharedFiles& files, InputOptions options,
                           const Attributes& attributes, const Preparation& preparation,
                           const TakeWhole& take_whole)
    : files_(files),
      options_(std::move(options)),
      attributes_(attributes),
      preparation_(preparation),
      cluster_(preparation.cluster),
      take_whole_(take_whole),
      phase_(preparation.workspace.begin_phase()),
      plan_(plan_reading(phase_, files.own)),
      threads_(plan_->threads),
      codec_memory_(plan_->codecs.bytes(), phase_.monitor()) {
    Monitor& monitor = phase_.monitor();
    monitor.begin("read", files.own.bytes / (files.are_divided ? cluster_.size() : 1), "B");
    // A pipe is read whole in every run, so its rows are not stored.
    if (!files.can_be_read_again) preparation_.checkpoint = nullptr;
    resume();
    do {
        if (!progress_.is_done && outcome_ == Outcome::kRead) read();
    } while (!settle());
    plan_.reset();
    if (is_taken_whole()) return;
    if (preparation.checkpoint != nullptr && !files.can_be_read_again)
        match_checkpoint_to_pipes(*preparation.checkpoint, hash_of_pipes_, cluster_,
                                  phase_.on_at_most(threads_));

    findings_.append(progress_.state.findings, nullptr);
    findings_ =
        cluster_.pass_along(Findings(), [&](Findings& all) { all.append(findings_, nullptr); });
    if (cluster_.leads()) progress_.state.findings.append(findings_, &monitor);
    has_rows_ = !cluster_.holds_for_all(!progress_.has_rows);
}

void ShareReading::resume() {
    Checkpoint* checkpoint = preparation_.checkpoint;
    // Damage that showed later could not be mended without stopping the others.
    if (checkpoint != nullptr && !cluster_.is_alone()) checkpoint->check(threads_);
    const auto stored =
        checkpoint != nullptr ? checkpoint->last_note_of<Progress>(Work::kRows) : std::nullopt;
    Mode mode;
    for (const Mode other : cluster_.gather(stored ? stored->mode : Mode()))
        mode = {mode.names_spaces || other.names_spaces, mode.has_text_ids || other.has_text_ids};
    if (!stored || stored->mode != mode) return begin_in(mode);

    progress_ = *stored;
    stored_segments_ = checkpoint->segments_of(Work::kRows);
    collector_.emplace(phase_, threads_, attributes_);
    if (!cluster_.leads()) return;
    Monitor& monitor = phase_.monitor();
    monitor.reach(bytes_before(files_.own, progress_.state.next.place));
    monitor.note(fmt::format("going on from the checkpoint in {}", printable(options_.checkpoint)));
    const Findings& found = progress_.state.findings;
    if (!found.inputs.empty()) monitor.show_input(found.inputs[0]);
    Findings().append(found, &monitor);
}

void ShareReading::begin(ReadingState state) {
    const bool is_mid_file = state.lacks_start;
    progress_ = {progress_.mode, std::move(state), is_mid_file};
    outcome_ = Outcome::kRead;
    stored_segments_.clear();
    if (preparation_.checkpoint != nullptr) preparation_.checkpoint->drop(Work::kRows);
    collector_.emplace(phase_, threads_, attributes_);
}

void ShareReading::begin_in(Mode mode) {
    progress_.mode = mode;
    Bookmark start = start_of_all();
    if (!cluster_.leads())
        start.place =
            place_after(files_.own, cluster_.share_start(files_.own.bytes, cluster_.self()));
    if (start.place.entry > 0) start.history = guess_history();
    const bool is_midway = start.place.offset > 0;
    begin({.next = start, .is_rough = is_midway, .lacks_start = is_midway});
}

Bookmark ShareReading::start_of_all() const {
    return {
        {},
        {progress_.mode.has_text_ids ? IdKind::kText : options_.ids, progress_.mode.names_spaces}};
}

Reading ShareReading::reading_into(EdgeSink& sink) {
    return {options_,
            sink,
            codec_memory_,
            phase_.pages(),
            phase_.tuning().text_block_bytes,
            UINT64_MAX,
            files_.own.entries.size() > 1};
}

// Guesses that the files before this share are like the very first, as the parts of one table are.
History ShareReading::guess_history() {
    History history = start_of_all().history;
    DiscardingSink sink;
    Reading reading = reading_into(sink);
    try {
        InputQueue queue(files_.own, options_, codec_memory_);
        if (auto first = queue.next()) OpenInput(std::move(*first)).decide(history, reading);
    } catch (const Error&) {
        // Whoever reads that file will say so.
    }
    return history;
}

Place ShareReading::end_of_share() const {
    if (cluster_.is_last() || !files_.are_divided) return kAfterAllFiles;
    return place_after(files_.own, cluster_.share_start(files_.own.bytes, cluster_.self() + 1));
}

// A compressed file cannot be taken up in the middle. A segment has several, so that they can be
// decompressed side by side.
Place ShareReading::end_of_segment() const {
    const InputFiles& files = files_.own;
    const Place from = progress_.state.next.place;
    if (from.entry >= files.entries.size()) return end_of_share();
    const uint64_t end =
        bytes_before(files, from) + checkpoint_step(files.bytes / cluster_.size(), phase_.tuning());
    Place place = place_after(files, end);
    if (!files.entries[from.entry].is_bare) place = std::max(place, {from.entry + threads_, 0});
    if (place <= from) place = {from.entry + 1, 0};
    return place.entry >= files.entries.size() ? end_of_share() : std::min(place, end_of_share());
}

void ShareReading::read() {
    const auto fail = [&](Outcome outcome) {
        failure_ = std::current_exception();
        outcome_ = files_.can_be_read_again ? outcome : Outcome::kFailed;
    };
    try {
        const Place from = progress_.state.next.place;
        InputQueue queue(files_.own, options_, codec_memory_, from.entry);
        std::optional<Input> first =
            cluster_.leads() && from == Place() ? queue.next() : std::nullopt;
        if (first && take_whole_(*first, queue)) {
            outcome_ = Outcome::kTakenWhole;
        } else {
            read_segments(queue, std::move(first));
            hash_of_pipes_ = queue.hash_of_pipes();
        }
    } catch (const SpacesDiffer&) {
        fail(Outcome::kSpacesDiffer);
    } catch (const IdsDiffer&) {
        fail(options_.ids == IdKind::kAuto ? Outcome::kIdsDiffer : Outcome::kFailed);
    } catch (const InputError&) {
        fail(Outcome::kFailed);
    } catch (const UsageError&) {
        fail(Outcome::kFailed);
    }
    // The leader has guessed nothing, and need not wait for the others to finish.
    if (outcome_ == Outcome::kFailed && cluster_.leads()) std::rethrow_exception(failure_);
}

void ShareReading::read_segments(InputQueue& queue, std::optional<Input> first) {
    Checkpoint* checkpoint = preparation_.checkpoint;
    RowLog log(*collector_, attributes_.tail_bytes() > 0);
    Reading reading = checkpoint != nullptr ? reading_into(log) : reading_into(*collector_);
    InputWalk walk(queue, std::move(first), reading, threads_, progress_.state,
                   cluster_.leads() ? &phase_.monitor() : nullptr);
    while (!progress_.is_done) {
        const Place end = checkpoint != nullptr ? end_of_segment() : end_of_share();
        if (checkpoint != nullptr) log.write_to(checkpoint->begin());
        walk.read_until(end);
        progress_.is_done = end == end_of_share();
        progress_.has_names |= log.uses_names();
        progress_.has_rows |= !collector_->is_empty();
        if (checkpoint != nullptr) checkpoint->keep(Work::kRows, record_of(progress_));
    }
}

bool ShareReading::settle() {
    Summary own{outcome_, progress_.began_mid_file, progress_.state};
    own.state.findings = {};
    const std::vector<Summary> all = cluster_.gather(own);
    if (all[0].outcome == Outcome::kTakenWhole) return outcome_ = Outcome::kTakenWhole, true;

    const unsigned self = cluster_.self();
    ReadingState expected{start_of_all()};
    std::optional<ReadingState> own_first_file;
    for (unsigned peer = 0; peer < (files_.are_divided ? cluster_.size() : 1); ++peer) {
        const auto& [outcome, began_mid_file, state] = all[peer];
        // A share is read again if it began at the wrong place, or if it failed without knowing the
        // line number for its message.
        if (state.first != expected.next || (outcome != Outcome::kRead && began_mid_file)) {
            if (self == peer) begin(std::move(expected));
            if (self <= peer || all[self - 1].outcome != Outcome::kRead) return false;
            if (const Bookmark& next = all[self - 1].state.next; all[self].state.first != next)
                begin({.next = next, .lacks_start = next.place.offset > 0});
            return false;
        }
        if (outcome == Outcome::kFailed) {
            if (self == peer) std::rethrow_exception(failure_);
            cluster_.wait_for_all();  // Until that peer has ended the job.
        }
        if (outcome != Outcome::kRead) {
            const Mode mode = progress_.mode;
            begin_in({mode.names_spaces || outcome == Outcome::kSpacesDiffer,
                      mode.has_text_ids || outcome == Outcome::kIdsDiffer});
            return false;
        }
        if (self == peer && state.first_account) {
            own_first_file = expected;
            own_first_file->account.append(*state.first_account);
        }
        if (!state.lacks_start) expected.account = {};
        expected.account.append(state.account);
        expected.next = state.next;
    }
    if (own_first_file) check_first_file(std::move(*own_first_file));
    return true;
}

// Runs the checks for the end of a file that several peers have read, on their joined accounts.
void ShareReading::check_first_file(ReadingState state) {
    const uint64_t entry = state.next.place.entry;
    state.next.place.offset = UINT64_MAX;
    DiscardingSink sink;
    Reading reading = reading_into(sink);
    InputQueue queue(files_.own, options_, codec_memory_, entry);
    InputWalk(queue, std::nullopt, reading, {}, state, nullptr).read_until({entry + 1, 0});
    findings_ = std::move(state.findings);
}

NumberedRows ShareReading::finish() {
    if (!stored_segments_.empty()) {
        phase_.monitor().begin("resume");
        if (progress_.has_names) collector_->use_names();
        preparation_.checkpoint->replay(
            stored_segments_, threads_, {[&](unsigned thread, const StoredBlock& block) {
                replay_rows(block, attributes_.tail_bytes() > 0, thread, *collector_);
            }});
    }
    return collector_->finish(preparation_.workspace, findings_.ids.has_negative);
}

}  // namespace trilith
