// Hands a Graph's rows to callbacks.
#include "api/delivery.h"
#include "base/text.h"

namespace trilith {
namespace {

char* raw_digits(char* to, Id id) { return store(spell_decimal(to, id), '\0'); }

}  // namespace

const Format kRawDigits = {"raw",
                           "",
                           bare_punctuation,
                           NumberSpeller::of<raw_digits>(),
                           nullptr,
                           store<uint64_t>,
                           store<double>,
                           UINT64_MAX,
                           {.are_raw = true}};

void Graph::triangles(const Consumer<Triangle>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, state_->held).to_destination(), selection,
                           State::Shown::kPlain);
}

void Graph::named_triangles(const Consumer<NamedTriangle>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, state_->held).to_destination(), selection,
                           State::Shown::kPlain);
}

void Graph::triangles_in_parallel(const ParallelConsumer<Triangle>& take,
                                  const Selection& selection) {
    state_->emit_triangles(Delivery(take, Calls::kAtOnce, state_->held).to_destination(), selection,
                           State::Shown::kPlain);
}

void Graph::named_triangles_in_parallel(const ParallelConsumer<NamedTriangle>& take,
                                        const Selection& selection) {
    state_->emit_triangles(Delivery(take, Calls::kAtOnce, state_->held).to_destination(), selection,
                           State::Shown::kPlain);
}

void Graph::triads(const Consumer<TriadRow<Id>>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, state_->held).to_destination(), selection,
                           State::Shown::kAll);
}

void Graph::named_triads(const Consumer<TriadRow<Name>>& take, const Selection& selection) {
    state_->emit_triangles(Delivery(take, state_->held).to_destination(), selection,
                           State::Shown::kAll);
}

void Graph::vertices(const Consumer<VertexRow<Id>>& take, const Selection& selection) {
    state_->emit_vertices(Delivery(take, state_->held).to_destination(), selection);
}

void Graph::named_vertices(const Consumer<VertexRow<Name>>& take, const Selection& selection) {
    state_->emit_vertices(Delivery(take, state_->held).to_destination(), selection);
}

void Graph::edges(const Consumer<EdgeRow<Id>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, state_->held).to_destination(), selection,
                       State::Shown::kPlain);
}

void Graph::named_edges(const Consumer<EdgeRow<Name>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, state_->held).to_destination(), selection,
                       State::Shown::kPlain);
}

void Graph::arcs(const Consumer<ArcRow<Id>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, state_->held).to_destination(), selection,
                       State::Shown::kAll);
}

void Graph::named_arcs(const Consumer<ArcRow<Name>>& take, const Selection& selection) {
    state_->emit_edges(Delivery(take, state_->held).to_destination(), selection,
                       State::Shown::kAll);
}

void Graph::trusses(const Consumer<TrussRow<Id>>& take, const Selection& selection) {
    state_->emit_trusses(Delivery(take, state_->held).to_destination(), selection);
}

void Graph::named_trusses(const Consumer<TrussRow<Name>>& take, const Selection& selection) {
    state_->emit_trusses(Delivery(take, state_->held).to_destination(), selection);
}

void Graph::truss_edges(uint64_t k, const Consumer<Edge>& take, const Selection& selection) {
    state_->emit_truss_edges(k, Delivery(take, state_->held).to_destination(), selection);
}

void Graph::named_truss_edges(uint64_t k, const Consumer<NamedEdge>& take,
                              const Selection& selection) {
    state_->emit_truss_edges(k, Delivery(take, state_->held).to_destination(), selection);
}

}  // namespace trilith
