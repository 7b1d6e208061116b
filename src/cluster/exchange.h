// Records that every peer sends to any other, while it takes in those that are meant for it. A
// thread fills a message for each peer, and looks for arrivals whenever one is full. Nothing is
// stored on the way, and a slow peer holds the others back once their spare messages are all under
// way.
#pragma once

#include "cluster/cluster.h"
#include "runtime/buffer.h"
#include "storage/work_phase.h"

namespace trilith {

class Exchange {
public:
    /// A message is whole records, and is aligned for any of them. Those of one thread arrive in
    /// order if the receiver has one thread too.
    using Take = std::function<void(unsigned thread, unsigned from, std::string_view message)>;

    class alignas(kCacheLine) Sender {
    public:
        Sender(Exchange& exchange, unsigned thread);

        /// The place of the next record for that peer, which may be this one.
        char* claim(unsigned to, size_t bytes) {
            Open& open = open_[to];
            if (bytes > static_cast<size_t>(open.end - open.next)) [[unlikely]]
                send(to);
            return std::exchange(open.next, open.next + bytes);
        }
        /// Takes in the messages that have arrived. A thread must call it now and then if it may go
        /// on for long without filling a message.
        void take_arrivals();

    private:
        friend Exchange;
        struct Open {
            char* next;
            char* end;
        };
        struct UnderWay {
            Cluster::Ticket ticket;
            char* message;
        };
        void send(unsigned to);
        bool free_taken();

        Exchange* exchange_;
        unsigned thread_;
        Buffer<char> memory_;  // The first message is for arrivals.
        std::vector<Open> open_;
        std::vector<char*> spare_;
        std::vector<UnderWay> under_way_;
    };

    /// All peers make one. It takes `bytes` of the phase, or what the longest record needs.
    Exchange(Cluster& cluster, const WorkPhase& phase, size_t bytes, size_t longest_record,
             Take take);
    Exchange(const Exchange&) = delete;
    Exchange& operator=(const Exchange&) = delete;

    /// It is the same on all peers.
    size_t message_bytes() const { return message_bytes_; }
    Sender& sender(unsigned thread) { return senders_[thread]; }
    /// Returns when all peers have finished sending, and all has been taken. It frees its memory.
    void finish();

private:
    Cluster& cluster_;
    Threads threads_;
    int channel_;
    Take take_;
    size_t message_bytes_;
    size_t spares_;
    Budget budget_;
    std::vector<Sender> senders_;
    std::atomic<unsigned> finished_ = 0;
};

}  // namespace trilith
