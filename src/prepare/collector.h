// Keeps the edges that the readers find, and turns their ends into small numbers.
#pragma once

#include <atomic>
#include <optional>

#include "input/edge_sink.h"
#include "prepare/dictionary.h"

namespace trilith {

/// Edge rows as they came, loops and repeats too. Their ends are ordinals, which rise with the ids.
struct EdgeRows {
    std::unique_ptr<Spool> pairs;
    uint64_t ordinals = 0;
    /// The id of each ordinal, unless the ordinals are the ids.
    std::optional<Ids> ids;
    uint64_t declarations = 0;
};

class Collector final : public EdgeSink {
public:
    Collector(Workspace& workspace, const ReadPlan& plan);

    void use_names() override;
    void add(unsigned thread, std::span<const Pair> edges) override;
    void add(unsigned thread, std::span<const Edge> edges) override;
    void add(unsigned thread, std::span<const NamedEdge> edges) override;
    void declare(Id first, uint64_t count) override;
    void count_declarations(uint64_t loops) override { declarations_ += loops; }

    EdgeRows finish();

private:
    void add_declared();
    void note_greatest(Id id);
    void number_sparse_ids();

    Workspace& workspace_;
    ReadPlan plan_;
    std::unique_ptr<Spool> narrow_;
    Spool wide_;
    std::optional<Dictionary> dictionary_;
    std::vector<std::pair<Id, uint64_t>> declared_;
    std::atomic<Id> greatest_ = 0;
    std::atomic<uint64_t> declarations_ = 0;
};

}  // namespace trilith
