#include <numeric>

#include "cluster/exchange.h"
#include "prepare/degree_counter.h"
#include "prepare/id_sorter.h"
#include "prepare/stages/owned_vertices.h"

namespace trilith {
namespace {

// The messages of mentions that an owner has been sent.
struct Inbox {
    struct Stored {
        uint64_t offset;
        size_t bytes;
    };
    std::shared_ptr<Spool> spool;
    std::vector<std::vector<Stored>> by_sender;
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
    return cut_evenly(cluster, sample);
}

// Merges the mentions of all senders, each of whom has sent its ids in rising order.
template <class Key>
class MentionMerge {
public:
    MentionMerge(const Inbox& inbox, const WorkPhase& phase)
        : inbox_(inbox),
          budget_(phase.budget().split(phase.bytes() / 2,
                                       inbox.by_sender.size() * inbox.message_bytes)),
          messages_(budget_, inbox.by_sender.size() * inbox.message_bytes),
          senders_(inbox.by_sender.size()),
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
        size_t loaded = 0;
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
        const auto& stored = inbox_.by_sender[number];
        char* message = &messages_[number * inbox_.message_bytes];
        if (sender.loaded > 0) {
            const auto [offset, bytes] = stored[sender.loaded - 1];
            inbox_.spool->overwrite(offset, message, bytes);
        }
        sender.next = sender.end = nullptr;
        if (sender.loaded == stored.size()) return;
        const auto [offset, bytes] = stored[sender.loaded++];
        inbox_.spool->read(offset, message, bytes);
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

    const Inbox& inbox_;
    Budget budget_;  // For the batch too, which takes a few times the messages.
    Buffer<char> messages_;
    std::vector<Sender> senders_;
    std::vector<Mention> batch_;
    ColumnWriter<uint32_t> degrees_;
    IdsWriter ids_;
};

// Spreads a value for each vertex out over all ordinals, also those without a degree.
Column<uint32_t> by_ordinal(const Column<uint32_t>& values, const Column<uint32_t>& degrees) {
    std::vector<uint32_t> before_block = {0};
    ColumnReader<uint32_t> reader(degrees);
    for (uint64_t first = 0; first < degrees.size(); first += kColumnBlock) {
        const auto some = reader.from(first);
        before_block.push_back(
            narrow(before_block.back() + some.size() - narrow(std::ranges::count(some, 0U))));
    }
    const auto fill = [values, degrees, before = std::move(before_block)](uint64_t first,
                                                                          std::span<uint32_t> to) {
        std::array<uint32_t, kColumnBlock> cells;
        std::array<uint32_t, kColumnBlock + 1> packed{};
        for (uint64_t block = first / kColumnBlock; !to.empty(); ++block) {
            const uint64_t start = block * kColumnBlock;
            const auto some =
                std::span(cells).first(std::min(kColumnBlock, first + to.size() - start));
            if (const size_t count = before[block + 1] - before[block]; count > 0) {
                degrees.read(start, some);
                values.read(before[block], {packed.data(), count});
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

class OwnedByMentions final : public OwnedVertices {
public:
    OwnedByMentions(Cluster& cluster, const UnorderedIds& local, const WorkPhase& phase);
    Column<uint32_t> answer(const Column<uint32_t>& values, const WorkPhase& phase) override;

private:
    template <class Key>
    void send_mentions(const UnorderedIds& local, const WorkPhase& phase);

    Cluster& cluster_;
    bool are_names_;
    Column<uint32_t> local_degrees_;
    std::vector<uint64_t> sent_;  // To each owner.
    Inbox inbox_;
};

OwnedByMentions::OwnedByMentions(Cluster& cluster, const UnorderedIds& local,
                                 const WorkPhase& phase)
    : cluster_(cluster),
      are_names_(!cluster.holds_for_all(!local.ids || !local.ids->are_names)),
      local_degrees_(local.degrees),
      sent_(cluster.size()),
      inbox_{std::make_shared<Spool>(phase.pages()),
             std::vector<std::vector<Inbox::Stored>>(cluster.size())} {
    are_names_ ? send_mentions<Name>(local, phase) : send_mentions<Id>(local, phase);
    owned = are_names_ ? MentionMerge<Name>(inbox_, phase).run()
                       : MentionMerge<Id>(inbox_, phase).run();
    if (owned.ids && local.ids && !are_names_) owned.ids->are_signed = local.ids->are_signed;
}

template <class Key>
void OwnedByMentions::send_mentions(const UnorderedIds& local, const WorkPhase& phase) {
    const auto cuts = cut_ids<Key>(cluster_, local);
    Exchange exchange(
        cluster_, phase.on_at_most(1), phase.bytes() / 8,
        are_names_ ? kNameStart + kMaxNameBytes : kNumberMentionBytes,
        [&](unsigned /*thread*/, unsigned from, std::string_view message) {
            inbox_.by_sender[from].push_back(
                {inbox_.spool->append(message.data(), message.size()), message.size()});
        });
    inbox_.message_bytes = exchange.message_bytes();
    unsigned owner = 0;
    for_each_vertex<Key>(local, [&](uint32_t degree, const auto& id_of) {
        const Key id = id_of();
        while (owner < cuts.size() && id >= cuts[owner]) ++owner;
        mention(exchange.sender(0), owner, degree, id);
        ++sent_[owner];
    });
    exchange.finish();
}

Column<uint32_t> OwnedByMentions::answer(const Column<uint32_t>& values, const WorkPhase& phase) {
    std::vector<uint64_t> next(sent_.size());
    std::exclusive_scan(sent_.begin(), sent_.end(), next.begin(), uint64_t{0});
    const auto told = std::make_shared<Spool>(phase.pages());
    told->reserve((next.back() + sent_.back()) * sizeof(uint32_t));
    const Buffer<char> message(phase.budget().set_aside(inbox_.message_bytes),
                               inbox_.message_bytes);
    Exchange exchange(cluster_, phase.on_at_most(1), phase.bytes() / 8, sizeof(uint32_t),
                      [&](unsigned /*thread*/, unsigned owner, std::string_view some) {
                          told->overwrite(next[owner] * sizeof(uint32_t), some.data(), some.size());
                          next[owner] += some.size() / sizeof(uint32_t);
                      });
    ColumnReader<uint32_t> value_of(values);
    for (unsigned i = 0; i < cluster_.size(); ++i) {
        const unsigned peer = (cluster_.self() + i) % cluster_.size();
        for (const auto [offset, bytes] : inbox_.by_sender[peer]) {
            inbox_.spool->consume(offset, message.data(), bytes);
            for (size_t at = 0; at < bytes; at += mention_bytes(are_names_, &message[at])) {
                store(exchange.sender(0).claim(peer, sizeof(uint32_t)),
                      value_of[load<uint32_t>(&message[at])]);
            }
        }
    }
    exchange.finish();
    return by_ordinal(Column<uint32_t>(told), local_degrees_);
}

}  // namespace

std::unique_ptr<OwnedVertices> own_by_mentions(Cluster& cluster, const UnorderedIds& local,
                                               const WorkPhase& phase) {
    return std::make_unique<OwnedByMentions>(cluster, local, phase);
}

}  // namespace trilith
