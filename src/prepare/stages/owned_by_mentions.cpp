#include <numeric>

#include "cluster/exchange.h"
#include "prepare/degree_counter.h"
#include "prepare/id_sorter.h"
#include "prepare/stages/owned_vertices.h"

namespace trilith {
namespace {

// The messages of mentions that an owner has been sent. Each is followed in the spool by the place
// of its sender's next, since a table of them would grow with the graph.
struct Inbox {
    // No message is empty, so 0 bytes stand for none.
    struct Place {
        uint64_t offset = 0;
        size_t bytes = 0;
    };

    Inbox(Pages& pages, unsigned senders) : spool(pages), first(senders), last(senders) {}

    void add(unsigned sender, std::string_view message) {
        const Place place{spool.append(message.data(), message.size()), message.size()};
        const Place none;
        spool.append(&none, sizeof none);
        const Place before = std::exchange(last[sender], place);
        if (before.bytes == 0) {
            first[sender] = place;
        } else {
            spool.overwrite(before.offset + before.bytes, &place, sizeof place);
        }
    }
    Place after(Place place) const {
        spool.read(place.offset + place.bytes, &place, sizeof place);
        return place;
    }

    Spool spool;
    std::vector<Place> first;
    std::vector<Place> last;
    size_t message_bytes = 0;
};

// A mention is a degree and then a number, or a name after its length. The owner puts its own
// ordinal in the degree's place.
constexpr size_t kNameStart = sizeof(uint32_t) + sizeof(uint16_t);
constexpr size_t kNumberMentionBytes = sizeof(uint32_t) + sizeof(Id);

size_t mention_bytes(bool is_name, const char* mention) {
    return is_name ? kNameStart + load<uint16_t>(mention + sizeof(uint32_t)) : kNumberMentionBytes;
}

template <class Key>
Key id_in(const char* mention) {
    if constexpr (std::is_same_v<Key, Name>) {
        return {mention + kNameStart, load<uint16_t>(mention + sizeof(uint32_t))};
    } else {
        return load<Id>(mention + sizeof(uint32_t));
    }
}

void mention(Exchange::Sender& sender, unsigned owner, uint32_t degree, Id id) {
    store(store(sender.claim(owner, kNumberMentionBytes), degree), id);
}

void mention(Exchange::Sender& sender, unsigned owner, uint32_t degree, Name id) {
    char* to = store(sender.claim(owner, kNameStart + id.size()), degree);
    id.copy(store(to, narrow<uint16_t>(id.size())), id.size());
}

// Calls `take(degree, id_of)` for each vertex, by rising id. `id_of()` gives that id.
template <class Key, class Take>
void for_each_vertex(const UnorderedIds& local, const Take& take) {
    ColumnReader<uint32_t> degrees(local.degrees);
    IdReader ids(local.ids.value_or(Ids{}));
    const bool are_ordinals = !local.ids;
    for (uint64_t ordinal = 0; ordinal < local.degrees.size();) {
        for (const uint32_t degree : degrees.from(ordinal)) {
            const auto id_of = [&]() -> Key {
                if constexpr (std::is_same_v<Key, Name>) {
                    return ids.name(ordinal);
                } else {
                    return are_ordinals ? ordinal : ids.number(ordinal);
                }
            };
            if (degree != 0) take(degree, id_of);
            ++ordinal;
        }
    }
}

// The first id of each owner after the first, so that all get about as many mentions.
template <class Key>
auto cut_ids(Cluster& cluster, const UnorderedIds& local) {
    using Kept = std::conditional_t<std::is_same_v<Key, Name>, std::string, Id>;
    constexpr uint64_t kSampledByPeer = 64;
    constexpr size_t kLongestCut = 256;
    uint64_t vertices = 0;
    for_each_vertex<Key>(local, [&](uint32_t /*degree*/, const auto& /*id_of*/) { ++vertices; });
    const uint64_t stride = cluster.sum(vertices) / cluster.size() / kSampledByPeer + 1;
    std::vector<Kept> sample;
    uint64_t wait = cluster.share_start(stride, cluster.self());
    for_each_vertex<Key>(local, [&](uint32_t /*degree*/, const auto& id_of) {
        if (wait-- > 0) return;
        wait = stride - 1;
        if constexpr (std::is_same_v<Key, Name>) {
            sample.emplace_back(id_of().substr(0, kLongestCut));
        } else {
            sample.push_back(id_of());
        }
    });
    return cut_evenly(cluster.size(), cluster.concatenate(sample));
}

// Merges the mentions of all senders, each of whom has sent its ids in rising order.
template <class Key>
class MentionMerge {
public:
    MentionMerge(Inbox& inbox, const WorkPhase& phase)
        : inbox_(inbox),
          budget_(
              phase.budget().split(phase.bytes() / 2, inbox.first.size() * inbox.message_bytes)),
          messages_(budget_, inbox.first.size() * inbox.message_bytes),
          senders_(inbox.first.size()),
          degrees_(phase.pages()),
          ids_(phase.pages(), kAreNames) {}

    UnorderedIds run() {
        for (size_t sender = 0; sender < senders_.size(); ++sender) load_next(sender);
        while (take_batch()) number_batch();
        return rank_by_degrees(degrees_.finish(), ids_.finish());
    }

private:
    static constexpr bool kAreNames = std::is_same_v<Key, Name>;

    struct Sender {
        Inbox::Place loaded;
        char* next = nullptr;
        char* end = nullptr;
        Key last = {};  // Of its message.
    };
    struct Mention {
        Key id;
        char* degree;
    };

    // The message before goes back to the spool, with the ordinals that it now has.
    void load_next(size_t number) {
        Sender& sender = senders_[number];
        char* message = &messages_[number * inbox_.message_bytes];
        const Inbox::Place before = sender.loaded;
        inbox_.spool.overwrite(before.offset, message, before.bytes);
        sender.loaded = before.bytes > 0 ? inbox_.after(before) : inbox_.first[number];
        sender.next = sender.end = nullptr;
        const auto [offset, bytes] = sender.loaded;
        if (bytes == 0) return;
        inbox_.spool.read(offset, message, bytes);
        sender.next = message;
        sender.end = message + bytes;
        for (const char* at = kAreNames ? message : sender.end - kNumberMentionBytes;
             at != sender.end; at += mention_bytes(kAreNames, at))
            sender.last = id_in<Key>(at);
    }

    // All mentions up to the least id with which a message ends.
    bool take_batch() {
        std::optional<Key> bound;
        for (size_t number = 0; number < senders_.size(); ++number) {
            const Sender& sender = senders_[number];
            if (sender.next != nullptr && sender.next == sender.end) load_next(number);
            if (sender.next != nullptr) bound = std::min(bound.value_or(sender.last), sender.last);
        }
        if (!bound) return false;
        batch_.clear();
        for (Sender& sender : senders_) {
            char* at = sender.next;
            for (; at != sender.end && id_in<Key>(at) <= *bound; at += mention_bytes(kAreNames, at))
                batch_.push_back({id_in<Key>(at), at});
            sender.next = at;
        }
        return true;
    }

    uint32_t add_vertex(Key id, uint64_t degree) {
        if (degrees_.size() == kMaxVertices) fail_too_many_vertices();
        if constexpr (kAreNames) {
            ids_.append(id);
        } else {
            ids_.append(bytes_of(id));
        }
        degrees_.push(narrow(std::min<uint64_t>(degree, DegreeCounter::kCeiling)));
        return narrow(degrees_.size() - 1);
    }

    void number_batch() {
        std::ranges::sort(batch_, {}, &Mention::id);
        for (size_t first = 0, end = 0; first < batch_.size(); first = end) {
            uint64_t degree = 0;
            for (; end < batch_.size() && batch_[end].id == batch_[first].id; ++end)
                degree += load<uint32_t>(batch_[end].degree);
            const uint32_t ordinal = add_vertex(batch_[first].id, degree);
            for (size_t i = first; i < end; ++i) store(batch_[i].degree, ordinal);
        }
    }

    Inbox& inbox_;
    Budget budget_;  // For the batch too, which takes a few times the messages.
    Buffer<char> messages_;
    std::vector<Sender> senders_;
    std::vector<Mention> batch_;
    ColumnWriter<uint32_t> degrees_;
    IdsWriter ids_;
};

// Spreads a value for each vertex out over all ordinals, also those without a degree.
Column<uint32_t> by_ordinal(const Column<uint32_t>& values, const Column<uint32_t>& degrees,
                            Pages& pages) {
    ColumnWriter<uint32_t> before_block(pages);
    before_block.push(0);
    ColumnReader<uint32_t> reader(degrees);
    for (uint64_t first = 0, vertices = 0; first < degrees.size(); first += kColumnBlock) {
        const auto some = reader.from(first);
        vertices += some.size() - narrow(std::ranges::count(some, 0U));
        before_block.push(narrow(vertices));
    }
    const auto fill = [values, degrees, before = before_block.finish()](uint64_t first,
                                                                        std::span<uint32_t> to) {
        std::array<uint32_t, kColumnBlock> cells;
        std::array<uint32_t, kColumnBlock + 1> packed{};
        for (uint64_t block = first / kColumnBlock; !to.empty(); ++block) {
            const uint64_t start = block * kColumnBlock;
            const auto some =
                std::span(cells).first(std::min(kColumnBlock, first + to.size() - start));
            std::array<uint32_t, 2> bounds;
            before.read(block, bounds);
            if (const size_t count = bounds[1] - bounds[0]; count > 0) {
                degrees.read(start, some);
                values.read(bounds[0], {packed.data(), count});
                const uint32_t* next = packed.data();
                for (uint32_t& cell : some) cell = *std::exchange(next, next + (cell != 0 ? 1 : 0));
                std::ranges::copy(some.subspan(first - start), to.begin());
            }
            to = to.subspan(start + some.size() - first);
            first = start + some.size();
        }
    };
    return computed_column<uint32_t>(degrees.size(), fill);
}

// Returns how many mentions each owner was sent.
template <class Key>
std::vector<uint64_t> send_mentions(Cluster& cluster, const UnorderedIds& local, Inbox& inbox,
                                    const WorkPhase& phase) {
    const auto cuts = cut_ids<Key>(cluster, local);
    Exchange exchange(cluster, phase.on_at_most(1), phase.bytes() / 8,
                      std::is_same_v<Key, Name> ? kNameStart + kMaxNameBytes : kNumberMentionBytes,
                      [&](unsigned /*thread*/, unsigned from, std::string_view message) {
                          inbox.add(from, message);
                      });
    inbox.message_bytes = exchange.message_bytes();
    std::vector<uint64_t> sent(cluster.size());
    unsigned owner = 0;
    for_each_vertex<Key>(local, [&](uint32_t degree, const auto& id_of) {
        const Key id = id_of();
        while (owner < cuts.size() && id >= cuts[owner]) ++owner;
        mention(exchange.sender(0), owner, degree, id);
        ++sent[owner];
    });
    exchange.finish();
    return sent;
}

// Answers each mention with the rank of its vertex. Returns the answers to this peer's mentions.
Column<Rank> answer_mentions(Cluster& cluster, Inbox& inbox, bool are_names,
                             const Column<Rank>& of_owned, const std::vector<uint64_t>& sent,
                             const WorkPhase& phase) {
    std::vector<uint64_t> next(sent.size());
    std::exclusive_scan(sent.begin(), sent.end(), next.begin(), uint64_t{0});
    const auto answers = std::make_shared<Spool>(phase.pages());
    answers->reserve((next.back() + sent.back()) * sizeof(Rank));
    const Buffer<char> message(phase.budget().set_aside(inbox.message_bytes), inbox.message_bytes);
    Exchange exchange(cluster, phase.on_at_most(1), phase.bytes() / 8, sizeof(Rank),
                      [&](unsigned /*thread*/, unsigned owner, std::string_view some) {
                          answers->overwrite(next[owner] * sizeof(Rank), some.data(), some.size());
                          next[owner] += some.size() / sizeof(Rank);
                      });
    ColumnReader<Rank> rank_of(of_owned);
    for (const unsigned peer : cluster.in_turn_from(cluster.self())) {
        for (Inbox::Place place = inbox.first[peer]; place.bytes > 0;) {
            const auto [offset, bytes] = std::exchange(place, inbox.after(place));
            inbox.spool.read(offset, message.data(), bytes);
            inbox.spool.release(offset, bytes + sizeof place);
            for (size_t at = 0; at < bytes; at += mention_bytes(are_names, &message[at])) {
                store(exchange.sender(0).claim(peer, sizeof(Rank)),
                      rank_of[load<uint32_t>(&message[at])]);
            }
        }
    }
    exchange.finish();
    return Column<Rank>(answers);
}

}  // namespace

Column<Rank> rank_through_mentions(Cluster& cluster, const UnorderedIds& local,
                                   const RankOwned& rank_owned, const WorkPhase& phase) {
    const bool are_names = !cluster.holds_for_all(!local.ids || !local.ids->are_names);
    Inbox inbox(phase.pages(), cluster.size());
    const auto sent =
        (are_names ? send_mentions<Name> : send_mentions<Id>)(cluster, local, inbox, phase);
    UnorderedIds owned =
        are_names ? MentionMerge<Name>(inbox, phase).run() : MentionMerge<Id>(inbox, phase).run();
    if (owned.ids && local.ids && !are_names) owned.ids->are_signed = local.ids->are_signed;
    const Column<Rank> ranks =
        answer_mentions(cluster, inbox, are_names, rank_owned(std::move(owned)), sent, phase);
    return by_ordinal(ranks, local.degrees, phase.pages());
}

}  // namespace trilith
