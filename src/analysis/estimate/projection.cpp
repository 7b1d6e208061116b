#include "analysis/estimate/projection.h"

#include <chrono>
#include <cmath>
#include <map>

#include "io/write/table.h"
#include "prepare/edge_rows.h"
#include "runtime/text.h"

namespace trilith {
namespace {

// Nanoseconds of one core. The yardstick is the sort in `slowness`. It gains less from a new
// processor than the engine does, so it is set between what fits Zen 3 and Zen 5.
constexpr double kYardstickNanoseconds = 4.4e6;
constexpr double kSortPlainRow = 32;
constexpr double kSortArcRow = 58;
constexpr double kSortValuedRow = 115;
constexpr double kSortTimedValuedRow = 160;
constexpr double kLookUpRow = 25;
constexpr double kNumberMention = 65;
constexpr double kOrderId = 15;
constexpr double kSaveByte = 1.2;
constexpr double kCountEdge = 21;
constexpr double kCountWedge = 0.33;
constexpr double kListEdge = 35;
constexpr double kListTriangle = 4;
constexpr double kListFigure = 7;
constexpr double kListByte = 0.12;
// Nanoseconds of the disk, which all threads share.
constexpr double kDiskByte = 1 / 1.5;
constexpr double kStartSeconds = 0.015;

double as_real(uint64_t count) { return static_cast<double>(count); }

uint64_t as_count(double real) {
    return real >= 0x1p64 ? UINT64_MAX : static_cast<uint64_t>(std::round(real));
}

// How many times longer this machine takes for a small sort than the one of the rates above.
double slowness() {
    using Clock = std::chrono::steady_clock;
    constexpr int kTries = 3;
    std::vector<uint32_t> keys(64 * kKiB);
    double least = HUGE_VAL;
    for (int i = 0; i < kTries; ++i) {
        for (size_t key = 0; key < keys.size(); ++key) keys[key] = low_half(scramble(key));
        const Clock::time_point start = Clock::now();
        std::ranges::sort(keys);
        least =
            std::min(least, std::chrono::duration<double, std::nano>(Clock::now() - start).count());
    }
    return least / kYardstickNanoseconds;
}

class Projection {
public:
    Projection(const Survey& survey, const Resources& resources, const Format& format)
        : survey_(survey),
          resources_(resources),
          format_(format),
          attributes_(survey.attributes),
          sample_(survey.sample),
          colours_(as_real(sample_.colours)),
          triangles_(estimate_triangles(sample_)),
          rows_(as_real(survey.rows.rows)),
          edges_(std::min(as_real(sample_.edges) * colours_, rows_)),
          vertices_(sample_.colours == 1 ? as_real(sample_.vertices)
                                         : weighted([](auto&) { return 1; })),
          seconds_per_nanosecond_(slowness() / 1e9 /
                                  std::min(resources.threads, default_threads())) {
        if (!survey.needs_sorting) {
            edges_ = as_real(survey.prepared.value().edges);
            vertices_ = as_real(survey.prepared.value().vertices);
        }
    }

    Estimate estimate() const {
        const double sorting = survey_.needs_sorting ? sorting_seconds() : 0;
        const double ordering = survey_.needs_sorting ? seconds(vertices_ * kOrderId) : 0;
        const double saving =
            seconds(prepared_bytes() * kSaveByte) + prepared_bytes() * kDiskByte / 1e9;
        return {.rows = survey_.rows.rows,
                .vertices = as_count(vertices_),
                .edges = as_count(edges_),
                .triangles = sample_.colours == 1 ? sample_.triangles : as_count(triangles_.middle),
                .triangles_low = as_count(triangles_.low),
                .triangles_high = as_count(triangles_.high),
                .exact = sample_.colours == 1,
                .prepared_bytes = as_count(prepared_bytes()),
                .scratch_bytes = as_count(scratch_bytes()),
                .output_bytes = as_count(output_bytes()),
                .prepare_seconds = kStartSeconds + sorting + ordering + saving,
                .count_seconds = kStartSeconds + sorting + counting_seconds(),
                .list_seconds = kStartSeconds + sorting + ordering + listing_seconds()};
    }

private:
    double seconds(double nanoseconds) const { return nanoseconds * seconds_per_nanosecond_; }
    bool has_names() const { return survey_.rows.has_names || survey_.name_bytes; }

    // The sum of a figure over all vertices.
    template <class Figure>
    double weighted(const Figure& figure) const {
        double sum = 0;
        for (const RowSummary::Vertex& vertex : survey_.rows.vertices)
            sum += static_cast<double>(figure(vertex));
        return sum * as_real(survey_.rows.vertex_weight);
    }

    double name_bytes() const {
        if (survey_.name_bytes) return *survey_.name_bytes;
        return weighted([](auto& vertex) { return length_in_key(vertex.key); }) /
               std::max(weighted([](auto&) { return 1; }), 1.0);
    }

    // A block of 4096 values spans its share of their range.
    static double column_bytes(double values, double range) {
        return values * width_for(range * std::min(kColumnBlock / std::max(values, 1.0), 1.0));
    }

    std::map<uint64_t, double> vertices_by_degree() const {
        std::map<uint64_t, double> counts;
        for (const RowSummary::Vertex& vertex : survey_.rows.vertices)
            counts[vertex.degree] += as_real(survey_.rows.vertex_weight);
        return counts;
    }

    // Among the vertices of one degree the ids rise, so each degree is packed like a sorted column.
    double id_bytes() const {
        if (has_names())
            return vertices_ * name_bytes() + column_bytes(vertices_, vertices_ * name_bytes());
        double bytes = 0;
        for (const auto& [degree, count] : vertices_by_degree())
            bytes += column_bytes(count, as_real(survey_.rows.greatest_id));
        return bytes;
    }

    // Where all degrees are alike, as in a chain, ranks follow the ids and keep their locality.
    double target_bytes() const {
        const auto degrees = vertices_by_degree();
        const bool is_local = degrees.size() == 1 && sample_.far_edges == 0 && !has_names();
        if (is_local) return std::min(sample_.target_bytes, 2.0);
        constexpr double kShortRanks = 0x1p16;
        if (sample_.colours == 1 || sample_.target_bytes < 1.5 ||
            as_real(sample_.vertices) > 2 * kShortRanks)
            return sample_.target_bytes;
        // In so small a sample all ranks are short. In the graph an edge needs both ends among the
        // first ranks for that.
        double later = vertices_ - kShortRanks;
        double later_ends = 0;
        for (const auto& [degree, count] : degrees) {
            later_ends += as_real(degree) * std::clamp(later, 0.0, count);
            later -= count;
        }
        const double share = std::max(1 - later_ends / (2 * rows_), 0.0);
        return std::max(sample_.target_bytes, 4 - 2 * share * share);
    }

    double value_bytes() const {
        const ValueKind kind = kind_for(survey_.rows.value_flags);
        if (!attributes_.reads_values || survey_.rows.tails.empty()) return 1;
        const auto code = [kind](RowTail tail) { return code_of(tail, kind); };
        const auto [least, greatest] = std::ranges::minmax(survey_.rows.tails, {}, code);
        const double repeats = attributes_.fold == Fold::kSum ? rows_ / std::max(edges_, 1.0) : 1;
        return width_for(as_real(code(greatest) - code(least)) * repeats);
    }

    double event_bytes() const {
        return column_bytes(rows_, survey_.rows.times.ticks_spanned()) +
               rows_ * (2 * width_for(vertices_) + (attributes_.reads_values ? value_bytes() : 0));
    }

    double prepared_bytes() const {
        constexpr double kFixedBytes = 450;
        constexpr double kWithDirectories = 1.003;
        if (!survey_.needs_sorting) return as_real(survey_.prepared.value().bytes);
        double bytes = column_bytes(vertices_, edges_) + edges_ * target_bytes() + id_bytes();
        if (attributes_.is_directed) bytes += edges_;
        if (attributes_.has_times) {
            bytes += event_bytes();
        } else if (attributes_.has_values()) {
            bytes += edges_ * value_bytes() * (attributes_.is_directed ? 2 : 1);
        }
        return kFixedBytes + bytes * kWithDirectories;
    }

    bool needs_dictionary() const {
        return !survey_.prepared && (has_names() || survey_.rows.has_negative_ids ||
                                     !are_dense(survey_.rows.greatest_id, survey_.rows.rows));
    }
    // A dictionary's tables pass an id on once for each stretch of rows that has it.
    double mentions() const {
        return std::min(weighted([](auto& vertex) { return vertex.stretches; }), 2 * rows_);
    }

    // Each stage writes over what the one before has consumed, so the largest counts.
    double stored_bytes() const {
        const double tail = as_real(attributes_.tail_bytes());
        const double key = attributes_.has_times && attributes_.reads_values ? 32
                           : tail > 1                                        ? 16
                                                                             : 0;
        const double ordinals = needs_dictionary() ? vertices_ : as_real(survey_.rows.greatest_id);
        const double sorting = rows_ * std::max(sizeof(Pair) + tail, key) + ordinals * sizeof(Rank);
        if (!needs_dictionary()) return sorting;
        const double mention = sizeof(uint64_t) + (has_names() ? name_bytes() : sizeof(Id));
        // Each of its buckets takes a page at least.
        const double buckets = mentions() > 32 * kKiB ? 128 * kMiB : 0;
        return std::max(sorting + vertices_ * mention, rows_ * (sizeof(uint32_t) + tail) +
                                                           std::max(mentions() * mention, buckets));
    }

    double scratch_bytes() const {
        return survey_.needs_sorting && stored_bytes() > as_real(resources_.pool_bytes)
                   ? stored_bytes()
                   : 0;
    }

    double sorting_seconds() const {
        const double row = attributes_.has_times && attributes_.reads_values ? kSortTimedValuedRow
                           : attributes_.tail_bytes() > 1                    ? kSortValuedRow
                           : attributes_.any()                               ? kSortArcRow
                                                                             : kSortPlainRow;
        const double numbering =
            needs_dictionary() ? rows_ * kLookUpRow + mentions() * kNumberMention : 0;
        // Sampling a row takes as long as keeping it. On a disk it is written and read three times.
        const double disk =
            scratch_bytes() > as_real(resources_.cache_bytes) ? 6 * scratch_bytes() : 0;
        return survey_.reading_seconds + seconds(rows_ * row + numbering) + disk * kDiskByte / 1e9;
    }

    // Long lists are met again for each chunk that they reach into. Dealing bounds that.
    double counting_seconds() const {
        constexpr double kChunksThatDouble = 12;
        constexpr double kMostChunks = 48;
        const double bytes = (edges_ + vertices_) * sizeof(Rank);
        const double chunks = std::min(2 * bytes / as_real(resources_.usable_bytes), kMostChunks);
        const double wedges = sample_.wedges * colours_ * colours_;
        const bool is_on_disk = bytes > as_real(resources_.cache_bytes + resources_.usable_bytes);
        return seconds(edges_ * kCountEdge +
                       wedges * kCountWedge * (1 + chunks / kChunksThatDouble)) +
               (is_on_disk ? bytes * std::min(chunks / 2, 5.0) * kDiskByte / 1e9 : 0);
    }

    Table table() const {
        const bool has_values = attributes_.has_values() && !attributes_.has_times;
        const EdgeColumns columns{attributes_.is_directed,
                                  has_values ? ValueKind::kSigned : ValueKind::kNone};
        return format_.count == nullptr ? bare_triangle_table(columns) : triangle_table(columns);
    }

    double listing_seconds() const {
        const double triangle = kListTriangle + kListFigure * as_real(table().figures.size());
        return counting_seconds() + seconds(edges_ * kListEdge + triangles_.middle * triangle +
                                            output_bytes() * kListByte);
    }

    double spelt_value_bytes() const {
        if (!attributes_.reads_values || survey_.rows.tails.empty()) return 1;
        const ValueKind kind = kind_for(survey_.rows.value_flags);
        std::array<char, 64> text;
        double bytes = 0;
        for (const RowTail tail : survey_.rows.tails) {
            const char* end = kind == ValueKind::kReal
                                  ? spell_real(text.data(), real_of_code(code_of(tail, kind)))
                              : (tail.flags & RowTail::kNegative) != 0
                                  ? spell_decimal(text.data() + 1, 0 - tail.value)
                                  : spell_decimal(text.data(), tail.value);
            bytes += static_cast<double>(end - text.data());
        }
        return bytes / as_real(survey_.rows.tails.size());
    }

    // Its pages hold differences, and a pivot edge's ids repeat for each of its triangles.
    double parquet_row_bytes() const {
        const double fan = 1 + triangles_.middle / std::max(edges_, 1.0);
        const double gap = has_names() ? 4 * name_bytes() : sample_.gap_bits;
        return (6 + gap * (1.5 + 4 / fan)) / 8 +
               as_real(table().figures.size()) * value_bytes() / 2;
    }

    double output_bytes() const {
        if (&format_ == &kParquetRows) return triangles_.middle * parquet_row_bytes();
        const Table rows = table();
        const auto [header, before, end] = format_.punctuation(rows.columns);
        double bytes = 3 * sample_.id_bytes + as_real(end.size());
        for (const std::string& mark : before) bytes += as_real(mark.size());
        const size_t types = attributes_.is_directed && !rows.hides_figures() ? 1 : 0;
        const size_t values = rows.columns.size() - 3 - types;
        bytes += as_real(types * (kTriadNames[0].size() + 2 * format_.figures.quote.size()));
        // Rows beyond one for an edge are taken to be its other arc.
        const double present =
            std::min(as_real(values), 3 * std::min(rows_ / std::max(edges_, 1.0), 2.0));
        bytes += present * spelt_value_bytes() +
                 (as_real(values) - present) * as_real(format_.figures.absent.size());
        return as_real(header.size()) + triangles_.middle * bytes;
    }

    const Survey& survey_;
    const Resources& resources_;
    const Format& format_;
    const Attributes& attributes_;
    const SampleCount& sample_;
    double colours_;
    TriangleEstimate triangles_;
    double rows_;
    double edges_;
    double vertices_;
    double seconds_per_nanosecond_;
};

}  // namespace

Estimate project(const Survey& survey, const Resources& resources, const Format& format) {
    return Projection(survey, resources, format).estimate();
}

}  // namespace trilith
