#include "cluster/exchange.h"

#include <algorithm>

namespace trilith {

Exchange::Sender::Sender(Exchange& exchange, unsigned thread)
    : exchange_(&exchange),
      thread_(thread),
      memory_(exchange.budget_,
              (1 + exchange.cluster_.size() + exchange.spares_) * exchange.message_bytes_) {
    const size_t bytes = exchange.message_bytes_;
    for (char* message = memory_.data() + bytes; message != memory_.end(); message += bytes) {
        if (open_.size() < exchange.cluster_.size()) {
            open_.push_back({message, message + bytes});
        } else {
            spare_.push_back(message);
        }
    }
}

void Exchange::Sender::take_arrivals() {
    exchange_->threads_.check_stop();
    size_t size = 0;
    const auto room = [&](size_t bytes) { return size = bytes, memory_.data(); };
    while (const auto from = exchange_->cluster_.receive(exchange_->channel_, room)) {
        // An empty message is a peer's last.
        if (size == 0) {
            ++exchange_->finished_;
        } else {
            exchange_->take_(thread_, *from, {memory_.data(), size});
        }
    }
}

bool Exchange::Sender::free_taken() {
    std::erase_if(under_way_, [&](const UnderWay& sent) {
        if (!exchange_->cluster_.is_taken(sent.ticket)) return false;
        spare_.push_back(sent.message);
        return true;
    });
    return !spare_.empty();
}

void Exchange::Sender::send(unsigned to) {
    Cluster& cluster = exchange_->cluster_;
    Open& open = open_[to];
    char* message = open.end - exchange_->message_bytes_;
    if (open.next == message) return;
    if (to == cluster.self()) {
        exchange_->take_(thread_, to, {message, open.next});
        take_arrivals();
    } else {
        under_way_.push_back(
            {cluster.start_sending(to, exchange_->channel_, {message, open.next}), message});
        take_arrivals();
        // Those that have just been taken are still in the processor's cache.
        while (!under_way_.empty() && cluster.is_taken(under_way_.front().ticket)) {
            spare_.push_back(under_way_.front().message);
            under_way_.erase(under_way_.begin());
        }
        if (spare_.empty()) cluster.wait_until([&] { return take_arrivals(), free_taken(); });
        message = spare_.back();
        spare_.pop_back();
    }
    open = {message, message + exchange_->message_bytes_};
}

Exchange::Exchange(Cluster& cluster, const WorkPhase& phase, size_t bytes, size_t longest_record,
                   Take take)
    : cluster_(cluster),
      threads_(phase.threads()),
      channel_(cluster.open_channel()),
      take_(std::move(take)) {
    // Larger messages would leave the processor's cache.
    constexpr size_t kMostMessageBytes = 128 * kKiB;
    constexpr size_t kMostSpares = 64;
    const size_t open = cluster.size() + 1;
    const size_t fitting = std::ranges::min(cluster.gather(bytes / threads_ / (2 * open)));
    message_bytes_ = std::max(std::bit_floor(std::min(fitting, kMostMessageBytes)),
                              round_up(longest_record, kCacheLine));
    spares_ = std::clamp<size_t>(less(bytes / threads_ / message_bytes_, open), 1, kMostSpares);
    const size_t needed = threads_ * (open + spares_) * message_bytes_;
    budget_ = phase.budget().split(std::min(bytes, needed), needed);
    senders_.reserve(threads_);
    for (unsigned thread = 0; thread < threads_; ++thread) senders_.emplace_back(*this, thread);
}

void Exchange::finish() {
    const unsigned peers = cluster_.size();
    Sender& first = senders_[0];
    const auto settle = [&](Sender& sender) {
        cluster_.wait_until([&] {
            sender.take_arrivals();
            sender.free_taken();
            return sender.under_way_.empty();
        });
    };
    for (Sender& sender : senders_) {
        for (unsigned i = 0; i < peers; ++i) sender.send((cluster_.self() + i) % peers);
        settle(sender);
    }
    for (unsigned i = 1; i < peers; ++i)
        first.under_way_.push_back(
            {cluster_.start_sending((cluster_.self() + i) % peers, channel_, {}), nullptr});
    for_each_task(threads_, threads_, [&](unsigned thread, uint64_t /*task*/) {
        cluster_.wait_until(
            [&] { return senders_[thread].take_arrivals(), finished_ == peers - 1; });
    });
    settle(first);
    senders_.clear();
    budget_ = {};
}

}  // namespace trilith
