// Reads one peer's share of the inputs, into a checkpoint too if there is one.
//
// A share begins after an equal part of the bytes. How it is read depends on what comes before: the
// layout of earlier files, and whether a line end lies inside quotes. So each peer guesses that.
// The guesses are then held against where the peer before did end, and a wrong one is read again.
#pragma once

#include "io/read/read.h"
#include "prepare/collector.h"
#include "prepare/stages/preparation.h"
#include "prepare/stages/shared_files.h"

namespace trilith {

class ShareReading {
public:
    /// All peers make one, which does the reading.
    ShareReading(const SharedFiles& files, InputOptions options, const Attributes& attributes,
                 const Preparation& preparation, const TakeWhole& take_whole);

    /// Whether the leader's `take_whole` has taken the input, so that no rows were read.
    bool is_taken_whole() const { return outcome_ == Outcome::kTakenWhole; }
    /// Of all peers.
    const Findings& findings() const { return findings_; }
    bool has_rows() const { return has_rows_; }

    NumberedRows finish();

private:
    enum class Outcome { kRead, kTakenWhole, kFailed, kSpacesDiffer, kIdsDiffer };
    /// How the ids of all inputs are read. A later input may change that, and reading starts again.
    struct Mode {
        bool names_spaces = false;
        bool has_text_ids = false;
        bool operator==(const Mode&) const = default;
    };
    /// The note of a segment.
    struct Progress {
        Mode mode;
        ReadingState state;
        bool began_mid_file = false;  ///< It lacks the line numbers of its first file.
        bool has_names = false;
        bool has_rows = false;
        bool is_done = false;

        friend auto members_of(Progress& p) {
            return std::tie(p.mode, p.state, p.began_mid_file, p.has_names, p.has_rows, p.is_done);
        }
    };
    struct Summary;

    void resume();
    void begin(ReadingState state);
    void begin_in(Mode mode);
    Bookmark start_of_all() const;
    Reading reading_into(EdgeSink& sink);
    History guess_history();
    Place end_of_share() const;
    Place end_of_segment() const;
    void read();
    void read_segments(InputQueue& queue, std::optional<Input> first);
    /// It is false if some share has to be read again.
    bool settle();
    void check_first_file(ReadingState state);

    const SharedFiles& files_;
    InputOptions options_;
    Attributes attributes_;
    Preparation preparation_;
    Cluster& cluster_;
    const TakeWhole& take_whole_;
    WorkPhase phase_;
    std::optional<ReadPlan> plan_;
    Threads threads_;
    CodecMemory codec_memory_;
    std::optional<Collector> collector_;
    /// Those of the checkpoint that the collector has not seen.
    std::vector<size_t> stored_segments_;
    Progress progress_;
    Outcome outcome_ = Outcome::kRead;
    std::exception_ptr failure_;
    Findings findings_;
    bool has_rows_ = false;
    uint64_t hash_of_pipes_ = 0;
};

}  // namespace trilith
