// Keeps the edges that the readers find, and turns their ends into small numbers.
#pragma once

#include <atomic>
#include <optional>

#include "input/edge_sink.h"
#include "prepare/dictionary.h"

namespace trilith {

struct NumberedRows {
    std::unique_ptr<EdgeRows> rows;
    uint64_t ordinals = 0;
    /// The id of each ordinal, unless the ordinals are the ids.
    std::optional<Ids> ids;
    /// The self-loops that only stand for a vertex without edges.
    uint64_t declarations = 0;
};

class Collector final : public EdgeSink {
public:
    /// Up to `threads` add edges, and it takes `bytes` until `finish`.
    Collector(Workspace& workspace, unsigned threads, size_t bytes);

    void use_names() override;
    void add(unsigned thread, std::span<const Pair> edges) override;
    void add(unsigned thread, std::span<const Edge> edges) override;
    void add(unsigned thread, std::span<const NamedEdge> edges) override;
    void declare(Id first, uint64_t count) override;
    void count_declarations(uint64_t loops) override { declarations_ += loops; }

    NumberedRows finish();

private:
    void add_declared();
    void number_sparse_ids();

    Workspace& workspace_;
    unsigned threads_;
    size_t bytes_;
    std::unique_ptr<EdgeRows> narrow_;
    Spool wide_;
    std::optional<Dictionary> dictionary_;
    std::vector<std::pair<Id, uint64_t>> declared_;
    std::atomic<uint64_t> declarations_ = 0;
};

}  // namespace trilith
