#include "storage/buckets.h"

namespace trilith {
namespace {

constexpr size_t kOverheadBytes = Buckets::kHeaderBytes + Buckets::kSlackBytes;

size_t least_segment_bytes(size_t longest_record) {
    const size_t bytes = longest_record + kOverheadBytes;
    return round_up(bytes, bytes < kBlockAlignment ? kCacheLine : kBlockAlignment);
}

}  // namespace

Buckets::Writer::Writer(Buckets& buckets, const Budget& budget, Divert divert)
    : buckets_(&buckets),
      divert_(std::move(divert)),
      open_(Buffer<Open>::prepaid(buckets.size() + kCacheLine / sizeof(Open))),
      held_(Buffer<Held>::small(buckets.size())),
      spares_(segments_for(buckets.size()) - buckets.size()) {
    const size_t bytes = segments_for(buckets.size()) * buckets.segment_bytes_;
    memory_ = BlockBuffer(budget.split(std::min(bytes, buckets.writer_bytes_), bytes), bytes);
}

// The segment becomes a spare until its transfer is done, and the oldest spare takes its place.
void Buckets::Writer::send(size_t bucket) {
    const size_t bytes = buckets_->segment_bytes_;
    char*& segment = held_[bucket].segment;
    Open& open = open_[bucket];
    const auto length = static_cast<uint64_t>(open.next - segment) - kHeaderBytes;
    if (length > 0 && !(divert_ && divert_(bucket, {segment + kHeaderBytes, length}))) {
        store(segment, length);
        Spare& spare = spares_[next_spare_++ % spares_.size()];
        spare.transfer.wait();
        Spool& spool = *buckets_->spools_[bucket];
        spool.start(Direction::kWrite, spool.reserve(bytes), {segment, bytes}, spare.transfer);
        buckets_->stored_bytes_ += bytes;
        if (spool.bypasses_cache()) {
            if (spare.segment == nullptr) spare.segment = memory_.data() + segments_used_++ * bytes;
            std::swap(segment, spare.segment);
        }
    }
    open = {segment + kHeaderBytes, segment + bytes - kSlackBytes};
}

void Buckets::Writer::replace_segment(size_t bucket, size_t record_bytes) {
    Held& held = held_[bucket];
    Open& open = open_[bucket];
    if (held.segment == nullptr) {
        held.segment = memory_.data() + segments_used_++ * buckets_->segment_bytes_;
        open.next = held.segment + kHeaderBytes;
    }
    send(bucket);
    // Buckets that fill at one pace would all go to the disk at once, and then none for a while.
    // Ending one segment of each early, by differing amounts, keeps the disk busy.
    if (held.is_staggered || !buckets_->pages_.has_outgrown_cache()) return;
    held.is_staggered = true;
    const auto room = static_cast<size_t>(open.end - open.next);
    open.end -= std::min(room / buckets_->size() * bucket, room - record_bytes);
}

void Buckets::Writer::send_last(size_t bucket) {
    if (held_[bucket].segment != nullptr) send(bucket);
    // The next record is to be staggered again.
    held_[bucket].is_staggered = false;
    open_[bucket].end = open_[bucket].next;
}

void Buckets::Writer::flush() {
    for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) send_last(bucket);
    for (Spare& spare : spares_) spare.transfer.wait();
}

void Buckets::Writer::flush(size_t bucket) {
    send_last(bucket);
    for (Spare& spare : spares_) spare.transfer.wait();
}

size_t Buckets::segment_bytes_for(size_t count, size_t writer_bytes, size_t longest_record) {
    // What a writer notes of each bucket matters only beside the smallest segments.
    constexpr size_t kNotedBytes = 32;
    size_t share = std::min(writer_bytes / segments_for(count), kMostSegmentBytes);
    if (share < kBlockAlignment) share = less(share, kNotedBytes);
    // A power of two never straddles two pages or stripes.
    return std::max(std::bit_floor(share), least_segment_bytes(longest_record));
}

size_t Buckets::least_writer_bytes(size_t longest_record) {
    return segments_for(1) * least_segment_bytes(longest_record);
}

size_t Buckets::count_for(size_t writer_bytes, size_t longest_record) {
    // A segment of twice the longest record is at least half full.
    const size_t segment =
        std::max(kEfficientSegmentBytes, std::bit_ceil(least_segment_bytes(2 * longest_record)));
    return first_failing(
               2, kMostBuckets + 1,
               [&](size_t count) { return segments_for(count) * segment <= writer_bytes; }) -
           1;
}

Buckets::Buckets(Pages& pages, size_t count, size_t writer_bytes, size_t longest_record)
    : pages_(pages),
      writer_bytes_(writer_bytes),
      segment_bytes_(segment_bytes_for(count, writer_bytes, longest_record)),
      spools_(count) {
    for (size_t bucket = 0; bucket < count; ++bucket) clear(bucket);
}

void Buckets::clear(size_t bucket) {
    if (spools_[bucket]) stored_bytes_ -= spools_[bucket]->size();
    spools_[bucket] = std::make_unique<Spool>(
        pages_, segment_bytes_ % kBlockAlignment == 0 ? Access::kBlocks : Access::kBytes);
}

std::optional<uint64_t> Buckets::read(size_t bucket, Readers& readers, Afterwards afterwards,
                                      const TakeBatch& take, uint64_t first) {
    Spool& spool = *spools_[bucket];
    const uint64_t size = spool.size();
    const bool fetches_early = spool.bypasses_cache();
    const size_t batch_bytes = fetches_early ? readers.batch_bytes : readers.cached_batch_bytes;
    const size_t step = std::max<size_t>(1, batch_bytes / segment_bytes_) * segment_bytes_;
    const uint64_t batches = divide_up(size, step);
    const Threads threads = readers.threads.at_most(batches - first);
    std::atomic<uint64_t> next = first;
    std::atomic<bool> failed = false;
    readers.memory.resize(readers.threads);

    struct Fetched {
        BlockBuffer& buffer;
        uint64_t offset = 0;
        std::span<char> bytes;
        Transfer transfer;
    };
    const auto fetch = [&](Fetched& batch) {
        batch.bytes = {};
        if (failed || (readers.pauses && next > first && readers.pauses())) return;
        batch.offset = next++ * step;
        if (batch.offset >= size) return;
        batch.bytes = spool.in_place(batch.offset, std::min(step, size - batch.offset));
        if (!batch.bytes.empty()) return;
        if (batch.buffer.size() < std::min(step, size)) {
            batch.buffer = {};
            batch.buffer = BlockBuffer(readers.budget.split(readers.batch_bytes, step), step);
        }
        batch.bytes = {batch.buffer.data(), std::min(step, size - batch.offset)};
        spool.start(Direction::kRead, batch.offset, batch.bytes, batch.transfer);
    };
    const auto work = [&](unsigned thread) {
        auto& [first_buffer, second_buffer] = readers.memory[thread];
        std::array<Fetched, 2> held{{{first_buffer}, {second_buffer}}};
        fetch(held[0]);
        for (size_t current = 0; !held[current].bytes.empty();) {
            Fetched& batch = held[current];
            if (fetches_early) fetch(held[current ^= 1]);
            batch.transfer.wait();
            take(thread, batch.bytes);
            if (afterwards == Afterwards::kFree) spool.release(batch.offset, batch.bytes.size());
            if (!fetches_early) fetch(batch);
        }
    };
    for_each_task(threads, threads, [&](unsigned thread, uint64_t /*task*/) {
        try {
            work(thread);
        } catch (...) {
            failed = true;
            throw;
        }
    });
    if (next < batches) return next.load();
    if (afterwards == Afterwards::kFree) clear(bucket);
    return std::nullopt;
}

void flush_all(std::span<Buckets::Writer> writers, Threads threads) {
    for_each_task(threads, writers.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers[i].flush(); });
}

}  // namespace trilith
