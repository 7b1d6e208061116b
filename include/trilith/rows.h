// Questions whose answers are rows, and the batches of columns in which those come.
#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <type_traits>

#include "trilith/error.h"
#include "trilith/values.h"

namespace trilith {

/// What two triangles must share to be in one community.
enum class JoinedBy { kEdge, kVertex };

struct StoredPairs;

/// Pairs of vertices by their ids, numbers in decimal.
struct PairList {
    std::vector<std::array<std::string, 2>> ids = {};
    /// Empty, or a table with further pairs.
    std::string file = {};
    /// Takes the place of both. `Graph::store` makes it, for a list that is asked more than once.
    std::shared_ptr<const StoredPairs> stored = nullptr;
};

/// The rows of each are those of the command in the comment.
struct Question {
    enum class Kind {
        kTriangles,         ///< list
        kTypeHistogram,     ///< count --histogram
        kVertices,          ///< vertices
        kEdges,             ///< edges
        kTrusses,           ///< truss
        kTrussEdges,        ///< truss -k
        kTrussHistogram,    ///< truss --histogram
        kCommunities,       ///< communities
        kCommunitySummary,  ///< communities --summary
        kPairs,             ///< pairs
        kClusters,          ///< clusters
    };
    Kind kind = Kind::kTriangles;
    Selection selection = {};
    std::uint64_t k = 3;
    /// Leaves out types, times, values and kept columns. Edges are then those of the undirected
    /// graph.
    bool is_plain = false;
    /// Gives numeric ids as their decimal text.
    bool ids_as_text = false;
    /// Lets all threads hand over batches at once, unless the rows are sorted.
    bool in_parallel = false;
    JoinedBy joined_by = JoinedBy::kEdge;
    /// Further columns. For vertices: truss, onnela, barrat or fagiolo. For edges and pairs:
    /// jaccard, adamic-adar or structural.
    std::vector<std::string> features = {};
    std::optional<PairList> pairs = std::nullopt;
    /// For clusters: the least `structural` of a similar edge, and the least such edges of a core.
    std::optional<double> similarity = std::nullopt;
    std::optional<std::uint64_t> neighbours = std::nullopt;
};

/// A signed integer of 128 bits, which counts 10^-decimals.
struct Decimal {
    std::uint64_t low;
    std::int64_t high;
};

/// What a column holds.
struct Field {
    /// The numbers are part of the prepared format.
    enum class Type {
        kUnsigned,  ///< std::uint64_t
        kSigned,    ///< std::int64_t
        kReal,      ///< double
        kText,      ///< Name
        kTime,      ///< std::int64_t, which counts 10^-decimals of the times' own unit
        kDate,      ///< The same, of seconds since 1970 in UTC
        kDay,       ///< std::int64_t, which counts days since 1970
        kBoolean,   ///< std::int64_t, which is 0 or 1
        kDecimal,   ///< Decimal
    };
    std::string name;
    Type type;
    unsigned decimals = 0;
    /// Of its cell within a row.
    std::size_t offset = 0;
    /// Whether an unsigned id or value may be 2^63 or more.
    bool needs_top_bit = false;
    bool may_be_empty = false;
};

/// The cells of one column, which lie `stride` bytes apart.
template <class T>
struct ColumnView {
    const char* first;
    std::size_t stride;

    T operator[](std::size_t row) const {
        T cell;
        std::memcpy(&cell, first + row * stride, sizeof cell);
        return cell;
    }
};

/// It lives until the callback returns.
struct RowBatch {
    std::span<const Field> fields;
    std::size_t size = 0;
    const char* cells = nullptr;
    std::size_t stride = 0;
    /// Null if no cell is empty. Otherwise each row has a word for every 32 columns.
    const std::uint32_t* empty_cells = nullptr;

    /// Throws a UsageError unless T is what the column holds.
    template <class T>
    ColumnView<T> column(std::size_t number) const {
        if (number >= fields.size() || !holds<T>(fields[number].type))
            throw UsageError("the batch has no such column of that type");
        return {cells + fields[number].offset, stride};
    }

    /// True for the value of an arc that is not there, and for a kept cell that holds nothing.
    bool is_empty(std::size_t number, std::size_t row) const {
        return empty_cells != nullptr &&
               (empty_cells[row * ((fields.size() + 31) / 32) + number / 32] >> number % 32 & 1) !=
                   0;
    }

private:
    template <class T>
    static bool holds(Field::Type type) {
        return type == Field::Type::kUnsigned  ? std::is_same_v<T, std::uint64_t>
               : type == Field::Type::kReal    ? std::is_same_v<T, double>
               : type == Field::Type::kDecimal ? std::is_same_v<T, Decimal>
               : type == Field::Type::kText    ? std::is_same_v<T, Name>
                                               : std::is_same_v<T, std::int64_t>;
    }
};

/// `thread` is below `Graph::threads()`, and no two calls that overlap have the same.
using BatchConsumer = std::function<void(unsigned thread, const RowBatch& batch)>;

}  // namespace trilith
