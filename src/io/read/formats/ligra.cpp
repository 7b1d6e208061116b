// The text format of Ligra, GBBS and PBBS: a word, the numbers of vertices and arcs, where each
// vertex's arcs begin, the arcs' targets, and perhaps their weights.
#include "io/read/formats/format.h"
#include "io/read/spelling/value_syntax.h"
#include "io/read/text/words.h"
#include "storage/column.h"

namespace trilith {
namespace {

constexpr std::string_view kPlainWord = "AdjacencyGraph";
constexpr std::string_view kWeightedWord = "WeightedAdjacencyGraph";
constexpr std::string_view kWordEnds = " \t\r\n";

class LigraReader final : public SerialReader {
public:
    LigraReader(Input& input, Layout& layout, Reading& reading)
        : SerialReader(input, layout, reading),
          unread_offsets_(reading.pages),
          unweighed_(reading.pages) {
        skip_comments(input);
        line_ = input.line;
        const std::string_view kind = next_word();
        if (kind != kPlainWord && kind != kWeightedWord)
            fail(fmt::format("expected Ligra's first word, AdjacencyGraph; give another {}",
                             option("input-format")));
        has_weights_ = kind == kWeightedWord;
        require_weights(has_weights_, "this Ligra graph is not weighted");
        vertices_ = next_number(UINT64_MAX);
        arcs_ = next_number(vertices_ == 0 ? 0 : UINT64_MAX);
        declare_vertices(0, vertices_);
    }

private:
    static constexpr size_t kOffsetsAtOnce = 8192;

    [[noreturn]] void fail(std::string_view message) const { input().fail_at(line_, message); }

    // Empty at the end of the input.
    std::string_view next_word() {
        constexpr size_t kWindowBytes = 64 * kKiB;
        constexpr size_t kLongestWord = 64;
        for (; true; ++position_) {
            if (window_.size() - position_ < kLongestWord) {
                input().stream.skip(std::exchange(position_, 0));
                window_ = input().stream.peek(kWindowBytes);
            }
            if (position_ == window_.size() || window_[position_] > ' ') break;
            line_ += window_[position_] == '\n' ? 1 : 0;
        }
        const size_t start = position_;
        while (position_ < window_.size() && window_[position_] > ' ') ++position_;
        return window_.substr(start, position_ - start);
    }

    std::string_view expect_word() {
        const std::string_view word = next_word();
        if (word.empty()) fail("the Ligra graph is cut short; download or copy it again");
        return word;
    }

    uint64_t next_number(uint64_t most) {
        const std::string_view word = expect_word();
        const auto number = to_number(word);
        if (!number || *number > most) {
            fail(fmt::format(
                "{} is not a number from 0 to {}, as the Ligra header demands; repair the file",
                excerpt(word), most));
        }
        return *number;
    }

    // They all come before the first arc, so they wait in scratch space.
    void store_some_offsets() {
        for (size_t some = 0; some < kOffsetsAtOnce && stored_ < vertices_; ++some, ++stored_) {
            const uint64_t offset = next_number(stored_ == 0 ? 0 : arcs_);
            if (offset < last_offset_)
                fail("the offsets of a Ligra graph must not fall; repair the file");
            unread_offsets_.push(last_offset_ = offset);
        }
        if (stored_ == vertices_) offsets_.emplace(unread_offsets_.finish());
    }

    // The weights come after all arcs, which wait for them in scratch space.
    size_t weigh(std::span<Edge> room, RowTail* tails) {
        const auto arcs = room.first(std::min(room.size(), arcs_ - weighed_));
        unweighed_.consume(weighed_ * sizeof(Edge), arcs.data(), arcs.size_bytes());
        for (RowTail& tail : std::span(tails, arcs.size())) {
            const std::string_view word = expect_word();
            const auto value = parse_value(word);
            if (!value) fail(value_fault(word).message);
            tail = *value;
        }
        weighed_ += arcs.size();
        return arcs.size();
    }

    std::optional<size_t> decode(std::span<Edge> room, RowTail* tails) override {
        if (!offsets_) store_some_offsets();
        if (!offsets_) return 0;
        size_t count = 0;
        for (; count < room.size() && arc_ < arcs_; ++arc_) {
            while (begun_ < vertices_ && (*offsets_)[begun_] <= arc_) ++begun_;
            const Id target = next_number(vertices_ - 1);
            room[count++] = {begun_ - 1, target};
        }
        if (count > 0 && !wants_values()) return count;
        if (count > 0) {
            unweighed_.append(room.first(count));
            return 0;
        }
        if (wants_values() && weighed_ < arcs_) return weigh(room, tails);
        for (; has_weights_ && weighed_ < arcs_; ++weighed_) expect_word();
        if (!next_word().empty())
            fail("the file goes on after the arcs that its header declares; repair it");
        return std::nullopt;
    }

    std::string_view window_;
    size_t position_ = 0;
    uint64_t line_ = 1;
    bool has_weights_ = false;
    uint64_t vertices_ = 0;
    uint64_t arcs_ = 0;

    ColumnWriter<uint64_t> unread_offsets_;
    std::optional<ColumnReader<uint64_t>> offsets_;
    Spool unweighed_;
    uint64_t weighed_ = 0;
    uint64_t stored_ = 0;
    uint64_t last_offset_ = 0;
    uint64_t begun_ = 0;  // The vertices whose arcs begin at or before `arc_`.
    uint64_t arc_ = 0;
};

bool is_ligra(const Sample& sample) {
    const auto lines = first_lines(sample.text, 1);
    const auto words = split(lines.empty() ? "" : lines[0], kWordEnds);
    return !words.empty() && (words[0] == kPlainWord || words[0] == kWeightedWord) &&
           (words.size() == 1 || (words.size() > 2 && all_digits(words[1])));
}

}  // namespace

const InputFormat kLigra = {"ligra",       true, is_ligra, nullptr, open_reader<LigraReader>,
                            Values::kThird};

}  // namespace trilith
