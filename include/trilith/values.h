// The values that go into and come out of the library.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "trilith/input.h"

namespace trilith {

/// A vertex as the user numbers it.
using Id = std::uint64_t;
/// A vertex as the user names it. A name handed to a callback lives until the callback returns.
using Name = std::string_view;

using Edge = std::array<Id, 2>;
using NamedEdge = std::array<Name, 2>;
using Triangle = std::array<Id, 3>;
using NamedTriangle = std::array<Name, 3>;

template <class Vertex>
struct VertexRow {
    Vertex id;
    std::uint64_t degree;
    std::uint64_t triangles;
    double clustering;
};

template <class Vertex>
struct EdgeRow {
    std::array<Vertex, 2> ends;
    std::uint64_t triangles;
};

/// The greatest k for which the edge lies in a subgraph whose every edge is in at least k - 2 of
/// that subgraph's triangles.
template <class Vertex>
struct TrussRow {
    std::array<Vertex, 2> ends;
    std::uint64_t truss;
};

/// How many edges have exactly this truss.
struct TrussLevel {
    std::uint64_t truss;
    std::uint64_t edges;
};

/// The number on an edge or arc, or none. All of one graph are of one type: signed integers if they
/// all are that, else unsigned ones if they all are that, else doubles.
using Value = std::variant<std::monostate, std::int64_t, std::uint64_t, double>;

template <class Vertex>
struct ValuedEdge {
    std::array<Vertex, 2> ends;
    Value value;
};

template <class Vertex>
struct TimedEdge {
    std::array<Vertex, 2> ends;
    std::int64_t time;
    Value value = {};
};

/// An arc of a directed graph, or else an edge.
template <class Vertex>
struct ArcRow {
    std::array<Vertex, 2> ends;
    std::uint64_t triangles;
    Value value;
};

/// The closed types of the triad census.
enum class TriadType : std::uint8_t { k030T, k030C, k120D, k120U, k120C, k210, k300 };
inline constexpr std::array<std::string_view, 7> kTriadNames = {"030T", "030C", "120D", "120U",
                                                                "120C", "210",  "300"};

/// The types of timed triangles. Each spells the three events in order of time.
inline constexpr std::array<std::string_view, 8> kTimedTypeNames = {
    "ab-bc-ca", "ab-ca-bc", "ab-bc-ac", "ab-cb-ca", "ab-cb-ac", "ab-ca-cb", "ab-ac-bc", "ab-ac-cb"};

/// A triangle a, b, c with all that its edges carry.
template <class Vertex>
struct TriadRow {
    std::array<Vertex, 3> vertices;
    /// Empty unless the graph is directed.
    std::optional<TriadType> type;
    /// Of ab, ba, bc, cb, ac and ca. An undirected edge has its value both ways.
    std::array<Value, 6> values;
};

/// Part `index` of `count` disjoint parts of a graph's triangles.
struct Shard {
    std::uint64_t index = 0;
    std::uint64_t count = 1;
};

/// Vertices by their ids, numbers in decimal.
struct VertexList {
    std::vector<std::string> ids = {};
    /// Empty, or a table with further ids, in its column `id` or else in its first.
    std::string file = {};
};

/// Which rows are wanted, and in what order.
struct Selection {
    /// Ids ascending in a row and rows ascending. Otherwise the order is unspecified.
    bool sort = false;
    /// At most this many rows; with `sort`, the first ones.
    std::optional<std::uint64_t> limit;
    /// For triangles only.
    Shard shard;
    /// For the triangles of a directed graph: empty, or names from kTriadNames and "cyclic". With
    /// `within` they are from kTimedTypeNames.
    std::vector<std::string> types = {};
    /// Takes timed triangles: three events whose last is at most this long after the first, as in
    /// "3600", "1h" or "all".
    std::optional<std::string> within = std::nullopt;
    /// Takes the triangles that have one of these vertices, or the rows of these vertices.
    std::optional<VertexList> touching = std::nullopt;
    /// With `within`: takes the triples whose last event is at or after this time.
    std::optional<std::string> since = std::nullopt;
    /// Takes the triangles for which it holds, as in "max(amount) <= 1.1 * min(amount)".
    std::optional<std::string> having = std::nullopt;
    /// Takes the `top` rows for which the expression `by` is greatest, in that order.
    std::optional<std::uint64_t> top = std::nullopt;
    std::optional<std::string> by = std::nullopt;
};

struct Totals {
    std::uint64_t vertices = 0;
    std::uint64_t edges = 0;
    std::uint64_t self_loops = 0;
    std::uint64_t repeated_edges = 0;
};

struct Census {
    std::uint64_t arcs = 0;
    /// By TriadType.
    std::array<std::uint64_t, 7> triads = {};
    /// Directed cycles of three arcs.
    std::uint64_t cycles = 0;
};

/// A ratio is empty when it has no denominator.
struct Stats {
    Totals totals;
    std::uint64_t triangles = 0;
    std::uint64_t max_degree = 0;
    std::uint64_t wedges = 0;
    std::optional<double> transitivity;
    /// Vertices of degree below 2 count as 0.
    std::optional<double> average_clustering;
    /// Vertices of degree below 2 are left out.
    std::optional<double> average_clustering_degree2;
    /// Of a directed graph. The figures above are those of the undirected one.
    std::optional<Census> census = std::nullopt;
};

/// What a modular decomposition found.
struct Compression {
    std::uint64_t series_modules = 0;
    std::uint64_t parallel_modules = 0;
    std::uint64_t prime_modules = 0;
    std::uint64_t edges_kept = 0;
    /// False when only twins were merged, because the rest did not fit the budget.
    bool complete = false;
};

struct Phase {
    std::string name;
    double seconds = 0;
    std::uint64_t bytes_read = 0;
    std::uint64_t bytes_written = 0;
    /// Of the whole process, on all its threads.
    double cpu_seconds = 0;
};

/// The work done on a graph so far.
struct Report {
    /// Found by the latest query; empty before the first.
    std::optional<std::uint64_t> triangles;
    std::uint64_t chunks = 0;
    std::uint64_t peak_scratch_bytes = 0;
    unsigned threads = 0;
    std::string strategy;
    std::string simd;
    std::vector<Phase> phases;
    std::vector<InputReport> inputs;
    /// Those that InputOptions::where has left out.
    std::uint64_t rows_filtered = 0;
};

}  // namespace trilith
